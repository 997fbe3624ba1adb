use crate::support::{Desk, EXAMPLES, assert_mentions, gds};

#[test]
fn the_example_shuttle_is_proven_and_checks_out() {
    let desk = Desk::new();
    assert_mentions(
        &desk.run("pack @/shuttle.yaml --out out"),
        &[
            "proven optimal",
            "25 placed",
            "80 µm",
            "plate-1.gds",
            "wafer-1.csv",
        ],
    );
    assert_mentions(
        &desk.run("check out"),
        &["the packing of 25 copies is valid, and 9 files agree with it"],
    );
    desk.assert_is_in_the_manual("out/plate-1.svg", "shuttle.svg");
    desk.assert_is_in_the_manual("out/wafer-1.svg", "wafer.svg");
}

#[test]
fn the_bytes_do_not_depend_on_threads_or_the_door() {
    let desk = Desk::new();
    desk.run("pack @/shuttle.yaml --out a --threads 1");
    let mut on_seven = desk.command("pack @/shuttle.yaml --out b --threads 7 --json");
    let json = on_seven.output().unwrap().stdout;
    let packed = dicegrid::Pack::new(format!("{EXAMPLES}/shuttle.yaml"), desk.path("c"))
        .run()
        .unwrap();
    assert!(desk.files("a") == desk.files("b") && desk.files("a") == desk.files("c"));
    assert!(json == desk.read("a/result.json"));
    assert_eq!(packed.plates[0].dies.len(), 25);

    let wafer = packed.plates[0].wafer.as_ref().unwrap();
    let stored = &desk.json("a/result.json")["plates"][0]["wafer"];
    assert_eq!(stored["wafers_needed"], wafer.needed);
    assert_eq!(stored["shots"][3]["y_nm"], wafer.shots_nm[3].1);
    assert_eq!(stored["good"][&wafer.good[2].0], wafer.good[2].1);
}

#[test]
fn exit_statuses_tell_bad_input_from_no_packing() {
    let desk = Desk::new();
    desk.fails(
        "pack @/dies.csv --plate 5x5mm",
        1,
        &["proven impossible", "overbooks", "--max-plates any"],
    );
    desk.fails(
        "pack @/dies.csv --objective aspect --param ratio=2",
        2,
        &["--param: the objective `aspect` has no parameter `ratio`"],
    );
    desk.fails(
        "pack @/dies.csv --max-plates 2",
        2,
        &["--max-plates: several plates need a `plate`"],
    );
    desk.fails("pack missing.csv", 2, &["missing.csv: cannot read"]);
    desk.fails("pack @/dies.csv --formats pdf", 2, &["`pdf` is no format"]);
    assert!(desk.files("").is_empty());
}

#[test]
fn a_long_strip_gets_a_warning() {
    let list = (1..=20).fold("name,w,h\n".to_owned(), |list, index| {
        format!("{list}d{index},{},9000\n", 2_000 + 137 * index)
    });
    assert_mentions(
        &Desk::new().write("list.csv", list).run("pack list.csv"),
        &[
            "exceeds a 26 × 33 mm field",
            "--plate",
            "--objective aspect",
        ],
    );
}

#[test]
fn a_new_run_removes_the_files_of_the_last_and_no_others() {
    let desk = Desk::new();
    assert_mentions(
        &desk.run("pack @/dies.csv --plate 6x6mm --max-plates any --out out"),
        &["plate-2.gds"],
    );
    desk.write("out/notes.txt", "mine")
        .run("pack @/dies.csv --formats svg --out out");
    assert_eq!(
        Vec::from_iter(desk.files("out").into_keys()),
        ["notes.txt", "plate-1.svg", "result.json"]
    );
}

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::new();
    desk.write("plate-1.yaml", "dies: [{name: a, width: 1mm, height: 1mm}]")
        .fails("pack plate-1.yaml --out .", 2, &["it is an input"]);
    assert_eq!(desk.files("").len(), 1);
}

#[test]
fn dies_left_out_are_listed() {
    let desk = Desk::new();
    assert_mentions(
        &desk.run("pack @/dies.csv --at-least 11 --out out"),
        &["left out   mcu"],
    );
    assert_eq!(
        desk.json("out/result.json")["unplaced"],
        serde_json::json!([{"name": "mcu", "count": 1}])
    );
}

#[test]
fn boxes_are_packed_with_and_without_turning() {
    let desk = Desk::new();
    desk.write("boxes.csv", "name,width,height,depth\na,1,2,3\nb,3,1,2\n");
    let volume = |flags: &str| {
        let result: serde_json::Value =
            serde_json::from_str(&desk.run(&format!("boxes boxes.csv --epsilon 0.1 {flags}")))
                .unwrap();
        result["goals"][0]["value"].as_f64().unwrap()
    };
    assert_eq!([volume(""), volume("--no-rotate")], [12.0, 24.0]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_earlier_output_whole() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --out out");
    let before = desk.files("out");
    let pack = desk.command("pack @/shuttle.yaml --out out");
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 100; exec \"$@\"", "sh"]);
    assert_mentions(
        &crate::support::printed(&desk.wrapped(limited, &pack).output().unwrap(), 2),
        &["wafer-1.svg: cannot write"],
    );
    assert!(desk.files("out") == before);
}

#[test]
fn marks_that_reverse_text_or_break_lines_do_not_reach_the_terminal() {
    let name = "a\u{202e}b\u{2028}c\u{2066}d";
    let desk = Desk::new();
    let layout = gds::library(&[gds::cell(name, &[gds::rect(1, [0, 0, 900_000, 900_000])])]);
    desk.write("a.gds", layout).write(
        "list.csv",
        format!("name,gds,order,{name}\n{name},a.gds,5,\n"),
    );
    for line in [
        "pack list.csv --wafer 2in --out out",
        "export out --json",
        "inspect list.csv",
        "inspect list.csv --json",
    ] {
        let said = desk.run(line);
        assert!(said.contains("202e"), "{said}");
        assert!(
            !said.contains(['\u{202e}', '\u{2028}', '\u{2066}']),
            "{said}"
        );
    }
    assert_eq!(desk.json("out/result.json")["job"]["dies"][0]["name"], name);
}
