//! Customers, yields and prices, as keys and as columns.

use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

const WAFER: &str = "--street 100um --wafer 4in";

fn of_dies(result: &Value, key: &str) -> Value {
    let dies = result["job"]["dies"].as_array().unwrap();
    dies.iter().map(|die| die[key].clone()).collect()
}

#[test]
fn the_columns_are_read_in_their_usual_spellings() {
    let desk = Desk::new();
    for header in [
        "name,customer,w,h,order,exact,yield,same_chip",
        "Design,Company,W,H,Order qty,Exact size?,Expected yield,Same chip",
        "Project,Client name,W,H,Chips wanted,EXACT,Yield (%),Identical chips",
    ] {
        let list = format!("{header}\na,Acme,2mm,2mm,400,yes,92%,no\nb,,3mm,2mm,21,,70 %,yes\n");
        let said = desk
            .write("list.csv", list)
            .run(&format!("pack list.csv {WAFER} --out out"));
        assert!(!said.contains("left out"), "{said}");
        let result = desk.json("out/result.json");
        assert_eq!(of_dies(&result, "customer"), json!(["Acme", null]));
        assert_eq!(of_dies(&result, "max_oversize_nm"), json!([0, null]));
        assert_eq!(of_dies(&result, "yield"), json!([0.92, 0.7]));
        assert_eq!(of_dies(&result, "same_chip"), json!([false, true]));
    }
}

#[test]
fn tables_that_were_read_before_still_are() {
    let desk = Desk::new();
    let list =
        "Customer,Company,Owner,w,h,Yield,Exact,Field\nAcme,A Inc.,Lab 2,2mm,2mm,high,about,x\n";
    desk.write("list.csv", list).run("pack list.csv --out out");
    let result = desk.json("out/result.json");
    assert_eq!(of_dies(&result, "name"), json!(["Acme"]));
    assert_eq!(of_dies(&result, "customer"), json!(["Acme"]));
}

#[test]
fn doubtful_values_are_refused_at_their_places() {
    let desk = Desk::new();
    let die = "name: a, width: 2mm, height: 2mm";
    for (job, causes) in [
        (
            format!("yield: 92\ndies: [{{{die}}}]"),
            ["job.yaml:1", "0.92 or 92%"],
        ),
        (
            format!("dies:\n- {{{die}, yield: 0}}"),
            ["job.yaml:2", "above 0"],
        ),
        (
            format!("dies:\n- {{{die}, exact: yes, max_oversize: 1mm}}"),
            ["job.yaml:2", "give one of them"],
        ),
        (
            format!("dies:\n- {{{die}, order: 999999999, yield: 0.5}}"),
            ["job.yaml:2", "more than the limit"],
        ),
        (
            format!("dies:\n- {{{die}, customer: \"a\\tb\"}}"),
            ["job.yaml:2", "control character"],
        ),
        (
            format!("prices: {{mask: 2.500}}\ndies: [{{{die}}}]"),
            ["job.yaml:1", "ambiguous"],
        ),
        (
            format!("prices: {{wafer: 2500}}\ndies: [{{{die}}}]"),
            ["job.yaml:1", "needs a `wafer`"],
        ),
    ] {
        desk.write("job.yaml", job)
            .fails("pack job.yaml", 2, &causes);
    }
    desk.write("list.csv", "name,w,h,Yield (%)\na,2mm,2mm,0.9\n")
        .fails(
            "pack list.csv",
            2,
            &["list.csv:2", "a fraction or a percentage"],
        );
}

#[test]
fn the_wafers_fill_what_is_needed_and_all_three_numbers_are_shown() {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "name,w,h,order,yield\na,9mm,9mm,100,\nb,9mm,9mm,21,0.7\n",
    );
    let said = desk.run(&format!("pack list.csv {WAFER} --yield 0.3 --out out"));
    let result = desk.json("out/result.json");
    let wafer = &result["plates"][0]["wafer"];
    let good = wafer["good"]["a"].as_u64().unwrap();
    let wafers = 334u64.div_ceil(good);
    assert_eq!(wafer["wafers_needed"], wafers);
    let expected = json!({"name": "a", "ordered": 100, "needed": 334, "delivered": wafers * good});
    assert_eq!(result["orders"][0], expected);
    assert_eq!(result["orders"][1]["needed"], 30);
    assert_mentions(&said, &["ordered     needed  delivered", "100        334"]);
    assert_mentions(&desk.text("out/wafer-1.svg"), &["100 ordered, 334 needed"]);
    assert_mentions(
        &desk.text("out/report.html"),
        &["<th>Needed</th>", "<td>334</td>"],
    );
    desk.run("check out");

    let forged = desk
        .text("out/result.json")
        .replace("\"needed\": 334", "\"needed\": 100");
    desk.write("out/result.json", forged)
        .fails("check out", 1, &["`orders` is not"]);
}

#[test]
fn the_shares_follow_the_silicon_and_add_up_to_the_cent() {
    let desk = Desk::new();
    // One row of 2 mm, in which the cells are 1, 2, 3 and 3 mm wide.
    let job = "street: 0\nrotate: no\nprices: {mask: 100}\nmap: [[a, b, c, d]]\ndies:\n\
               - {name: a, width: 1mm, height: 2mm, customer: <Acme>}\n\
               - {name: b, width: 2mm, height: 2mm, customer: <Acme>}\n\
               - {name: c, width: 3mm, height: 1mm, customer: Bolt}\n\
               - {name: d, width: 3mm, height: 2mm}";
    let said = desk.write("job.yaml", job).run("pack job.yaml --out out");
    let costs = json!([
        {"customer": "<Acme>", "amount": 33.34},
        {"customer": "Bolt", "amount": 33.33},
        {"customer": "d", "amount": 33.33},
    ]);
    assert_eq!(desk.json("out/result.json")["costs"], costs);
    assert_mentions(
        &said,
        &["100.00 in all, for 1 mask set", "in proportion to the area"],
    );
    assert!(!desk.text("out/report.html").contains("<Acme>"));
    desk.run("check out");

    let forged = desk.text("out/result.json").replace("33.34", "3.34");
    desk.write("out/result.json", forged)
        .fails("check out", 1, &["`costs` does not follow"]);
}

#[test]
fn chips_of_several_sizes_are_told_with_the_key_that_prevents_them() {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "name,w,h,count\nbig,3mm,3mm,1\nsmall,1mm,1mm,3\n",
    );
    assert_mentions(
        &desk.run("pack list.csv --no-rotate --out out"),
        &["small in 3 sizes", "`same_chip`"],
    );
    let forged = desk
        .text("out/result.json")
        .replace("\"fill\"", "\"same_chip\": true, \"fill\"");
    desk.write("out/result.json", forged)
        .fails("check out", 1, &["one chip of `small`"]);
    assert!(!desk.run("pack list.csv --same-chip").contains("sizes"));
    desk.fails(
        "pack list.csv --same-chip --method gridpack --epsilon 1",
        2,
        &["`same_chip`"],
    );
}

#[test]
fn quantities_that_overbook_the_plate_lead_to_a_flag_that_works() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h,qty\na,4mm,4mm,200\nb,3mm,5mm,100\n");
    let line = "pack list.csv --plate 10x10mm --formats none";
    desk.fails(line, 1, &["overbooks", "--fewest-wafers with a --wafer"]);
    desk.run(&format!("{line} --fewest-wafers --wafer 4in --epsilon 0.5"));
}
