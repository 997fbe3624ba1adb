//! Checks the Rust ABI against the C compiler's layout of the header, and loads working and broken
//! plugins that are written in C.
#![cfg(unix)]

use dicegrid_host::{Plugin, Registry};
use dicegrid_model::{Die, GridFacts, Job, Objective, Result, Rules, Size};
use dicegrid_sdk::{Goal, Grid, Values, abi};
use std::mem::offset_of;
use std::{env::consts::DLL_EXTENSION, fs, path::Path, process::Command};
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn compile(source: &Path, output: &Path, flags: &[&str]) {
    assert!(
        Command::new("cc")
            .args(["-shared", "-fPIC", "-o"])
            .arg(output)
            .arg(source)
            .args(flags)
            .status()
            .unwrap()
            .success()
    );
}

/// Builds the sample plugin once for each list of compiler flags, all into one new folder.
fn folder_of(builds: &[&[&str]]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (index, flags) in builds.iter().enumerate() {
        compile(
            &Path::new(ROOT).join("tests/plugins/sample.c"),
            &folder.path().join(format!("p{index}.{DLL_EXTENSION}")),
            flags,
        );
    }
    folder
}

fn load(folder: &TempDir) -> Result<Registry> {
    Registry::linked().with_folders(&[folder.path().into()])
}

fn job(objective: &str, params: &[(&str, &str)]) -> Job {
    let params = params
        .iter()
        .map(|&(key, value)| (key.into(), value.into()))
        .collect();
    Job {
        dies: vec![Die {
            count: 4,
            ..Die::new("a", Size::new(1_000, 2_000))
        }],
        rules: Rules {
            objective: objective.into(),
            params,
            ..Rules::default()
        },
    }
}

fn refusal(registry: &Registry, job: &Job) -> String {
    registry.configure_and_check(job).err().unwrap().to_string()
}

#[test]
fn the_rust_tables_are_laid_out_as_both_headers_say() {
    macro_rules! layout {
        ($($rust:ident $c:literal { $($field:ident)* })*) => {[$(
            format!("_Static_assert(sizeof({}) == {}, \"size\");", $c, size_of::<abi::$rust>()),
            $(format!("_Static_assert(offsetof({}, {}) == {}, \"offset\");", $c, stringify!($field).replace("r#", ""), offset_of!(abi::$rust, $field)),)*
        )*]};
    }
    macro_rules! constants {
        ($($name:ident)*) => {[$(
            format!("_Static_assert(DICEGRID_{} == {}, \"value\");", stringify!($name), abi::$name),
        )*]};
    }
    let of_both = layout! {
        Parameter "dicegrid_parameter" { size r#type name description default_value }
        Value "dicegrid_value" { number text }
        Message "dicegrid_message" { text }
        Goal "dicegrid_goal" { size flags name unit }
        Grid "dicegrid_grid" { size width_nm height_nm columns rows dies weight }
        Plugin "dicegrid_plugin" { size abi_version name version description parameters create destroy cost pad explain }
    };
    let of_today = layout! {
        Goal "dicegrid_goal" { packing_name packing_unit }
        Plugin "dicegrid_plugin" { packing_cost }
        Rect "dicegrid_rect" { left_nm bottom_nm right_nm top_nm }
        Die "dicegrid_die" { name customer outline chip turned spare }
        Shot "dicegrid_shot" { x_nm y_nm }
        Cut "dicegrid_cut" { line wafers }
        Plan "dicegrid_plan" { wafers cuts cut_count }
        Plate "dicegrid_plate" { outline dies die_count shots shot_count plans plan_count }
        Packing "dicegrid_packing" { size dicing designs design_count plates plate_count wafers wafer_diameter_nm }
        Design "dicegrid_design" { name weight needed delivered }
    };
    let old_constants = constants! { NUMBER INTEGER BOOLEAN TEXT GAIN CHOOSES_DIES };
    let new_constants = constants! {
        PACKING_GAIN PACKING_FIRST PACKING_RULE_ONLY PACKING_BOUNDED PACKING_IGNORES_WAFERS
        DICING_GRID DICING_PLANS DICING_BLOCKS DICING_FREE
    };
    let version = format!(
        "_Static_assert(DICEGRID_ABI_VERSION == {}, \"value\");",
        abi::VERSION
    );
    let mut frozen = [&of_both[..], &old_constants, &[version]].concat();
    let current = [&frozen[..], &of_today, &new_constants].concat();
    // These two structs have grown at their ends.
    frozen.retain(|claim| {
        !claim.contains("sizeof(dicegrid_goal)") && !claim.contains("sizeof(dicegrid_plugin)")
    });

    let folder = tempfile::tempdir().unwrap();
    for (header, claims) in [
        ("../sdk/include/dicegrid_plugin.h", current),
        ("tests/frozen/dicegrid_plugin_v1.h", frozen),
    ] {
        let source = folder.path().join("layout.c");
        let claims = claims.join("\n");
        fs::write(
            &source,
            format!("#include <stddef.h>\n#include \"{ROOT}/{header}\"\n{claims}\n"),
        )
        .unwrap();
        compile(&source, &folder.path().join("layout.o"), &[]);
    }
}

#[test]
fn a_plugin_of_version_1_loads_with_a_shorter_or_a_longer_table() {
    for (size, padding) in [
        ("sizeof(dicegrid_plugin)", 5),
        ("offsetof(dicegrid_plugin,pad)", 0),
        ("sizeof(table)", 5),
    ] {
        let registry = load(&folder_of(&[&[&format!("-DSIZE={size}")]])).unwrap();
        let objective = registry
            .configure_and_check(&job("sample", &[("factor", "3")]))
            .unwrap();
        assert_eq!(objective.goal().name, "width");
        assert_eq!(objective.packing_goal(), None);
        assert_eq!(
            objective.cost(&GridFacts {
                size: Size::new(7, 9),
                ..GridFacts::default()
            }),
            21.0
        );
        assert_eq!(objective.pad(Size::new(7, 9)).width, 7 + padding);
    }
}

#[test]
fn a_loaded_plugin_replaces_the_linked_one_of_its_name() {
    let registry = load(&folder_of(&[&["-DNAME=\"area\""]])).unwrap();
    assert_eq!(
        registry
            .configure_and_check(&job("area", &[]))
            .unwrap()
            .goal()
            .name,
        "width"
    );
}

#[test]
fn what_cannot_be_loaded_says_why() {
    let text = folder_of(&[]);
    fs::write(
        text.path().join(format!("notes.{DLL_EXTENSION}")),
        "no library",
    )
    .unwrap();
    let cases = [
        (text, "no shared library"),
        (folder_of(&[]), "holds no"),
        (folder_of(&[&["-DENTRY=other"]]), "no dicegrid plugin"),
        (
            folder_of(&[&["-DENTRY=dicegrid_plugin_v2"]]),
            "ABI version 2",
        ),
        (folder_of(&[&["-DVERSION=7"]]), "ABI version 7"),
        (folder_of(&[&["-DSIZE=8"]]), "too small a size"),
        (folder_of(&[&[], &[]]), "`sample` is a duplicate"),
    ];
    for (folder, cause) in cases {
        let error = load(&folder).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn wrong_parameters_are_named() {
    let registry = load(&folder_of(&[&[]])).unwrap();
    assert!(
        refusal(&registry, &job("sample", &[("facter", "1")]))
            .contains("no parameter `facter`; did you mean `factor`?")
    );
    assert!(
        refusal(&registry, &job("sample", &[("factor", "many")]))
            .contains("as number, not as `many`")
    );
    assert!(
        refusal(&registry, &job("sample", &[("factor", "-1")])).contains("the factor is negative")
    );
    assert!(refusal(&registry, &job("aera", &[])).contains("did you mean `area`?"));
}

#[test]
fn a_cost_that_proofs_cannot_rest_on_is_refused() {
    for (cost, cause) in [
        ("NAN", "its cost is NaN"),
        ("(1.0/grid->rows)", "not monotone"),
        ("grid->weight", "costs only"),
    ] {
        let error = refusal(
            &load(&folder_of(&[&[&format!("-DCOST={cost}")]])).unwrap(),
            &job("sample", &[]),
        );
        assert!(error.contains(cause), "{error}");
    }
}

struct Panicking;

impl dicegrid_sdk::Objective for Panicking {
    const NAME: &str = "panicking";
    const VERSION: &str = "1";
    const DESCRIPTION: &str = "";

    fn new(_: &Values) -> std::result::Result<Self, String> {
        Ok(Self)
    }

    fn goal(&self) -> Goal {
        Goal::least("nothing", "")
    }

    fn cost(&self, _: &Grid) -> f64 {
        panic!("on purpose")
    }
}

#[test]
fn a_panic_fails_one_job() {
    let registry = Registry::linked().with(Plugin::linked::<Panicking>().unwrap());
    assert!(refusal(&registry, &job("panicking", &[])).contains("it panicked: on purpose"));
    assert!(registry.configure_and_check(&job("area", &[])).is_ok());
}
