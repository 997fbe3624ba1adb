//! The command as the daemon's client. `tests/test_daemon.py` meets it with grpcio.

use crate::handover::{ALL_FORMATS, shuttle};
use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions};
use std::io::{BufRead, BufReader};
use std::process::{Child, Output, Stdio};

struct Daemon {
    process: Child,
    url: String,
}

impl Daemon {
    fn start(desk: &Desk, flags: &str) -> Self {
        let mut process = desk
            .command(&format!("serve --listen 127.0.0.1:0 {flags}"))
            .env_remove("RUST_LOG")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(process.stderr.take().unwrap()).lines();
        let url = format!(
            "http://{}",
            log.next().unwrap().unwrap().rsplit(' ').next().unwrap()
        );
        std::thread::spawn(move || log.count());
        Self { process, url }
    }

    /// Runs a command without this daemon, and with it.
    fn here_and_there(&self, desk: &Desk, line: &str) -> [Output; 2] {
        let lines = [line.into(), format!("{line} --server {}", self.url)];
        lines.map(|line| desk.command(&line).output().unwrap())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.process
            .kill()
            .and_then(|()| self.process.wait())
            .unwrap();
    }
}

#[test]
fn a_server_reports_the_same_warnings_and_findings() {
    let desk = crate::warnings::careless_job();
    let daemon = Daemon::start(&desk, "");
    let server = format!("--server {}", daemon.url);
    let sides = [("here", ""), ("there", server.as_str())];
    for (side, server) in sides {
        let flags = "--street 30um --finding off-grid=error";
        desk.run(&format!(
            "pack private/orders/dies.csv {flags} --out {side} {server}"
        ));
    }
    assert!(desk.files("here") == desk.files("there"));
    desk.write(
        "private/orders/gds/a.gds",
        design(&[rect(1, [0, 0, 900_000, 700_001])]),
    );
    for (side, server) in sides {
        desk.run(&format!("export {side} --finding off-grid=warn {server}"));
    }
    assert!(desk.files("here") == desk.files("there"));
    assert_mentions(
        &desk.text("there/report.html"),
        &["the quantity", "has changed", "off-grid"],
    );
}

#[test]
fn a_server_finishes_the_same_masks() {
    let desk = crate::finishing::desk();
    let daemon = Daemon::start(&desk, "");
    let server = format!("--server {}", daemon.url);
    for (side, server) in [("here", ""), ("there", server.as_str())] {
        let piece = "--wafer 2in --piece quarter --thickness 280um --tape blue --blade-height 50um --full-wafer";
        desk.run(&format!(
            "pack job.yaml --out {side} {piece} --set dicing_marks.at=ends {server}"
        ));
        desk.run(&format!(
            "export {side} --mask outline=99/0 --origin centre {server}"
        ));
        desk.run(&format!("check {side} {server}"));
    }
    assert!(desk.path("there/wafer-1.outline.gds").exists());
    assert!(desk.files("here") == desk.files("there"));
}

#[test]
fn a_server_hands_over_the_same_subfolders() {
    let desk = shuttle();
    let daemon = Daemon::start(&desk, "");
    let server = format!("--server {}", daemon.url);
    for (side, flags) in [("here", ""), ("there", server.as_str())] {
        desk.run(&format!(
            "pack job.yaml --out {side}/run {ALL_FORMATS} --lot L7 {flags}"
        ));
        desk.run(&format!(
            "export {side}/run --anonymous --wafer-id A --wafer-id B {flags}"
        ));
        desk.run(&format!(
            "recut {side}/run --out {side}/saw --formats customers,sinf --lot L8 {flags}"
        ));
        desk.run(&format!("check {side}/run {flags}"));
        desk.run(&format!("check {side}/saw {flags}"));
    }
    let there = desk.tree("there");
    assert_mentions(&there["saw/maps/B_die2.sinf"], &["DEVICE:2\nLOT:L8"]);
    assert_mentions(
        &there["run/customers/Bolt/maps/B_die2.sinf"],
        &["DEVICE:pll\nLOT:L7"],
    );
    assert_eq!(desk.tree("here"), there);
}

#[test]
fn a_server_quotes_keeps_freezes_and_recuts_alike() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, "");
    let list = "name,customer,w,h,order,exact,yield,gds\na,Acme,4mm,3mm,90,yes,80%,a.gds\n";
    desk.write("a.gds", design(&[rect(1, [0, 0, 4_000_000, 3_000_000])]))
        .write("before.csv", format!("{list}b,Bolt,5mm,5mm,40,,,\n"))
        .write("after.csv", format!("{list}c,Coil,2mm,5mm,40,,,\n"));
    let job = "--wafer 2in --fewest-wafers --same-chip --yield 0.9 --wafer-price 99.99 --epsilon 1";
    let server = format!("--server {}", daemon.url);
    for (side, flags) in [("here", ""), ("there", server.as_str())] {
        desk.run(&format!("pack before.csv {job} --out {side} {flags}"));
        desk.run(&format!(
            "pack after.csv {job} --keep {side} --out {side} {flags}"
        ));
        desk.run(&format!("freeze {side} {flags}"));
        desk.fails(
            &format!("pack before.csv {job} --out {side} {flags}"),
            2,
            &["is frozen"],
        );
        let recut = format!("recut {side} --order a=700 --blade 40um --out {side}-again {flags}");
        desk.run(&format!("{recut} --resolution 3um --yield 0.5"));
        desk.fails(
            &format!("{recut} --resolution 90um"),
            2,
            &["--resolution: in steps of 90 µm"],
        );
        desk.run(&format!("check {side}-again {flags}"));
    }
    assert_eq!(desk.files("here"), desk.files("there"));
    assert_eq!(desk.files("here-again"), desk.files("there-again"));
    assert_mentions(&desk.text("there/result.json"), &["c (no. 3) came"]);
}

#[test]
fn a_server_plans_and_replans_alike() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, "");
    desk.write(
        "a.csv",
        "name,x,y,w,h,order,rotated\na,0,0,9000,7000,30,no\nb,9080,0,5000,6000,45,yes\n",
    );
    for (side, server) in [
        ("here", String::new()),
        ("there", format!("--server {}", daemon.url)),
    ] {
        desk.run(&format!("pack @/plans.yaml --out {side}/plans {server}"));
        desk.run(&format!(
            "pack a.csv --placed --wafer 3in --out {side}/grid {server}"
        ));
        desk.run(&format!(
            "recut {side}/grid --dicing plans --max-oversize 0.5mm --out {side}/exact {server}"
        ));
        desk.run(&format!("check {side}/exact {server}"));
    }
    assert_eq!(desk.tree("here"), desk.tree("there"));
    assert_eq!(desk.json("there/exact/result.json")["format"], 2);
}

#[test]
fn a_server_writes_the_same_bytes() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, "");
    let url = &daemon.url;
    desk.write(
        "orders.csv",
        "name,w,h,order\na,2mm,2mm,50\nbig,9mm,9mm,70\n",
    );
    for job in [
        "orders.csv --at-least 1 --street 20um --wafer 2in --edge 0 --set wafer.flat=notch --set wafer.notch=3mm",
        "orders.csv --wafer 2in --fewest-wafers --epsilon 0.5",
        "orders.csv --wafer 2in --no-stepping --epsilon 1 --set saw.slots=2",
        "@/shuttle.yaml --resolution 7um",
        "@/merge.yaml",
        "@/merge.yaml --formats gds,oas,svg,yaml,csv,html",
        "@/intake.yaml",
        "@/foundry.yaml",
        "@/foundry.yaml --keep again --offset -1x2mm --set frame.at=-100x-490um",
        "@/dies.csv --plate 6x6mm --max-plates any --method gridpack --epsilon 1",
    ] {
        let here = desk.run(&format!("pack {job} --out here"));
        let there = desk.run(&format!("pack {job} --out there --server {url}"));
        assert!(
            desk.files("here") == desk.files("there") && here == there.replace("there:", "here:"),
            "{job}"
        );
        desk.run(&format!(
            "export there/result.json --out again --server {url}"
        ));
        assert!(desk.files("here") == desk.files("again"), "{job}");
        assert_eq!(
            desk.run("check here"),
            desk.run(&format!("check there --server {url}"))
        );
    }
    desk.write("there/plate-1.svg", "").fails(
        &format!("check there --server {url}"),
        1,
        &["plate-1.svg: the file has changed"],
    );
}

#[test]
fn a_server_fails_as_a_local_run_does() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, "--max-upload 1");
    desk.write("in/a.gds", "")
        .write("big.gds", design(&vec![rect(1, [0, 0, 9, 9]); 40_000]));
    desk.write("hash.csv", "gds,sha256\nsmall.gds,00ff")
        .write("small.gds", design(&[rect(1, [0, 0, 9, 9])]));
    for job in [
        "in",
        "hash.csv",
        "@/dies.csv --plate 5x5mm",
        "@/dies.csv --objective aera",
    ] {
        let [here, there] = daemon.here_and_there(&desk, &format!("pack {job}"));
        assert!(
            !here.status.success() && here == there,
            "{here:?} {there:?}"
        );
    }
    desk.fails(
        &format!("pack big.gds --server {}", daemon.url),
        2,
        &["ResourceExhausted", "may upload 1 MiB"],
    );
}

#[test]
fn a_server_inspects_as_a_local_run_does() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, "");
    desk.write("a.gds", design(&[rect(1, [0, 0, 9, 9])]))
        .write("b.gds", "")
        .write("list.csv", "gds\na.gds\nb.gds\nmissing.gds");
    for job in [
        "@/layouts",
        "@/intake.yaml",
        "list.csv",
        "list.csv --json --strict",
    ] {
        let [here, there] = daemon.here_and_there(&desk, &format!("inspect {job}"));
        assert!(
            !here.stdout.is_empty() && here == there,
            "{here:?} {there:?}"
        );
    }
}

#[test]
fn a_token_is_demanded_once_it_is_set() {
    let desk = Desk::new();
    let daemon = Daemon::start(
        desk.write("token", "sesame\n").write("wrong", "barley"),
        "--token-file token",
    );
    let pack = format!("pack @/dies.csv --server {}", daemon.url);
    desk.fails(&pack, 2, &["Unauthenticated"]);
    desk.fails(
        &format!("{pack} --token-file wrong"),
        2,
        &["Unauthenticated"],
    );
    assert_mentions(
        &desk.run(&format!("{pack} --token-file token")),
        &["proven optimal"],
    );
}

#[test]
fn only_loopback_is_open_without_security() {
    let desk = Desk::new();
    desk.write("token", "sesame").fails(
        "serve --listen 0.0.0.0:0 --token-file token",
        2,
        &["--tls-cert", "--insecure"],
    );
}
