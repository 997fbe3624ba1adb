//! A run replaces all of its files or none. `tests/test_faults.py` fails and kills it at every
//! step.

use crate::support::{Desk, assert_mentions, hard_list, printed, signal};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

#[test]
fn replaced_files_keep_their_modes() {
    let desk = Desk::new();
    let modes = [
        ("plate-1.gds", 0o600),
        ("plate-1.yaml", 0o444),
        ("result.json", 0o660),
    ];
    desk.run("pack @/layouts --out out");
    for (name, mode) in modes {
        fs::set_permissions(desk.path("out").join(name), Permissions::from_mode(mode)).unwrap();
    }
    for again in ["export out", "pack @/dies.csv --out out"] {
        desk.run(again);
        let mode_of = |name: &str| {
            desk.path("out")
                .join(name)
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777
        };
        assert_eq!(modes.map(|(name, _)| (name, mode_of(name))), modes);
    }
}

#[test]
fn a_run_clears_what_a_killed_one_left_but_not_what_a_live_one_needs() {
    let desk = Desk::new();
    let mut slow = desk
        .write("list.csv", hard_list())
        .command("pack list.csv --time-limit 600 --out out");
    let mut killed = desk.start(&mut slow, "out");
    killed.kill().and_then(|()| killed.wait()).unwrap();
    desk.write("out/.dicegrid-a1B2c3/plate-1.gds", "half a mask")
        .write("out/.dicegrid-config/mine.txt", "");
    assert_mentions(
        &desk.run("pack @/dies.csv --out out"),
        &["what a killed run left here is cleared"],
    );
    let hidden = || {
        Vec::from_iter(
            desk.files("out")
                .into_keys()
                .filter(|name| name.starts_with('.')),
        )
    };
    assert_eq!(hidden(), [".dicegrid-config"]);

    let live = desk.start(&mut slow, "out");
    desk.run("pack @/shuttle.yaml --out out");
    signal(&live, "INT");
    assert_mentions(
        &printed(&live.wait_with_output().unwrap(), 0),
        &["another run has written here meanwhile"],
    );
    assert_mentions(&desk.run("check out"), &["300 dies"]);
    assert_eq!(hidden(), [".dicegrid-config"]);
}

#[test]
fn runs_into_one_folder_do_not_mix() {
    let desk = Desk::new();
    let jobs = [
        "@/layouts",
        "@/dies.csv --plate 6x6mm --max-plates any",
        "@/dies.csv --wafer 2in",
        "@/layouts --street 99",
    ];
    for _ in 0..10 {
        std::thread::scope(|scope| {
            for job in jobs {
                let desk = &desk;
                scope.spawn(move || desk.run(&format!("pack {job} --out out")));
            }
        });
        desk.run("check out");
        assert!(desk.files("out").keys().all(|name| !name.starts_with('.')));
    }
}

#[test]
fn a_report_of_the_users_own_is_left_alone_unless_one_is_asked_for() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --out out");
    desk.write("out/report.html", "mine");
    for line in [
        "export out --formats gds",
        "export out",
        "pack @/dies.csv --out out",
    ] {
        let printed = desk.run(line);
        assert_eq!(
            printed.contains("not dicegrid's"),
            !line.contains("--formats")
        );
        assert_eq!(desk.text("out/report.html"), "mine");
        desk.run("check out");
    }
    desk.run("export out --formats html");
    assert!(desk.text("out/report.html").contains("Saw sheet"));
}
