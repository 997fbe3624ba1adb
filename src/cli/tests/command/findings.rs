//! What `inspect` and `pack` say about layouts that can go on a mask, or cannot.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions, oas, printed};
use serde_json::{Value, json};
use std::path::Path;

const DIE: [i32; 4] = [0, 0, 1_000_000, 800_000];

/// The report's layouts.
#[track_caller]
fn inspect(desk: &Desk, line: &str, status: i32) -> Value {
    let output = desk
        .command(&format!("inspect {line} --json"))
        .output()
        .unwrap();
    printed(&output, status);
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["layouts"].take()
}

#[track_caller]
fn findings(layout: Bytes, flags: &str) -> Vec<Value> {
    let desk = Desk::new();
    let layouts = inspect(desk.write("a.gds", layout), &format!("a.gds {flags}"), 0);
    layouts[0]["findings"].as_array().unwrap().clone()
}

fn names(findings: &[Value]) -> Vec<&str> {
    findings
        .iter()
        .map(|it| it["name"].as_str().unwrap())
        .collect()
}

fn in_die(element: Bytes) -> Bytes {
    let top = cell("TOP", &[rect(1, DIE), place("U", [0, 0]), element]);
    library(&[top, cell("U", &[])])
}

fn bow_tie() -> Bytes {
    polygon(8, &[0, 0, 50, 60, 50, 0, 0, 60, 0, 0], &[])
}

#[test]
fn each_doubtful_element_has_its_finding_and_no_sound_one() {
    let second_record = [longs(0x10, &[0, 50, 0, 0])];
    let cases: [(Bytes, &[&str]); 17] = [
        (rect(1, [5, 5, 5, 50]), &["degenerate-polygon"]),
        (
            polygon(1, &[0, 0, 5, 5, 50, 50, 0, 0], &[]),
            &["degenerate-polygon"],
        ),
        (path(0, 0, [0, 0], &[0, 0, 50, 0]), &["degenerate-path"]),
        (path(0, 10, [0, 0], &[50, 50, 50, 50]), &["degenerate-path"]),
        (path(1, 10, [0, 0], &[50, 50]), &[]),
        (polygon(1, &[0, 0, 50, 0, 50, 50], &[]), &["open-polygon"]),
        (
            polygon(1, &[0, 0, 50, 0, 50, 50, 0, 50], &[]),
            &["open-polygon"],
        ),
        (bow_tie(), &["self-crossing"]),
        (
            polygon(1, &[0, 0, 50, 0, 50, 50], &second_record),
            &["long-polygon", "irregular-records"],
        ),
        (rect(1, [0, 0, 52, 50]), &["off-grid"]),
        (place("U", [-3, 0]), &["off-grid"]),
        (array("U", [2, 1], [0, 0, 25, 0, 0, 7]), &["off-grid"]),
        (array("U", [2, 1], [0, 0, 30, 0, 0, 7]), &[]),
        (path(0, 15, [0, 0], &[50, 50, 90, 50]), &["off-grid"]),
        (path(0, 14, [0, 0], &[50, 52, 90, 52]), &["off-grid"]),
        (path(4, 10, [2, 3], &[52, 50, 92, 50]), &[]),
        (text(b"off", [1, 1]), &[]),
    ];
    for (index, (element, expected)) in cases.into_iter().enumerate() {
        assert_eq!(
            names(&findings(in_die(element), "")),
            expected,
            "case {index}"
        );
    }
    assert!(findings(in_die(rect(1, [0, 0, 52, 50])), "--set snap=2nm").is_empty());
}

#[test]
fn a_finding_gives_the_cell_the_layer_and_the_place() {
    let layout = library(&[
        cell(
            "TOP",
            &[
                rect(1, DIE),
                place_transformed("KNOT", 0, 1.0, 90.0, [500, 100]),
            ],
        ),
        cell("KNOT", &[bow_tie(), bow_tie()]),
    ]);
    let found = findings(layout, "");
    let place = json!({
        "cell": "KNOT", "layer": "8/0", "box_nm": [0, 0, 50, 60], "box_in_top_nm": [440, 100, 500, 150],
    });
    assert_eq!(
        (&found[0]["count"], &found[0]["places"][0]),
        (&json!(2), &place)
    );
}

#[test]
fn a_stray_shape_is_named_where_it_sets_the_size() {
    let with_dot = |body: Vec<Bytes>, at: [i32; 2]| {
        let top = [body, vec![place("DOT", at)]].concat();
        library(&[cell("TOP", &top), cell("DOT", &[rect(8, [0, 0, 10, 10])])])
    };
    let tile = |at: i32| [at % 30, at / 30].map(|index| index * 30_000);
    let tiles = || {
        (0..900)
            .map(tile)
            .map(|[x, y]| rect(1, [x, y, x + 20_000, y + 20_000]))
    };
    for (body, at, is_stray) in [
        (vec![rect(1, DIE)], [-9_000_000, 0], true),
        (vec![rect(1, DIE)], [1_002_000, 0], true),
        (tiles().collect(), [0, 4_000_000], true),
        (tiles().collect(), [0, 900_000], false),
    ] {
        let found = findings(with_dot(body, at), "");
        assert_eq!(names(&found) == ["stray-shape"], is_stray, "{at:?}");
        let place = json!({
            "cell": "DOT", "layer": "8/0", "box_in_top_nm": [at[0], at[1], at[0] + 10, at[1] + 10],
        });
        assert!(
            found
                .iter()
                .all(|finding| finding["places"] == json!([place]))
        );
    }
    let far = with_dot(vec![rect(1, DIE)], [-9_000_000, 0]);
    assert!(findings(far.clone(), "--layer-map 8/0=drop").is_empty());
    // It is told beside the error that it causes.
    Desk::new()
        .write("a.gds", far)
        .write("list.csv", "gds,width,height\na.gds,1000,800")
        .fails(
            "pack list.csv",
            2,
            &["outside the declared size", "stray-shape", "`DOT`"],
        );
}

#[test]
fn a_size_in_doubt_is_a_finding() {
    let with_child = |at| {
        let top = cell("TOP", &[rect(235, DIE), place("DIG", at)]);
        library(&[top, cell("DIG", &[rect(235, [0, 0, 9_000, 9_000])])])
    };
    assert!(findings(with_child([0, 0]), "--boundary-layer 235/0").is_empty());
    let found = findings(with_child([0, -4_150]), "--boundary-layer 235/0");
    assert_mentions(&found[0].to_string(), &["uneven-boundary", "804.15", "DIG"]);

    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(1, DIE)]));
    for (size, is_doubtful) in [("5000,4000", true), ("1200,900", false)] {
        let said = desk
            .write("list.csv", format!("gds,width,height\na.gds,{size}"))
            .run("pack list.csv");
        let finding = "far-smaller: the layout measures 1,000 × 800 µm, but its declared size is 5,000 × 4,000 µm";
        assert_eq!(said.contains(finding), is_doubtful);
    }
}

#[test]
fn names_top_cells_and_units_have_their_findings() {
    let long = "n".repeat(33);
    let children = ["inv#0", &long, "top"];
    let mut cells = Vec::from(children.map(|name| cell(name, &[rect(1, DIE)])));
    cells.push(cell("TOP", &children.map(|name| place(name, [0, 0]))));
    cells.extend([cell("FILL", &[rect(2, DIE)]), cell("EMPTY", &[])]);
    let desk = Desk::new();
    desk.write("a.gds", library_in(2.5, &cells))
        .write("list.csv", "gds,cell\na.gds,TOP");
    let named = |flags: &str| {
        let layouts = inspect(&desk, &format!("list.csv {flags}"), 0);
        let found = layouts[0]["findings"].as_array().unwrap().iter();
        Vec::from_iter(
            found.map(|it| format!("{} {}", it["name"], it["places"][0]["cell"]).replace('"', "")),
        )
    };
    let always = ["dropped-top-cell FILL", "finer-unit null", "name-clash top"];
    let mut all = named("");
    assert_eq!(
        Vec::from_iter(all.drain(2..4)),
        ["illegal-name inv#0".into(), format!("long-name {long}")]
    );
    assert_eq!(all, always);
    assert_eq!(named("--short-names"), always);
    assert_mentions(
        &desk.run("pack list.csv --short-names"),
        &[
            "`inv#0` → `inv_0$",
            "name-clash: 1 cell has the name of a different cell",
            "a.gds: finer-unit",
            "0.5 nm",
        ],
    );
}

#[test]
fn pack_sums_findings_up_and_strict_refuses_them() {
    let desk = Desk::new();
    for name in ["a", "b", "c"] {
        let elements = [vec![rect(1, DIE)], vec![bow_tie(); 500]].concat();
        desk.write(&format!("in/{name}.gds"), library(&[cell(name, &elements)]));
    }
    let said = desk.run("pack in --out out");
    assert_eq!(said.matches("warning").count(), 1, "{said}");
    assert_mentions(
        &said,
        &["in/a.gds: self-crossing: 500 polygons", "in/c.gds (500)"],
    );
    let kept = desk.json("out/plate-1.manifest.json")["findings"].take();
    assert_eq!(
        (kept.as_array().unwrap().len(), &kept[1]["file"]),
        (3, &json!("../in/b.gds"))
    );
    desk.run("check out");

    let earlier = desk.files("out");
    desk.fails(
        "pack in --out out --strict",
        2,
        &["error: in/b.gds: self-crossing"],
    );
    desk.fails("inspect in --strict", 2, &["REFUSED"]);
    assert!(desk.files("out") == earlier);

    // The markers go once the layouts are mended.
    assert!(earlier.contains_key("plate-1.lyrdb"));
    for name in ["a", "b", "c"] {
        desk.write(
            &format!("in/{name}.gds"),
            library(&[cell(name, &[rect(1, DIE)])]),
        );
    }
    desk.run("export out --formats gds");
    assert!(!desk.path("out/plate-1.lyrdb").exists());
    desk.run("check out");
}

#[test]
fn all_faults_of_all_layouts_come_in_one_run() {
    let sound = design(&[rect(1, DIE)]);
    let pointless = || polygon(1, &[], &[]);
    let two_defects = [
        cell("TOP", &[pointless(), place("B", [0, 0]), bow_tie()]),
        cell("B", &[pointless()]),
    ];
    let desk = Desk::new();
    desk.write("in/a.gds", &sound)
        .write("in/a.oas", &sound)
        .write("in/b.gds", &sound[..90])
        .write("in/c.gds", library(&two_defects))
        .write("in/d.gds", design(&[rect(251, DIE)]))
        .write("in/e.gds", design(&[text(b"only", [0, 0])]))
        .write("in/f.7z", b"7z\xbc\xaf\x27\x1c")
        .write("in/g.dxf", "0\nSECTION");
    let causes = [
        "`a.gds` and `a.oas`",
        "truncated",
        "in the cell `TOP`, a polygon",
        "in the cell `B`, a polygon",
        "dicegrid's cuts",
        "no geometry",
        "packed with 7z",
        "no GDSII file",
    ];
    desk.fails("pack in", 2, &causes);
    desk.fails("inspect in", 2, &causes);

    let layouts = inspect(&desk, "in", 2);
    let expected = json!({
        "file": Path::new("in").join("a.gds"), "format": "GDSII", "unit_nm": 1.0, "top_cells": ["TOP"],
        "cells": ["TOP"], "extent_nm": DIE, "layers": ["1/0"], "findings": [], "errors": [],
    });
    assert_eq!(layouts[0], expected);
    assert_eq!(layouts[3]["findings"][0]["name"], "self-crossing");
    assert!(!desk.path("dicegrid-out").exists());
}

#[test]
fn inspect_finds_what_only_copying_would() {
    let odd = |name| {
        library(&[cell(
            name,
            &[rect(1, DIE), path(0, 11, [0, 0], &[50, 50, 90, 50])],
        )])
    };
    let desk = Desk::new();
    desk.write("in/a.gds", odd("A"))
        .write("in/b.gds", odd("B"))
        .run("inspect in");
    for command in ["inspect", "pack"] {
        let causes = ["in the cell `A`, a path", "in the cell `B`, a path"];
        desk.fails(&format!("{command} in --formats oas"), 2, &causes);
    }
}

#[test]
fn the_library_inspects_as_the_command_does() {
    let desk = Desk::new();
    desk.write("a.gds", in_die(bow_tie()));
    let job = dicegrid::Pack::new(desk.path("a.gds"), desk.path("out"));
    let report = job.inspect().unwrap();
    let finding = &report.layouts[0].findings[0];
    assert!(report.accepted && !desk.path("out").exists());
    assert_eq!(
        (&*finding.name, finding.places[0].box_nm),
        ("self-crossing", Some([0, 0, 50, 60]))
    );
    assert!(!job.set("strict", true).inspect().unwrap().accepted);
}

#[test]
fn a_wire_that_runs_far_out_of_the_design_is_stray() {
    let tile = |at: i32| [at % 30, at / 30].map(|index| index * 30_000);
    let tiles = (0..900).map(tile);
    let tiles = Vec::from_iter(tiles.map(|[x, y]| rect(1, [x, y, x + 20_000, y + 20_000])));
    let bent = path(
        0,
        200,
        [0, 0],
        &[500_000, 500_000, 500_000, -900_000, 600_000, -900_000],
    );
    let long = rect(8, [-2_000_000, 0, 100_000, 200]);
    let short = rect(8, [-100_000, 0, 100_000, 200]);
    let wide = rect(8, [-2_000_000, 0, 100_000, 90_000]);
    let endless = rect(8, [-20_000_000, 0, 100_000, 2_000]);
    let outline = vec![rect(1, DIE)];
    let ring = vec![
        rect(1, [0, 0, 900_000, 9_000]),
        rect(1, [0, 691_000, 900_000, 700_000]),
        rect(1, [0, 9_000, 9_000, 691_000]),
        rect(1, [891_000, 9_000, 900_000, 691_000]),
    ];
    let core = rect(2, [300_000, 100_000, 600_000, 600_000]);
    for (body, wire, stray) in [
        (&outline, &bent, Some([499_900, -900_100, 600_000, 500_000])),
        (&tiles, &bent, Some([499_900, -900_100, 600_000, 500_000])),
        (&tiles, &long, Some([-2_000_000, 0, 100_000, 200])),
        (&outline, &short, Some([-100_000, 0, 100_000, 200])),
        (&tiles, &short, None),
        (&outline, &wide, None),
        (&outline, &endless, Some([-20_000_000, 0, 100_000, 2_000])),
        (&ring, &long, Some([-2_000_000, 0, 100_000, 200])),
        (&ring, &short, Some([-100_000, 0, 100_000, 200])),
        (&ring, &core, None),
    ] {
        let in_a_cell = cell("TOP", &[body.concat(), place("WIRE", [0, 0])]);
        for layout in [
            design(&[wire.clone(), body.concat()]),
            design(&[body.concat(), wire.clone()]),
            library(&[in_a_cell, cell("WIRE", std::slice::from_ref(wire))]),
        ] {
            let found = findings(layout, "");
            let boxes = found
                .iter()
                .map(|it| it["places"][0]["box_in_top_nm"].clone());
            assert_eq!(Value::from_iter(boxes), json!(stray.as_slice()));
        }
    }
}

#[test]
fn only_the_copies_that_are_off_the_grid_count() {
    // Of 11 columns 1,002 nm apart, the first, the sixth and the last are on the grid.
    let columns = array("U", [11, 3], [0, 0, 11 * 1_002, 0, 0, 3_000]);
    // The second of these is on the grid, though the first is not.
    let shifted = array("U", [2, 1], [3, 0, 3 + 2 * 1_002, 0, 3, 0]);
    for (placement, count, x) in [(columns, 24, 1_002), (shifted, 1, 3)] {
        let found = &findings(in_die(placement), "")[0];
        assert_eq!(found["count"], count);
        assert_eq!(found["places"][0]["box_nm"], json!([x, 0, x, 0]));
    }
    let squares = oas::square(8, 500, [0, 0], &oas::grid([1_000, 1_000], 1_001));
    let found = &findings(oas::design(&[squares]), "")[0];
    assert_eq!(found["count"], 1_000 * 1_000 - 200 * 200);
    assert_eq!(found["places"][0]["box_nm"], json!([1_001, 0, 1_501, 500]));
}

#[test]
fn a_path_of_several_records_is_a_finding() {
    let zigzag = Vec::from_iter((0..8_000).flat_map(|step| [10 * step, 100 + step % 2 * 10]));
    let form = [shorts(0x0d, &[2]), shorts(0x0e, &[0]), longs(0x0f, &[10])];
    let points = [longs(0x10, &zigzag), longs(0x10, &zigzag[..600])];
    let long = element(0x09, &[form.concat(), points.concat()]);
    assert!(names(&findings(in_die(long), "")).contains(&"long-path"));
    assert!(findings(in_die(path(0, 10, [0, 0], &zigzag)), "").is_empty());
}

#[test]
fn a_circle_of_no_radius_stays_off_the_mask() {
    let circle = [vec![27, 0x3b], oas::unsigned(&[7, 0, 0, 2 * 9_000_000, 0])].concat();
    let desk = Desk::new();
    desk.write(
        "a.oas",
        oas::design(&[oas::square(1, 900_000, [0, 0], &[]), circle]),
    );
    let said = desk.run("pack a.oas --out out --formats gds,oas");
    assert_mentions(&said, &["degenerate-circle", "(9000, 0)", "980 × 980 µm"]);
    assert_eq!(
        desk.json("out/plate-1.manifest.json")["layers"],
        json!(["1/0"])
    );
    desk.run("check out");
}

#[test]
fn the_version_of_a_cell_that_most_files_share_keeps_its_name() {
    let desk = Desk::new();
    for (file, width) in [("a", 10), ("b", 10), ("c", 20), ("d", 20), ("e", 20)] {
        let top = cell(file, &[rect(1, DIE), place("INV", [0, 0])]);
        let inverter = cell("INV", &[rect(2, [0, 0, width, 10])]);
        desk.write(&format!("in/{file}.gds"), library(&[top, inverter]));
    }
    let layouts = inspect(&desk, "in", 0);
    let clashes = (0..5).map(|file| layouts[file]["findings"][0]["name"] == "name-clash");
    assert_eq!(Vec::from_iter(clashes), [true, true, false, false, false]);
    let said = desk.run("pack in --out out");
    assert_eq!(said.matches("`INV`").count(), 1, "{said}");
    let renamed = desk.json("out/plate-1.manifest.json")["renamed_cells"].take();
    assert_eq!(renamed["../in/a.gds"], json!({"INV": "INV$1"}));
    desk.run("check out");
}
