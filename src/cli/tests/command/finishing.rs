//! Labels, dicing marks, dummy fill and the file for each mask. `tests/test_finishing.py` holds their
//! shapes against KLayout.

use crate::support::gds::{
    cell, design, library, longs, occurrences, place, place_transformed, rect, replaced,
};
use crate::support::{Desk, assert_mentions};

pub const JOB: &str = "
run: R7
street: 200um
labels: {layer: 3/0, height: 70um}
dicing_marks: {layer: 3/0}
dummy_fill: [{layer: 4/4, size: 20um, pitch: 32um, stagger: yes}]
masks: {metal: {layers: 3/0, tone: =dark}, rest: [1/0, 4/4]}
dies: [{name: a, gds: a.gds, count: 3}]
";

/// A die of 2 × 1 mm with an outline on layer 99, and metal that starts 300 µm within it.
pub fn desk() -> Desk {
    let desk = Desk::new();
    let shapes = [
        rect(99, [0, 0, 2_000_000, 1_000_000]),
        rect(3, [300_000, 300_000, 1_700_000, 700_000]),
        rect(1, [900_000, 400_000, 1_100_000, 600_000]),
    ];
    desk.write("a.gds", design(&shapes)).write("job.yaml", JOB);
    desk
}

#[test]
fn a_strip_counts_as_part_of_the_die_and_a_long_text_gets_more_lines() {
    let desk = desk();
    let height = |flags: &str| {
        desk.run(&format!("pack job.yaml --out out {flags}"));
        desk.run("check out");
        desk.json("out/result.json")["plates"][0]["dies"][0]["height_nm"].clone()
    };
    assert_eq!(height(""), 1_110_000);
    assert_eq!(
        height(&format!("--label-text {}", "W".repeat(33))),
        1_200_000
    );
    assert_eq!(height("--set labels.at=20x20um"), 1_000_000);
}

#[test]
fn a_label_that_would_touch_the_design_is_an_error_with_the_place() {
    let desk = desk();
    let place = "draws on layer 3/0 within (300, 300) µm to (460, 305) µm";
    desk.fails(
        "pack job.yaml --set labels.at=100x225um",
        2,
        &["a.gds: the label of `a` would touch", place],
    );
    desk.fails("inspect job.yaml --set labels.at=100x225um", 2, &[place]);
    desk.run("pack job.yaml --set labels.at=100x220um");
    desk.run("pack job.yaml --set labels.at=100x225um --labels 1/0");
}

#[test]
fn a_placeholder_gives_way_to_the_label_and_may_move_in_a_revision() {
    let desk = desk();
    let hidden = rect(3, [0, 0, 654_321, 100_000]);
    let with = |placements: &[Vec<u8>]| {
        let top = [&[rect(99, [0, 0, 2_000_000, 1_000_000])], placements].concat();
        library(&[cell("ID", std::slice::from_ref(&hidden)), cell("TOP", &top)])
    };
    let pack = "pack job.yaml --set labels.in_cell=ID --out out";
    let area = || desk.json("out/result.json")["job"]["dies"][0]["label"]["area_nm"].to_string();
    desk.write("a.gds", with(&[place("ID", [100_000, 50_000])]))
        .run(pack);
    assert_eq!(area(), "[110000,60000,744320,140000]");
    assert_eq!(occurrences(&desk.read("out/plate-1.gds"), &hidden), 0);
    desk.write("a.gds", with(&[place("ID", [200_000, 50_000])]))
        .run("export out");
    assert_eq!(area(), "[210000,60000,844320,140000]");
    desk.run("check out");

    desk.fails(
        &format!("{pack} --label-text {{name}}-{{chip}}-{{run}}-{{copy}}"),
        2,
        &["the label `a-C1R", "of `a` does not fit"],
    );
    desk.fails(
        &format!("{pack} --label-height 140um"),
        2,
        &["the placeholder leaves no room"],
    );
    desk.fails(
        &pack.replace("ID", "TAG"),
        2,
        &["job.yaml:8", "places no cell `TAG`"],
    );
    desk.fails(
        &pack.replace("ID", "TOP"),
        2,
        &["matches the die's own cell"],
    );
    desk.write(
        "a.gds",
        with(&[place("ID", [0, 0]), place("ID", [0, 500_000])]),
    );
    desk.fails(pack, 2, &["is placed more than once"]);
    desk.write(
        "a.gds",
        with(&[place_transformed("ID", 0, 1.0, 30.0, [500_000, 100_000])]),
    );
    desk.fails(pack, 2, &["lies at a slant"]);
}

#[test]
fn wrong_keys_are_refused_with_their_place_and_a_way_out() {
    let desk = desk();
    for (flags, cause) in [
        (
            "--label-text a#b",
            "--label-text: the labels' font has no `#`",
        ),
        (
            "--label-text {die}",
            "has an unknown field; the fields are {name}",
        ),
        (
            "--label-text {run} --run Müller",
            "--run: the labels' font has no `ü`",
        ),
        ("--label-height 20nm", "a label is at least 0.035 µm high"),
        ("--label-height 2mm", "too little for a label"),
        ("--labels 251/0", "layer 251/0 holds dicegrid's cuts"),
        ("--set labels.at=100x990um", "does not fit the die"),
        (
            "--set labels.at=0x0 --set labels.in_cell=ID",
            "either `at` a place or `in_cell`",
        ),
        (
            "--set dicing_marks.line=200um",
            "the street of 200 µm has no room for dicing marks",
        ),
        (
            "--set dicing_marks.at=corners",
            "it is `crossings` or `ends`",
        ),
        (
            r#"--set dummy_fill={"layer":5}"#,
            "fill needs its `layer`, `size` and `pitch`",
        ),
        ("--mask a/b=1/0", "respell `a/b`"),
        ("--mask METAL=1/0", "two masks are called `METAL`"),
        (
            "--mask all=*/0",
            "`*/0` would put dicegrid's outlines on the mask `all`",
        ),
        ("--mask gate=poly", "`poly` is no layer"),
        ("--set masks.gate.tone=dark", "the mask `gate` takes 1 to"),
    ] {
        desk.fails(&format!("pack job.yaml {flags}"), 2, &[cause]);
    }
    for (old, new, cause) in [
        (
            "name: a",
            "name: a&b",
            "job.yaml:8: the labels' font has no `&`",
        ),
        (
            "pitch: 32um",
            "pitch: 20um",
            "job.yaml:6: the fill's `pitch` runs from one square to the next",
        ),
        (
            "size: 20um",
            "size: 20.001um",
            "no multiple of the manufacturing grid",
        ),
        ("stagger: yes", "stagger: 32um", "must be below its `pitch`"),
        ("tone:", "tones:", "did you mean `tone`"),
    ] {
        desk.write("job.yaml", JOB.replace(old, new))
            .fails("pack job.yaml", 2, &[cause]);
    }
}

#[test]
fn a_frame_may_not_touch_a_dicing_mark() {
    let desk = desk();
    desk.write("frame.gds", design(&[rect(3, [0, 0, 495_000, 900_000])]));
    let pack = "pack job.yaml --frame frame.gds --margin 500um";
    desk.fails(
        pack,
        2,
        &[
            "frame.gds: on plate 1",
            "touches a dicing mark on layer 3/0",
        ],
    );
    desk.run(&format!("{pack} --dicing-marks 1/0"));
}

#[test]
fn an_export_adds_and_removes_the_files_of_masks_even_when_frozen() {
    let desk = desk();
    desk.run("pack a.gds --out out");
    let whole = desk.read("out/plate-1.gds");
    desk.write("out/plate-1.mine.gds", "the user's own")
        .run("freeze out");
    std::fs::remove_file(desk.path("out/plate-1.mine.gds")).unwrap();
    let printed = desk.run("export out --formats svg --mask metal=3/0 --mask gate=5/0,1/0 --set masks.metal.tone==dark");
    assert_mentions(
        &printed,
        &[
            "these layers of the mask `gate`: 5/0",
            "on none of the `masks`, so they are not printed: 99/0",
        ],
    );
    desk.run("check out");
    assert_eq!(desk.read("out/plate-1.gds"), whole);
    assert_mentions(
        &desk.text("out/masks.csv"),
        &["metal,plate-1.metal.gds,plate 1,'3/0,0.34,0.34,1.74,0.74,1.4,0.4,'=dark,,"],
    );

    desk.fails(
        "export out --mask metal=1/0",
        2,
        &["frozen", "plate-1.metal.gds"],
    );
    desk.fails("export out --origin centre", 2, &["frozen", "plate-1.gds"]);
    desk.run("export out --mask metal=none --mask gate=none --revise");
    desk.run("check out");
    assert!(!desk.path("out/masks.csv").exists() && !desk.path("out/plate-1.gate.gds").exists());
    assert_mentions(
        &desk.run("pack job.yaml --formats svg"),
        &["`masks` gives no file"],
    );
}

#[test]
fn a_flag_changes_only_a_masks_layers_and_warnings_name_what_is_lost() {
    let desk = desk();
    let printed = desk.run("pack job.yaml --mask metal=99/0 --top-cell main --out out");
    let warnings = [
        "not printed: 3/0 (with the `labels`)",
        "no cell called `main`",
    ];
    assert_mentions(&printed, &warnings);
    assert_mentions(&desk.text("out/masks.csv"), &["'99/0", "'=dark"]);
}

#[test]
fn keeping_a_layer_warns_if_that_changes_a_size() {
    let desk = desk();
    let warning = "`a` from 2,000 × 1,000 µm to 1,400 × 400 µm";
    assert_mentions(
        &desk.run("pack a.gds --keep-layer 3/0"),
        &[warning, "use `masks`"],
    );
    for flags in [
        "--keep-layer 99/0",
        "--keep-layer 3/0 --boundary-layer 99/0",
    ] {
        assert!(
            !desk
                .run(&format!("pack a.gds {flags}"))
                .contains("changes the size")
        );
    }
}

#[test]
fn the_sheet_aligns_on_what_is_printed_even_after_a_recut() {
    let desk = desk();
    for (flags, instruction) in [
        ("", "0.34 mm in front of</b> the nearest shape on layer 3/0"),
        (
            "--mask mesa=1/0",
            "0.44 mm in front of</b> the nearest shape on layer 1/0",
        ),
        (
            "--dicing-marks 4/0 --mask mesa=1/0",
            "the nearest shape on layer 1/0",
        ),
        (
            "--dicing-marks 1/0",
            "the dicing marks’ line along A, on 1/0",
        ),
    ] {
        desk.run(&format!(
            "pack a.gds --wafer 2in --run R7 --thickness 280um --out out {flags}"
        ));
        desk.run("recut out --out saw --anonymous --tape blue --blade-height 50um");
        desk.run("check saw");
        let facts = [instruction, "R7", "280 µm", "blue", "50 µm above the chuck"];
        assert_mentions(&desk.text("saw/report.html"), &facts);
    }
}

#[test]
fn the_sheet_says_which_copy_to_align_on_if_they_lie_differently() {
    let desk = desk();
    let dies = "[{gds: a.gds, count: 2}, {name: b, width: 1mm, height: 1.6mm, rotate: no}]";
    desk.write("job.yaml", format!("plate: 9x1.7mm\ndies: {dies}"))
        .run("pack job.yaml --out out");
    let advice = "take the one nearest to A";
    assert!(!desk.text("out/report.html").contains(advice));

    let mut result = desk.json("out/result.json");
    let mut placed = result["plates"][0]["dies"]
        .as_array_mut()
        .unwrap()
        .iter_mut();
    let die = placed.find(|die| die["name"] == "a").unwrap();
    die["y_nm"] = 500_000.into();
    die["layout"]["origin_nm"][1] = 500_000.into();
    desk.write("out/result.json", result.to_string())
        .run("export out");
    assert_mentions(&desk.text("out/report.html"), &[advice]);
}

#[test]
fn a_cut_through_a_mark_gets_a_warning() {
    let desk = desk();
    let job = |at: &str| {
        format!(
            "wafer: {{diameter: 2in, offset: [0, 0]}}\nmarks: [{{gds: m.gds, at: [{at}]}}]\ndies: [a.gds]"
        )
    };
    desk.write("m.gds", design(&[rect(1, [0, 0, 400_000, 400_000])]));
    let warning = "a cut runs through the marks at (2000, 300) µm";
    assert_mentions(
        &desk
            .write("job.yaml", job("2mm, 300um"))
            .run("pack job.yaml"),
        &[warning],
    );
    assert!(
        !desk
            .write("job.yaml", job("1mm, 300um"))
            .run("pack job.yaml")
            .contains("runs through")
    );
}

#[test]
fn check_accounts_for_every_added_shape() {
    let desk = desk();
    desk.run("pack job.yaml --out out");
    let square = |side: i32| longs(0x10, &[0, 0, side, 0, side, side, 0, side, 0, 0]);
    let whole = desk.read("out/plate-1.gds");
    let reference = |cell: &str| {
        let name = crate::support::gds::record(0x12, 6, cell.as_bytes());
        whole.windows(name.len()).position(|it| it == name).unwrap() + name.len()
    };
    // Changes a byte of the first placement of a cell, so many bytes after its name.
    let nudged = |cell: &str, offset: usize, by: u8| {
        let mut mask = whole.clone();
        mask[reference(cell) + offset] = whole[reference(cell) + offset].wrapping_add(by);
        mask
    };
    let design_shape = rect(3, [300_000, 300_000, 1_700_000, 700_000]);
    let other_shape = rect(3, [300_000, 300_000, 1_700_000, 600_000]);
    let metal = desk.read("out/plate-1.metal.gds");
    for (file, bytes, cause) in [
        (
            "plate-1.gds",
            nudged("DICEGRID_LABEL_A", 7, 5),
            "a character of a label at",
        ),
        (
            "plate-1.gds",
            nudged("DICEGRID_MARK_1", 7, 5),
            "a dicing mark at",
        ),
        (
            "plate-1.gds",
            replaced(&whole, &square(20_000), &square(21_000)),
            "is no label, dicing mark or fill",
        ),
        ("plate-1.gds", nudged("DICEGRID_FILL_1", 14, 1), "fill"),
        (
            "plate-1.metal.gds",
            replaced(&metal, &design_shape, &other_shape),
            "does not draw just what",
        ),
        (
            "plate-1.metal.gds",
            desk.read("out/plate-1.rest.gds"),
            "does not draw just what",
        ),
        (
            "masks.csv",
            desk.text("out/masks.csv").replace("dark", "clear").into(),
            "line 2 should be the mask `metal`",
        ),
    ] {
        let path = format!("out/{file}");
        let original = desk.read(&path);
        desk.write(&path, bytes)
            .fails("check out", 1, &[file, cause]);
        desk.write(&path, original);
    }
    desk.run("check out");
}
