//! A reticle as a foundry takes it: its frame and shots, limits on chips, and dies that stay.

use crate::support::gds::{array, cell, design, library, path, place, polygon, rect, replaced};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

const ONE_DIE: &str = "name,w,h\na,920um,920um\n";

fn place_of(result: &Value, name: &str) -> [i64; 2] {
    let dies = result["plates"][0]["dies"].as_array().unwrap();
    let die = dies.iter().find(|die| die["name"] == name).unwrap();
    ["x_nm", "y_nm"].map(|key| die[key].as_i64().unwrap())
}

#[test]
fn the_example_goes_through_with_all_its_keys() {
    let desk = Desk::new();
    let printed = desk.run("pack @/foundry.yaml --full-wafer --out out");
    assert_mentions(
        &printed,
        &[
            "6,240 × 4,840 µm with its frame, a grid of 6,040 × 3,840 µm",
            "30.202 mm², proven optimal",
            "4 copies held in the places of the map; no packing that moves",
            "pll of 2,200 × 1,100 µm gives chips up to 2,240 µm wide and up to 1,880 µm high",
            "80 µm between columns and 120 µm between rows",
        ],
    );
    let result = desk.json("out/result.json");
    let plate = &result["plates"][0];
    assert_eq!(result["street_nm"], 80_000);
    assert_eq!(result["streets_nm"], json!([80_000, 120_000]));
    assert_eq!(
        plate["margin_nm"],
        json!([100_000, 500_000, 100_000, 500_000])
    );
    assert_eq!(plate["wafer"]["pitch_nm"], json!([6_500_000, 5_000_000]));
    let centred = json!({"x_nm": -3_020_000, "y_nm": -1_920_000, "complete": true});
    assert!(
        plate["wafer"]["shots"]
            .as_array()
            .unwrap()
            .contains(&centred)
    );
    let manifest = desk.json("out/plate-1.manifest.json");
    assert_eq!(manifest["frame"]["origin_nm"], json!([-100_000, -500_000]));
    desk.assert_is_in_the_manual("out/plate-1.svg", "foundry.svg");

    desk.run("check out");
    desk.run("export out/result.json --out again");
    assert!(desk.files("out") == desk.files("again"));
}

#[test]
fn check_knows_each_key() {
    let desk = Desk::new();
    desk.run("pack @/foundry.yaml --formats none --out out");
    let sound = desk.json("out/result.json");
    for (pointer, value, cause) in [
        ("/job/lens_nm", json!(7_000_000), "does not fit the lens"),
        ("/job/max_oversize_nm", json!(699_999), "700 µm too large"),
        ("/job/dies/3/max_oversize_nm", json!(0), "`monitor` at"),
        ("/job/frame/margin_nm/0", json!(0), "margins are not those"),
        (
            "/job/streets_nm/1",
            json!(130_000),
            "is not the job's street",
        ),
        ("/job/map/1", json!(["", "adc", ""]), "left its fixed place"),
        (
            "/job/wafer/pitch_nm/0",
            json!(6_600_000),
            "not the job's wafer",
        ),
        (
            "/job/wafer/offset_nm",
            json!([0, 0]),
            "not at the job's offset",
        ),
        ("/job/wafer/keep_out_nm/0/3", json!(0), "a shot"),
        ("/job/wafer/min_dies_per_shot", json!(4), "fewer good dies"),
    ] {
        let mut result = sound.clone();
        *result.pointer_mut(pointer).unwrap() = value;
        desk.write("out/result.json", result.to_string());
        desk.fails("check out", 1, &[cause]);
    }
}

#[test]
fn both_borders_of_a_shot_are_cut_where_shots_do_not_abut() {
    let desk = Desk::new();
    desk.write("a.csv", "name,w,h\na,9920um,9920um\n");
    desk.run("pack a.csv --wafer 2in --pitch 11x10mm --offset -5x-5mm --out out");
    let program = desk.text("out/wafer-1.yaml");
    let (level, upright) = program.split_once("name: CH2").unwrap();
    let positions = |channel: &str| -> Vec<f64> {
        let values = channel
            .lines()
            .filter_map(|line| line.split_once("position_mm: "));
        values.map(|(_, value)| value.parse().unwrap()).collect()
    };
    assert_eq!(positions(level), [-15.0, -5.0, 5.0, 15.0, 25.0]);
    assert_eq!(
        positions(upright),
        [-17.0, -16.0, -6.0, -5.0, 5.0, 6.0, 16.0, 17.0]
    );
    // A gap that the saw cannot step is closed, unless the chip must keep its size.
    let narrow_gap = "pack a.csv --wafer 2in --pitch 11x10mm --set saw.min_index=2mm";
    assert_mentions(&desk.run(narrow_gap), &["11,000 × 10,000 µm"]);
    desk.run("check dicegrid-out");
    desk.fails(
        &format!("{narrow_gap} --max-oversize 0.5mm"),
        1,
        &["fill the pitch or leave `saw.min_index` of it"],
    );
}

/// With margins of 100 µm, the die lies from 140 to 1,060 µm in the frame's coordinates.
#[test]
fn a_frame_may_touch_a_die_but_not_enter_it() {
    let desk = Desk::new();
    desk.write("a.csv", ONE_DIE);
    let (low, high, end) = (140_000, 1_060_000, 1_200_000);
    let corner = |inner: i32| {
        polygon(
            1,
            &[0, 0, end, 0, end, low, inner, low, inner, end, 0, end, 0, 0],
            &[],
        )
    };
    let pads = |rows: u16| {
        let pads = array(
            "PAD",
            [2, rows],
            [0, 0, 2 * high, 0, 0, 70_000 * i32::from(rows)],
        );
        let pad = cell("PAD", &[rect(1, [0, 0, low + 1, 70_000])]);
        library(&[
            pad,
            cell("ROWS", &[pads]),
            cell("TOP", &[place("ROWS", [0, 0])]),
        ])
    };
    let lane = |width: i32| {
        design(&[path(
            0,
            width,
            [0, 0],
            &[0, 100_000, 1_100_000, 100_000, 1_100_000, end],
        )])
    };
    for (touching, entering) in [
        (design(&[corner(low)]), design(&[corner(low + 1)])),
        (
            design(&[rect(1, [0, high, end, end])]),
            design(&[rect(1, [0, 0, end, end])]),
        ),
        (pads(2), pads(3)),
        (lane(80_000), lane(80_002)),
    ] {
        let pack = "pack a.csv --margin 100um --frame frame.gds --out out";
        desk.write("frame.gds", touching).run(pack);
        desk.run("check out");
        let cause = [
            "frame.gds: on plate 1, the frame's cell",
            "inside the die `a`",
        ];
        desk.write("frame.gds", entering).fails(pack, 2, &cause);
        desk.fails("export out/result.json", 2, &cause);
    }
}

#[test]
fn a_frame_must_keep_out_of_the_next_shot_too() {
    let desk = Desk::new();
    let frame = design(&[rect(1, [1_150_000, 0, 1_400_000, 500_000])]);
    desk.write("a.csv", ONE_DIE).write("frame.gds", frame);
    let pack = "pack a.csv --margin 100um --frame frame.gds --formats gds";
    assert_mentions(
        &desk.run(pack),
        &["warning: the frame spans", "beyond the outline"],
    );
    desk.fails(
        &format!("{pack} --wafer 2in"),
        2,
        &["of the shot at (1200, 0) µm"],
    );
    desk.run(&format!("{pack} --wafer 2in --pitch 1.4x1.2mm"));
    desk.run(&format!(
        "{pack} --wafer 2in --set frame.at=[-170um,-100um]"
    ));
}

#[test]
fn check_finds_a_frame_in_a_die_on_the_mask() {
    let desk = Desk::new();
    let [sound, grown] = [140_000, 150_000].map(|right| rect(1, [0, 0, right, 500_000]));
    desk.write("a.csv", ONE_DIE)
        .write("frame.gds", design(std::slice::from_ref(&sound)));
    desk.run("pack a.csv --margin 100um --frame frame.gds --out out");
    desk.write(
        "out/plate-1.gds",
        replaced(&desk.read("out/plate-1.gds"), &sound, &grown),
    );
    desk.fails(
        "check out",
        1,
        &["plate-1.gds: the frame's cell `TOP` draws on layer 1/0"],
    );
}

#[test]
fn a_map_is_read_as_one_sees_it() {
    let desk = Desk::new();
    desk.write("jobs/job.yaml", "street: 0\nsaw: {kerf: 0}\ndies: list.csv");
    desk.write(
        "jobs/list.csv",
        "name,w,h\n007,1mm,2mm\nb,3mm,1mm\nc,2mm,1mm\nlate,2mm,3mm\n",
    );
    for map in [
        "b,c\n007,\n",
        "\u{feff}b ; c\r\n007\r\n\r\n",
        "b\tc\t\n007\t\t\n",
    ] {
        desk.write("map.csv", map)
            .run("pack jobs/job.yaml --map map.csv --out out");
        let result = desk.json("out/result.json");
        let places =
            ["007", "b", "c", "late"].map(|name| place_of(&result, name).map(|nm| nm / 1_000_000));
        assert_eq!(places, [[0, 0], [0, 2], [3, 2], [5, 0]], "{map}");
    }
    for (map, cause) in [
        (
            "b,c\nlat",
            "map.csv: in row 2, column 1 of the map, `lat` is no die of the job; \
             did you mean `late`?",
        ),
        ("b,b", "map.csv: `b` is named 2 times, but its `count` is 1"),
        (",\n,", "map.csv: the map names no die"),
    ] {
        desk.write("map.csv", map)
            .fails("pack jobs/job.yaml --map map.csv", 2, &[cause]);
    }
    let printed = desk.run("pack jobs/job.yaml --set map=[[b,~,c]]");
    assert_mentions(
        &printed,
        &["these columns of the map hold no die, so they are left out: 2"],
    );
}

#[test]
fn a_late_customer_moves_nobody() {
    let desk = Desk::new();
    let list = "name,w,h\na,3mm,2mm\nb,1mm,2.5mm\nc,2mm,2mm\n";
    desk.write("list.csv", format!("{list}gone,3mm,1mm\n"))
        .run("pack list.csv --out out");
    let before = desk.json("out/result.json");
    desk.write("list.csv", format!("{list}late,3mm,1mm\n"));
    let printed = desk.run("pack list.csv --keep out/result.json --out out");
    assert_mentions(
        &printed,
        &[
            "3 copies held in the places of the kept result",
            "their cells are free: `gone`",
        ],
    );
    let after = desk.json("out/result.json");
    for name in ["a", "b", "c"] {
        assert_eq!(place_of(&before, name), place_of(&after, name));
    }
    assert_eq!(place_of(&after, "late"), place_of(&before, "gone"));
    desk.run("check out");

    desk.write("list.csv", list.replace("c,2mm,2mm", "c,2mm,9mm"));
    desk.fails(
        "pack list.csv --keep out",
        2,
        &["result.json: plate 1 cannot be kept", "`c`"],
    );
    desk.fails(
        "pack list.csv --keep list.csv",
        2,
        &["list.csv: it is no result"],
    );
}

#[test]
fn a_table_can_limit_one_chip() {
    let desk = Desk::new();
    let list = "name,w,h,rotate,Max oversize\nbig,4mm,4mm,no,\nsmall,1mm,1mm,no,0.1mm\n";
    desk.write("list.csv", list);
    assert_mentions(&desk.run("pack list.csv"), &["5,160 × 5,160 µm"]);
    desk.write("list.csv", list.replace("0.1mm", "0.1"));
    desk.fails("pack list.csv", 2, &["list.csv:3", "write its unit"]);
}

#[test]
fn no_key_is_silently_ignored() {
    let desk = Desk::new();
    desk.write("a.csv", "name,w,h,order\na,1mm,2mm,50\n")
        .write("map.csv", "a");
    for (flags, warning) in [
        ("", "the orders count for nothing without a `wafer`"),
        (
            "--formats csv",
            "the format `csv` has no file without a `wafer`",
        ),
        (
            "--method gridpack --epsilon 1 --lens 9mm",
            "no guarantee: the paper knows no margins, no lens",
        ),
    ] {
        assert_mentions(&desk.run(&format!("pack a.csv {flags}")), &[warning]);
    }
    assert!(!desk.run("pack a.csv").contains("`csv`"));
    for (flags, cause) in [
        (
            "--method gridpack --epsilon 1 --max-oversize 0",
            "GridPack cannot honour `max_oversize`",
        ),
        (
            "--wafer 2in --no-stepping --map map.csv",
            "`map` is for a plate that is stepped",
        ),
        (
            "--wafer 2in --no-stepping --offset centred",
            "--offset: `wafer.offset` is for a plate",
        ),
        ("--set frame.at=1x1mm", "it has no `gds` file"),
        ("--pitch 9x9mm", "a wafer needs its `diameter`"),
        ("--margin 5mm --plate 9x9mm", "--margin: the margins take"),
        (
            "--margin 1nm",
            "--margin: a margin is off the manufacturing grid",
        ),
        (
            "--wafer 2in --set wafer.keep_out=5x5x1x9mm",
            "area 1 of `keep_out` is empty",
        ),
    ] {
        desk.fails(&format!("pack a.csv {flags}"), 2, &[cause]);
    }
    desk.fails(
        "pack a.csv --max-oversize 0 --set saw.min_index=3mm",
        1,
        &["proven impossible", "`max_oversize`"],
    );
    desk.fails(
        "pack a.csv --lens 2mm",
        1,
        &["proven impossible", "under a lens of 2000 µm"],
    );
}
