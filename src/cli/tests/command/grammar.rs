//! Elements that readers refuse or disagree on. `tests/test_readers.py` tries thousands on the
//! readers themselves.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions};
use dicegrid_layout::gdsii::record::*;

const LINE: [i32; 4] = [0, 0, 90_000, 0];

fn square() -> Bytes {
    rect(1, [0, 0, 100_000, 100_000])
}

/// A path with these records between its datatype and its points.
fn path_with(form: &[Bytes]) -> Bytes {
    element(
        PATH,
        &[
            shorts(LAYER, &[2]),
            shorts(DATATYPE, &[0]),
            form.concat(),
            longs(XY, &LINE),
        ],
    )
}

#[test]
fn plain_elements_are_written_in_the_standard_form() {
    let extended = shorts(PATHTYPE, &[4]);
    let width = longs(WIDTH, &[500]);
    let begin = longs(BGNEXTN, &[7]);
    let end = longs(ENDEXTN, &[9]);
    let split = polygon(3, &[0, 0, 9, 0], &[longs(XY, &[9, 9, 0, 0])]);
    let cases = [
        (
            path_with(&[extended.clone(), begin.clone(), width.clone(), end.clone()]),
            path(4, 500, [7, 9], &LINE),
        ),
        (
            path_with(&[end, width.clone(), extended, width, begin]),
            path(4, 500, [7, 9], &LINE),
        ),
        (split, polygon(3, &[0, 0, 9, 0, 9, 9, 0, 0], &[])),
        (record(STRCLASS, 1, &[0, 0]), Bytes::new()),
        // gdstk would draw the second path as wide as the first.
        (
            [
                path(0, 500, [0, 0], &LINE),
                path_with(&[shorts(PATHTYPE, &[0])]),
            ]
            .concat(),
            [path(0, 500, [0, 0], &LINE), path(0, 0, [0, 0], &LINE)].concat(),
        ),
    ];
    for (irregular, standard) in cases {
        let desk = Desk::new();
        let printed = desk
            .write("a.gds", design(&[square(), irregular]))
            .run("pack a.gds --out out");
        assert_mentions(
            &printed,
            &["a.gds", "the records of `TOP`", "standard form"],
        );
        assert_eq!(
            occurrences(
                &desk.read("out/plate-1.gds"),
                &cell("TOP", &[square(), standard])
            ),
            1
        );
        desk.run("check out");
    }
}

#[test]
fn a_path_without_a_width_does_not_borrow_another_customers() {
    let desk = Desk::new();
    desk.write("in/a.gds", design(&[path(0, 500, [0, 0], &LINE)]));
    desk.write(
        "in/b.gds",
        design(&[square(), path_with(&[shorts(PATHTYPE, &[0])])]),
    )
    .run("pack in --out out");
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &path(0, 0, [0, 0], &LINE)),
        1
    );
}

#[test]
fn other_elements_are_refused_if_their_cell_is_used() {
    let layer = shorts(LAYER, &[2]);
    let width = longs(WIDTH, &[500]);
    let slanted = longs(XY, &[0, 5, 5, 0, 10, 5, 5, 10, 0, 5]);
    let cases = [
        (
            path_with(&[width.clone(), longs(BGNEXTN, &[9_000])]),
            "a path on layer 2/0 at (0, 0) µm has a BGNEXTN",
        ),
        (
            path_with(&[shorts(PATHTYPE, &[2]), width.clone(), longs(ENDEXTN, &[0])]),
            "PATHTYPE is not 4",
        ),
        (path(2, -500, [0, 0], &LINE), "negative width"),
        (
            path_with(&[width.clone(), longs(WIDTH, &[600])]),
            "that disagree: WIDTH",
        ),
        (
            path_with(&[record(WIDTH, 2, &[0, 0, 0, 5])]),
            "wrong data type or length: WIDTH",
        ),
        (
            element(PATH, &[layer.clone(), width.clone(), longs(XY, &LINE)]),
            "lacks a record that readers need: DATATYPE",
        ),
        (
            polygon(1, &[0, 0, 9, 0, 9, 9, 0, 0], &[width]),
            "no part of one: WIDTH",
        ),
        (
            polygon(1, &[0, 0, 9, 0, 9, 9, 0, 0], &[record(0x7e, 1, &[1, 2])]),
            "no part of one: 0x7e",
        ),
        (polygon(1, &[], &[]), "has no points"),
        (
            element(BOX, &[layer, shorts(BOXTYPE, &[0]), slanted]),
            "no upright rectangle",
        ),
        (
            array("GOOD", [40_000, 1], [0, 0, 40_000, 0, 0, 1]),
            "an array of `GOOD` at (0, 0) µm has over 32,767",
        ),
        (record(STRING, 6, b"stray"), "outside any element: STRING"),
    ];
    for (element, cause) in cases {
        let desk = Desk::new();
        desk.write(
            "a.gds",
            library(&[cell("GOOD", &[square()]), cell("BAD", &[square(), element])]),
        );
        desk.write("bad.csv", "gds,cell\na.gds,BAD").fails(
            "pack bad.csv",
            2,
            &["a.gds", "in the cell `BAD`", cause],
        );
        desk.write("good.csv", "gds,cell\na.gds,GOOD")
            .run("pack good.csv");
    }
}

#[test]
fn extensions_that_change_nothing_are_kept() {
    let stating = |kind: u16, extension: i32| {
        path_with(&[
            shorts(PATHTYPE, &[kind]),
            longs(WIDTH, &[501]),
            longs(BGNEXTN, &[extension]),
        ])
    };
    let desk = Desk::new();
    let elements = [stating(0, 0), stating(1, 251), stating(2, 250)];
    desk.write("a.gds", design(&elements))
        .run("pack a.gds --out out");
    assert_eq!(
        occurrences(&desk.read("out/plate-1.gds"), &cell("TOP", &elements)),
        1
    );
}

#[test]
fn a_name_that_readers_would_take_for_another_is_refused() {
    let refuses = |cells: &[Bytes], cause: &str| {
        Desk::new()
            .write("a.gds", library(cells))
            .fails("pack a.gds", 2, &[cause])
    };
    refuses(&[cell("A\0B", &[square()])], "with a NUL inside");
    let in_latin_1 = element(SREF, &[record(SNAME, 6, b"\xb5"), longs(XY, &[0, 0])]);
    refuses(
        &[cell("µ", &[square()]), cell("TOP", &[in_latin_1])],
        "both Latin-1 and UTF-8",
    );
}
