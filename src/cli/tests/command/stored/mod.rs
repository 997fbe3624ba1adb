//! What users have stored must open for good. The files here were written by a release and are
//! never edited.

use crate::support::{Desk, assert_mentions, printed};

#[test]
fn a_result_of_format_1_opens_whole() {
    let desk = Desk::new();
    let stored = include_str!("format-1.json");
    desk.write("result.json", stored)
        .run("export result.json --formats svg,yaml,csv");
    desk.run("check .");
    let (mut before, mut after): (serde_json::Value, _) = (
        serde_json::from_str(stored).unwrap(),
        desk.json("result.json"),
    );
    (before["files"], after["files"]) = Default::default();
    assert_eq!(before, after);
}

#[test]
fn a_later_format_is_refused() {
    Desk::new()
        .write("result.json", "{\"format\": 3}")
        .fails("check .", 2, &["it has format 3"]);
}

#[test]
fn a_pick_list_without_the_chips_columns_still_agrees() {
    let desk = Desk::new();
    desk.write(
        "result.json",
        include_str!("on-notch/result.json")
            .replace("\"edge_nm\": 0,", "\"edge_nm\": 0, \"notch_nm\": 0,"),
    );
    desk.write("wafer-1.csv", include_str!("on-notch/wafer-1.csv"))
        .run("check .");
}

#[test]
fn a_chip_on_the_notch_fails_the_check_until_export_counts_again() {
    let desk = Desk::new();
    desk.write("result.json", include_str!("on-notch/result.json"));
    let before = desk.json("result.json")["plates"][0].take();
    desk.fails("check .", 1, &["a chip on the notch is counted as good"]);
    assert_mentions(&desk.run("export ."), &["chip on the notch"]);
    desk.run("check .");
    let after = desk.json("result.json")["plates"][0].take();
    assert_eq!(
        (&after["dies"], &after["wafer"]["shots"][0]),
        (&before["dies"], &before["wafer"]["shots"][0])
    );
    assert!(after["wafer"]["good"]["a"].as_u64() < before["wafer"]["good"]["a"].as_u64());
}

/// Its report gives a largest chip too small, its pick list has no `at_rim`, and its manifests have
/// no `layers_by_cell`.
#[test]
fn the_whole_folder_of_an_earlier_release_passes_the_check() {
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/command/stored/with-masks"
    );
    let desk = Desk::new();
    let output = desk.command("check").arg(folder).output().unwrap();
    assert_mentions(&printed(&output, 0), &["13 files agree"]);
}

/// Between them, the folders have a foundry's frame, several plates, kept plates, GridPack's
/// guarantee, and the fewest wafers with and without stepping.
#[test]
fn the_folders_of_release_9d8e616_pass_the_check_and_export_as_they_are() {
    let release = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/command/stored/release-9d8e616"
    );
    let folders = Vec::from_iter(std::fs::read_dir(release).unwrap());
    assert_eq!(folders.len(), 6);
    for folder in folders {
        let desk = Desk::new();
        for file in std::fs::read_dir(folder.unwrap().path()).unwrap() {
            let file = file.unwrap();
            std::fs::copy(file.path(), desk.path("").join(file.file_name())).unwrap();
        }
        desk.run("check .");

        let (mut before, old_files) = (desk.json("result.json"), desk.files(""));
        desk.run("export . --formats yaml,csv");
        desk.run("check .");
        let mut after = desk.json("result.json");
        (before["files"], after["files"]) = Default::default();
        assert_eq!(before, after);
        for (name, bytes) in old_files.iter().filter(|(name, _)| name.ends_with(".yaml")) {
            assert_eq!(&desk.read(name), bytes, "{name}");
        }
    }
}

#[test]
fn a_wrong_figure_in_the_report_of_an_earlier_release_is_found() {
    let desk = Desk::new();
    let report =
        include_str!("with-masks/report.html").replacen("</td><td>2</td>", "</td><td>3</td>", 1);
    desk.write("result.json", include_str!("with-masks/result.json"))
        .write("report.html", report)
        .fails("check .", 1, &["it says `3`, but result.json gives `2`"]);
}

#[test]
fn a_wrong_cost_in_a_page_with_other_wording_is_found() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "name,customer,width,height,order\na,Acme,5mm,5mm,10",
    );
    let flags = "--wafer 4in --set prices.wafer=2500 --formats html,customers";
    for page in ["out/report.html", "out/customers/Acme/index.html"] {
        desk.run(&format!("pack a.csv {flags} --out out"));
        let earlier = desk.text(page).replace("dicegrid-wording", "");
        assert_ne!(earlier, desk.text(page));
        desk.write(page, earlier.replace("2,500.00", "9,900.00"));
        desk.fails("check out", 1, &["it says `9,900.00"]);
    }
}
