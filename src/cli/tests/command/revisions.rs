//! `export` names the layouts that have changed since the mask was written.

use crate::support::gds::{cell, design, library, place, rect};
use crate::support::{Desk, assert_mentions};

const DIE: [i32; 4] = [0, 0, 900_000, 900_000];
const CHANGED: &str = "the layout has changed since the mask was last written";

fn pads(layer: u16) -> Vec<u8> {
    library(&[cell("PAD", &[rect(layer, [0, 0, 50, 50])])])
}

fn packed() -> Desk {
    let desk = Desk::new();
    let job = "wafer: 2in\nfull_wafer: yes\nmarks: [{gds: mark.gds, at: [0, 0]}]\n\
               replace_cells: [{cells: PAD, gds: pads.gds}]\ndies: [a.gds, b.gds]";
    desk.write("a.gds", design(&[rect(1, DIE), place("PAD", [0, 0])]))
        .write("b.gds", design(&[rect(2, DIE)]))
        .write("mark.gds", design(&[rect(3, DIE)]))
        .write("pads.gds", pads(4))
        .write("job.yaml", job)
        .run("pack job.yaml --out out");
    desk
}

#[test]
fn each_changed_layout_is_named_once_and_no_other() {
    let desk = packed();
    assert!(!desk.run("export out").contains(CHANGED));
    desk.write("b.gds", design(&[rect(7, DIE)]))
        .write("mark.gds", design(&[rect(8, DIE)]))
        .write("pads.gds", pads(9));
    for (flags, outcome) in [
        ("--formats svg", "that mask still has the earlier layout"),
        (
            "--out elsewhere",
            "the new mask has the layout as it is now",
        ),
        ("--formats html", "the new mask has the layout as it is now"),
    ] {
        let said = desk.run(&format!("export out {flags}"));
        let files = ["b.gds", "mark.gds", "pads.gds"].map(|file| format!("{file}: {CHANGED}"));
        assert_mentions(&said, &[&files[0], &files[1], &files[2], outcome]);
        assert_eq!(said.matches(CHANGED).count(), 3, "{said}");
    }
    assert!(!desk.run("export out").contains(CHANGED));
}

#[test]
fn the_mask_that_an_export_replaces_counts_too() {
    let desk = packed();
    desk.run("pack job.yaml --out quote --formats none");
    desk.run("export quote --out fab");
    desk.write("b.gds", design(&[rect(7, DIE)]));
    assert_mentions(&desk.run("export quote --out fab"), &[CHANGED]);
}

#[test]
fn a_lost_manifest_gets_a_warning() {
    let desk = packed();
    std::fs::remove_file(desk.path("out/plate-1.manifest.json")).unwrap();
    assert_mentions(&desk.run("export out"), &["not known which layouts have"]);
}
