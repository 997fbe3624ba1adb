//! Tests that a format with subfolders keeps the promises of all formats: files are replaced
//! atomically, are checked, and stay within the output folder.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use crate::{Local, Outcome, Workspace};
use dicegrid_host::Registry;
use dicegrid_input::JobSource;
use dicegrid_model::{Result, Unwatched, Workpiece};
use std::collections::BTreeMap;
use std::{fs, path::Path};

/// A format for these tests, which writes `dies/NAME/size.txt` for each die.
pub struct FolderPerDie;

impl Format for FolderPerDie {
    fn name(&self) -> &'static str {
        "dies"
    }

    fn naming(&self) -> Naming {
        Naming::Subfolder {
            folder: "dies",
            extensions: &["txt"],
        }
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        workpiece.job.dies.iter().try_for_each(|die| {
            let name = format!("dies/{}/size.txt", die.name);
            writer.file(&name, |out| write!(out, "{}", die.size))
        })
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_size).collect()
    }
}

fn verify_size(file: &WrittenFile) -> Verdict {
    let is_a_size = fs::read_to_string(file.path)?.ends_with("µm");
    Ok(Vec::from_iter((!is_a_size).then(|| "it is no size".into())))
}

fn in_workspace<T>(formats: &str, work: impl FnOnce(Workspace) -> T) -> T {
    work(Workspace {
        engine: &Local {
            registry: Registry::linked(),
        },
        formats: formats.parse().ok(),
        may_revise: false,
        threads: Some(1),
        monitor: &Unwatched,
    })
}

/// Packs square dies of these names and this side into `out` below a folder.
fn pack(folder: &Path, names: &[&str], side: u32) -> Result<Outcome> {
    let rows = names
        .iter()
        .map(|name| format!("{name},{side}mm,{side}mm\n"));
    let list = folder.join("list.csv");
    fs::write(
        &list,
        format!("name,width,height\n{}", String::from_iter(rows)),
    )
    .unwrap();
    in_workspace("dies", |it| {
        it.pack(JobSource::Path(&list), &[], &folder.join("out"))
    })
}

fn check(out: &Path) -> String {
    let outcome = in_workspace("none", |it| it.check(out));
    outcome.map_or_else(|error| error.to_string(), |_| "sound".into())
}

/// Lists everything below a folder, with the text of each file.
fn tree(folder: &Path) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap()) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            let inner = tree(&entry.path()).into_iter();
            found.extend(inner.map(|(inner, text)| (format!("{name}/{inner}"), text)));
        }
        found.insert(name, fs::read_to_string(entry.path()).unwrap_or_default());
    }
    found
}

#[test]
fn a_run_replaces_its_subfolders_and_spares_the_users_files() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    pack(folder.path(), &["a", "b", "c"], 1).unwrap();
    fs::write(out.join("dies/c/notes.md"), "mine").unwrap();
    pack(folder.path(), &["a", "d"], 2).unwrap();

    let dies = tree(&out.join("dies"));
    let names = ["a", "a/size.txt", "c", "c/notes.md", "d", "d/size.txt"];
    assert_eq!(Vec::from_iter(dies.keys()), names);
    assert_eq!(dies["a/size.txt"], "2,000 × 2,000 µm");
    assert_eq!(check(&out), "sound");

    in_workspace("svg", |it| it.export(&out.join("result.json"), &[], &out)).unwrap();
    assert_eq!(tree(&out.join("dies")), dies);
    assert_eq!(check(&out), "sound");
}

#[test]
fn the_check_looks_into_subfolders() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    pack(folder.path(), &["a", "b"], 1).unwrap();
    fs::write(out.join("dies/a/size.txt"), "large").unwrap();
    fs::rename(out.join("dies/b"), out.join("dies/x")).unwrap();
    let faults = check(&out).replace('\\', "/");
    for fault in [
        "dies/a/size.txt: it is no size",
        "dies/b/size.txt: the file is missing",
        "dies/x/size.txt: result.json does not list",
    ] {
        assert!(faults.contains(fault), "{faults}");
    }
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let names = [
        "..",
        "../..",
        ".hidden",
        "a\\b",
        "c:",
        "a/",
        "end.",
        "nul",
        "Com1.v2",
        "line\nbreak",
    ];
    for name in names {
        assert!(
            !super::is_output_name(&format!("dies/{name}/size.txt")),
            "{name}"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let error = pack(folder.path(), &["a", "../.."], 1).unwrap_err();
    assert!(error.to_string().contains("no format may write"), "{error}");
    assert_eq!(Vec::from_iter(tree(folder.path()).keys()), ["list.csv"]);
}

#[cfg(unix)]
#[test]
fn a_link_in_the_place_of_a_subfolder_fails_the_run_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    pack(folder.path(), &["a"], 1).unwrap();
    std::os::unix::fs::symlink(folder.path(), out.join("dies/b")).unwrap();
    let before = tree(&out);
    let error = pack(folder.path(), &["a", "b"], 2).unwrap_err();
    assert!(error.to_string().contains("a file or a link"), "{error}");
    assert_eq!(tree(&out), before);
    assert!(!folder.path().join("size.txt").exists());
}

/// The swap fails at each new file in turn, as if that file could not be moved.
#[test]
fn a_swap_that_fails_half_way_is_undone() {
    let new = ["dies/a/size.txt", "dies/new/size.txt", "plate-1.svg"];
    for missing in new {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("out");
        pack(folder.path(), &["a", "stale"], 1).unwrap();
        let before = tree(&out);

        let swap_folder = crate::staging::SwapFolder::create(&out).unwrap();
        for name in new
            .into_iter()
            .chain(["result.json"])
            .filter(|&name| name != missing)
        {
            let path = crate::path_for_writing(&swap_folder.new_files(), name);
            fs::write(path.unwrap(), "new").unwrap();
        }
        let failure = swap_folder
            .swap(&new, &["dies/stale/size.txt"])
            .err()
            .unwrap();
        assert_eq!(failure.name, missing);
        swap_folder.undo().unwrap();
        drop(swap_folder);
        assert_eq!(tree(&out), before, "{missing}");
    }
}
