//! A run replaces all of its files or none. `tests/test_faults.py` fails and kills it at every
//! step.

use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions, hard_list, printed, request_stop};
use std::fs;

#[cfg(unix)]
#[test]
fn replaced_files_keep_their_modes() {
    use std::{fs::Permissions, os::unix::fs::PermissionsExt};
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
        .command("pack list.csv --time-limit 600 --stop-on-input --out out");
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

    let mut live = desk.start(&mut slow, "out");
    desk.run("pack @/shuttle.yaml --out out");
    request_stop(&mut live);
    assert_mentions(
        &printed(&live.wait_with_output().unwrap(), 0),
        &[
            "another run has written here meanwhile",
            "interrupted by a request to stop",
        ],
    );
    assert_mentions(&desk.run("check out"), &["300 copies"]);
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

#[test]
fn a_run_that_was_killed_in_mid_swap_is_rolled_back() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --out out");
    let before = desk.files("out");
    // The run has moved two old files away and one new file in. macOS has added files of its own.
    desk.write("out/.dicegrid-a1B2c3/owner", "")
        .write("out/.dicegrid-a1B2c3/._owner", "")
        .write("out/.dicegrid-a1B2c3/incoming", "plate-1.gds")
        .write("out/.dicegrid-a1B2c3/new/result.json", "{}")
        .write("out/.dicegrid-a1B2c3/old/.DS_Store", "");
    for name in ["result.json", "plate-1.gds"] {
        let moved = desk.path("out/.dicegrid-a1B2c3/old").join(name);
        fs::rename(desk.path("out").join(name), moved).unwrap();
    }
    desk.write("out/plate-1.gds", "a new mask");
    let said = desk.run("export out --formats none");
    assert_mentions(&said, &["what a killed run left here is cleared"]);
    assert!(desk.files("out") == before);
}

#[test]
fn a_read_only_file_is_replaced_and_stays_read_only() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --out out");
    let mask = desk.path("out/plate-1.gds");
    let mut permissions = mask.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&mask, permissions).unwrap();
    desk.run("pack @/layouts --out out");
    desk.run("check out");
    assert!(mask.metadata().unwrap().permissions().readonly());
    assert!(desk.files("out").keys().all(|name| !name.starts_with('.')));
}

#[test]
fn names_that_change_only_in_case_get_their_new_spelling() {
    let desk = Desk::new();
    for name in ["Acme", "ACME"] {
        desk.write("a.csv", format!("name,customer,w,h\na,{name},9mm,9mm"));
        desk.run(&format!(
            "pack a.csv --wafer 2in --formats gds,customers --mask {name}=250/0 --out out"
        ));
        desk.run("check out");
        assert_eq!(Vec::from_iter(desk.files("out/customers").keys()), [name]);
        assert!(
            desk.files("out")
                .contains_key(&format!("plate-1.{name}.gds"))
        );
    }
}

#[test]
fn a_name_that_windows_keeps_for_a_device_becomes_no_file() {
    let desk = Desk::new();
    let list = "name,customer,w,h\nCON,nul,9mm,9mm\nCOM1,,9mm,9mm";
    desk.write("a.csv", list)
        .run("pack a.csv --wafer 2in --formats customers,sinf --wafer-id AUX --out out");
    desk.run("check out");
    let customers = Vec::from_iter(desk.files("out/customers").into_keys());
    assert_eq!(customers, ["_COM1", "_nul"]);
    assert!(desk.files("out/maps").contains_key("AUX_die1.sinf"));

    // Only other systems can have a layout of such a name, but its markers may be sent to Windows.
    if cfg!(unix) {
        desk.write("in/con.gds", design(&[rect(1, [0, 0, 9, 9])]));
        desk.run("inspect in --out markers");
        assert!(desk.files("markers").contains_key("_con.gds.lyrdb"));
    }
}
