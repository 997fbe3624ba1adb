//! `freeze`, and what may and may not happen to a frozen folder.

use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions};

const PACK: &str = "pack a.gds --wafer 2in --out run";

fn draw(desk: &Desk, layer: u16) {
    desk.write(
        "a.gds",
        design(&[rect(layer, [0, 0, 4_000_000, 3_000_000])]),
    );
}

fn frozen() -> Desk {
    let desk = Desk::new();
    draw(&desk, 1);
    desk.run(PACK);
    assert_mentions(&desk.run("freeze run"), &["revision 1", "plate-1.gds"]);
    desk
}

#[test]
fn no_run_changes_or_removes_a_frozen_mask() {
    let desk = frozen();
    let before = desk.files("run");
    for flags in [
        "--street 60um",
        "--formats svg",
        "--formats oas",
        "--offset centred",
        "--full-wafer",
    ] {
        desk.fails(&format!("{PACK} {flags}"), 2, &["is frozen", "--revise"]);
    }
    desk.fails("recut run --out run", 2, &["it holds masks"]);
    draw(&desk, 2);
    for line in [
        "export run",
        "export run --formats html",
        "export run --formats oas",
        PACK,
    ] {
        desk.fails(line, 2, &["would change plate-1.gds"]);
    }
    desk.fails(
        &format!("{PACK} --revise --formats svg"),
        2,
        &["must write a mask"],
    );
    assert_eq!(desk.files("run"), before);
}

#[test]
fn what_leaves_the_masks_as_they_are_is_allowed() {
    let desk = frozen();
    let mask = desk.read("run/plate-1.gds");
    for line in [
        PACK,
        "export run",
        "export run --formats oas",
        "freeze run",
        "export run --revise",
    ] {
        desk.run(line);
    }
    std::fs::remove_file(desk.path("a.gds")).unwrap();
    desk.run("export run --formats svg,yaml");
    assert_eq!(desk.read("run/plate-1.gds"), mask);
    assert_mentions(&desk.run("check run"), &["frozen as revision 1"]);
    assert_mentions(&desk.text("run/frozen.json"), &["plate-1.oas"]);
}

#[test]
fn each_revision_keeps_the_files_before_it_and_stays_frozen() {
    let desk = frozen();
    for (layer, revision) in [(2, 1), (3, 2)] {
        let mut before = desk.files("run");
        before.remove("revisions");
        draw(&desk, layer);
        desk.fails("export run", 2, &["is frozen"]);
        let kept = format!("run/revisions/{revision}");
        assert_mentions(&desk.run("export run --revise"), &[&kept[4..]]);
        assert_eq!(desk.files(&kept), before);
        assert_ne!(
            desk.read("run/plate-1.manifest.json"),
            before["plate-1.manifest.json"]
        );
        desk.run(&format!("check {kept}"));
    }
    assert_mentions(&desk.run("check run"), &["frozen as revision 3"]);
}

#[test]
fn check_notices_a_folder_that_was_changed_behind_its_freeze() {
    let desk = frozen();
    let record = desk.read("run/frozen.json");
    std::fs::remove_file(desk.path("run/frozen.json")).unwrap();
    draw(&desk, 2);
    desk.run("export run");
    desk.write("run/frozen.json", record)
        .fails("check run", 1, &["frozen.json", "plate-1.gds"]);
    desk.write("run/frozen.json", "{")
        .fails("export run", 2, &["frozen.json", "cannot read"]);
}

#[test]
fn only_a_sound_folder_with_a_mask_is_frozen() {
    let desk = Desk::new();
    draw(&desk, 1);
    desk.fails("freeze nowhere", 2, &["result.json"]);
    assert!(!desk.path("nowhere").exists());
    desk.run(&format!("{PACK} --formats svg"));
    desk.fails("freeze run", 2, &["no mask"]);
    desk.run(PACK);
    desk.write("run/plate-1.gds", "damaged")
        .fails("freeze run", 1, &["plate-1.gds"]);
    assert!(!desk.path("run/frozen.json").exists());
}
