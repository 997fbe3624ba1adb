//! No customer loses a chip, or gets one that was withdrawn, without a word.

use crate::support::gds::{cell, library, rect};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

/// Three dies are registered, and two have sent a layout.
fn shuttle(register: &str) -> Desk {
    let desk = Desk::new();
    for (name, layer) in [("adc", 1), ("pll", 2)] {
        let layout = library(&[cell(name, &[rect(layer, [0, 0, 900_000, 900_000])])]);
        desk.write(&format!("sent/{name}.gds"), layout);
    }
    desk.write("register.csv", register)
        .write("job.yaml", "dies: [register.csv, sent/]");
    desk
}

const REGISTER: &str = "name,width,height\nadc,900,900\nlna,900,900\npll,900,900\n";

#[test]
fn a_die_without_a_layout_is_named_everywhere() {
    let desk = shuttle(REGISTER);
    let finding = ["missing-layout", "lna", "blank: yes"];
    for line in ["inspect job.yaml", "pack job.yaml --out out", "export out"] {
        assert_mentions(&desk.run(line), &finding);
    }
    assert_mentions(&desk.text("out/report.html"), &finding);
    desk.run("check out");
    let report: Value = serde_json::from_str(&desk.run("inspect job.yaml --json")).unwrap();
    assert_eq!(report["findings"][0]["dies"], json!(["lna"]));
    desk.fails("inspect job.yaml --strict", 2, &finding);
    desk.fails("pack job.yaml --strict --formats none", 2, &finding);
}

#[test]
fn a_blank_die_is_meant_to_have_none() {
    let desk = shuttle("name,width,height,blank\nadc,900,900,\nlna,900,900,yes\npll,900,900,no\n");
    for line in ["pack job.yaml --strict --out out", "export out"] {
        assert!(!desk.run(line).contains("missing-layout"));
    }
    let dies = &desk.json("out/result.json")["job"]["dies"];
    assert_eq!(
        [&dies[1]["blank"], &dies[2]["blank"]],
        [&json!(true), &Value::Null]
    );
    desk.write("sent/lna.gds", desk.read("sent/adc.gds")).fails(
        "pack job.yaml",
        2,
        &["`lna` is `blank`, but has a layout"],
    );
}

#[test]
fn a_list_without_any_layout_misses_none() {
    shuttle(REGISTER).run("pack register.csv --strict");
}

#[test]
fn a_withdrawn_die_does_not_come_back_with_its_file() {
    let desk = shuttle("name,width,height,qty\nadc,900,900,2\npll,900,900,0\n");
    let cause = "register.csv:3: the quantity of `pll` is zero, but sent/ brings the die in again";
    desk.fails("pack job.yaml", 2, &[cause]);

    desk.write(
        "job.yaml",
        "dies: [register.csv, sent/, {name: pll, count: 3}]",
    );
    let said = desk.run("pack job.yaml");
    assert_mentions(&said, &["gives it one, and that counts", "5 placed"]);
    assert!(!said.contains("left out"), "{said}");

    std::fs::remove_file(desk.path("sent/pll.gds")).unwrap();
    let said = desk
        .write("job.yaml", "dies: [register.csv, sent/]")
        .run("pack job.yaml");
    assert_mentions(&said, &["so this row is left out", "2 placed"]);
}

#[test]
fn a_withdrawn_die_is_known_by_its_file_or_a_like_name() {
    let desk = shuttle("name,gds,qty\nadc,sent/adc.gds,2\nclock,./sent/pll.gds,0\n");
    desk.fails("pack job.yaml", 2, &["sent/ brings the die in again"]);

    for name in ["PLL", "pll.gds"] {
        let register = format!("name,width,height,qty\nadc,900,900,2\n{name},900,900,0\n");
        let said = desk.write("register.csv", register).run("pack job.yaml");
        assert_mentions(
            &said,
            &["`pll` of sent/ counts as another die, and is packed"],
        );
    }
}

#[test]
fn what_the_job_takes_from_a_folder_is_not_said_to_be_left_out() {
    let desk = shuttle("");
    desk.write("sent/late/lna.gds", desk.read("sent/adc.gds"))
        .write("sent/counts.csv", "name,count\nadc,2\n")
        .write("sent/notes.txt", "")
        .write("job.yaml", "dies: [sent/, sent/late/, sent/counts.csv]");
    assert_mentions(&desk.run("pack job.yaml"), &["are left out: notes.txt\n"]);
}
