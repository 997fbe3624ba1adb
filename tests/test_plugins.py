"""The example plugins, built as an outsider builds them, on a real daemon and against brute force."""

import itertools
import math
import random
import shutil

import pytest
from conftest import BUILT, EXAMPLES, compile_plugin, pack, run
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
