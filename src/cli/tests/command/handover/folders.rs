//! What a customer's folder holds, and what it is called.

use super::{ALL_FORMATS, shuttle};
use crate::support::{Desk, assert_mentions};

#[test]
fn the_page_has_the_receipt_the_chips_and_the_cost() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out --formats customers");
    let result = desk.json("out/result.json");
    let cost = format!(
        "<b>{:.2}</b>",
        result["costs"][0]["amount"].as_f64().unwrap()
    );
    let hash = result["job"]["dies"][0]["layout_sha256"].as_str().unwrap();
    let receipt = [
        "<dt>File</dt><dd><bdi>adc.gds<",
        "<dt>Top cell</dt><dd><bdi>TOP<",
        "<dt>Declared size</dt><dd>4,000 × 3,000 µm",
        "<dt>Measured size</dt><dd class=\"measured\">3,900 × 2,500 µm",
        "off-grid",
    ];
    let page = desk.text("out/customers/Acme/index.html");
    assert_mentions(&page, &receipt);
    assert_mentions(&page, &[hash, &cost, "<td>99</td>"]);
    let names = [
        "die-1.lyrdb",
        "index.html",
        "plate-1.placement.csv",
        "shipping.csv",
        "wafer-1.csv",
    ];
    assert!(desk.files("out/customers/Acme").keys().eq(names));
    assert!(
        desk.files("out/customers")
            .keys()
            .eq(["Acme", "Bolt", "lna"])
    );
}

#[test]
fn a_customers_files_are_their_part_of_the_runs() {
    let desk = shuttle();
    desk.run(&format!("pack job.yaml --out out {ALL_FORMATS}"));
    for name in ["wafer-1.csv", "shipping.csv", "maps/index.g85.csv"] {
        let whole = desk.text(&format!("out/{name}"));
        let own = desk.text(&format!("out/customers/Acme/{name}"));
        let of_acme = whole.lines().filter(|line| line.contains("Acme"));
        assert!(
            own.lines().count() > 2 && own.lines().skip(1).eq(of_acme),
            "{name}"
        );
    }
    let map = "maps/W02_die1_copy2.sinf";
    assert_eq!(
        desk.text(&format!("out/{map}")),
        desk.text(&format!("out/customers/Acme/{map}"))
    );
}

#[test]
fn any_name_gives_one_folder_of_its_own() {
    let desk = Desk::new();
    let customers = [
        "../../up",
        "/root",
        "CON",
        "Acme",
        "acme",
        "acme.",
        "<b>&amp;",
        "x",
        &"é".repeat(250),
    ];
    let rows = customers
        .iter()
        .enumerate()
        .map(|(index, name)| format!("d{index},{name},1mm,1mm\n"));
    // The last die has no customer, and is not the customer `x`'s.
    desk.write(
        "deep/er/list.csv",
        format!("name,customer,w,h\n{}x,,1mm,1mm\n", String::from_iter(rows)),
    );
    desk.run("pack deep/er/list.csv --out deep/er/out --formats customers --mask-price 100");
    desk.run("check deep/er/out");
    let tree = desk.tree("deep");
    let pages = tree
        .keys()
        .filter_map(|name| name.strip_suffix("/index.html"));
    let folders = Vec::from_iter(pages.map(|it| it.strip_prefix("er/out/customers/").unwrap()));
    let longest = "é".repeat(32);
    let expected = [
        "Acme@4", "_.._up", "_CON", "_b_&amp_", "_root", "acme@5", "acme@6", "x@10", "x@8",
        &longest,
    ];
    assert_eq!(folders, expected);
    assert_mentions(
        &tree["er/out/customers/_b_&amp_/index.html"],
        &["<h1><bdi>&lt;b&gt;&amp;amp;<"],
    );
    assert_mentions(&tree["er/out/customers/x@8/index.html"], &["<b>10.00</b>"]);
}

#[test]
fn a_recut_gives_folders_without_reading_a_layout() {
    let desk = shuttle();
    desk.run("pack job.yaml --out out --lot B1");
    std::fs::remove_file(desk.path("adc.gds")).unwrap();
    desk.run("recut out --out again --order adc=200 --formats customers,e142 --lot B2");
    desk.run("check again");
    let said = desk.run("recut out --out same-lot --order adc=200");
    assert_mentions(&said, &["if the wafers are new too, give --lot"]);
    let page = desk.text("again/customers/Acme/index.html");
    assert_mentions(
        &page,
        &[
            "lot B2",
            "<td>200</td>",
            "was not read again",
            "4,000 × 3,000 µm",
        ],
    );
    assert_mentions(&page, &["without the masks"]);
    assert!(!page.contains("none on record"));
}

#[test]
fn a_plate_that_a_reorder_does_not_need_gives_no_chips() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h\na,9mm,9mm\nb,9mm,9mm\n");
    desk.run("pack list.csv --wafer 2in --plate 10x10mm --max-plates 2 --out out");
    let said = desk.run("recut out --out again --order a=5 --formats customers,sinf");
    assert!(!said.contains("warning"), "{said}");
    assert!(
        desk.tree("again/customers/b")
            .keys()
            .all(|name| !name.starts_with("wafer"))
    );
    assert!(
        !desk
            .text("again/customers/b/index.html")
            .contains("on each wafer")
    );
    desk.run("check again");
}
