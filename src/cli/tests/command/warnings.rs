//! The report has the run's warnings, for a reader who has not seen the terminal.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions, printed};

/// A job with a warning from its table, one from its rules, and one from a layout.
pub fn careless_job() -> Desk {
    let layout = library(&[
        cell("TOP", &[rect(1, [0, 0, 900_000, 800_000])]),
        cell("LEFT_OVER", &[]),
    ]);
    let desk = Desk::new();
    desk.write(
        "private/orders/dies.csv",
        "name,gds,qty\nsecret,gds/a.gds,1\ngone,gds/b.gds,0",
    )
    .write("private/orders/gds/a.gds", layout);
    desk
}

fn warnings_in(report: &str) -> &str {
    let (_, rest) = report.split_once("<section id=\"warnings\">").unwrap();
    rest.split_once("</section>").unwrap().0
}

#[test]
fn the_report_has_them_without_the_folders_and_an_export_keeps_them() {
    let desk = careless_job();
    let mut command = desk.command("pack --street 30um --out out");
    command.arg(desk.path("private/orders/dies.csv"));
    let said = printed(&command.output().unwrap(), 0);
    let report = desk.text("out/report.html");
    let warnings = warnings_in(&report);
    assert_eq!(
        warnings.matches("<li>").count(),
        said.matches("warning: ").count()
    );
    let parts = [
        "<li>dies.csv:3: the quantity",
        "wider than the street",
        "<li>a.gds: the top cell",
    ];
    assert_mentions(warnings, &parts);
    assert!(
        !report.contains("private") && !warnings.contains('`'),
        "{warnings}"
    );

    desk.run("export out");
    assert_eq!(desk.text("out/report.html"), report);
    desk.run("check out");
}

#[test]
fn an_anonymous_report_only_says_that_there_are_some() {
    let desk = careless_job();
    desk.run("pack private/orders/dies.csv --out out");
    desk.run("export out --anonymous");
    let report = desk.text("out/report.html");
    assert_mentions(warnings_in(&report), &["the run has printed warnings"]);
    for name in ["secret", "gone", "a.gds", "LEFT_OVER"] {
        assert!(!report.contains(name), "{name}");
    }
}

#[test]
fn a_recut_has_its_own() {
    let desk = careless_job();
    desk.run("pack private/orders/dies.csv --street 30um --out out");
    desk.run("recut out --blade 15um --out saw");
    assert!(!desk.text("saw/report.html").contains("id=\"warnings\""));
}

#[test]
fn a_folder_that_is_named_by_its_child_stays_out_of_the_report() {
    let desk = careless_job();
    desk.write("private/orders/gds/notes.txt", "Hello")
        .write("private/orders/gds/old/notes.txt", "Hello");
    let mut command = desk.command("pack --out out");
    command.arg(desk.path("private/orders/gds/old/.."));
    printed(&command.output().unwrap(), 0);
    let report = desk.text("out/report.html");
    assert_mentions(warnings_in(&report), &["notes.txt"]);
    assert!(!report.contains("private"), "{}", warnings_in(&report));
}

#[test]
fn an_export_adds_that_a_layout_has_changed() {
    let desk = careless_job();
    desk.run("pack private/orders/dies.csv --out out");
    let revised = design(&[rect(1, [0, 0, 900_000, 700_000])]);
    desk.write("private/orders/gds/a.gds", revised);
    let warning = "a.gds: the layout has changed";
    assert_eq!(desk.run("export out").matches(warning).count(), 1);
    let report = desk.text("out/report.html");
    assert_mentions(warnings_in(&report), &[&format!("<li>{warning}")]);
    desk.run("export out");
    assert!(!desk.text("out/report.html").contains(warning));
}

#[test]
fn of_very_many_the_rest_are_counted() {
    let rows = String::from_iter((0..300).map(|index| format!("d{index},1mm,1mm,0\n")));
    let desk = Desk::new();
    desk.write("a.csv", format!("name,width,height,qty\n{rows}a,1mm,1mm,1"));
    let said = desk.run("pack a.csv --street 30um --out out");
    assert_eq!(said.matches("warning: ").count(), 301);
    let report = desk.text("out/report.html");
    let warnings = warnings_in(&report);
    assert_eq!(warnings.matches("<li>").count(), 202);
    assert_mentions(warnings, &["100 more warnings", "wider than the street"]);
}
