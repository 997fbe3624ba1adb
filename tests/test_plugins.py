"""Plugins built as an outsider builds them: on the command line, on a real daemon and against brute force."""

import itertools
import math
import os
import random
import re
import shutil
import signal
import subprocess

import pytest
from calls import HARD_LIST, eventually
from conftest import BINARY, BUILT, EXAMPLES, ROOT, compile_plugin, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = compile_plugin(EXAMPLES / "plugins/profit/profit.c", tmp_path_factory.mktemp("plugins"))
    run("cargo", "build", "--release", "--manifest-path", EXAMPLES / "plugins/blend/Cargo.toml", "--target-dir", folder)
    shutil.copy(folder / "release/libblend.so", folder)
    return folder


def grids(dies):
    """The column widths and row heights of every grid that holds these dies, none turned."""
    lines = [each for each in itertools.product(range(len(dies)), repeat=len(dies)) if each[0] == 0]

    def sizes(places, axis):
        return [max(die[axis] for die, at in zip(dies, places, strict=True) if at == line) for line in set(places)]

    for columns, rows in itertools.product(lines, lines):
        if len(set(zip(columns, rows, strict=True))) == len(dies):
            yield sizes(columns, 0), sizes(rows, 1)


def best_blend(dies):
    return min(
        sum(columns) * sum(rows) + 6 * math.hypot(sum(columns), sum(rows)) + 3 * (len(columns) + len(rows) + 2)
        for columns, rows in grids(dies)
    )


def best_profit(dies):
    choices = (choice for size in range(1, len(dies) + 1) for choice in itertools.combinations(dies, size))
    return max(
        sum(die[2] for die in choice) - 0.5 * sum(columns) * sum(rows)
        for choice in choices
        for columns, rows in grids(choice)
    )


@pytest.mark.parametrize(
    ("objective", "params", "best"),
    [("blend", {"diameter": "6", "cuts": "3"}, best_blend), ("profit", {"price": "0.5"}, best_profit)],
)
def test_an_example_changes_the_packing_and_finds_the_optimum(serve, plugins, objective, params, best):
    stub, rng, changed = serve("--plugin-dir", plugins).stub, random.Random(1), 0
    for _ in range(25):
        dies = [(rng.randint(1, 7), rng.randint(1, 7), rng.randint(1, 20)) for _ in range(4)]
        wire = [
            pb.Die(name=str(index), width_nm=w * 10**6, height_nm=h * 10**6, weight=weight, rotate=False)
            for index, (w, h, weight) in enumerate(dies)
        ]
        plain = stub.Pack(pb.PackRequest(job=pb.Job(dies=wire, street_nm=0))).result
        result = stub.Pack(
            pb.PackRequest(job=pb.Job(dies=wire, street_nm=0, objective=objective, params=params))
        ).result
        assert result.optimal and result.goals[0].value == pytest.approx(best(dies))
        changed += result.plates[0].columns_nm != plain.plates[0].columns_nm
    assert changed >= 3


def test_the_standard_objectives_give_the_same_bytes_when_loaded(serve, tmp_path):
    daemon = serve("--plugin-dir", BUILT)
    assert all(each.library for each in daemon.stub.ListObjectives(pb.ListObjectivesRequest()).objectives)
    for objective in ("area", "aspect", "diameter", "weighted"):
        job = EXAMPLES / "dies.csv", tmp_path, "--objective", objective, "--plate", "9x9mm"
        assert pack(*job, "--server", daemon.address) == pack(*job)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("vice", "cause"),
    [("crash", "SIGSEGV"), ("late", "SIGSEGV"), ("abort", "SIGABRT"), ("exit", "exit status 0"), ("overflow", "SIG")],
)
def test_a_crash_names_the_plugin_and_leaves_earlier_output_whole(unruly, tmp_path, vice, cause):
    command = [BINARY, "pack", EXAMPLES / "orders.yaml", "--plugin-dir", unruly, "--objective", "unruly"]
    pack(EXAMPLES / "dies.csv", tmp_path / "old")
    before = contents(tmp_path / "old")
    for out in ("old", "new"):
        printed = run(*command, "--param", f"vice={vice}", "--out", tmp_path / out, status=2).stderr
        assert f"{unruly}/unruly.so: the job with the plugin `unruly` crashed ({cause}" in printed
    assert contents(tmp_path / "old") == before and not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("vice", "status", "words"), [("none", 0, "by the signal SIGINT"), ("hang", 130, "nothing was")]
)
def test_ctrl_c_ends_a_search_with_a_plugin_and_even_a_hang(unruly, tmp_path, vice, status, words):
    (tmp_path / "hard.csv").write_text(HARD_LIST)
    flags = ["--plugin-dir", unruly, "--objective", "unruly", "--param", f"vice={vice}", "--time-limit", "3600"]
    command = [BINARY, "pack", "hard.csv", "--out", "out", *flags]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        eventually(lambda: list(tmp_path.glob("out/.dicegrid-*/new")))
        os.killpg(process.pid, signal.SIGINT)
        if vice == "hang":
            os.killpg(process.pid, signal.SIGTERM)
        assert words in process.communicate(timeout=60)[1] and process.returncode == status
    assert (tmp_path / "out").exists() == (status == 0)


def test_a_crash_while_loading_names_the_library(tmp_path):
    folder = compile_plugin(ROOT / "tests/unruly.c", tmp_path / "plugins", "-DAT_LOAD=abort()")
    for command in (["objectives"], ["pack", EXAMPLES / "dies.csv"], ["serve", "--listen", "127.0.0.1:0"]):
        printed = run(BINARY, *command, "--plugin-dir", folder, status=2, cwd=tmp_path).stderr
        assert printed == f"error: {folder}/unruly.so: loading the plugin crashed (SIGABRT)\n"


def test_what_a_plugin_prints_stays_out_of_the_json(unruly, tmp_path):
    flags = ["--plugin-dir", unruly / "unruly.so", "--objective", "unruly", "--param", "vice=chat"]
    done = run(BINARY, "pack", EXAMPLES / "dies.csv", "--out", tmp_path, "--json", *flags)
    assert done.stdout == (tmp_path / "result.json").read_text() and "which read -1" in done.stderr


@pytest.mark.parametrize("job", ["intake.yaml", "foundry.yaml", "shuttle.yaml"])
def test_a_run_in_a_worker_is_the_same_run(unruly, tmp_path, job):
    """The folder's name is not UTF-8, which a path may be but JSON may not."""
    out, runs = tmp_path / os.fsdecode(b"caf\xe9"), []
    for flags in ([], ["--plugin-dir", unruly]):
        steps = [["pack", EXAMPLES / job, "--out", out], ["export", out], ["check", out], ["inspect", EXAMPLES / job]]
        printed = [(done.stdout, done.stderr) for done in (run(BINARY, *step, *flags) for step in steps)]
        refused = run(BINARY, *steps[0], "--plate", "1x1mm", "--objective", "aera", *flags, status=2).stderr
        runs.append((printed, refused, contents(out)))
        shutil.rmtree(out)
    assert runs[0] == runs[1]


def test_a_plugins_own_step_is_not_libcs(tmp_path):
    source = (EXAMPLES / "plugins/profit/profit.c").read_text()
    step = "__attribute__((noinline)) double step(double cost) { return cost; }\nstatic double cost("
    source = source.replace("static double cost(", step).replace("return *price *", "return step(*price) *")
    (tmp_path / "profit.c").write_text(source)
    [line, *_] = re.findall(r"^cc (.*) -I", (ROOT / "docs/plugins.md").read_text(), re.MULTILINE)
    by_the_manual = compile_plugin(tmp_path / "profit.c", tmp_path / "manual", *line.split())
    exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", by_the_manual / "profit.so").stdout
    assert exported.split() == ["dicegrid_plugin_v1"]
    for folder in (by_the_manual, compile_plugin(tmp_path / "profit.c", tmp_path / "careless")):
        result = pack(EXAMPLES / "dies.csv", tmp_path / "out", "--plugin-dir", folder, "--objective", "profit")
        assert result["status"] == "optimal"


def test_the_manuals_plugin_without_state(tmp_path):
    [stateless, *_] = re.findall(r"```c\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.DOTALL)
    rest = """
    static double cost(const void *state, const dicegrid_grid *grid) { return grid->width_nm; }
    static const dicegrid_plugin table = {sizeof table, 1, "narrow", "1", "", 0, create, destroy, cost};
    const dicegrid_plugin *dicegrid_plugin_v1(void) { return &table; }"""
    (tmp_path / "narrow.c").write_text(f'#include "dicegrid_plugin.h"\n{stateless}{rest}')
    (tmp_path / "die.csv").write_text("name,width,height\na,920um,920um\n")
    flags = ["--plugin-dir", compile_plugin(tmp_path / "narrow.c", tmp_path / "plugins"), "--objective", "narrow"]
    assert pack(tmp_path / "die.csv", tmp_path / "out", *flags)["goals"][0]["value"] == 1_000_000
