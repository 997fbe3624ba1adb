//! `dicing: plans`: the files of each plan, what adds up over them, and `recut --dicing plans`.

use crate::recut::{geometry, lengths};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

pub const ALL_FORMATS: &str =
    "gds,svg,yaml,csv,html,placement,stepper,shipping,sinf,g85,e142,customers";

fn plans(result: &Value) -> &[Value] {
    result["plates"][0]["wafer"]["plans"].as_array().unwrap()
}

/// Reads a table that has no quotes, as one map for each row.
pub fn rows(table: &str) -> Vec<BTreeMap<&str, &str>> {
    let mut lines = table.trim_start_matches('\u{feff}').lines();
    let header = Vec::from_iter(lines.next().unwrap().split(','));
    lines
        .map(|line| header.iter().copied().zip(line.split(',')).collect())
        .collect()
}

#[test]
fn each_plan_has_its_own_files_and_they_add_up() {
    let desk = Desk::new();
    desk.run(&format!(
        "pack @/plans.yaml --yield 90% --formats {ALL_FORMATS} --out a"
    ));
    desk.run("check a");
    let result = desk.json("a/result.json");
    assert_eq!(result["format"], 2);
    assert_eq!(result["plates"][0].get("columns_nm"), None);
    assert!(!desk.path("a/wafer-1.yaml").exists() && !desk.path("a/plate-1.yaml").exists());

    let shipping = desk.text("a/shipping.csv");
    let mut delivered: BTreeMap<String, u64> = BTreeMap::new();
    let mut first_wafer = 1;
    for (plan, number) in plans(&result).iter().zip(1..) {
        let wafers = plan["wafers"].as_u64().unwrap();
        let program = desk.text(&format!("a/wafer-1-plan-{number}.yaml"));
        assert_mentions(
            &program,
            &[&format!("wafers: {wafers}\n  first_wafer: {first_wafer}\n")],
        );
        let cuts =
            [&plan["y_cuts_nm"], &plan["x_cuts_nm"]].map(|it| it.as_array().unwrap().clone());
        assert_eq!(
            json!(lengths(&program, "position_mm")),
            json!(cuts.concat())
        );

        // The pick list has the plan's chips, and the shipping list takes only those from its wafers.
        let picks = desk.text(&format!("a/wafer-1-plan-{number}.csv"));
        let mut won: BTreeMap<&str, u64> = BTreeMap::new();
        for row in rows(&picks) {
            *won.entry(row["name"]).or_default() += 1;
            *delivered.entry(row["name"].into()).or_default() += wafers;
        }
        assert_eq!(json!(won), plan["good"]);
        let ids = BTreeSet::from_iter(rows(&picks).iter().map(|row| row["id"]));
        let own_wafers =
            Vec::from_iter((first_wafer..first_wafer + wafers).map(|it| format!("W{it:02}")));
        for row in rows(&shipping)
            .iter()
            .filter(|row| row["plan"] == number.to_string())
        {
            assert!(ids.contains(row["id"]) && own_wafers.iter().any(|it| it == row["wafer_id"]));
        }

        // A machine's map passes the chips that are won, and no others.
        let map = desk.path(&format!("a/maps/{}_die1.sinf", own_wafers[0]));
        let map = std::fs::read_to_string(map).unwrap_or_default();
        let codes = map.lines().filter_map(|line| line.strip_prefix("RowData:"));
        let passed = codes
            .flat_map(|row| row.split(' '))
            .filter(|&it| it == "01")
            .count();
        assert_eq!(passed as u64, won.get("radar").copied().unwrap_or(0));
        first_wafer += wafers;
    }
    for order in result["orders"].as_array().unwrap() {
        let name = order["name"].as_str().unwrap();
        assert_eq!(order["delivered"], delivered[name]);
        let shipped = rows(&shipping)
            .iter()
            .filter(|row| row["name"] == name)
            .count();
        assert_eq!(order["needed"], shipped);
    }
    let costs = result["costs"].as_array().unwrap().iter();
    let cents: f64 = costs
        .map(|cost| (100.0 * cost["amount"].as_f64().unwrap()).round())
        .sum();
    assert_eq!(cents, 90_000.0 * (first_wafer - 1) as f64);

    let borel = desk
        .tree("a/customers/Borel")
        .into_values()
        .collect::<String>();
    assert!(borel.contains("sensor"));
    assert!(
        ["radar", "mixer", "logic", "Acme", "Cantor"]
            .iter()
            .all(|it| !borel.contains(it))
    );
}

#[test]
fn the_manual_shows_the_examples_two_plans() {
    let desk = Desk::new();
    desk.run("pack @/plans.yaml --formats svg --out a");
    desk.assert_is_in_the_manual("a/wafer-1-plan-1.svg", "plan-1.svg");
    desk.assert_is_in_the_manual("a/wafer-1-plan-2.svg", "plan-2.svg");
}

#[test]
fn check_saws_each_plan_from_its_files() {
    let desk = Desk::new();
    desk.run("pack @/plans.yaml --out a");
    let name = "a/wafer-1-plan-2.yaml";
    let program = desk.text(name);
    let middle = program
        .lines()
        .filter(|line| line.contains("position_mm"))
        .nth(5)
        .unwrap();
    desk.write(name, program.replace(middle, "  - position_mm: 0.123"));
    desk.fails("check a", 1, &["wafer-1-plan-2.yaml", "its cuts win"]);
    desk.write(name, program);

    let result = desk.json("a/result.json");
    let fails = |change: &dyn Fn(&mut Value), cause: &str| {
        let mut changed = result.clone();
        change(&mut changed);
        desk.write("a/result.json", changed.to_string());
        desk.fails("check a", 1, &[cause]);
    };
    let wafer = "/plates/0/wafer";
    let remove = |path: &'static str, index: usize| {
        move |it: &mut Value| {
            _ = it
                .pointer_mut(&format!("{wafer}{path}"))
                .unwrap()
                .as_array_mut()
                .unwrap()
                .remove(index)
        }
    };
    fails(
        &remove("/plans/0/x_cuts_nm", 5),
        "the cuts of plan 1 do not win",
    );
    fails(&remove("/plans", 1), "`wafers_needed` is not the sum");
    fails(
        &|it| it["job"]["dies"][0]["order"] = json!(21),
        "win 20 chips of `radar`, but 21 are needed",
    );
    fails(
        &|it| it["job"]["saw"]["slots"] = json!(2),
        "more than `saw.slots`",
    );
    fails(
        &|it| it["job"]["saw"]["min_index_nm"] = json!(3_500_000),
        "closer than `saw.min_index`",
    );
    fails(&|it| it["format"] = json!(1), "`format`");
}

#[test]
fn a_recut_gives_exact_chips_from_a_grid_and_then_keeps_its_plans() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "name,w,h,order\na,9000,7000,30\nb,6000,5000,45\nc,5000,7000,\n",
    );
    desk.run("pack a.csv --wafer 3in --out grid");
    desk.run("recut grid --dicing plans --formats yaml,csv,html --out exact");
    desk.run("check exact");
    let [grid, exact] = ["grid", "exact"].map(|it| desk.json(&format!("{it}/result.json")));
    assert_eq!(geometry(&grid)[0][2], geometry(&exact)[0][2]);
    assert_eq!(geometry(&grid)[0][3], geometry(&exact)[0][3]);
    let mut names = BTreeSet::new();
    for number in 1..=plans(&exact).len() {
        for row in rows(&desk.text(&format!("exact/wafer-1-plan-{number}.csv"))) {
            let excess = |chip: &str, die: &str| {
                row[chip].parse::<f64>().unwrap() - row[die].parse::<f64>().unwrap()
            };
            assert!((excess("chip_width_mm", "width_mm") - 0.04).abs() < 1e-9);
            assert!((excess("chip_height_mm", "height_mm") - 0.04).abs() < 1e-9);
            names.insert(row["name"].to_owned());
        }
    }
    assert_eq!(Vec::from_iter(names), ["a", "b", "c"]);

    desk.run("recut exact --blade 50um --time-limit 0.1 --out blade");
    assert_eq!(plans(&desk.json("blade/result.json")), plans(&exact));
    assert_mentions(
        &desk.run("recut exact --order b=10 --out few"),
        &["the dicing plans are new"],
    );
    assert_eq!(
        desk.json("few/result.json")["plates"][0]["wafer"]["wafers_needed"],
        1
    );
    desk.run("recut grid --dicing plans --max-oversize 5mm --out loose");
    let loose = desk.json("loose/result.json");
    assert_eq!(plans(&loose).len(), 1);
    assert_eq!(
        plans(&loose)[0]["wafers"],
        grid["plates"][0]["wafer"]["wafers_needed"]
    );
    desk.fails(
        "recut exact --dicing grid --out no",
        2,
        &["--dicing", "can change that only to `plans`"],
    );
}

#[test]
fn keys_that_need_one_grid_are_refused_by_name() {
    let desk = Desk::new();
    for (key, value) in [
        ("fill", "yes"),
        ("map", "[[a]]"),
        ("at_least", "1"),
        ("stepping", "no"),
        ("max_plates", "2\nplate: 9x9mm"),
        ("dicing_marks", "{layer: 3/0}"),
    ] {
        let job = format!(
            "{key}: {value}\ndicing: plans\nwafer: 2in\ndies: [{{name: a, width: 3mm, height: 2mm}}]\n"
        );
        desk.write("job.yaml", job);
        desk.fails(
            "pack job.yaml",
            2,
            &[
                "job.yaml:1",
                &format!("`{key}` cannot go with `dicing: plans`"),
            ],
        );
    }
    desk.fails(
        "pack @/plans.yaml --wafer-id A",
        2,
        &["2 wafers, but `wafer_ids` names 1"],
    );
    desk.fails("pack @/dies.csv --dicing plans", 2, &["needs a `wafer`"]);
}

#[test]
fn a_chip_that_the_saw_cannot_cut_exactly_gets_the_oversize_that_works() {
    let desk = Desk::new();
    desk.write("a.csv", "name,w,h\na,3000.3,2000\nb,2000,2500\n");
    let pack = "pack a.csv --dicing plans --wafer 2in --resolution 1um --out a";
    desk.fails(pack, 1, &["`a`", "--max-oversize 0.7um"]);
    desk.run(&format!("{pack} --max-oversize 0.7um"));
    desk.run("check a");
}
