//! Rectangular pieces, halves and quarters.

use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

fn desk_with(dies: &str) -> Desk {
    let desk = Desk::new();
    desk.write("dies.csv", format!("name,width,height,count\n{dies}\n"));
    desk
}

/// The left, bottom, right and top of each die in the pick list, in mm.
fn picked(desk: &Desk) -> Vec<[f64; 4]> {
    let sides = |line: &str| {
        let numbers = Vec::from_iter(
            line.split(',')
                .skip(2)
                .take(4)
                .map(|it| it.parse::<f64>().unwrap()),
        );
        let [x, y, width, height] = numbers[..] else {
            panic!("{line}")
        };
        [
            x - width / 2.0,
            y - height / 2.0,
            x + width / 2.0,
            y + height / 2.0,
        ]
    };
    desk.text("out/wafer-1.csv")
        .lines()
        .skip(1)
        .map(sides)
        .collect()
}

#[test]
fn a_grid_lies_in_the_middle_of_its_piece_and_is_measured_from_its_edges() {
    let desk = desk_with("a,5500,7700,4");
    let flags = "--street 200um --no-rotate --plate 12x16mm --wafer 20x20mm --edge 2mm";
    desk.run(&format!("pack dies.csv {flags} --out out"));
    desk.run("check out");
    let wafer = &desk.json("out/result.json")["plates"][0]["wafer"];
    assert_eq!(wafer["piece_nm"], json!([20_000_000, 20_000_000]));
    assert_eq!(
        wafer["shots"],
        json!([{"x_nm": -5_700_000, "y_nm": -7_900_000, "complete": true}])
    );
    let first_cuts = [
        "20 × 20 mm",
        "from-edge\">2.1000 mm behind",
        "from-edge\">4.3000 mm behind",
    ];
    assert_mentions(&desk.text("out/report.html"), &first_cuts);
    let program = [
        "shape: rectangle",
        "width_mm: 20.0",
        "origin: centre",
        "length_mm: 20.0",
    ];
    assert_mentions(&desk.text("out/wafer-1.yaml"), &program);
}

#[test]
fn one_grid_fills_a_rectangle_to_the_nanometre() {
    let desk = desk_with("a,3040,3850,1");
    let printed = desk.run("pack dies.csv --street 200um --no-rotate --wafer 20x20mm --edge 2mm --no-stepping --out out");
    assert_mentions(
        &printed,
        &["20 good chips in one grid on a piece of 20 × 20 mm"],
    );
}

#[test]
fn every_good_die_lies_within_the_edge_exclusion_of_a_half_or_a_quarter() {
    let desk = desk_with("a,3000,2000,2\nb,4000,4000,1");
    for (piece, leftmost) in [("half", -47.0), ("quarter", 3.0)] {
        for way in ["", "--no-stepping", "--fewest-wafers --same-chip"] {
            let formats = "--formats gds,svg,yaml,csv,html,customers,sinf,g85,e142,shipping";
            desk.run(&format!("pack dies.csv --wafer 4in --piece {piece} {way} --full-wafer --time-limit 0.1 {formats} --out out"));
            desk.run("check out");
            assert_eq!(
                desk.json("out/result.json")["plates"][0]["wafer"]["piece"],
                piece
            );
            let dies = picked(&desk);
            assert!(dies.len() > 50, "{piece} {way}");
            for [left, bottom, right, top] in dies {
                let reach = left.abs().max(right).hypot(top);
                assert!(left >= leftmost - 1e-9 && bottom >= 3.0 - 1e-9 && reach <= 47.0 + 1e-9);
            }
            desk.run("recut out --out again --blade 50um --tape blue");
        }
    }
}

#[test]
fn a_piece_can_be_written_in_several_ways() {
    let desk = Desk::new();
    let piece_of = |wafer: &str, flags: &str| -> Value {
        desk.write(
            "job.yaml",
            format!("wafer: {wafer}\ndies: [{{name: a, width: 2mm, height: 2mm}}]"),
        );
        desk.run(&format!("pack job.yaml --formats none --out out {flags}"));
        desk.json("out/result.json")["plates"][0]["wafer"]["piece_nm"].clone()
    };
    let rectangle = json!([20_000_000, 10_000_000]);
    assert_eq!(piece_of("{piece: [20mm, 10mm], edge: 2mm}", ""), rectangle);
    assert_eq!(piece_of("20x10mm", ""), rectangle);
    assert_eq!(piece_of("[20mm, 10mm]", ""), rectangle);
    assert_eq!(piece_of("4in", "--wafer 20x10mm"), rectangle);
    assert_eq!(piece_of("4in", "--piece 20x10mm"), rectangle);
    assert_eq!(piece_of("{piece: 20x10mm}", "--wafer 2in"), Value::Null);
}

#[test]
fn a_piece_that_cannot_be_is_refused() {
    let desk = desk_with("a,2000,2000,1");
    for (flags, cause) in [
        (
            "--piece half",
            "--piece: a half or a quarter needs the whole wafer's `diameter`",
        ),
        (
            "--wafer 4in --piece third",
            "`third` is not `half`, `quarter` or a size",
        ),
        (
            "--wafer 4in --piece 20x20mm",
            "a rectangular piece has no `diameter`",
        ),
        (
            "--wafer 4in --piece half --flat 30mm",
            "a piece has no flat and no notch",
        ),
        (
            "--wafer 5x20mm",
            "the edge exclusion of 3 mm covers the whole piece",
        ),
        (
            "--wafer 2in --piece quarter --edge 12mm",
            "covers the whole piece",
        ),
        ("--wafer 20x0mm", "the piece's height is zero"),
        ("--wafer 20x20", "which is unlikely; write its unit"),
    ] {
        desk.fails(&format!("pack dies.csv {flags}"), 2, &[cause]);
    }
    let cause = "good nowhere on a piece of 7 × 20 mm";
    desk.fails("pack dies.csv --wafer 7x20mm --no-stepping", 1, &[cause]);
}

#[test]
fn the_sheet_marks_the_cuts_in_the_tape_and_gives_no_distance_of_zero() {
    let desk = desk_with("a,9900,9900,1");
    desk.run("pack dies.csv --street 200um --wafer 10x10mm --edge 0 --out out");
    assert_mentions(
        &desk.text("out/report.html"),
        &["Cuts 1 and 2 miss the wafer"],
    );
    desk.run("pack dies.csv --street 200um --out out");
    desk.run("check out");
    let page = desk.text("out/report.html");
    assert_mentions(
        &page,
        &[
            ">at</b> the front edge",
            ">on</b> that line",
            "--wafer 20x20mm",
        ],
    );
    assert!(!page.contains("0.0000 mm"));
}
