//! `check` holds the result, the manifest, the mask and the report against each other, even where
//! all their hashes have been mended.

use crate::support::Desk;
use crate::support::gds::*;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

const DIE: [i32; 4] = [0, 0, 9_000_000, 7_000_000];
const SPOT: [i32; 4] = [0, 0, 500, 500];
const MANIFEST: &str = "plate-1.manifest.json";

/// Two dies of one size, whose layouts have the same layers.
fn packed() -> Desk {
    let desk = Desk::new();
    for (name, corner) in [("AA", 1_000), ("BB", 2_000)] {
        let own = [
            rect(1, DIE),
            rect(2, [corner, 0, 3_000, 500]),
            rect(3, SPOT),
        ];
        let placed = ["VIA", "PAD", "IP"].map(|cell| place(cell, [0, 0]));
        let top = cell(name, &[&own[..], &placed].concat());
        let via = cell("VIA", &[rect(1, [0, 0, corner, 500])]);
        desk.write(&format!("{name}.gds"), library(&[top, via]));
    }
    let job = "wafer: 2in\nblack_boxes: [IP]\nlayer_map: {3/0: 4/0}\n\
               replace_cells: [{cells: PAD, gds: pads.gds}]\n\
               dies: [{gds: AA.gds, order: 100}, {gds: BB.gds, order: 70}]";
    desk.write("pads.gds", library(&[cell("PAD", &[rect(5, SPOT)])]))
        .write("job.yaml", job)
        .run("pack job.yaml --out out");
    desk.run("check out");
    desk
}

/// Writes a file, and its new hash wherever the old one stands.
fn write_and_mend(desk: &Desk, name: &str, bytes: &[u8]) {
    let path = format!("out/{name}");
    let [old, new] =
        [&desk.read(&path)[..], bytes].map(|it| dicegrid_layout::hex(&Sha256::digest(it)));
    desk.write(&path, bytes);
    desk.write(
        "out/result.json",
        desk.text("out/result.json").replace(&old, &new),
    );
    let manifest = desk.text(&format!("out/{MANIFEST}"));
    if manifest.contains(&old) && old != new {
        write_and_mend(desk, MANIFEST, manifest.replace(&old, &new).as_bytes());
    }
}

#[track_caller]
fn assert_caught(desk: &Desk, name: &str, tampered: impl AsRef<[u8]>, cause: &str) {
    let originals = desk.files("out");
    write_and_mend(desk, name, tampered.as_ref());
    desk.fails("check out", 1, &[cause]);
    for (name, bytes) in originals {
        desk.write(&format!("out/{name}"), bytes);
    }
}

#[test]
fn an_edit_that_contradicts_nothing_passes() {
    let desk = packed();
    let mask = desk.read("out/plate-1.gds");
    let edited = replaced(&mask, &rect(4, SPOT), &rect(4, [0, 0, 500, 505]));
    write_and_mend(&desk, "plate-1.gds", &edited);
    desk.run("check out");
}

#[test]
fn a_mask_with_another_customers_cell_or_other_layers() {
    let desk = packed();
    let mask = desk.read("out/plate-1.gds");
    let reference = |name: &str| record(0x12, 6, name.as_bytes());
    let swapped = [["AA", "XX"], ["BB", "AA"], ["XX", "BB"]]
        .iter()
        .fold(mask.clone(), |mask, [old, new]| {
            replaced(&mask, &reference(old), &reference(new))
        });
    let own = rect(2, [1_000, 0, 3_000, 500]);
    for (tampered, cause) in [
        (swapped, "the cell `BB` lies in the place of `AA`"),
        (
            replaced(&mask, &own, &[]),
            "`AA` lacks layers that the manifest lists: 2/0",
        ),
        (
            replaced(&mask, &own, &[own.clone(), rect(9, SPOT)].concat()),
            "`AA` has layers that the manifest does not list: 9/0",
        ),
        (
            replaced(&mask, &own, &[own.clone(), rect(251, SPOT)].concat()),
            "does not list: 251/0",
        ),
    ] {
        assert_caught(&desk, "plate-1.gds", tampered, cause);
    }
}

#[test]
fn an_edited_manifest() {
    let desk = packed();
    let cases = [
        ("/format", json!(3), "its format is 3"),
        (
            "/mask",
            json!("plate-2.gds"),
            "are not those of result.json",
        ),
        (
            "/sha256",
            json!("0".repeat(64)),
            "are not those of result.json",
        ),
        ("/top_cell", json!("TOP"), "the manifest says `TOP`"),
        ("/unit_nm", json!(0.5), "the manifest says 0.5 nm"),
        (
            "/annotation_layers/cuts",
            json!("9/0"),
            "`annotation_layers`",
        ),
        ("/layers/0", json!("9/0"), "its `layers` are not those"),
        (
            "/layers_by_cell/AA",
            json!(["1/0"]),
            "does not list: 2/0, 4/0, 5/0",
        ),
        ("/layer_map", json!({}), "`layer_map` is not the job's"),
        (
            "/changed_layers/..~1AA.gds/3~10",
            json!("drop"),
            "does not change layer 3/0",
        ),
        ("/dies", json!([]), "it lists 0 dies"),
        ("/dies/0/name", json!("BB"), "it lacks `AA`"),
        ("/dies/0/x_nm", json!(5), "it lacks `AA`"),
        ("/dies/0/rotated", json!(true), "it lacks `AA`"),
        ("/dies/0/file", json!("../BB.gds"), "the layout of `AA`"),
        ("/dies/0/cell", json!("VIA"), "the layout of `AA`"),
        ("/dies/0/origin_nm/0", json!(5), "the layout of `AA`"),
        ("/dies/0/sha256", json!("00"), "is no SHA-256"),
        ("/dies/0/unit_nm", json!(2.5), "no multiple of the mask's"),
        (
            "/dies/0/cell_in_mask",
            json!("BB"),
            "`renamed_cells` differ",
        ),
        (
            "/renamed_cells/..~1BB.gds/VIA",
            json!("VIA$9"),
            "names: `VIA$9`",
        ),
        ("/black_boxes", json!([]), "`black_boxes` are not those"),
        (
            "/replaced_cells/..~1pads.gds/cells/0",
            json!("VIA"),
            "does not replace `VIA`",
        ),
        ("/findings/0/top_cell", json!("VIA"), "which is not placed"),
    ];
    for (pointer, value, cause) in cases {
        let mut manifest: Value = desk.json(&format!("out/{MANIFEST}"));
        *manifest.pointer_mut(pointer).expect(pointer) = value;
        assert_caught(&desk, MANIFEST, manifest.to_string(), cause);
    }
}

#[test]
fn an_edited_report() {
    let desk = packed();
    let page = desk.text("out/report.html");
    let wafer = &desk.json("out/result.json")["plates"][0]["wafer"];
    let wafers = wafer["wafers_needed"].as_u64().unwrap();
    let delivered = wafers * wafer["good"]["BB"].as_u64().unwrap();
    for (old, new) in [
        ("<dd>40 µm</dd>".to_owned(), "<dd>41 µm</dd>"),
        ("\"kerf\":40000".to_owned(), "\"kerf\":41000"),
        (format!("<dd>{wafers} wafers, with"), "<dd>99 wafers, with"),
        (format!("for {wafers} wafers</h1>"), "for 99 wafers</h1>"),
        (format!("<td>{delivered}</td>"), "<td>999</td>"),
    ] {
        assert!(page.contains(&old), "{old}");
        let edited = page.replacen(&old, new, 1);
        assert_caught(&desk, "report.html", edited, "but result.json gives");
    }
}

#[test]
fn a_mask_may_be_deeper_than_a_layout() {
    let chain = |prefix: &str, last: Bytes| {
        let name = |level: usize| format!("{prefix}{level}");
        let link = |level| cell(&name(level), &[place(&name(level + 1), [0, 0])]);
        let cells = (0..256).map(link).chain([cell(&name(256), &[last])]);
        library(&Vec::from_iter(cells))
    };
    let desk = Desk::new();
    let own = replaced(&chain("A", rect(1, DIE)), b"A256", b"B0\0\0");
    let job = "wafer: 2in\nfull_wafer: yes\nreplace_cells: [{cells: B0, gds: b.gds}]\n\
               dies: [{gds: a.gds, cell: A0}]";
    desk.write("a.gds", own)
        .write("b.gds", chain("B", rect(1, DIE)))
        .write("job.yaml", job)
        .run("pack job.yaml --out out --formats gds,oas");
    desk.run("check out");
}

#[test]
fn a_mask_may_have_more_cells_than_a_layout() {
    let desk = Desk::new();
    for prefix in ["a", "b", "c"] {
        let names = Vec::from_iter((0..340_000).map(|index| format!("{prefix}{index}")));
        let placed = Vec::from_iter(names.iter().map(|name| place(name, [0, 0])));
        let mut cells = Vec::from_iter(names.iter().map(|name| cell(name, &[])));
        cells.push(cell(prefix, &[rect(1, DIE), placed.concat()]));
        desk.write(&format!("in/{prefix}.gds"), library(&cells));
    }
    desk.run("pack in --out out --formats gds");
    desk.run("check out");
}

#[test]
fn an_oasis_mask_may_lack_a_layer_of_nodes() {
    let node = element(
        0x15,
        &[shorts(0x0d, &[7]), shorts(0x2a, &[0]), longs(0x10, &[5, 5])],
    );
    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(1, DIE), node]))
        .run("pack a.gds --out out --formats gds,oas");
    desk.run("check out");
}
