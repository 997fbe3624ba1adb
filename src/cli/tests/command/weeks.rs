//! `keep` from week to week: numbers, changes, late dies, and the errors about kept dies.

use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions, printed};
use serde_json::Value;

/// Four cells of 5 × 5 mm fill the field. The die `many` needs one of them, and gets the spare one.
const FULL: &str = "fewest_wafers: yes\nstreet: 100um\nwafer: {diameter: 4in, pitch: 10.2x10.2mm}\n\
                    dies:\n\
                    - {name: scarce, width: 5mm, height: 5mm, order: 300, max_count: 2}\n\
                    - {name: many, width: 5mm, height: 5mm, order: 20}\n";

fn copies_of(result: &Value, name: &str) -> Vec<Value> {
    let dies = result["plates"][0]["dies"].as_array().unwrap();
    dies.iter()
        .filter(|die| die["name"] == name)
        .cloned()
        .collect()
}

fn announced() -> Desk {
    let desk = Desk::new();
    desk.write("job.yaml", FULL)
        .run("pack job.yaml --out before");
    desk
}

#[test]
fn a_late_die_takes_the_cell_of_a_copy_that_is_not_needed() {
    let desk = announced();
    desk.write(
        "job.yaml",
        format!("{FULL}- {{name: late, width: 2mm, height: 3mm, order: 50}}"),
    );
    let said = desk.run("pack job.yaml --keep before --out after");
    assert_mentions(
        &said,
        &[
            "late (no. 3) came",
            "took 1 cell from many",
            "3 copies held in the places of the kept result",
        ],
    );
    let [before, after] = ["before/result.json", "after/result.json"].map(|it| desk.json(it));
    assert_eq!(copies_of(&after, "scarce"), copies_of(&before, "scarce"));
    assert_eq!(copies_of(&after, "many"), copies_of(&before, "many")[..1]);
    assert_eq!(after["goals"][0]["value"], before["goals"][0]["value"]);
    desk.run("check after");

    // The same result is wrong if that copy was one of the die's `count`.
    let mut forged = after;
    forged["job"]["dies"][1]["count"] = 2.into();
    forged["unplaced"] = serde_json::json!([{"name": "many", "count": 1}]);
    desk.write("after/result.json", forged.to_string());
    desk.fails("check after", 1, &["has left its fixed place"]);
}

#[test]
fn a_late_die_that_cannot_fit_is_named_with_what_helps() {
    let desk = announced();
    desk.write(
        "job.yaml",
        format!("{FULL}- {{name: late, width: 6mm, height: 3mm}}"),
    );
    let said = printed(
        &desk
            .command("pack job.yaml --keep before")
            .output()
            .unwrap(),
        1,
    );
    assert_mentions(
        &said,
        &[
            "`late` of 6,000 × 3,000 µm",
            "5,000 × 5,000 µm",
            "enlarge --pitch",
        ],
    );
    assert!(!said.contains("--no-stepping"), "{said}");
    desk.run("pack job.yaml --keep before --pitch 16.3x10.2mm");
}

#[test]
fn a_die_keeps_its_number_and_no_number_is_given_twice() {
    let desk = Desk::new();
    let week = |names: &str, flags: &str| {
        let rows = String::from_iter(names.chars().map(|name| format!("{name},4mm,4mm\n")));
        desk.write("list.csv", format!("name,w,h\n{rows}"));
        desk.run(&format!("pack list.csv --out out {flags}"))
    };
    week("abc", "");
    assert_mentions(&week("ba", "--keep out"), &["c (no. 3) left"]);
    assert_mentions(
        &week("db", "--keep out"),
        &["d (no. 4) came", "a (no. 1) left"],
    );
    let map = desk.text("out/plate-1.svg");
    let texts = Vec::from_iter(map.split(['<', '>']).map(str::trim));
    let is_shown = |number| texts.contains(&number);
    assert_eq!(
        ["1", "2", "3", "4"].map(is_shown),
        [false, true, false, true]
    );
    assert_mentions(&desk.text("out/report.html"), &[">4</span>"]);
    desk.run("check out");
}

#[test]
fn the_offset_that_is_given_holds_shots_that_moved() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h\na,9mm,7mm\n");
    desk.run("pack list.csv --wafer 4in --offset 1x2mm --out before");
    let said = desk.run("pack list.csv --wafer 4in --keep before");
    assert_mentions(&said, &["the shots moved"]);
    let offset = said
        .split_whitespace()
        .find(|word| word.starts_with("--offset="))
        .unwrap();
    let said = desk.run(&format!(
        "pack list.csv --wafer 4in --keep before {offset} --out after"
    ));
    assert_mentions(
        &said,
        &["the dies and the shots are those of the kept result"],
    );
    assert_eq!(
        desk.json("after/result.json")["plates"],
        desk.json("before/result.json")["plates"]
    );
}

#[test]
fn an_error_about_a_kept_die_has_one_cause_and_a_way_out() {
    let desk = Desk::new();
    let job = |keys: &str| format!("street: 100um\nplate: 4x2mm\ndies: [{{name: a, {keys}}}]");
    desk.write("job.yaml", job("width: 1mm, height: 3mm"))
        .run("pack job.yaml --out before");
    desk.write("a.gds", design(&[rect(1, [0, 0, 1_000_000, 3_000_000])]));
    let line = "pack job.yaml --keep before --out after";
    desk.write("job.yaml", job("width: 1.2mm, height: 3mm"))
        .fails(
            line,
            2,
            &[
                "`a` measures 1,200 × 3,000 µm",
                "has room for 1,000 × 3,000 µm",
            ],
        );
    desk.write("job.yaml", job("gds: a.gds")).fails(
        line,
        2,
        &[
            "`a` lies turned",
            "a die with a layout may not turn",
            "`rotate: yes`",
        ],
    );
    let said = desk
        .write("job.yaml", job("gds: a.gds, rotate: yes"))
        .run(line);
    assert_mentions(&said, &["a (no. 1) has its layout now"]);
}
