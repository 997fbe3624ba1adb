//! What a foundry asks of a mask. `tests/test_intake.py` holds the geometry against KLayout's.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

const DIE: [i32; 4] = [0, 0, 100_000, 80_000];
const FAR: [i32; 4] = [0, 0, 900_000, 900_000];

fn size(desk: &Desk) -> Value {
    desk.json("out/result.json")["job"]["dies"][0]["layout"]["frame_nm"].take()
}

/// `check` must notice if the stored job asks for this, which the mask was not made for.
#[track_caller]
fn assert_check_refuses(desk: &Desk, key: &str, value: Value, cause: &str) {
    let stored = desk.text("out/result.json");
    let mut result = desk.json("out/result.json");
    result["job"][key] = value;
    desk.write("out/result.json", result.to_string())
        .fails("check out", 1, &[cause]);
    desk.write("out/result.json", stored).run("check out");
}

#[test]
fn layers_are_mapped_once_and_dropped_ones_count_for_nothing() {
    let desk = Desk::new();
    let shapes = [
        rect(1, DIE),
        rect(2, [0, 0, 5, 5]),
        rect(251, FAR),
        rect(9, FAR),
    ];
    let job = "dies: a.gds\nlayer_map: {1/0: 2/0, 2/0: 1/0, 251/*: drop}\nkeep_layers: [1/0, 2/*]";
    let said = desk
        .write("a.gds", design(&shapes))
        .write("job.yaml", job)
        .run("pack job.yaml --out out");
    assert_mentions(&said, &["`keep_layers` drops these layers: 9/0\n"]);
    assert_eq!(size(&desk), json!(DIE));
    let mask = desk.read("out/plate-1.gds");
    let expected = cell("TOP", &[rect(2, DIE), rect(1, [0, 0, 5, 5])]);
    assert_eq!(occurrences(&mask, &expected), 1);

    let manifest = desk.json("out/plate-1.manifest.json");
    let changes = json!({"1/0": "2/0", "2/0": "1/0", "9/0": "drop", "251/0": "drop"});
    assert_eq!(manifest["changed_layers"]["../a.gds"], changes);
    assert_eq!(manifest["layers"], json!(["1/0", "2/0"]));
    desk.run("export out");
    assert!(desk.read("out/plate-1.gds") == mask);
    assert_check_refuses(&desk, "keep_layers", json!(["1/0"]), "draws on layer 2/0");

    desk.fails(
        "pack a.gds --layer-map 251/0=3/0 --layer-map 9/0=250/0",
        2,
        &["9/0, mapped to 250/0"],
    );
    desk.fails("pack a.gds --keep-layer 77", 2, &["no shape is left"]);
    desk.fails(
        "pack a.gds --layer-map 1/0=70000/0",
        2,
        &["--layer-map", "65535"],
    );
    desk.fails(
        "pack a.gds --layer-map 1=2 --layer-map 1/0=3",
        2,
        &["mapped twice"],
    );
    desk.write("job.yaml", "dies: a.gds\nkeep_layers: []")
        .fails("pack job.yaml", 2, &["job.yaml:2", "empty"]);
}

#[test]
fn a_dropped_boundary_still_gives_the_size() {
    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(1, DIE), rect(235, FAR)]))
        .run("pack a.gds --boundary-layer 235 --layer-map 235=drop --out out");
    assert_eq!(size(&desk), json!(FAR));
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &rect(235, FAR)),
        0
    );
    desk.run("check out");
}

#[test]
fn an_annotation_can_be_switched_off() {
    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(251, DIE)]))
        .run("pack a.gds --layer cuts=none --layer names=NONE --out out");
    let mask = desk.read("out/plate-1.gds");
    let uses = |layer| occurrences(&mask, &shorts(0x0d, &[layer]));
    assert_eq!([250, 251, 252, 253].map(uses), [1, 1, 0, 1]);
    assert_eq!(
        desk.json("out/plate-1.manifest.json")["annotation_layers"]["cuts"],
        "none"
    );
    let layers = json!({"cuts": null, "names": null, "outlines": null, "plate": "253/0"});
    assert_check_refuses(&desk, "layers", layers, "a shape on layer 250/0");
}

#[test]
fn the_unit_and_the_top_cell_are_as_asked() {
    let desk = Desk::new();
    let fine = |side: i32| library_in(0.5, &[cell("RUN_7", &[rect(1, [0, 0, 200_000, side])])]);
    desk.write("a.gds", fine(160_000)).write(
        "list.csv",
        "name,gds,width,height\na,a.gds,,\nodd,,100.001,70.003",
    );
    let flags =
        "--database-unit 10nm --top-cell RUN_7 --set saw.kerf=33.33um --wafer 2in --full-wafer";
    desk.run(&format!(
        "pack list.csv {flags} --formats gds,oas --out out"
    ));
    let expected = cell("RUN_7$1", &[rect(1, [0, 0, 10_000, 8_000])]);
    assert_eq!(occurrences(&desk.read("out/plate-1.gds"), &expected), 1);
    for name in ["plate", "wafer"] {
        let manifest = desk.json(&format!("out/{name}-1.manifest.json"));
        assert_eq!(
            (&manifest["unit_nm"], &manifest["top_cell"]),
            (&json!(10.0), &json!("RUN_7"))
        );
    }
    assert_check_refuses(&desk, "top_cell", json!("RUN_8"), "its top cell is `RUN_7`");
    assert_check_refuses(
        &desk,
        "database_unit_fm",
        json!(5_000_000),
        "its unit is 10 nm",
    );

    let inexact = ["a.gds", "`RUN_7`", "layer 1/0", "cannot hold exactly"];
    desk.write("a.gds", fine(160_001))
        .fails("pack a.gds --database-unit 1nm", 2, &inexact);
    desk.fails("export out", 2, &inexact);
    desk.fails("pack a.gds --database-unit 0.001", 2, &["write its unit"]);
    desk.fails(
        "pack a.gds --database-unit 0nm",
        2,
        &["--database-unit", "between"],
    );
    desk.fails("pack a.gds --top-cell a/b", 2, &["--top-cell", "letters"]);
}

#[test]
fn a_coarser_unit_must_hold_widths_and_pitches_too() {
    let with = |element| {
        library(&[
            cell("TOP", &[rect(1, DIE), place("U", [0, 0]), element]),
            cell("U", &[]),
        ])
    };
    for (element, status) in [
        (path(0, 20, [0, 0], &[50, 50, 90, 50]), 0),
        (path(0, 10, [0, 0], &[50, 50, 90, 50]), 2),
        (path(4, 20, [5, 0], &[50, 50, 90, 50]), 2),
        (array("U", [2, 1], [0, 0, 40, 0, 0, 10]), 0),
        (array("U", [2, 1], [0, 0, 30, 0, 0, 10]), 2),
        (text(b"t", [5, 0]), 2),
    ] {
        Desk::new().write("a.gds", with(element)).fails(
            "pack a.gds --database-unit 10nm",
            status,
            &[],
        );
    }
}

#[test]
fn a_librarys_cells_take_the_place_of_black_boxes() {
    let desk = Desk::new();
    let top = |layer| cell("TOP", &[rect(layer, DIE), place("GC_BB", [90_000, 0])]);
    let placeholder = [
        cell("GC_BB", &[place("NOTE", [0, 0])]),
        cell("NOTE", &[rect(66, DIE)]),
    ];
    let real = [
        cell("GC_BB", &[place("TOP", [0, 0])]),
        cell("TOP", &[rect(3, [0, 0, 10_000, 4_000])]),
        cell("UNUSED_BB", &[rect(77, DIE)]),
    ];
    desk.write("in/a.gds", library(&[&[top(1)][..], &placeholder].concat()))
        .write("in/b.gds", library(&[top(2)]))
        .write("library.gds", library_in(5.0, &real))
        .write(
            "job.yaml",
            "dies: in\nreplace_cells: [{cells: '*_BB', gds: library.gds}]",
        )
        .run("pack job.yaml --out out");
    desk.run("check out");
    assert_eq!(size(&desk), json!([0, 0, 140_000, 80_000]));
    let mask = desk.read("out/plate-1.gds");
    let scaled = cell("TOP", &[rect(3, [0, 0, 50_000, 20_000])]);
    assert_eq!(
        [&real[0], &scaled, &placeholder[1]].map(|it| occurrences(&mask, it)),
        [1, 1, 0]
    );
    let manifest = desk.json("out/plate-1.manifest.json");
    let replaced = &manifest["replaced_cells"]["../library.gds"];
    assert_eq!(
        (&replaced["cells"], &manifest["layers"]),
        (&json!(["GC_BB"]), &json!(["1/0", "2/0", "3/0"]))
    );
    desk.run("export out --out a/b");
    desk.run("check a/b");

    let rule =
        |hash: &Value| json!([{"cells": ["*_BB"], "file": "../library.gds", "sha256": hash}]);
    assert_check_refuses(
        &desk,
        "replace_cells",
        rule(&json!("00")),
        "was not made from",
    );
    let job = |hash: &str| {
        format!("dies: in\nreplace_cells: {{cells: '*_BB', gds: library.gds, sha256: {hash}}}")
    };
    desk.write("job.yaml", job("ab"))
        .fails("pack job.yaml", 2, &["library.gds", "SHA-256"]);
    desk.write("job.yaml", job(replaced["sha256"].as_str().unwrap()))
        .run("pack job.yaml");

    desk.write("in/c.gds", design(&[rect(1, DIE), place("NEW_BB", [0, 0])]));
    desk.fails("pack job.yaml", 2, &["c.gds", "`NEW_BB` is to be replaced"]);
    desk.run("pack job.yaml --black-box *_BB --out out");
    assert_eq!(
        desk.json("out/plate-1.manifest.json")["black_boxes"],
        json!(["NEW_BB"])
    );
}

#[test]
fn a_frame_is_held_against_the_dies_as_the_mask_will_have_it() {
    let desk = Desk::new();
    let corner = rect(5, [0, 0, 9_000, 9_000]);
    let far_corner = rect(5, [400_000, 400_000, 409_000, 409_000]);
    let job = "dies: [{width: 100, height: 100}]\nframe: {margin: 120um, gds: frame.gds}\n\
               replace_cells: {cells: SEAL, gds: library.gds}\nlayer_map: {9/0: drop}";
    desk.write("frame.gds", design(&[rect(9, FAR), place("SEAL", [0, 0])]))
        .write(
            "library.gds",
            library(&[cell("SEAL", &[corner, far_corner])]),
        )
        .write("job.yaml", job)
        .run("pack job.yaml --out out");
    desk.run("check out");
    desk.write(
        "library.gds",
        library_in(
            10.0,
            &[cell("SEAL", &[rect(5, [20_000, 20_000, 21_000, 21_000])])],
        ),
    )
    .fails(
        "pack job.yaml",
        2,
        &["`SEAL` draws on layer 5/0 inside the die"],
    );
}

#[test]
fn a_further_copy_of_a_placeholder_is_a_finding_until_the_pattern_covers_it() {
    let desk = Desk::new();
    let top = [
        rect(1, DIE),
        place("MMI_BB", [0, 0]),
        place("MMI_BB$1", [9_000, 0]),
    ];
    let placeholder = |name| cell(name, &[rect(99, [0, 0, 500, 500])]);
    let cells = [
        cell("TOP", &top),
        placeholder("MMI_BB"),
        placeholder("MMI_BB$1"),
    ];
    desk.write("a.gds", library(&cells)).write(
        "real.gds",
        library(&[cell("MMI_BB", &[rect(7, [0, 0, 500, 500])])]),
    );
    let finding = ["black-box-suffix", "`MMI_BB$1`"];
    desk.fails("pack a.gds --strict --black-box *_BB", 2, &finding);
    let job =
        |pattern| format!("dies: a.gds\nreplace_cells: [{{cells: '{pattern}', gds: real.gds}}]");
    desk.write("job.yaml", job("*_BB"))
        .fails("pack job.yaml --strict", 2, &finding);

    desk.write("job.yaml", job("*_BB*"))
        .run("pack job.yaml --strict --out out");
    assert_eq!(
        desk.json("out/plate-1.manifest.json")["layers"],
        json!(["1/0", "7/0"])
    );
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &place("MMI_BB", [9_000, 0])),
        1
    );
    desk.run("check out");
}

#[test]
fn a_placeholder_must_hold_the_cell_that_replaces_it() {
    let desk = Desk::new();
    let top = cell("TOP", &[rect(1, DIE), place("PAD", [20_000, 20_000])]);
    let outline = cell("OUTLINE", &[rect(99, [0, 0, 4_000, 4_000])]);
    let placeholder = cell("PAD", &[place("OUTLINE", [1_000, 1_000])]);
    desk.write("a.gds", library(&[top, outline, placeholder]))
        .write(
            "job.yaml",
            "dies: a.gds\nreplace_cells: [{cells: PAD, gds: real.gds}]",
        );
    let real = |sides| library_in(5.0, &[cell("PAD", &[rect(7, sides)])]);
    // The placeholder's layer is usually one that stays off the mask.
    for flags in ["", "--layer-map 99/0=drop"] {
        let line = format!("pack job.yaml --strict {flags}");
        desk.write("real.gds", real([200, 200, 1_000, 1_000]))
            .run(&line);
        let extents = [
            "`PAD` is drawn from (1, 1) µm to (5, 5) µm",
            "(-2, -2) µm to (2, 2) µm",
        ];
        desk.write("real.gds", real([-400, -400, 400, 400])).fails(
            &line,
            2,
            &["a.gds: replaced-cell-shifted", extents[0], extents[1]],
        );
    }
}
