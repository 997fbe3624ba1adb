//! Cells of one name and one content are stored once.

use crate::support::Desk;
use crate::support::gds::*;
use serde_json::{Value, json};

const SQUARE: [i32; 4] = [0, 0, 100, 100];

/// A layout that places the cell `X`. Its unit is `1 / scale` nanometres.
fn layout(top: &str, scale: f64, cells: &[Bytes]) -> Bytes {
    library_in(
        1.0 / scale,
        &[&[cell(top, &[rect(9, SQUARE), place("X", [0, 0])])], cells].concat(),
    )
}

fn manifest(layouts: [Bytes; 2], flags: &str) -> Value {
    let desk = Desk::new();
    let [a, b] = layouts;
    desk.write("in/a.gds", a)
        .write("in/b.gds", b)
        .run(&format!("pack in --out out {flags}"));
    desk.run("check out");
    desk.json("out/plate-1.manifest.json")
}

fn is_shared(a: &[Bytes], b: &[Bytes], scale: f64) -> bool {
    let with_x = |top, scale, elements: &[Bytes]| {
        let x = cell("X", &[elements, &[place("U", [0, 0])]].concat());
        layout(top, scale, &[x, cell("U", &[])])
    };
    let manifest = manifest([with_x("A", 1.0, a), with_x("B", scale, b)], "");
    let shared = manifest["shared_cells"]["../in/b.gds"] == json!(["X"]);
    assert_eq!(shared, manifest["renamed_cells"] == json!({}));
    shared
}

#[test]
fn cells_are_compared_by_what_they_draw() {
    let square = || rect(1, SQUARE);
    let wire = || path(2, 10, [0, 0], &[0, 0, 50, 0]);
    let backwards = polygon(1, &[100, 100, 100, 50, 100, 0, 0, 0, 0, 100, 100, 100], &[]);
    let row = array("U", [2, 1], [0, 0, 100, 0, 0, 5]);
    assert!(is_shared(&[square(), wire()], &[wire(), backwards], 1.0));
    assert!(is_shared(
        &[wire()],
        &[path(4, 10, [5, 5], &[50, 0, 20, 0, 0, 0])],
        1.0
    ));
    assert!(is_shared(
        &[row],
        &[place("U", [50, 0]), place("U", [0, 0])],
        1.0
    ));
    assert!(is_shared(&[square()], &[rect(1, [0, 0, 200, 200])], 2.0));
}

/// Most of these pairs have equal signatures, so that the second reading must tell them apart.
#[test]
fn cells_that_differ_in_anything_are_kept_apart() {
    let triangle = |x| polygon(1, &[0, 0, 100, 0, x, 100, 0, 0], &[]);
    let wire = |width, ends| path(4, width, ends, &[0, 0, 50, 0]);
    let turned = |flags, degrees| place_transformed("U", flags, 1.0, degrees, [0, 0]);
    let noted = |note: &[u8]| {
        polygon(
            1,
            &[0, 0, 9, 0, 9, 9, 0, 0],
            &[shorts(0x2b, &[1]), record(0x2c, 6, note)],
        )
    };
    for (index, (a, b)) in [
        (rect(1, SQUARE), rect(2, SQUARE)),
        (triangle(0), triangle(100)),
        (wire(10, [5, 0]), wire(10, [0, 5])),
        (wire(10, [0, 0]), wire(20, [0, 0])),
        (
            path(1, 10, [0, 0], &[0, 0, 50, 0]),
            path(2, 10, [0, 0], &[0, 0, 50, 0]),
        ),
        (text(b"in", [0, 0]), text(b"out", [0, 0])),
        (place("U", [5, 0]), place("U", [0, 5])),
        (turned(0, 90.0), turned(0, 270.0)),
        (turned(0, 0.0), turned(0x8000, 0.0)),
        (noted(b"a"), noted(b"b")),
    ]
    .into_iter()
    .enumerate()
    {
        assert!(!is_shared(&[a], &[b], 1.0), "case {index}");
    }
    assert!(!is_shared(&[rect(1, SQUARE)], &[rect(1, SQUARE)], 2.0));
}

#[test]
fn a_cell_differs_if_one_under_it_does() {
    let with_leaf = |top, layer| {
        let x = cell("X", &[place("LEAF", [0, 0]), place("SAME", [0, 0])]);
        layout(
            top,
            1.0,
            &[
                x,
                cell("LEAF", &[rect(layer, SQUARE)]),
                cell("SAME", &[rect(1, SQUARE)]),
            ],
        )
    };
    let manifest = manifest([with_leaf("A", 1), with_leaf("B", 2)], "");
    assert_eq!(
        manifest["renamed_cells"]["../in/b.gds"],
        json!({"LEAF": "LEAF$1", "X": "X$2"})
    );
    assert_eq!(manifest["shared_cells"]["../in/b.gds"], json!(["SAME"]));
}

#[test]
fn a_black_box_may_hold_cells_of_any_names() {
    let boxed = |top, child: &str, layer| {
        layout(
            top,
            1.0,
            &[
                cell("X", &[place(child, [0, 0])]),
                cell(child, &[rect(layer, SQUARE)]),
            ],
        )
    };
    let manifest = manifest(
        [boxed("A", "TEXT", 1), boxed("B", "TEXT$1", 1)],
        "--black-box X",
    );
    assert_eq!(
        (&manifest["renamed_cells"], &manifest["black_boxes"]),
        (&json!({}), &json!(["X"]))
    );
    Desk::new()
        .write("in/a.gds", boxed("A", "TEXT", 1))
        .write("in/b.gds", boxed("B", "TEXT", 2))
        .write("in/c.gds", boxed("C", "TEXT", 3))
        .fails(
            "pack in --black-box X",
            2,
            &["b.gds: the black box `X`", "c.gds: the black box `X`"],
        );
}
