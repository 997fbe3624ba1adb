"""A run is failed or killed at each step that changes its folder. The files are then all old or all new."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import BINARY, EXAMPLES, pack, run

# The new run replaces some files, adds some and removes some.
OLD = (EXAMPLES / "dies.csv", "--wafer", "2in", "--formats", "gds,csv")
NEW = (EXAMPLES / "layouts", "--formats", "gds,yaml")


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


class Trial:
    def __init__(self, folder):
        self.folder, self.out, self.log = folder, folder / "out", folder / "log"
        run("cc", "-shared", "-fPIC", Path(__file__).with_name("faults.c"), "-o", folder / "faults.so", "-ldl")
        pack(OLD[0], folder / "old", *OLD[1:])
        self.old = files(folder / "old")
        assert self.pack("fail", 0).returncode == 0
        self.new, self.calls = files(self.out), self.log.read_text().splitlines()

    def pack(self, fault, at):
        shutil.rmtree(self.out, ignore_errors=True)
        shutil.copytree(self.folder / "old", self.out)
        return self.spoilt(fault, at, "pack", *NEW, "--out", self.out)

    def spoilt(self, fault, at, *arguments):
        faults = {"LD_PRELOAD": self.folder / "faults.so", "FAULT": fault, "FAULT_AT": str(at), "FAULT_LOG": self.log}
        return subprocess.run([BINARY, *arguments], env=os.environ | faults, capture_output=True, text=True)


@pytest.fixture
def trial(tmp_path):
    return Trial(tmp_path.resolve())


def test_the_folder_is_synced_last(trial):
    assert trial.calls[-2:] == [f"rename {trial.out / 'result.json'}", f"fsync {trial.out}"]


@pytest.mark.parametrize("fault", ["fail", "fail on"])
def test_a_failure_leaves_the_old_files(trial, fault):
    for step in range(1, len(trial.calls)):
        done = trial.pack(fault, step)
        assert done.returncode == 2 and "earlier output is untouched" in done.stderr, (step, done.stderr)
        assert files(trial.out) == trial.old and sorted(os.listdir(trial.out)) == sorted(trial.old), step


def test_a_killed_run_leaves_no_mix_and_the_next_puts_the_old_files_back(trial):
    for step in range(1, len(trial.calls) + 1):
        assert trial.pack("kill", step).returncode == -signal.SIGKILL
        left = files(trial.out)
        assert left.items() <= trial.old.items() or left.items() <= trial.new.items(), step
        assert "result.json" not in left or left in (trial.old, trial.new), step
        # The repair is itself killed once.
        trial.spoilt("kill", 2, "export", trial.out, "--formats", "none")
        run(BINARY, "export", trial.out, "--formats", "none")
        wanted = trial.new if left == trial.new else trial.old
        assert files(trial.out) == wanted and sorted(os.listdir(trial.out)) == sorted(wanted), step


def test_a_file_system_without_syncs_and_locks_is_used_all_the_same(trial):
    done = trial.pack("unsupported", 0)
    assert done.returncode == 0 and "locks" not in done.stderr, done.stderr
    assert files(trial.out) == trial.new and sorted(os.listdir(trial.out)) == sorted(trial.new)
    assert trial.spoilt("unsupported", 0, "freeze", trial.out).returncode == 0


def test_without_locks_a_killed_runs_folder_is_named_and_kept(trial):
    trial.pack("kill", len(trial.calls) - 3)
    [hidden] = trial.out.glob(".dicegrid-*")
    done = trial.spoilt("unsupported", 0, "pack", *NEW, "--out", trial.out)
    assert done.returncode == 0 and f"{hidden}: this file system has no locks" in done.stderr
    assert files(hidden / "old") == trial.old
