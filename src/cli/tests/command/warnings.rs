//! The report has the run's warnings, for a reader who has not seen the terminal.

use crate::support::gds::*;
use crate::support::{Desk, assert_mentions, printed};

/// A job with a warning from its table, one from its rules, and one from a layout.
fn careless_job() -> Desk {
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
        "<li>gds/a.gds: the top cell",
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
fn an_anonymous_report_only_counts_them() {
    let desk = careless_job();
    desk.run("pack private/orders/dies.csv --out out");
    desk.run("export out --anonymous");
    let report = desk.text("out/report.html");
    assert_mentions(warnings_in(&report), &["2 warnings"]);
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
