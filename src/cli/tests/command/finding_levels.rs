//! Findings are ranked by harm, routine ones are told once, and a job can ignore or refuse each kind.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions, project_file};
use dicegrid_model::FINDING_KINDS;
use serde_json::json;

/// Six layouts that are all off the grid and all call their cell `TOP`. Only `d4.gds` has a bow tie.
fn submissions() -> Desk {
    let desk = Desk::new();
    for index in 0..6 {
        let mut elements = vec![
            rect(1, [0, 0, 900_000 + 5 * index, 800_000]),
            rect(2, [0, 0, 52, 50]),
        ];
        if index == 4 {
            elements.push(polygon(8, &[0, 0, 50, 60, 50, 0, 0, 60, 0, 0], &[]));
        }
        desk.write(&format!("in/d{index}.gds"), design(&elements));
    }
    desk
}

#[test]
fn inspect_shows_first_which_file_needs_a_look() {
    let said = submissions().run("inspect in");
    let lines = Vec::from_iter(said.lines());
    assert_mentions(lines[0], &["1 of 6 files needs a look: in/d4.gds"]);
    assert_mentions(lines[3], &["in/d4.gds", "needs a look", "self-crossing"]);
    assert_eq!(lines.last(), lines.first());
    for once in [
        "off the manufacturing grid",
        "snap: 1nm",
        "the name of a different cell",
    ] {
        assert_eq!(said.matches(once).count(), 1, "{once}: {said}");
    }
}

#[test]
fn pack_warns_once_of_each_kind_and_of_the_most_harmful_first() {
    let desk = submissions();
    let said = desk.run("pack in --out out --wafer 2in --full-wafer");
    let warnings = Vec::from_iter(said.lines().filter(|line| line.starts_with("warning")));
    assert_eq!(warnings.len(), 3, "{said}");
    assert_mentions(warnings[0], &["in/d4.gds: self-crossing"]);
    assert_mentions(warnings[1], &["name-clash", "`TOP`", "5 of the 6 files"]);
    assert_mentions(warnings[2], &["off-grid", "6 of the 6 files"]);
    for file in ["out/report.html", "out/plate-1.lyrdb"] {
        let text = desk.text(file);
        let place = |kind| text.find(kind).unwrap();
        assert!(place("self-crossing") < place("off-grid"), "{file}");
    }
    assert_eq!(desk.text("out/report.html").matches("off-grid").count(), 1);
}

#[test]
fn levels_win_over_strict_and_refuse_one_file_alone() {
    let desk = submissions();
    for flags in [
        "--finding self-crossing=error",
        "--strict --finding off-grid=ignore --finding Name_Clash=WARN",
    ] {
        let causes = [
            "error: in/d4.gds: self-crossing",
            "--finding self-crossing=warn",
        ];
        desk.fails(&format!("pack in {flags}"), 2, &causes);
        desk.fails(
            &format!("inspect in {flags}"),
            2,
            &["1 of 6 files is refused: in/d4.gds"],
        );
        desk.run(&format!("pack in {flags} --finding self-crossing=warn"));
        desk.run("check dicegrid-out");
    }
}

#[test]
fn an_ignored_finding_appears_in_no_file_and_stays_ignored_in_an_export() {
    let desk = submissions();
    let job = "dies: [in, {name: late, width: 900, height: 900}]\n\
               findings: {off-grid: ignore, missing-layout: ignore}";
    desk.write("job.yaml", job);
    for command in [
        "pack job.yaml --out out",
        "export out --formats gds,customers",
    ] {
        let said = desk.run(command);
        let files = desk.tree("out").into_values();
        for text in files.chain([said]) {
            assert!(!text.contains("manufacturing grid") && !text.contains("has no layout"));
        }
        desk.run("check out");
    }
    let levels = json!({"missing-layout": "ignore", "off-grid": "ignore"});
    assert_eq!(desk.json("out/result.json")["job"]["findings"], levels);
    assert_mentions(
        &desk.text("out/report.html"),
        &["ignores these findings: missing-layout, off-grid"],
    );

    let stricter = desk
        .text("out/result.json")
        .replace("\"off-grid\": \"ignore\"", "\"self-crossing\": \"error\"");
    desk.write("out/result.json", stricter);
    desk.fails(
        "check out",
        1,
        &["the finding `self-crossing`, whose level in the job is `error`"],
    );
    desk.fails("export out", 2, &["self-crossing"]);
}

#[test]
fn an_unknown_kind_or_level_is_an_error() {
    let desk = submissions();
    desk.fails(
        "pack in --finding of-grid=ignore",
        2,
        &["--finding", "did you mean `off-grid`?"],
    );
    desk.write("job.yaml", "dies: in\nfindings:\n  off-grid: quiet");
    desk.fails(
        "pack job.yaml",
        2,
        &["job.yaml:3", "`ignore`, `warn` or `error`, not `quiet`"],
    );
}

#[test]
fn the_manual_lists_each_kind_under_its_harm() {
    let page = project_file("docs/intake.md").to_lowercase();
    for (name, harm) in FINDING_KINDS {
        let (_, from_heading) = page.split_once(&format!("**{} harm", harm.name())).unwrap();
        let table = from_heading.split("\n\n").nth(1).unwrap();
        assert_mentions(table, &[&format!("`{name}`")]);
    }
}

#[test]
fn an_export_can_accept_a_finding_that_a_revision_brings() {
    let desk = submissions();
    let bow_tie = desk.read("in/d4.gds");
    desk.write("in/d4.gds", design(&[rect(1, [0, 0, 900_020, 800_000])]));
    desk.run("pack in --out out --strict --finding off-grid=ignore --finding name-clash=ignore");
    desk.write("in/d4.gds", bow_tie);
    desk.fails("export out", 2, &["--finding self-crossing=warn"]);
    desk.run("export out --finding self-crossing=warn");
    desk.run("check out");
    let levels = json!({"name-clash": "ignore", "off-grid": "ignore", "self-crossing": "warn"});
    assert_eq!(desk.json("out/result.json")["job"]["findings"], levels);
}
