//! One shuttle from the quote to the re-order, with nothing but the command and the operator's list.
//! The dies have the sizes of IHP's open-source shuttle of September 2025. Their names, owners and
//! orders are made up.

use crate::recut::{geometry, lengths};
use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions};
use serde_json::Value;

const JOB: &str = "fewest_wafers: yes\nsame_chip: yes\nyield: 0.9\nstreet: 100um\nrotate: yes\n\
                   wafer: {diameter: 200mm, pitch: 20x20mm}\nprices: {mask: 120000, wafer: 2500}\n\
                   dies: list.csv";

/// Each die's name, customer, width and height in nm, and order. The last one comes late.
const DIES: [(&str, &str, i32, i32, u64); 16] = [
    ("amplifier", "North Lab", 1_050_000, 1_850_000, 100),
    ("cavity", "North Lab", 2_000_000, 2_000_000, 200),
    ("regulator", "East Lab", 900_000, 900_000, 40),
    ("secure_soc", "East Lab", 3_500_000, 3_500_000, 300),
    ("sram", "South Lab", 3_600_000, 5_000_000, 40),
    ("usb", "South Lab", 1_414_000, 1_414_000, 1_000),
    ("fpga", "West Lab", 3_600_000, 5_000_000, 150),
    ("light", "West Lab", 1_112_000, 1_032_000, 80),
    ("tiles", "Tile Club", 3_600_000, 5_000_000, 500),
    ("random", "East Lab", 1_414_000, 1_414_000, 400),
    ("pulse", "North Lab", 500_000, 500_000, 1_000),
    ("first_asic", "School", 1_432_600, 1_396_060, 60),
    ("demo", "School", 2_700_000, 2_700_000, 120),
    ("controller", "West Lab", 1_500_000, 1_500_000, 250),
    ("small_soc", "School", 2_110_080, 1_734_060, 40),
    ("structures", "South Lab", 650_000, 1_100_000, 200),
];

/// Writes the operator's list without some dies, and with or without the layouts.
fn write_list(desk: &Desk, without: &[&str], has_layouts: bool) {
    let mut list = "Design,Customer,Width (nm),Height (nm),Chips wanted,GDS\n".to_owned();
    for (name, customer, width, height, order) in DIES.iter().filter(|it| !without.contains(&it.0))
    {
        let file = if has_layouts {
            format!("gds/{name}.gds")
        } else {
            String::new()
        };
        list += &format!("{name},{customer},{width},{height},{order},{file}\n");
    }
    desk.write("list.csv", list);
}

/// Draws the layout of the die of this index on one layer.
fn draw(desk: &Desk, index: usize, layer: u16) {
    let (name, _, width, height, _) = DIES[index];
    desk.write(
        &format!("gds/{name}.gds"),
        design(&[rect(layer, [0, 0, width, height])]),
    );
}

fn wafers(result: &Value) -> u64 {
    result["plates"][0]["wafer"]["wafers_needed"]
        .as_u64()
        .unwrap()
}

fn total_cents(result: &Value) -> u64 {
    let cents = |cost: &Value| (cost["amount"].as_f64().unwrap() * 100.0).round() as u64;
    result["costs"].as_array().unwrap().iter().map(cents).sum()
}

/// Packs one week's list around the folder `run`, and verifies that no die's first copy moves.
fn next_week(desk: &Desk, flags: &str) -> String {
    let before = desk.json("run/result.json");
    let said = desk.run(&format!("pack job.yaml --keep run --out run {flags}"));
    desk.run("check run");
    let after = desk.json("run/result.json");
    let copies = |result: &Value| geometry(result)[0][2].as_array().unwrap().clone();
    for die in after["job"]["dies"].as_array().unwrap() {
        let position = DIES.iter().position(|it| die["name"] == it.0).unwrap();
        assert_eq!(die["number"], position + 1);
        let first = copies(&before)
            .into_iter()
            .find(|copy| copy[0] == die["name"]);
        assert!(
            first.is_none_or(|first| copies(&after).contains(&first)),
            "{die}"
        );
    }
    said
}

#[test]
fn a_shuttle_goes_from_the_quote_to_the_reorder() {
    let desk = Desk::new();
    desk.write("job.yaml", JOB);

    // The quote, which is then announced.
    write_list(&desk, &["structures"], false);
    let said = desk.run("pack job.yaml --out run");
    assert_mentions(
        &said,
        &[
            "Tile Club",
            "in proportion to the area",
            "a further die of up to",
        ],
    );
    let quote = desk.json("run/result.json");
    assert_eq!(
        total_cents(&quote),
        100 * (120_000 + 2_500 * wafers(&quote))
    );

    // One customer withdraws, and another comes late.
    write_list(&desk, &["structures", "regulator"], false);
    assert_mentions(&next_week(&desk, ""), &["regulator (no. 3) left"]);
    write_list(&desk, &["regulator"], false);
    assert_mentions(&next_week(&desk, ""), &["structures (no. 16) came"]);
    assert!(wafers(&desk.json("run/result.json")) <= wafers(&quote));

    // The layouts arrive, and one is revised.
    (0..DIES.len()).for_each(|index| draw(&desk, index, 1));
    write_list(&desk, &["regulator"], true);
    assert_mentions(&next_week(&desk, ""), &["tiles (no. 9) has its layout now"]);
    draw(&desk, 5, 2);
    let said = next_week(&desk, "");
    assert_mentions(&said, &["usb (no. 6) was revised"]);
    assert_eq!(said.matches("was revised").count(), 1);

    // The tape-out, and a fix that comes after it.
    desk.run("freeze run");
    let manifest = desk.read("run/plate-1.manifest.json");
    draw(&desk, 5, 3);
    desk.fails("pack job.yaml --keep run --out run", 2, &["is frozen"]);
    next_week(&desk, "--revise");
    assert_eq!(desk.read("run/revisions/1/plate-1.manifest.json"), manifest);
    let (made, frozen_files) = (desk.json("run/result.json"), desk.files("run"));
    std::fs::remove_dir_all(desk.path("gds")).unwrap();

    // The dicing house has another saw.
    assert_mentions(
        &desk.run("recut run --blade 50um --resolution 5um --out saw"),
        &["worst error"],
    );
    assert!(
        lengths(&desk.text("saw/wafer-1.yaml"), "index_mm")
            .iter()
            .all(|it| it % 5_000 == 0)
    );

    // A year later, one customer orders more.
    desk.run("recut run --order controller=2000 --out reorder");
    let reorder = desk.json("reorder/result.json");
    let per_wafer = made["plates"][0]["wafer"]["good"]["controller"]
        .as_u64()
        .unwrap();
    assert_eq!(wafers(&reorder), 2_223u64.div_ceil(per_wafer));
    assert_eq!(total_cents(&reorder), 100 * 2_500 * wafers(&reorder));
    for folder in ["saw", "reorder"] {
        assert_eq!(
            geometry(&desk.json(&format!("{folder}/result.json"))),
            geometry(&made)
        );
        desk.run(&format!("check {folder}"));
    }
    assert_eq!(desk.files("run"), frozen_files);
}
