//! What real layouts do to a merge. `tests/test_masks.py` compares whole merges with KLayout's.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};
use std::io::Write;

const SQUARE: [i32; 4] = [0, 0, 100_000, 100_000];

fn square() -> Bytes {
    rect(1, SQUARE)
}

fn gzipped(bytes: &[u8]) -> Bytes {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The die's outline in its own coordinates, on a grid of 1 nm.
fn frame(layout: Bytes, flags: &str) -> Value {
    let desk = Desk::new();
    desk.write("a.gds", layout)
        .run(&format!("pack a.gds --set snap=1nm --out out {flags}"));
    desk.run("check out");
    desk.json("out/result.json")["job"]["dies"][0]["layout"]["frame_nm"].take()
}

#[track_caller]
fn assert_refused(layout: impl AsRef<[u8]>, causes: &[&str]) {
    Desk::new()
        .write("in/a.gds", layout)
        .fails("pack in", 2, &[causes, &["a.gds"]].concat());
}

#[test]
fn customers_keep_their_own_cells_under_one_name() {
    let desk = Desk::new();
    let long = "a_cell_name_that_is_longer_than_32_characters";
    for (file, layer) in [("a", 1), ("b", 2), ("c", 3)] {
        let cells = [
            cell("TOP", &[place(long, [0, 0]), place("TOP$1", [0, 0])]),
            cell(long, &[rect(layer, SQUARE)]),
            cell("TOP$1", &vec![square(); usize::from(file != "c")]),
        ];
        desk.write(&format!("in/{file}.gds"), library(&cells));
    }
    assert_mentions(
        &desk
            .write("in/notes.txt", "")
            .run("pack in --short-names --out out"),
        &[
            "3 cells have new names",
            "name-clash",
            "left out: notes.txt",
            "empty cells are renamed",
        ],
    );
    let manifest = desk.json("out/plate-1.manifest.json");
    let new = manifest["renamed_cells"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|file| file.as_object().unwrap().values());
    let new: std::collections::BTreeSet<_> = new.map(|name| name.as_str().unwrap()).collect();
    assert!(
        new.len() == 6 && new.iter().all(|name| name.len() <= 32 && *name != "TOP$1"),
        "{new:?}"
    );
    assert_eq!(
        (&manifest["layers"], &manifest["sha256"]),
        (
            &json!(["1/0", "2/0", "3/0"]),
            &desk.json("out/result.json")["files"][0]["sha256"]
        )
    );
    desk.run("check out");
}

#[test]
fn copies_are_stored_once_and_only_cells_under_the_chosen_one() {
    let desk = Desk::new();
    let layout = library(&[
        cell("A", &[square()]),
        cell("B", &[rect(7, SQUARE)]),
        cell("$$$CONTEXT_INFO$$$", &[place("A", [0, 0])]),
    ]);
    assert_refused(&layout, &["2 top cells: `A`, `B`"]);
    desk.write("a.gds", layout)
        .write("list.csv", "name,gds,cell,count\nx,a.gds,A,9\n")
        .run("pack list.csv --out out");
    assert_eq!(
        [square(), rect(7, SQUARE)].map(|shape| occurrences(&desk.read("out/plate-1.gds"), &shape)),
        [1, 0]
    );
}

#[test]
fn black_boxes_keep_their_names() {
    let desk = Desk::new();
    let user = cell(
        "TOP",
        &[square(), place("SRAM", [0, 0]), place("PAD", [0, 0])],
    );
    let layout = library(&[user.clone(), cell("PAD", &[])]);
    assert_refused(&layout, &["missing from the file: `SRAM`", "--black-box"]);
    desk.write("in/a.gds", &layout)
        .write("in/b.gds", &layout)
        .run("pack in --black-box SRAM --black-box P* --out out");
    let mask = desk.read("out/plate-1.gds");
    assert_eq!(
        [
            cell("PAD", &[]),
            place("PAD", [0, 0]),
            place("SRAM", [0, 0])
        ]
        .map(|part| occurrences(&mask, &part)),
        [1, 1, 1]
    );
    desk.write("in/c.gds", library(&[user, cell("PAD", &[square()])]));
    desk.fails(
        "pack in --black-box SRAM --black-box PAD",
        2,
        &["the black box `PAD` must keep its name"],
    );
}

#[test]
fn units_are_scaled_exactly() {
    let desk = Desk::new();
    let scaled = |by: i32| {
        [
            path(4, 6 * by, [by, 3 * by], &[0, 0, 20_001 * by, 0]),
            array("U", [2, 1], [0, 0, 14 * by, 0, 0, by]),
        ]
    };
    desk.write(
        "in/coarse.gds",
        library_in(5.000000001, &[cell("A", &scaled(1)), cell("U", &[])]),
    );
    desk.write(
        "in/fine.gds",
        library_in(0.5, &[cell("B", &[rect(1, [1, 1, 200_001, 200_001])])]),
    )
    .run("pack in --out out");
    assert_eq!(desk.json("out/plate-1.manifest.json")["unit_nm"], 0.5);
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &cell("A", &scaled(10))),
        1
    );
    desk.run("check out");

    desk.write(
        "in/far.gds",
        library_in(
            5.0,
            &[cell("C", &[rect(1, [300_000_000, 0, 300_001_000, 1_000])])],
        ),
    );
    desk.fails("pack in", 2, &["32-bit coordinates"]);
    desk.write("huge.csv", "name,w,h,count\na,900mm,900mm,9\n")
        .fails("pack huge.csv", 2, &["beyond the 2147.483647 mm"]);
}

#[test]
fn far_geometry_moves_by_whole_steps_and_far_text_is_kept() {
    let desk = Desk::new();
    let layout = design(&[
        rect(1, [-9_000_003, 7_000_001, -8_900_000, 7_050_002]),
        text(b"far", [0, 0]),
    ]);
    assert_mentions(
        &desk.write("a.gds", layout).run("pack a.gds --out out"),
        &["text on layer 63/0 of `a` lands outside the die's cell"],
    );
    let die = &desk.json("out/result.json")["plates"][0]["dies"][0];
    assert_eq!(
        [
            &die["width_nm"],
            &die["height_nm"],
            &die["layout"]["origin_nm"]
        ],
        [
            &json!(100_005),
            &json!(50_005),
            &json!([9_040_005, -6_960_000])
        ]
    );
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &text(b"far", [0, 0])),
        1
    );
}

#[test]
fn references_and_paths_count_exactly() {
    let triangle = cell("T", &[polygon(1, &[0, 0, 1_000, 0, 0, 1_000, 0, 0], &[])]);
    let with_triangle =
        |element: Bytes| frame(library(&[cell("TOP", &[element]), triangle.clone()]), "");
    assert_eq!(
        with_triangle(place_transformed("T", 0x8000, 2.5, 90.0, [10, 20])),
        json!([10, 20, 2_510, 2_520])
    );
    // The corner of the triangle's box would reach 1,415.
    assert_eq!(
        with_triangle(place_transformed("T", 0, 1.0, 45.0, [0, 0])),
        json!([-708, 0, 708, 708])
    );
    assert_eq!(
        with_triangle(array("T", [30_000, 3], [0, 0, -60_000_000, 0, 300, 9_000])),
        json!([-59_998_000, 0, 1_200, 7_000])
    );

    let of_path = |kind: u16| {
        frame(
            design(&[path(kind, 200, [-50, 700], &[0, 0, 1_000, 0, 1_000, 2_000])]),
            "",
        )
    };
    assert_eq!(
        [0, 1, 2, 4].map(of_path),
        [
            [0, -100, 1_100, 2_000],
            [-100, -100, 1_100, 2_100],
            [-100, -100, 1_100, 2_100],
            [50, -100, 1_100, 2_700]
        ]
        .map(|frame| json!(frame))
    );
    let spun = cell("TOP", &[place_transformed("T", 0, 1.0, 1e20, [0, 0])]);
    assert_refused(library(&[spun, triangle.clone()]), &["a million degrees"]);
    assert_refused(
        library(&[
            cell("TOP", &[place_transformed("T", 2, 1.0, 90.0, [0, 0])]),
            triangle,
        ]),
        &["absolute angle"],
    );
}

#[test]
fn a_die_holds_the_inner_corner_of_a_sharp_bend() {
    // Half the turn has a tangent of 7, so the inner edges cross seven half widths back.
    let bend = path(0, 200_000, [0, 0], &[0, 0, 100_000, 0, 4_000, 28_000]);
    assert_eq!(
        frame(design(&[bend]), ""),
        json!([-600_000, -100_000, 224_000, 124_000])
    );
}

#[test]
fn a_stray_shape_is_an_error_with_both_figures() {
    let desk = Desk::new();
    desk.write(
        "a.gds",
        design(&[
            rect(235, [0, 0, 5_100_000, 900_000]),
            rect(8, [5_000_000, 0, 5_104_510, 10]),
        ]),
    );
    desk.write("job.yaml", "dies: [{gds: a.gds, width: 5100, height: 900}]")
        .fails(
            "pack job.yaml",
            2,
            &["layer 8/0", "5,100 × 900", "5,104.51 × 900"],
        );
    desk.fails(
        "pack a.gds --boundary-layer 235/0",
        2,
        &[
            "outside the boundary",
            "layer 8/0 by 4.51 µm in the cell `TOP` at (5100, 0.005) µm",
        ],
    );
    let inside = design(&[
        rect(235, [-500, -500, 9_000, 9_000]),
        rect(8, [0, 0, 10, 10]),
    ]);
    assert_eq!(
        frame(inside, "--boundary-layer 235"),
        json!([-500, -500, 9_000, 9_000])
    );
    desk.fails(
        "pack a.gds --boundary-layer 9/9",
        2,
        &["nothing is drawn on the boundary layer 9/9"],
    );
}

#[test]
fn our_layers_can_be_moved_out_of_a_customers_way() {
    assert_refused(
        design(&[rect(251, SQUARE)]),
        &["`TOP` draws on layer 251/0", "--layer cuts="],
    );
    assert_eq!(
        frame(design(&[rect(251, SQUARE)]), "--layer cuts=200/1"),
        json!(SQUARE)
    );
}

#[test]
fn oddities_are_kept_byte_for_byte() {
    let desk = Desk::new();
    let properties = [record(0x2b, 2, &[0, 1]), record(0x2c, 6, b"caf\xe9")];
    let many_points: Vec<i32> = (0..16_000).map(|index| index * 7 % 50_000).collect();
    let split = polygon(
        1,
        &many_points,
        &[longs(0x10, &[60_000, 70_000, 0, 7]), properties.concat()],
    );
    let odd = cell(
        "TOP\0\0\0",
        &[
            properties.concat(),
            split,
            text(b"\xb5m", [5, 5]),
            text(b"", [5, 5]),
        ],
    );
    let file = [
        library(&[record(0x22, 2, &[0, 3]), odd.clone()]),
        vec![0; 2_000],
    ]
    .concat();
    assert_mentions(
        &desk
            .write("in/A.GDS.GZ", gzipped(&file))
            .run("pack in --out out"),
        &["GENERATIONS"],
    );
    assert_eq!(occurrences(&desk.read("out/plate-1.gds"), &odd), 1);
    assert_eq!(
        desk.json("out/result.json")["plates"][0]["dies"][0]["height_nm"],
        70_000
    );
}

#[test]
fn broken_files_say_how() {
    let whole = design(&[square()]);
    assert_refused(&whole[..whole.len() - 30], &["truncated"]);
    assert_refused(&gzipped(&whole)[..40], &["gzip data is truncated"]);
    assert_refused(
        [whole.clone(), whole.clone()].concat(),
        &["more data after the end"],
    );
    assert_refused("PNG", &["no GDSII file and no OASIS file"]);
    assert_refused(
        "version https://git-lfs.github.com/spec/v1\n",
        &["Git LFS pointer"],
    );
    assert_refused(
        library(&[
            cell("A", &[place("B", [0, 0])]),
            cell("B", &[place("A", [0, 0])]),
        ]),
        &["cycle: `A`, `B`, `A`"],
    );
    assert_refused(
        library(&[cell("A", &[square()]), cell("A", &[])]),
        &["second time"],
    );
    assert_refused(design(&[]), &["no geometry"]);
    let chain: Vec<_> = (0..300)
        .rev()
        .map(|level| {
            cell(
                &format!("C{level}"),
                &[place(&format!("C{}", level + 1), [0, 0])],
            )
        })
        .collect();
    assert_refused(library(&chain), &["nested over 256"]);
    assert_refused(
        gzipped(&[whole, vec![0; 80 << 20]].concat()),
        &["gzip bomb"],
    );
}

#[test]
fn a_hierarchy_is_measured_without_flattening() {
    let doubling = |level: i32| {
        cell(
            &format!("C{level}"),
            &[0, 1].map(|step| place(&format!("C{}", level + 1), [step, 0])),
        )
    };
    let cells: Vec<_> = (0..200)
        .map(doubling)
        .chain([cell("C200", &[square()])])
        .collect();
    assert_eq!(frame(library(&cells), ""), json!([0, 0, 100_200, 100_000]));
}

#[test]
fn dates_are_fixed_unless_the_environment_gives_one() {
    let desk = Desk::new();
    desk.run("pack @/layouts --out a");
    assert!(
        desk.command("pack @/layouts --out b")
            .env("SOURCE_DATE_EPOCH", "86400")
            .output()
            .unwrap()
            .status
            .success()
    );
    let day = |folder: &str| desk.read(&format!("{folder}/plate-1.gds"))[15];
    assert_eq!([day("a"), day("b")], [1, 2]);
}

#[test]
fn export_takes_revised_layouts_and_moves_no_die() {
    let desk = Desk::new();
    desk.write("in/a.gds", design(&[square()]))
        .write("in/b.gds", design(&[rect(2, [0, 0, 70_000, 90_000])]))
        .run("pack in --out out");
    let first = desk.files("out");
    desk.run("export out/result.json");
    assert!(desk.files("out") == first);

    let revised = rect(5, [0, 0, 60_000, 60_000]);
    desk.write("in/a.gds", design(std::slice::from_ref(&revised)))
        .run("export out/result.json --out deep/er");
    assert_eq!(occurrences(&desk.read("deep/er/plate-1.gds"), &revised), 1);
    assert_eq!(desk.read("deep/er/plate-1.yaml"), first["plate-1.yaml"]);
    assert_eq!(
        desk.json("deep/er/result.json")["plates"][0]["dies"][0]["layout"]["file"],
        "../../in/a.gds"
    );

    desk.write("in/a.gds", design(&[rect(5, [0, 0, 100_001, 60_000])]))
        .fails(
            "export out/result.json",
            2,
            &["`a` has outgrown its place", "layer 5/0"],
        );
    assert!(desk.files("out") == first);
}

#[test]
fn export_follows_a_new_top_cell_unless_the_job_named_one() {
    let desk = Desk::new();
    let fill = rect(9, [0, 0, 10_000, 10_000]);
    desk.write("a.gds", design(&[square()]))
        .write("named.yaml", "dies: [{gds: a.gds, cell: TOP}]");
    desk.run("pack a.gds --out found");
    desk.run("pack named.yaml --out named");
    desk.write(
        "a.gds",
        library(&[
            cell("TOP", &[square()]),
            cell("FILLED", &[place("TOP", [0, 0]), fill.clone()]),
        ]),
    );
    assert_mentions(
        &desk.run("export found"),
        &["`FILLED`", "takes the place of `TOP`"],
    );
    desk.run("export named");
    assert_eq!(
        ["found", "named"].map(|out| occurrences(&desk.read(&format!("{out}/plate-1.gds")), &fill)),
        [1, 0]
    );
    desk.run("check found");
}

#[test]
fn exporting_one_format_keeps_the_others() {
    let desk = Desk::new();
    desk.write("in/a.gds", design(&[square()]))
        .run("pack in --out out");
    let mask = desk.read("out/plate-1.gds");
    desk.write("out/plate-1.svg", "spoilt")
        .run("export out --formats svg");
    assert!(desk.read("out/plate-1.gds") == mask);
    assert_mentions(&desk.run("check out"), &["1 copy is valid, and 6 files"]);
    assert_mentions(
        &desk.run("pack in --out out --formats svg"),
        &["are removed: plate-1.gds"],
    );
    desk.fails("pack in --out in", 2, &["another --out"]);
}
