//! From orders to wafers, and what a job that ignores its orders is told.

use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

const UNEQUAL: &str = "name,w,h,order\nmain,6mm,6mm,700\nb,6mm,6mm,9\nc,6mm,6mm,9\nd,6mm,6mm,9\n";

#[test]
fn the_copies_follow_the_orders() {
    let desk = Desk::new();
    desk.write("list.csv", UNEQUAL);
    let plain = desk.run("pack list.csv --wafer 4in --plate 26x33mm");
    assert_mentions(&plain, &["wafers needed: 17", "--fewest-wafers chooses"]);

    let printed = desk.run("pack list.csv --wafer 4in --fewest-wafers --out out");
    assert!(!printed.contains("warning"), "{printed}");
    let result = desk.json("out/result.json");
    let good = result["plates"][0]["wafer"]["good"]["main"]
        .as_u64()
        .unwrap();
    let row = format!("700  {:>9}      17  main", 5 * good);
    assert_mentions(&printed, &["wafers     5, proven optimal", &row]);
    assert_eq!(result["goals"][1]["value"], 700.0 / good as f64);
    assert_eq!(result["job"]["plate_nm"], json!([26_000_000, 33_000_000]));

    desk.run("check out");
    desk.run("export out/result.json --out again");
    assert!(desk.files("out") == desk.files("again"));
}

#[test]
fn the_manual_shows_what_the_examples_give() {
    let desk = Desk::new();
    desk.run("pack @/orders.yaml --out stepped");
    desk.assert_is_in_the_manual("stepped/plate-1.svg", "orders.svg");

    desk.run("pack @/cleanroom.csv --street 200um --wafer 4in --no-stepping --out grid");
    desk.assert_is_in_the_manual("grid/wafer-1.svg", "one-grid.svg");
}

#[test]
fn a_table_can_limit_the_copies() {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "name,w,h,order,Max copies\na,6mm,6mm,700,3 pcs\nb,6mm,6mm,9,\n",
    );
    desk.run("pack list.csv --wafer 4in --fewest-wafers --fill --out out");
    let result = desk.json("out/result.json");
    let dies = result["plates"][0]["dies"].as_array().unwrap();
    assert_eq!(dies.iter().filter(|die| die["name"] == "a").count(), 3);
}

/// Two kinds round a mark, on a 2 inch wafer.
fn one_grid() -> Desk {
    let desk = Desk::new();
    desk.write("a.gds", design(&[rect(1, [0, 0, 9_000_000, 7_000_000])]));
    desk.write("cross.gds", design(&[rect(2, [0, 0, 900_000, 900_000])]));
    let job = "wafer: 2in\nstepping: no\nepsilon: 1\nsaw: {slots: 3}\n\
               marks: [{gds: cross.gds, at: [12mm, 0]}]\n\
               dies: [{gds: a.gds, count: 5}, {name: b, width: 4mm, height: 3mm, count: 12}]";
    desk.write("job.yaml", job).run("pack job.yaml --out out");
    desk
}

#[test]
fn one_grid_takes_counts_as_orders_and_comes_back_whole() {
    let desk = one_grid();
    let result = desk.json("out/result.json");
    assert_eq!(result["job"]["dies"][1]["order"], 12);
    let plate = &result["plates"][0];
    assert_eq!(plate["wafer"]["shots"].as_array().unwrap().len(), 1);
    let dies = plate["dies"].as_array().unwrap().len();
    assert_eq!(desk.text("out/wafer-1.csv").lines().count(), 1 + dies);
    assert!(!desk.text("out/wafer-1.svg").contains("shot"));

    let program: Value = serde_yaml::from_str(&desk.text("out/wafer-1.yaml")).unwrap();
    let columns = plate["columns_nm"].as_array().unwrap().len();
    assert_eq!(program["channels"][1]["index_table"]["cuts"], 1 + columns);

    desk.run("check out");
    desk.run("export out/result.json --out again");
    assert!(desk.files("out") == desk.files("again"));
}

#[test]
fn a_tampered_grid_is_caught() {
    let desk = one_grid();
    let original = desk.json("out/result.json");
    let corner = &original["plates"][0]["wafer"]["shots"][0];
    let die = &original["plates"][0]["dies"][0];
    let on_a_die =
        ["x_nm", "y_nm"].map(|key| corner[key].as_i64().unwrap() + die[key].as_i64().unwrap());
    let cases = [
        ("/goals/0/value", json!(9.0), "does not follow"),
        ("/goals/1/value", json!(9.0), "`load` is given as 9"),
        ("/job/saw/slots", json!(1), "more than 1 slot"),
        ("/job/marks/0/at_nm", json!(on_a_die), "of a mark"),
        ("/plates/0/wafer/shots/0/x_nm", json!(0), "is not good"),
    ];
    for (pointer, value, cause) in cases {
        let mut result = original.clone();
        *result.pointer_mut(pointer).unwrap() = value;
        desk.write("out/result.json", result.to_string());
        desk.fails("check out", 1, &[cause]);
    }
}

#[test]
fn what_does_not_combine_is_refused() {
    let desk = Desk::new();
    desk.write("list.csv", UNEQUAL);
    desk.fails("pack list.csv --no-stepping", 2, &["needs a `wafer`"]);
    for (flags, key) in [
        ("--plate 26x33mm --max-plates 2", "`max_plates`"),
        ("--at-least 2", "`at_least`"),
        ("--method gridpack --epsilon 1", "`method`"),
        ("--no-stepping --complete-shots", "`wafer.complete_shots`"),
    ] {
        let line = format!("pack list.csv --wafer 4in --fewest-wafers {flags}");
        desk.fails(&line, 2, &[key]);
    }
    let crowded = "pack list.csv --wafer 4in --fewest-wafers --plate 10x10mm";
    desk.fails(crowded, 1, &["proven impossible", "--no-stepping"]);
}

#[test]
fn each_shortfall_is_named() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h,qty\ntile,9mm,9mm,16\n");
    let printed = desk.run("pack list.csv --wafer 2in --out out");
    let good = &desk.json("out/result.json")["plates"][0]["wafer"]["good"]["tile"];
    assert_mentions(
        &printed,
        &[&format!("`tile` {good} of 16"), "--no-stepping"],
    );
}

#[test]
fn a_strip_that_is_longer_than_the_wafer_gives_way() {
    let desk = Desk::new();
    let die = |index: u32| format!("d{index},{},3000\n", 4_000 + 370 * index);
    let dies: String = (0..13).map(die).collect();
    desk.write("list.csv", format!("name,w,h\n{dies}"));
    let printed = desk.run("pack list.csv --wafer 2in --out out");
    assert_mentions(&printed, &["loses dies over the wafer's rim"]);
    // The strip has no waste, and a plate that suits the wafer is not proven best.
    let goal = &desk.json("out/result.json")["goals"][0];
    assert_eq!(goal["bound"], (13.0 * 4_080.0 + 370.0 * 78.0) * 3_080.0);
    assert_eq!(goal["proven"], false);
    desk.run("check out");
}

#[test]
fn a_mark_in_the_edge_exclusion_gets_a_warning() {
    let desk = Desk::new();
    desk.write("cross.gds", design(&[rect(1, [0, 0, 400_000, 400_000])]));
    let printed = |x: &str| {
        let job = format!(
            "wafer: 4in\nmarks: [{{gds: cross.gds, at: [{x}, 0]}}]\ndies: [{{width: 5mm, height: 4mm}}]"
        );
        desk.write("job.yaml", job).run("pack job.yaml")
    };
    assert_mentions(&printed("46.7mm"), &["the mark `TOP`", "edge exclusion"]);
    assert!(!printed("46.5mm").contains("warning"));
}

#[test]
fn a_plate_that_limits_one_grid_gets_a_warning() {
    let desk = Desk::new();
    desk.write("a.csv", "name,width,height\na,12mm,12mm\n");
    let line = "pack a.csv --wafer 3in --no-stepping --plate";
    let said = desk.run(&format!("{line} 26x33mm"));
    assert_mentions(
        &said,
        &["`plate` limits the one grid", "--plate 76.2x76.2mm"],
    );
    assert!(!desk.run(&format!("{line} 76.2x76.2mm")).contains("warning"));
}

#[test]
fn a_street_that_allows_no_exact_chip_is_the_reason_given() {
    let job = "street: [60um, 45um]\nsnap: 1um\nmax_oversize: 0\nwafer: 4in\n\
               dies: [{name: a, width: 2000, height: 3000, order: 50}]";
    let desk = Desk::new();
    for flags in ["", "--fewest-wafers", "--no-stepping"] {
        let cause = ["the manufacturing grid", "`max_oversize` does not allow"];
        desk.write("job.yaml", job)
            .fails(&format!("pack job.yaml {flags}"), 1, &cause);
    }
}
