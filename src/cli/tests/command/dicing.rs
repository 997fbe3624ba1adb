//! `dicing: blocks`, `dicing: free` and `compare`. The tests that keep a run short with a time limit do not depend
//! on how good its packing is.

use crate::plans::{ALL_FORMATS, rows};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const QUICKLY: &str = "--time-limit 0.2";

/// A large die, with two small ones beside it that no cut across the plate can part.
const PLACED: &str = "name,w,h,x,y,order\n\
    large,5920,5920,0,0,40\nupper,3920,1920,6000,4000,10\nlower,3920,3920,6000,0,30\n";

fn list<'a>(value: &'a Value, pointer: &str) -> &'a [Value] {
    value.pointer(pointer).unwrap().as_array().unwrap()
}

/// Counts the blocks that are mounted again, over all wafers.
fn to_mount(result: &Value) -> u64 {
    let mounted = list(result, "/plates/0/wafer/mounted_blocks").iter();
    mounted.map(|it| it["wafers"].as_u64().unwrap()).sum()
}

#[test]
fn every_kind_of_job_gives_files_that_check_accepts() {
    let desk = Desk::new();
    let jobs = [
        format!("@/free_sizes.yaml --formats {ALL_FORMATS} --max-oversize 0 --fill"),
        "@/orders.yaml --resolution 2um".into(),
        "@/foundry.yaml".into(),
        "@/masks.yaml".into(),
        "@/layouts --wafer 2in --full-wafer --dicing-marks 90/0".into(),
        "@/shuttle.yaml --plate 14x14mm --max-plates any --wafer 3in".into(),
        "@/shuttle.yaml --plate 14x14mm --objective weighted --set params={} --wafer 3in".into(),
    ];
    for dicing in ["blocks", "free"] {
        for (job, number) in jobs.iter().zip(1..) {
            let out = format!("{dicing}{number}");
            desk.run(&format!(
                "pack {job} --dicing {dicing} {QUICKLY} --out {out}"
            ));
            desk.run(&format!("check {out}"));
            assert_eq!(desk.json(&format!("{out}/result.json"))["format"], 2);
        }
        let first = format!("{dicing}1");
        desk.run(&format!(
            "export {first} --formats {ALL_FORMATS} --out again-{dicing}"
        ));
        assert_eq!(desk.tree(&first), desk.tree(&format!("again-{dicing}")));
        let borel = desk
            .tree(&format!("{first}/customers/Borel"))
            .into_values()
            .collect::<String>();
        assert!(borel.contains("heater"));
        assert!(
            ["radar", "Acme", "Dirac"]
                .iter()
                .all(|it| !borel.contains(it))
        );
    }
}

#[test]
fn a_given_reticle_gets_its_block_and_the_orders_say_how_many_to_mount() {
    let desk = Desk::new();
    desk.write("a.csv", PLACED);
    let pack = "pack a.csv --placed --wafer 3in";
    desk.fails(pack, 2, &["--dicing blocks"]);
    desk.fails(
        &format!("{pack} --dicing blocks --max-blocks 0"),
        2,
        &["max_blocks"],
    );
    desk.fails(
        &format!("{pack} --dicing blocks --min-block 11mm"),
        2,
        &["min_block"],
    );
    let summary = desk.run(&format!(
        "{pack} --dicing blocks --formats yaml,svg,html,shipping --out a"
    ));
    desk.run("check a");
    let result = desk.json("a/result.json");
    let block = json!({"x_nm": 6_000_000, "y_nm": 0, "columns_nm": [4_000_000], "rows_nm": [4_000_000, 2_000_000]});
    assert_eq!(list(&result, "/plates/0/blocks"), [block]);
    assert_eq!(to_mount(&result), 30);
    assert_mentions(&summary, &["30 to mount again"]);
    assert_mentions(&desk.text("a/wafer-1.blocks.svg"), &["take 30 blocks"]);

    // Only chips of the blocks that are mounted are shipped.
    let mounted = list(&result, "/plates/0/wafer/mounted_blocks").iter();
    let shots = BTreeSet::from_iter(mounted.map(|it| format!("S{}-", it["shot"])));
    for row in rows(&desk.text("a/shipping.csv"))
        .iter()
        .filter(|row| row["name"] != "large")
    {
        assert!(
            shots.iter().any(|shot| row["id"].starts_with(shot)),
            "{row:?}"
        );
    }

    desk.run("recut a --order upper=7 --out few");
    desk.run("check few");
    assert_eq!(to_mount(&desk.json("few/result.json")), 7);
    desk.fails("recut a --dicing free --out no", 2, &["only to `plans`"]);
}

#[test]
fn check_finds_wrong_cuts_in_blocks_and_wrong_lanes() {
    let desk = Desk::new();
    desk.write("a.csv", PLACED);
    desk.run("pack a.csv --placed --wafer 3in --dicing blocks --out a");
    desk.run("pack a.csv --placed --wafer 3in --dicing free --out b");
    desk.run("check a");
    desk.run("check b");
    let fails = |name: &str, [old, new]: [&str; 2], cause: &str| {
        let text = desk.text(name);
        assert!(text.contains(old), "{name} lacks {old}");
        desk.write(name, text.replacen(old, new, 1));
        desk.fails(&format!("check {}", &name[..1]), 1, &[cause]);
        desk.write(name, text);
    };
    fails(
        "a/wafer-1.yaml",
        ["to_mount: 30", "to_mount: 29"],
        "wafer-1.yaml",
    );
    fails(
        "a/report.html",
        ["\"block-first\">3.98", "\"block-first\">3.88"],
        "sheet for block B1",
    );
    fails(
        "b/plate-1.yaml",
        ["from_mm: [6.0, 0.0]", "from_mm: [6.1, 0.0]"],
        "should run from",
    );

    let result = desk.json("a/result.json");
    let fails = |pointer: &str, value: Value, cause: &str| {
        let mut changed = result.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        desk.write("a/result.json", changed.to_string());
        desk.fails("check a", 1, &[cause]);
    };
    fails(
        "/plates/0/blocks/0/rows_nm",
        json!([3_000_000, 3_000_000]),
        "`lower`",
    );
    fails(
        "/plates/0/blocks/0/rows_nm",
        json!([4_000_000, 2_500_000]),
        "block",
    );
    fails("/plates/0/wafer/mounted_blocks", json!([]), "too few chips");
}

#[test]
fn a_late_die_moves_no_kept_die() {
    let desk = Desk::new();
    let dies = "name,w,h\na,3000,2000\nb,2500,1000\nc,1500,1500\nd,900,2800\n";
    desk.write("a.csv", dies)
        .write("b.csv", format!("{dies}small,300,200\nlarge,4000,4000\n"));
    for dicing in ["blocks", "free"] {
        desk.run(&format!("pack a.csv --dicing {dicing} --out {dicing}"));
        desk.run(&format!(
            "pack b.csv --dicing {dicing} --keep {dicing} --out late"
        ));
        desk.run("check late");
        let [before, after] = [dicing, "late"].map(|it| desk.json(&format!("{it}/result.json")));
        let after = list(&after, "/plates/0/dies");
        assert_eq!(after.len(), 6);
        assert!(
            list(&before, "/plates/0/dies")
                .iter()
                .all(|die| after.contains(die))
        );
    }
    desk.fails("pack b.csv --keep free --out no", 2, &["--dicing free"]);
}

#[test]
fn one_exposure_is_hardly_larger_than_its_wafer() {
    let desk = Desk::new();
    desk.run(&format!(
        "pack @/cleanroom.csv --wafer 4in --no-stepping --dicing free {QUICKLY} --out a"
    ));
    let plate = &desk.json("a/result.json")["plates"][0];
    assert!(
        ["width_nm", "height_nm"]
            .iter()
            .all(|&side| plate[side].as_i64() <= Some(100_000_000))
    );
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "name,w,h,qty\na,3100,2000,2\nb,2500,1300,3\nc,1700,1500,1\nd,900,2800,2\n",
    );
    for threads in [1, 3] {
        desk.run(&format!(
            "pack a.csv --dicing free --threads {threads} --out free{threads}"
        ));
        desk.run(&format!(
            "pack a.csv --dicing blocks --threads {threads} --out blocks{threads}"
        ));
    }
    assert_eq!(desk.files("free1"), desk.files("free3"));
    assert_eq!(desk.files("blocks1"), desk.files("blocks3"));
}

#[test]
fn compare_gives_the_figures_that_pack_gives() {
    let desk = Desk::new();
    desk.write("a.csv", PLACED);
    let job = "a.csv --placed --wafer 3in --wafer-price 900 --max-blocks 1";
    let table = desk.run(&format!("compare {job} --out c"));
    assert_mentions(
        &table,
        &[
            "blocks to mount",
            "saw time",
            "cost",
            "grid    no one grid cuts",
        ],
    );
    assert!(!table.contains("warning"), "{table}");
    assert_eq!(Vec::from_iter(desk.files("c").into_keys()), ["compare.svg"]);

    let ways: Value = serde_json::from_str(&desk.run(&format!("compare {job} --json"))).unwrap();
    assert_eq!(ways[0]["dicing"], "grid");
    assert!(ways[0]["error"].is_string());
    for way in &list(&ways, "")[1..] {
        let dicing = way["dicing"].as_str().unwrap();
        desk.run(&format!("pack {job} --dicing {dicing} --out {dicing}"));
        let wafers =
            &desk.json(&format!("{dicing}/result.json"))["plates"][0]["wafer"]["wafers_needed"];
        assert_eq!(way["wafers"], *wafers);
        assert_eq!(way["cost"], 900.0 * wafers.as_f64().unwrap());
        assert_eq!(way["area_um2"], 60e6);
        assert_eq!(
            way["blocks_to_mount"],
            if dicing == "blocks" { 30 } else { 0 }
        );
    }
    desk.fails("compare a.csv --plate 1x1mm", 1, &["fits no plate"]);
}

#[test]
fn a_wasteful_grid_points_to_compare() {
    let desk = Desk::new();
    desk.write("even.csv", "name,w,h,qty\na,3000,2000,4\n");
    assert_mentions(
        &desk.run("pack @/free_sizes.yaml --formats none"),
        &["`dicegrid compare`"],
    );
    assert!(!desk.run("pack even.csv --formats none").contains("compare"));
}

#[test]
fn the_manual_shows_the_example_in_all_four_ways() {
    let desk = Desk::new();
    desk.run("compare @/free_sizes.yaml --out a");
    desk.assert_is_in_the_manual("a/compare.svg", "compare.svg");
}
