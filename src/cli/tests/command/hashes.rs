//! A submission's `sha256` is verified.

use crate::support::Desk;
use crate::support::gds::{cell, library, rect};
use sha2::{Digest, Sha256};

fn submit(desk: &Desk, side: i32) -> String {
    let layout = library(&[
        cell("CHIP", &[rect(1, [0, 0, side, side])]),
        cell("TEST", &[rect(1, [0, 0, 5, 5])]),
    ]);
    desk.write("a.gds", &layout);
    dicegrid_layout::hex(&Sha256::digest(layout))
}

#[test]
fn a_wrong_hash_is_an_error_wherever_it_stands() {
    let desk = Desk::new();
    let sha256 = submit(&desk, 100_000);
    let jobs = [
        (
            "list.csv",
            "PROJECT,TOP,SHA256,LAYOUT\nfirst,CHIP,HASH,a.gds\n",
        ),
        ("die.yaml", "dies: [{gds: a.gds, cell: CHIP, sha256: HASH}]"),
        (
            "mark.yaml",
            "wafer: 2in\nmarks: [{gds: a.gds, cell: CHIP, sha256: HASH, at: [0, 0]}]\ndies: [{width: 5mm, height: 5mm}]",
        ),
    ];
    for (name, job) in jobs {
        desk.write(name, job.replace("HASH", &sha256.to_uppercase()))
            .run(&format!("pack {name}"));
        desk.run("check dicegrid-out");
        desk.write(name, job.replace("HASH", "0000")).fails(
            &format!("pack {name}"),
            2,
            &["a.gds", &sha256, "`0000`"],
        );
    }
    desk.write("job.yaml", "dies: [{width: 5mm, height: 5mm, sha256: 00}]");
    desk.fails("pack job.yaml", 2, &["a `sha256` but no `gds` file"]);
}

#[test]
fn export_and_check_hold_to_the_hash_in_the_result() {
    let desk = Desk::new();
    let first = submit(&desk, 100_000);
    desk.write(
        "job.yaml",
        format!("dies: [{{gds: a.gds, cell: CHIP, sha256: {first}}}]"),
    )
    .run("pack job.yaml --out out");
    let revised = submit(&desk, 90_000);
    desk.fails("export out", 2, &[&first, &revised]);
    desk.write(
        "out/result.json",
        desk.text("out/result.json").replace(&first, &revised),
    );
    desk.fails("check out", 1, &["plate-1.manifest.json", &revised]);
    desk.run("export out");
    desk.run("check out");
}
