//! `check` catches tampered files by what they say, and not only by their hashes.

use crate::support::Desk;
use crate::support::gds::{design, longs, path, record, rect, replaced};
use serde_json::{Value, json};

fn packed() -> Desk {
    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(1, [0, 0, 9_000_000, 7_000_000])]));
    desk.write("job.yaml", "wafer: 2in\nfull_wafer: yes\nplate: [10mm, 30mm]\ndies: [{gds: a.gds}, {name: b, width: 8mm, height: 3mm, rotate: no}]");
    desk.run("pack job.yaml --out out");
    desk.run("check out");
    desk
}

#[track_caller]
fn assert_caught(desk: &Desk, name: &str, tampered: impl AsRef<[u8]>, cause: &str) {
    let path = format!("out/{name}");
    let original = desk.read(&format!("out/{name}"));
    desk.write(&path, tampered).fails("check out", 1, &[cause]);
    desk.write(&path, original);
}

#[test]
fn a_tampered_result() {
    let desk = packed();
    let cases = [
        ("/plates/0/dies/1/x_nm", json!(10_000), "lies in a street"),
        ("/plates/0/dies/1/y_nm", json!(40_000), "shares its cell"),
        (
            "/plates/0/dies/1/width_nm",
            json!(7_000_000),
            "has changed size",
        ),
        ("/plates/0/dies/1/name", json!("c"), "no die `c`"),
        (
            "/plates/0/dies/0/layout/origin_nm/0",
            json!(0),
            "the layout of `a`",
        ),
        ("/plates/0/width_nm", json!(1), "not that of its lines"),
        ("/plates/0/wafer/good/b", json!(99), "counts of good chips"),
        ("/plates/0/wafer/shots/0/x_nm", json!(5), "do not line up"),
        (
            "/plates/0/wafer/diameter_nm",
            json!(1i64 << 56),
            "far too small for its wafer",
        ),
        (
            "/plates/0/wafer/diameter_nm",
            json!(100_000_000_000i64),
            "far too small for its wafer",
        ),
        (
            "/plates/0/wafer/shots/0/y_nm",
            json!(i64::MAX),
            "far too large",
        ),
        ("/goals/0/bound", json!(1.0), "`proven` does not follow"),
        ("/job/dies/1/count", json!(2), "`unplaced`"),
        ("/job/plate_nm/1", json!(9_000_000), "over the limit"),
    ];
    for (pointer, value, cause) in cases {
        let mut result: Value = desk.json("out/result.json");
        *result.pointer_mut(pointer).unwrap() = value;
        assert_caught(&desk, "result.json", result.to_string(), cause);
    }
}

#[test]
fn a_tampered_mask() {
    let desk = packed();
    for name in ["plate-1.gds", "wafer-1.gds"] {
        let mask = desk.read(&format!("out/{name}"));
        let own = rect(1, [0, 0, 9_000_000, 7_000_000]);
        let outline = rect(250, [40_000, 40_000, 9_040_000, 7_040_000]);
        assert_caught(
            &desk,
            name,
            replaced(&mask, &own, &rect(1, [0, 0, 9_000_005, 7_000_000])),
            "reaches out of its die into a street",
        );
        assert_caught(
            &desk,
            name,
            replaced(
                &mask,
                &longs(0x10, &[40_000, 40_000]),
                &longs(0x10, &[40_005, 40_000]),
            ),
            "the layout of `a` is not at",
        );
        assert_caught(
            &desk,
            name,
            replaced(&mask, &outline, &[]),
            "die outline from (40, 40) µm",
        );
        assert_caught(
            &desk,
            name,
            replaced(
                &mask,
                &outline,
                &[outline.clone(), rect(3, [0, 0, 5, 5])].concat(),
            ),
            "layer 3/0",
        );
        assert_caught(
            &desk,
            name,
            replaced(&mask, &own, &rect(1, [5, 0, 9_000_000, 7_000_000])),
            "SHA-256",
        );
        let bend = path(
            0,
            200_000,
            [0, 0],
            &[500_000, 500_000, 600_000, 500_000, 504_000, 528_000],
        );
        assert_caught(
            &desk,
            name,
            replaced(&mask, &own, &bend),
            "into a street: (-60, ",
        );
        let mut disorderly = own.clone();
        disorderly[4..16].rotate_left(6);
        assert_caught(
            &desk,
            name,
            replaced(&mask, &own, &disorderly),
            "would refuse or misread",
        );
        let unknown = [own.clone(), record(0x7e, 0, &[])].concat();
        assert_caught(
            &desk,
            name,
            replaced(&mask, &own, &unknown),
            "outside any element: 0x7e",
        );
        assert_caught(&desk, name, &mask[..mask.len() / 2], "truncated");
    }
}

#[test]
fn a_tampered_cut_program_or_pick_list() {
    let desk = packed();
    let edited =
        |name: &str, old: &str, new: &str| desk.text(&format!("out/{name}")).replacen(old, new, 1);
    assert_caught(
        &desk,
        "plate-1.yaml",
        edited("plate-1.yaml", "position_mm: 7.08", "position_mm: 7.0"),
        "runs outside the streets",
    );
    assert_caught(
        &desk,
        "plate-1.yaml",
        edited("plate-1.yaml", "position_mm: 10.16", "position_mm: 7.08"),
        "is not cut out",
    );
    assert_caught(
        &desk,
        "wafer-1.yaml",
        edited("wafer-1.yaml", "repeat: 1", "repeat: 2"),
        "index table",
    );
    assert_caught(
        &desk,
        "wafer-1.yaml",
        edited("wafer-1.yaml", "name: \"b\"", "name: \"c\""),
        "the chips",
    );
    assert_caught(
        &desk,
        "wafer-1.csv",
        edited("wafer-1.csv", "\nb,", "\na,"),
        "should be the chip `b`",
    );
    assert_caught(
        &desk,
        "wafer-1.csv",
        edited("wafer-1.csv", ",9.04,3.04", ",8,3"),
        "should be the chip `b`",
    );
    assert_caught(
        &desk,
        "wafer-1.csv",
        edited("wafer-1.csv", "x_mm,y_mm", "y_mm,x_mm"),
        "the header should be",
    );
}

#[test]
fn a_sheet_that_would_mislead_the_saw() {
    let desk = packed();
    let page = desk.text("out/report.html");
    for (key, digit, cause) in [
        ("street", "1", "CH1: there is no street where A should be"),
        ("first", "1", "its two places for the first cut differ"),
        ("shape", "1", "its two places for the first cut differ"),
        ("cuts", "1", "there should be"),
        ("index", "1", "cut 2 leaves the street"),
        ("repeat", "1", "leaves the street"),
        ("index", "x", "cannot be read"),
    ] {
        let start = format!("data-saw=\"{key}\">");
        let edited = page.replacen(&start, &format!("{start}{digit}"), 1);
        assert_caught(&desk, "report.html", edited, cause);
    }
    let cut_off = &page.as_bytes()[..page.len() - 9];
    assert_caught(&desk, "report.html", cut_off, "no whole report");
}

#[test]
fn a_missing_or_a_stray_file() {
    let desk = packed();
    std::fs::rename(desk.path("out/plate-1.svg"), desk.path("out/plate-2.svg")).unwrap();
    desk.fails(
        "check out",
        1,
        &[
            "plate-1.svg: the file is missing",
            "plate-2.svg: result.json does not list",
        ],
    );
}

#[test]
fn a_map_that_is_cut_off_or_of_another_workpiece() {
    let desk = packed();
    let map = desk.read("out/plate-1.svg");
    assert_caught(
        &desk,
        "plate-1.svg",
        &map[..map.len() - 8],
        "no whole SVG picture",
    );
    assert_caught(&desk, "wafer-1.svg", &map, "its title is `Plate 1 of 1");
}

#[test]
fn a_listed_file_of_an_unknown_format_does_not_pass_unread() {
    let desk = packed();
    for name in ["plate-1.pdf", "../job.yaml"] {
        let mut result = desk.json("out/result.json");
        let files = result["files"].as_array_mut().unwrap();
        files.push(json!({"name": name, "sha256": "00"}));
        let cause = format!("{name}: result.json lists this file, but it is of no format");
        assert_caught(&desk, "result.json", result.to_string(), &cause);
    }
}

#[test]
fn a_result_that_lacks_what_it_was_packed_with() {
    let desk = packed();
    let whole = desk.json("out/result.json");
    for (pointer, cause) in [
        ("/job/dies/1/rotate", "a die has no `rotate`"),
        ("/job/saw/kerf_nm", "the kerf is missing"),
        ("/job/dies/0/layout/cell", "a.gds has no `cell`"),
    ] {
        let mut result = whole.clone();
        *result.pointer_mut(pointer).unwrap() = Value::Null;
        desk.write("out/result.json", result.to_string());
        desk.fails("check out", 2, &[cause]);
    }
}

#[test]
fn a_file_about_a_plate_or_wafer_that_the_result_lacks() {
    for name in ["plate-0.svg", "plate-2.svg", "wafer-1.svg"] {
        let desk = Desk::new();
        desk.write("job.yaml", "dies: [{width: 8mm, height: 3mm}]");
        desk.run("pack job.yaml --out out");
        desk.write(&format!("out/{name}"), desk.read("out/plate-1.svg"));
        desk.fails("check out", 1, &[name, "has no such plate or wafer"]);
    }
}
