//! The maps and the tables for machines: their IDs, their limits, and what `check` finds in them.

use super::{ALL_FORMATS, shuttle};
use crate::support::{Desk, assert_mentions};

#[test]
fn the_check_reads_each_file_back() {
    let desk = shuttle();
    desk.run(&format!("pack job.yaml --out out {ALL_FORMATS} --lot L7"));
    let misplaced = "does not say what lies at";
    for (name, old, new, cause) in [
        ("maps/W01_die2.sinf", " 01", " __", misplaced),
        ("maps/W01_die2.sinf", " 01", " EE", misplaced),
        ("maps/W01_die2.sinf", "XDIES:", "XDIES:1", misplaced),
        ("maps/W01_die2.sinf", " 01", " 77", "`77` is no bin"),
        (
            "maps/W01_die2.sinf",
            "FNLOC:180",
            "FNLOC:0",
            "line 4 should be `FNLOC:180`",
        ),
        (
            "maps/W02_die2.g85.xml",
            "DeviceY=\"0",
            "DeviceY=\"1",
            misplaced,
        ),
        ("maps/W02_die2.g85.xml", "W02", "W01", "line 3 should be"),
        ("maps/W02_die2.g85.xml", "</Data>", "", "it is no wafer map"),
        ("maps/W01_all.e142.xml", "0101", "01FF", misplaced),
        (
            "maps/W01_all.e142.xml",
            ">L7<",
            ">L8<",
            "should be `<LotId>L7</LotId>`",
        ),
        (
            "maps/index.e142.csv",
            ",Bolt,",
            ",Acme,",
            "should be the map",
        ),
        ("shipping.csv", ",W02,", ",W01,", "should be the chip `adc`"),
        (
            "plate-1.placement.csv",
            ",TOP,",
            ",OTHER,",
            "should be the die `adc`",
        ),
        (
            "wafer-1.stepper.csv",
            "\n2,",
            "\n3,",
            "should be the shot `2`",
        ),
        ("customers/Bolt/maps/W01_die2.sinf", " 01", " __", misplaced),
        (
            "customers/Bolt/wafer-1.csv",
            "\npll,",
            "\nadc,",
            "should be the chip `pll`",
        ),
        (
            "customers/Bolt/index.html",
            "<td>10<",
            "<td>11<",
            "but result.json gives `10`",
        ),
        (
            "customers/Acme/die-1.lyrdb",
            "</report-database>",
            "",
            "no marker database",
        ),
    ] {
        let path = format!("out/{name}");
        let sound = desk.text(&path);
        desk.write(&path, sound.replacen(old, new, 1))
            .fails("check out", 1, &[name, cause]);
        desk.write(&path, sound);
    }
    let stray = "customers/Bolt/maps/W01_die1_copy1.sinf";
    desk.write(
        &format!("out/{stray}"),
        desk.read("out/maps/W01_die1_copy1.sinf"),
    );
    desk.fails(
        "check out",
        1,
        &[&format!("{stray}: result.json gives no such file")],
    );
}

#[test]
fn wafers_get_their_ids_plate_by_plate() {
    let desk = Desk::new();
    let dies =
        "dies: [{name: a, width: 9mm, height: 9mm, order: 15}, {name: b, width: 9mm, height: 9mm}]";
    desk.write("job.yaml", format!("wafer: 2in\nplate: [10mm, 10mm]\nmax_plates: 2\nlot: 0071\nmap: [[a]]\nwafer_ids: [007, CON.1, a/b, extra]\n{dies}"));
    let said = desk.run("pack job.yaml --out out --formats sinf");
    assert_mentions(&said, &["the run has 3 wafers", "no list: extra"]);
    let maps = desk.tree("out/maps");
    assert!(maps.keys().eq([
        "007_die1.sinf",
        "CON_1_die1.sinf",
        "a_b_die2.sinf",
        "index.sinf.csv"
    ]));
    assert_mentions(&maps["a_b_die2.sinf"], &["LOT:0071\nWAFER:a/b\n"]);
}

#[test]
fn doubtful_ids_are_refused_at_their_flags() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out");
    let before = desk.tree("out");
    for (flags, cause) in [
        (
            "--wafer-id A",
            "the run has 2 wafers, but `wafer_ids` names 1; name them all",
        ),
        ("--wafer-id A,B", "--wafer-id: the ID `A,B` has a comma"),
        ("--wafer-id a.1 --wafer-id A_1", "would share their files"),
        (
            "--lot Löt",
            "--lot: the lot's name is `Löt`, but machines read only ASCII",
        ),
    ] {
        for command in [
            "pack job.yaml --out out",
            "export out",
            "recut out --out other",
        ] {
            desk.fails(&format!("{command} --formats g85 {flags}"), 2, &[cause]);
        }
    }
    assert_eq!(desk.tree("out"), before);
}

#[test]
fn an_uneven_grid_across_the_wafer_points_to_the_pick_list() {
    let desk = Desk::new();
    let said = desk.run("pack @/cleanroom.csv --wafer 4in --no-stepping --epsilon 1 --out out --formats sinf,e142,stepper");
    assert_mentions(
        &said,
        &[
            "get no map",
            "the pick list",
            "`stepper` has no file without `stepping`",
        ],
    );
    desk.run("check out");
}

#[test]
fn a_shipping_list_needs_orders_and_has_a_limit() {
    let desk = shuttle();
    let said = desk.run("pack @/dies.csv --wafer 6in --out none --formats shipping");
    assert_mentions(&said, &["has no file without a die that has an `order`"]);
    desk.run("pack job.yaml --out out");
    let causes = ["20,000,000 chips", "leave that format out"];
    desk.fails(
        "recut out --out many --order adc=20000000 --formats shipping",
        2,
        &causes,
    );
}
