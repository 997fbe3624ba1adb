//! Changing the rules for handing over in a stored result.

use super::{ALL_FORMATS, shuttle};
use crate::support::assert_mentions;
use crate::support::gds::{design, rect};

#[test]
fn an_export_gives_what_a_pack_with_the_same_keys_does() {
    let desk = shuttle();
    let keys = "--anonymous --lot L7 --wafer-id A.1 --wafer-id A.2";
    desk.run(&format!("pack job.yaml --out packed {ALL_FORMATS} {keys}"));
    desk.run(&format!("pack job.yaml --out plain {ALL_FORMATS}"));
    desk.run(&format!("pack job.yaml --out changed {ALL_FORMATS}"));
    desk.run("freeze changed");
    let files = |folder| {
        let mut tree = desk.tree(folder);
        tree.retain(|name, _| !["result.json", "frozen.json"].contains(&&**name));
        tree
    };

    // The formats that are not named are written again too, since their files would be wrong.
    desk.run(&format!("export changed --formats svg {keys}"));
    assert_eq!(files("changed"), files("packed"));
    desk.run("check changed");
    desk.run("export changed");
    assert_eq!(files("changed"), files("packed"));
    desk.run("export changed --formats none --set anonymous=no --lot= --wafer-id=");
    assert_eq!(files("changed"), files("plain"));
}

#[test]
fn anonymous_dies_go_by_their_numbers() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out");
    desk.run("recut out --out saw --anonymous");
    desk.run("check saw");
    assert_mentions(
        &desk.text("saw/wafer-1.yaml"),
        &["name: \"1\"", "name: \"3\""],
    );
    assert_mentions(&desk.text("saw/wafer-1.svg"), &["die 2"]);
    let without_names = |folder: &str, [adc, pll, lna]: [&str; 3]| {
        let list = desk
            .text(&format!("{folder}/wafer-1.csv"))
            .replace("Acme", "")
            .replace("Bolt", "");
        list.replace("adc", adc)
            .replace("pll", pll)
            .replace("lna", lna)
    };
    assert_eq!(
        without_names("out", ["1", "2", "3"]),
        desk.text("saw/wafer-1.csv")
    );
}

#[test]
fn maps_and_customers_folders_go_along_with_each_other() {
    let desk = shuttle();
    for (first, second) in [("customers", "g85"), ("g85", "customers")] {
        desk.run(&format!("pack job.yaml --out {first} --formats {first}"));
        desk.run(&format!("export {first} --formats {second}"));
        assert!(
            desk.path(&format!("{first}/customers/Bolt/maps/W01_die2.g85.xml"))
                .exists()
        );
        desk.run(&format!("check {first}"));
    }
}

#[test]
fn handing_over_leaves_a_frozen_mask_of_another_date_alone() {
    let desk = shuttle();
    let mut pack = desk.command("pack job.yaml --out out");
    assert!(
        pack.env("SOURCE_DATE_EPOCH", "1700000000")
            .output()
            .unwrap()
            .status
            .success()
    );
    desk.run("freeze out");
    desk.run("export out --formats customers,sinf --anonymous");
    desk.run("check out");
}

#[test]
fn no_receipt_is_given_for_a_layout_that_is_not_on_the_mask() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out --formats gds,html,customers");
    let before = desk.tree("out");
    desk.write("adc.gds", design(&[rect(1, [0, 0, 3_000_000, 2_000_000])]));
    for flags in [
        "customers",
        "customers --out mail",
        "none --anonymous",
        "sinf",
    ] {
        let causes = ["adc.gds", "a layout that is not on the mask", "add gds"];
        desk.fails(&format!("export out --formats {flags}"), 2, &causes);
    }
    assert_eq!(desk.tree("out"), before);

    desk.run("export out --formats gds");
    assert_mentions(
        &desk.text("out/customers/Acme/index.html"),
        &["3,000 × 2,000 µm"],
    );
    std::fs::remove_file(desk.path("adc.gds")).unwrap();
    desk.fails(
        "export out --formats sinf",
        2,
        &["`customers` must be written again", "recut"],
    );
}

#[test]
fn an_export_changes_no_other_key() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out");
    desk.fails(
        "export out --set street=1mm",
        2,
        &["--set", "an export changes only `anonymous`"],
    );
}

#[test]
fn a_users_own_files_of_these_names_pass_the_check() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out");
    desk.write("out/shipping.csv", "mine")
        .write("out/customers/list.csv", "mine");
    desk.run("pack job.yaml --out out");
    desk.run("check out");
    assert_eq!(desk.text("out/shipping.csv"), "mine");
}
