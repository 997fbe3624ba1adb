//! What only Windows does: files that are held open, drives, and code pages.

use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions, printed};
use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::time::Duration;

/// Opens a file as Excel does, which lets others read it and nothing more.
fn hold(desk: &Desk, name: &str) -> File {
    const SHARE_READ: u32 = 1;
    let mut options = File::options();
    options.read(true).write(true).share_mode(SHARE_READ);
    options.open(desk.path(name)).unwrap()
}

#[test]
fn a_file_that_is_open_in_excel_is_named_and_earlier_output_stays() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --wafer 2in --out out");
    let before = desk.files("out");
    let held = hold(&desk, "out/wafer-1.csv");
    desk.fails(
        "pack @/dies.csv --wafer 3in --out out",
        2,
        &[
            "wafer-1.csv: cannot replace it",
            "close it there",
            "earlier output is untouched",
        ],
    );
    drop(held);
    assert!(desk.files("out") == before);
}

#[test]
fn a_file_that_is_open_for_a_moment_is_waited_for() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --out out");
    let held = hold(&desk, "out/plate-1.gds");
    let run = desk.start(&mut desk.command("pack @/layouts --out out"), "out");
    // The run moves `result.json` away first, and the mask next.
    while desk.path("out/result.json").exists() {
        std::thread::yield_now();
    }
    std::thread::sleep(Duration::from_millis(100));
    drop(held);
    printed(&run.wait_with_output().unwrap(), 0);
    desk.run("check out");
}

#[test]
fn a_list_that_is_open_in_excel_is_read() {
    let desk = Desk::new();
    desk.write("in/a.gds", design(&[rect(1, [0, 0, 900_000, 900_000])]))
        .write("list.csv", "name,gds\na,IN\\A.GDS");
    let _held = hold(&desk, "list.csv");
    desk.run(r"pack .\list.csv --out runs\first");
    let result = desk.json("runs/first/result.json");
    assert_eq!(
        result["plates"][0]["dies"][0]["layout"]["file"],
        "../../in/A.GDS"
    );
}

#[test]
fn printed_json_is_ascii_so_that_every_code_page_reads_it() {
    let desk = Desk::new();
    desk.write("a.csv", "name,w,h\nMüller 芯片 😀,1mm,1mm");
    let output = desk
        .command("pack a.csv --json --out out")
        .output()
        .unwrap();
    assert!(output.stdout.is_ascii());
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(result, desk.json("out/result.json"));
    assert_mentions(&desk.text("out/result.json"), &["Müller 芯片 😀"]);
}
