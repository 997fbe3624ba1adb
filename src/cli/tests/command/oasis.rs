//! OASIS in and out. `tests/test_oasis.py` holds the shapes against KLayout and gdstk.

use crate::support::gds::{self, Bytes};
use crate::support::oas::*;
use crate::support::{Desk, assert_mentions, printed};
use serde_json::json;
use std::process::Command;

fn block() -> Bytes {
    square(1, 100_000, [0, 0], &[])
}

fn gdsii_block() -> Bytes {
    gds::rect(1, [0, 0, 100_000, 100_000])
}

/// On Linux, the run may use 1 GB.
#[track_caller]
fn assert_refused(layout: impl AsRef<[u8]>, formats: &str, causes: &[&str]) {
    let desk = Desk::new();
    desk.write("a.oas", layout);
    let mut command = desk.command(&format!("pack a.oas --threads 2 --formats {formats}"));
    if cfg!(target_os = "linux") {
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -v 1000000 && exec \"$0\" \"$@\""]);
        command = desk.wrapped(shell, &command);
    }
    let said = printed(&command.output().unwrap(), 2);
    assert_mentions(&said, &[causes, &["a.oas"]].concat());
}

#[track_caller]
fn said_of(layout: Bytes, formats: &str) -> String {
    let desk = Desk::new();
    desk.write("a.oas", layout);
    let said = desk.run(&format!("pack a.oas --formats {formats} --out out"));
    desk.run("check out");
    said
}

#[test]
fn a_file_is_known_by_its_content() {
    let desk = Desk::new();
    desk.write("in/a.gds", design(&[square(2, 70_000, [5, 5], &[])]))
        .write("in/b.OAS", gds::design(&[gdsii_block()]))
        .write("c.bin", design(&[block()]))
        .write("job.yaml", "dies: [{layout: c.bin}]");
    desk.run("pack job.yaml");
    desk.run("pack in --out out");
    let written = gds::rect(2, [5, 5, 70_005, 70_005]);
    assert_eq!(gds::occurrences(&desk.read("out/plate-1.gds"), &written), 1);
    assert!(!desk.path("out/plate-1.oas").exists());
}

#[test]
fn names_may_follow_their_use() {
    let by_number = [vec![13, 0, 17, 0xc0, 1], vec![13, 1], block()];
    let names = ["TOP", "LEAF"].map(|name| [vec![3], string(name)].concat());
    let desk = Desk::new();
    desk.write(
        "a.oas",
        library(&[by_number.concat(), cblock(&names.concat())]),
    );
    desk.run("pack a.oas --out out");
    let mask = desk.read("out/plate-1.gds");
    assert_eq!(gds::occurrences(&mask, &gds::place("LEAF", [0, 0])), 1);
    let cause = "CELLNAME number 1";
    let unnamed = library(&[by_number.concat(), names[0].clone()]);
    assert_refused(unnamed, "gds", &[cause]);
}

#[test]
fn the_same_job_gives_the_same_bytes_and_both_masks_stay_alike() {
    let desk = Desk::new();
    let scattered = (0..200_000).map(|index| square(1, 9, [index * 7_919 % 99_991, index], &[]));
    desk.write("in/a.oas", design(&Vec::from_iter(scattered)))
        .write("in/b.gds", gds::design(&[gdsii_block()]));
    desk.run("pack in --formats gds,oas --out out --threads 1");
    desk.run("pack in --formats gds,oas --out again --threads 3");
    let first = desk.files("out");
    assert!(first == desk.files("again"));
    let listed = desk.json("out/result.json")["files"][1]["sha256"].take();
    assert_eq!(
        desk.json("out/plate-1.manifest.json")["other_masks"],
        json!([{"mask": "plate-1.oas", "sha256": listed}])
    );

    desk.write("in/a.oas", design(&[square(7, 5_000, [0, 0], &[])]));
    desk.run("export out --formats oas");
    desk.run("check out");
    for mask in ["plate-1.gds", "plate-1.oas"] {
        assert!(desk.read(&format!("out/{mask}")) != first[mask]);
    }
}

#[test]
fn check_reads_the_oasis_mask_back() {
    let desk = Desk::new();
    desk.write("a.oas", design(&[block()]));
    desk.run("pack a.oas --formats oas --out out");
    desk.write("a.oas", design(&[square(1, 130_000, [0, 0], &[])]));
    desk.run("pack a.oas --formats oas,gds --out larger");
    desk.write("out/plate-1.oas", desk.read("larger/plate-1.oas"));
    let said = printed(&desk.command("check out").output().unwrap(), 1);
    let of_mask = said.lines().filter(|line| line.contains("plate-1.oas"));
    assert!(of_mask.filter(|line| !line.contains("SHA-256")).count() > 0);
    desk.write("out/plate-1.oas", desk.read("larger/plate-1.gds"));
    desk.fails("check out", 1, &["plate-1.oas", "OASIS"]);
}

#[test]
fn what_gdsii_cannot_hold_is_refused_for_gdsii_alone() {
    let high = design(&[square(70_000, 100_000, [0, 0], &[])]);
    assert_refused(&high, "gds", &["`TOP`", "layer 70000/0", "over 65,535"]);
    said_of(high, "oas");
    let fill = design(&[square(1, 1, [0, 0], &grid([1_000_000; 2], 2))]);
    assert_refused(&fill, "gds", &["`TOP`", "copies", "--formats oas"]);
    assert_mentions(&said_of(fill, "oas"), &["2,080 × 2,080 µm"]);
}

#[test]
fn what_oasis_cannot_hold_is_refused_for_oasis_alone() {
    let leaf = gds::cell("LEAF", &[gdsii_block()]);
    for (element, cause) in [
        (gds::path(0, 201, [0, 0], &[0, 0, 900, 0]), "odd width"),
        (gds::path(1, 200, [0, 0], &[0, 0, 900, 700]), "round ends"),
        (gds::array("LEAF", [3, 1], [0, 0, 100, 0, 0, 0]), "pitch"),
    ] {
        let top = gds::cell("TOP", &[gds::place("LEAF", [0, 0]), element]);
        let layout = gds::library(&[top, leaf.clone()]);
        assert_refused(&layout, "gds,oas", &["`TOP`", cause, "OASIS"]);
        said_of(layout, "gds");
    }
}

#[test]
fn texts_and_names_that_oasis_cannot_spell_are_reported() {
    let leaf = gds::cell("a leaf", &[gdsii_block(), gds::text(b"5 \xb5m", [0, 0])]);
    let layout = gds::library(&[gds::cell("TOP", &[gds::place("a leaf", [0, 0])]), leaf]);
    let desk = Desk::new();
    desk.write("Müller.gds", &layout);
    assert_mentions(
        &desk.run("pack Müller.gds --formats oas --out out"),
        &["texts get `?`", "`a leaf`", "`Müller`", "new name"],
    );
    desk.run("check out");
    let causes = ["black box `a leaf`", "OASIS"];
    desk.fails("pack Müller.gds --formats oas --black-box a*", 2, &causes);
}

#[test]
fn broken_files_say_how() {
    let whole = design(&[cblock(&block())]);
    let refused = |layout: &[u8], cause: &str| assert_refused(layout, "gds", &[cause]);
    refused(&whole[..whole.len() - 9], "truncated");
    refused(&whole[..45], "truncated");
    refused(&[&whole[..], b"x"].concat(), "more data after");
    refused(&gds::replaced(&whole, b"\r\n", b"\n"), "line ends");
    refused(&design(&[vec![20, 0]]), "leaves out its layer");
    refused(&design(&[vec![99]]), "no record of kind 99");
    refused(&library(&[block()]), "outside any cell");
    refused(&design(&[cblock(&cblock(&block()))]), "within another");
    refused(
        &design(&[vec![34, 0, 9, 2, 255, 255]]),
        "cannot be unpacked",
    );
    refused(&design(&[place("TOP")]), "cycle");
    refused(&design(&[place("GONE")]), "missing from the file: `GONE`");
    refused(&design(&[square(1, 9, [1 << 31, 0], &[])]), "32-bit");
    let far_copies = square(1, 9, [0, 0], &grid([u64::MAX, 2], 1 << 40));
    refused(&design(&[far_copies]), "32-bit");
    let spun = [vec![18, 0x82], string("LEAF"), unsigned(&[0, 1 << 60])].concat();
    let spun = library(&[cell("TOP", &[spun]), cell("LEAF", &[block()])]);
    refused(&spun, "impossible magnification or angle");
    let private = [vec![33, 0x03, 0, 1, 0], string("ours")].concat();
    refused(&design(&[private]), "XGEOMETRY");
}

#[test]
fn a_small_file_cannot_stand_for_too_much() {
    let refused = |records: &[Bytes], cause: &str| {
        assert_refused(design(records), "oas", &[cause, "limit"]);
    };
    let huge = unsigned(&[1 << 40]);
    refused(&[vec![19, 0x43], huge.clone()], "bytes in a string");
    refused(&[vec![21, 0x23, 1, 0, 4], huge.clone()], "points");
    refused(&[square(1, 9, [0, 0], &[4]), huge.clone()], "copies");
    refused(&[vec![28, 0xf4], string("p"), huge], "values");
    refused(&[cblock(&vec![0; 16 << 20]).repeat(30)], "CBLOCKs");

    let list = [unsigned(&[4, 3_000_000]), vec![1; 3_000_001]].concat();
    let again = [20, 0x04, 0].repeat(1_000);
    let repeated = [square(1, 9, [0, 0], &list), again].concat();
    refused(&[cblock(&repeated)], "listed copies");
    let property = [vec![28, 0x04], string("p"), vec![29; 1 << 20]].concat();
    refused(&[block(), cblock(&property)], "properties");
    let name = [vec![5], string(&"n".repeat(1 << 10))].concat();
    let names = cblock(&name.repeat(1 << 12)).repeat(60);
    refused(&[block(), names], "tables of names");
}
