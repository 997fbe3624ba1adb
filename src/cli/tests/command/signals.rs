//! What signals do to a run.

use crate::support::{Desk, assert_mentions, hard_list, printed, signal};
use std::process::Command;

#[test]
fn a_search_that_a_signal_ends_keeps_the_best_packing_and_says_so() {
    for name in ["INT", "TERM", "HUP"] {
        // The tests may themselves run under `nohup`.
        let desk = Desk::new();
        let mut command = Command::new("env");
        let pack = desk
            .write("list.csv", hard_list())
            .command("pack list.csv --time-limit 600 --out out");
        let undoes_nohup = Command::new("env")
            .args(["--default-signal", "true"])
            .output()
            .unwrap()
            .status
            .success();
        command.args(undoes_nohup.then_some("--default-signal"));
        let run = desk.start(&mut desk.wrapped(command, &pack), "out");
        signal(&run, name);
        let said = [
            "a better packing",
            "300 placed",
            &format!("interrupted by the signal SIG{name}"),
        ];
        assert_mentions(&printed(&run.wait_with_output().unwrap(), 0), &said);
        desk.run("check out");
    }
}

#[test]
fn a_signal_keeps_the_fewest_wafers_so_far() {
    for flag in ["--fewest-wafers", "--no-stepping"] {
        let desk = Desk::new();
        let line = format!("pack @/orders.yaml {flag} --time-limit 600 --out out");
        let run = desk.start(&mut desk.command(&line), "out");
        signal(&run, "TERM");
        let said = printed(&run.wait_with_output().unwrap(), 0);
        assert_mentions(&said, &["a better packing", "the signal SIGTERM"]);
        desk.run("check out");
    }
}

#[test]
fn nohup_protects_a_run() {
    let desk = Desk::new();
    let pack = desk
        .write("list.csv", hard_list())
        .command("pack list.csv --time-limit 600 --out out");
    let run = desk.start(&mut desk.wrapped(Command::new("nohup"), &pack), "out");
    // If any of these counted, the run would end without a result.
    ["HUP", "HUP", "HUP", "TERM"]
        .iter()
        .for_each(|name| signal(&run, name));
    assert_mentions(
        &printed(&run.wait_with_output().unwrap(), 0),
        &["the signal SIGTERM"],
    );
}
