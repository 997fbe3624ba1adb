//! A message names the cause and the place, and the way out that it names works.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions, printed};
use serde_json::{Value, json};

const DIE: [i32; 4] = [0, 0, 1_000_000, 800_000];

#[test]
fn black_boxes_that_differ_are_told_apart() {
    let with_box = |name: &str, in_box: &[Bytes]| {
        let top = cell(name, &[rect(1, DIE), place("GC_BB", [0, 0])]);
        library(&[top, cell("GC_BB", in_box)])
    };
    let coupler = || rect(2, [0, 0, 900, 500]);
    let desk = Desk::new();
    desk.write("in/a.gds", with_box("A", &[coupler(), text(b"v2", [0, 0])]))
        .write("in/b.gds", with_box("B", &[coupler()]));
    let command = "pack in --black-box *_BB";
    let causes = [
        "in/b.gds: the black box `GC_BB`",
        "only in/a.gds has a text `v2` on layer 63/0 at (0, 0) µm in the cell `GC_BB`, and the shapes are the same",
        "--layer-map 63/0=drop",
    ];
    desk.fails(command, 2, &causes);
    desk.run(&format!("{command} --layer-map 63/0=drop"));

    // Dropping a layer is no way out where shapes differ.
    desk.write(
        "in/c.gds",
        with_box("C", &[coupler(), rect(3, [5, 10, 90, 50])]),
    );
    let said = printed(
        &desk
            .command(&format!("{command} --layer-map 63/0=drop"))
            .output()
            .unwrap(),
        2,
    );
    assert_mentions(
        &said,
        &[
            "only this file has a polygon on layer 3/0",
            "`replace_cells`",
        ],
    );
    assert!(!said.contains("=drop"), "{said}");
    let job = "dies: in\nblack_boxes: ['*_BB']\nreplace_cells: [{cells: GC_BB, gds: in/a.gds}]";
    desk.write("job.yaml", job).run("pack job.yaml");
    desk.run("check dicegrid-out");
}

#[test]
fn empty_top_cells_are_passed_over_with_a_warning() {
    let with_leftovers = |cells: &[Bytes]| {
        library(&[
            cell("Unnamed_0", &[]),
            cells.concat(),
            cell("Unnamed_3", &[]),
        ])
    };
    let desk = Desk::new();
    desk.write("a.gds", with_leftovers(&[cell("A", &[rect(1, DIE)])]));
    for command in ["pack a.gds --out out", "export out"] {
        let warning = "a.gds: the top cell `A` is taken, since the file's other top cells are empty: `Unnamed_0`, `Unnamed_3`";
        assert_mentions(&desk.run(command), &[warning]);
    }
    assert_eq!(
        desk.json("out/result.json")["plates"][0]["dies"][0]["width_nm"],
        1_000_000
    );
    desk.run("check out");

    // A cell is not empty just because the job drops its layers.
    desk.write(
        "a.gds",
        with_leftovers(&[cell("A", &[rect(1, DIE)]), cell("B", &[rect(2, DIE)])]),
    );
    desk.fails(
        "pack a.gds --layer-map 2/0=drop",
        2,
        &["4 top cells: `A`, `B`, and the empty `Unnamed_0`, `Unnamed_3`"],
    );

    let reticle = [
        cell("RETICLE", &[place("A", [0, 0])]),
        cell("A", &[rect(1, DIE)]),
    ];
    desk.write("reticle.gds", with_leftovers(&reticle))
        .run("pack reticle.gds --placed");
}

#[test]
fn all_odd_paths_are_counted_and_a_finer_unit_holds_them() {
    let odd = |y| path(0, 499, [0, 0], &[100_000, y, 900_000, y]);
    let desk = Desk::new();
    desk.write(
        "a.gds",
        design(&[rect(1, DIE), odd(400_000), odd(500_000), odd(600_000)]),
    );
    for command in ["inspect", "pack"] {
        let causes = [
            "a path on layer 2/0 at (100, 400) µm",
            "3 such elements, on 2/0",
            "--database-unit 0.5nm",
        ];
        desk.fails(&format!("{command} a.gds --formats oas"), 2, &causes);
    }
    desk.run("pack a.gds --formats oas --database-unit 0.5nm");
    desk.run("check dicegrid-out");

    // The place of a finding ends where the path's flush ends do.
    let report: Value = serde_json::from_str(&desk.run("inspect a.gds --json")).unwrap();
    let place = &report["layouts"][0]["findings"][0]["places"][0]["box_nm"];
    assert_eq!(*place, json!([100_000, 399_751, 900_000, 400_250]));
}

#[test]
fn each_layer_outside_the_boundary_is_named_with_its_cell_and_place() {
    let port = cell(
        "PORT",
        &[
            rect(68, [-500, -250, 500, 250]),
            rect(7, [-10, -250, 10, 250]),
        ],
    );
    let top = cell(
        "TOP",
        &[rect(99, DIE), rect(1, DIE), place("PORT", [0, 100_000])],
    );
    let desk = Desk::new();
    desk.write("a.gds", library(&[top, port]));
    let command = "pack a.gds --boundary-layer 99/0 --layer-map 7/0=8/0";
    let way_out = "--layer-map 7/0=drop --layer-map 68/0=drop";
    let causes = [
        "layer 7/0 by 0.01 µm in the cell `PORT` at (0, 100) µm",
        "layer 68/0 by 0.5 µm in the cell `PORT` at (0, 100) µm",
        "leave `boundary_layer` out",
        way_out,
    ];
    desk.fails(command, 2, &causes);
    desk.run(&format!("{command} {way_out}"));
    desk.run("pack a.gds");
    desk.fails(&format!("{command} --layer-map 68/0=8/0"), 2, &causes);
}

#[test]
fn a_split_zip_is_called_one() {
    // The record that ends an archive, in its third part.
    let end = [&b"PK\x05\x06\x02\x00\x02\x00"[..], &[0; 14]].concat();
    let desk = Desk::new();
    desk.write("in/a.z01", b"PK\x07\x08PK\x03\x04")
        .write("in/a.zip", [&b"the middle of a stream"[..], &end].concat());
    let causes = [
        "a.zip: it is the last of the 3 parts of a split zip archive",
        "`zip -s 0 a.zip --out joined.zip`",
        "parts of a split zip archive, and are left out until it is joined: a.z01",
    ];
    desk.fails("pack in", 2, &causes);
}

#[test]
fn a_die_that_fits_no_plate_is_told_which_limit_to_change() {
    let desk = Desk::new();
    desk.write("a.csv", "name,width,height\na,5mm,5mm");
    for (flags, remedy) in [
        ("--lens 6mm", "enlarge --lens,"),
        ("--wafer 4in --pitch 4x4mm", "enlarge --pitch,"),
        (
            "--plate 4x4mm --lens 30mm",
            "whichever of --plate and --lens is too small",
        ),
        ("--plate 6x6mm --min-index 7mm", "--min-index"),
    ] {
        desk.fails(&format!("pack a.csv {flags}"), 1, &[remedy]);
    }
}
