"""Dicing plans for given reticles beside CP-SAT, and for floorplans that dicegrid chooses."""

import json
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import BINARY, QUICK, STREET, Dies, Run, dies_of, own_area, print_table, timed
from ortools.sat.python import cp_model

LISTS = [(kind, count) for count in (12, 25, 45, 60) for kind in ("uniform", "slots")]
SECONDS = 0.2 if QUICK else 10
NM_IN_UM = 1000

Result = dict[str, Any]
Corners = list[tuple[int, int]]


def list_of(kind: str, count: int) -> tuple[Dies, list[int]]:
    """Dies that cover at most 70% of a 26 × 33 mm field, with orders of 40 to 200 chips."""
    dies = dies_of(kind, count)
    shrinking = min(1.0, math.sqrt(0.7 * 26_000 * 33_000 / own_area(dies)))
    rng = random.Random(count)
    orders = [rng.choice([40, 40, 40, 80, 80, 120, 200]) for _ in dies]
    return [(round(w * shrinking), round(h * shrinking)) for w, h in dies], orders


def in_rows(dies: Dies) -> Corners:
    """A floorplan that ignores conflicts: rows of falling height, on a plate that is about square."""
    width = 1.1 * math.sqrt(own_area(dies))
    corners = [(0, 0)] * len(dies)
    x = y = top = 0
    for index in sorted(range(len(dies)), key=lambda index: -dies[index][1]):
        w, h = dies[index]
        if x and x + w > width:
            x, y = 0, top
        corners[index] = (x, y)
        x, top = x + w + STREET, max(top, y + h + STREET)
    return corners


def plan(dies: Dies, orders: list[int], corners: Corners | None, *flags: object) -> tuple[Run, Result]:
    entries: list[dict[str, object]] = [
        {"name": f"d{index}", "width": w, "height": h, "order": orders[index]} for index, (w, h) in enumerate(dies)
    ]
    for entry, corner in zip(entries, corners or [], strict=False):
        entry["at"] = corner
    job = {"dicing": "plans", "units": "um", "wafer": {"diameter": "200mm"}, "dies": entries}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.json")
        path.write_text(json.dumps(job))
        run = timed(BINARY, "pack", path, "--out", folder, "--formats", "none", "--time-limit", SECONDS, *flags)
        result: Result = json.loads(Path(folder, "result.json").read_text())
    return run, result


def good_shots(die: Result, wafer: Result) -> list[tuple[int, int]]:
    """The corners of the shots in which a die is within the edge exclusion."""
    radius = wafer["diameter_nm"] / 2 - wafer["edge_nm"]

    def reach(start: int, length: int) -> int:
        return max(-start, start + length)

    corners = [(shot["x_nm"], shot["y_nm"]) for shot in wafer["shots"]]
    return [
        (x, y)
        for x, y in corners
        if math.hypot(reach(x + die["x_nm"], die["width_nm"]), reach(y + die["y_nm"], die["height_nm"])) <= radius
    ]


def cp_sat(plate: Result, orders: list[int], most_wafers: int, is_alike: bool) -> str:
    """The same reticle and shots. Each wafer has a variable for each die in each column and each row of shots."""
    model = cp_model.CpModel()
    dies = plate["dies"]
    half = STREET * NM_IN_UM // 2
    spans = [
        [(die[start] - half, die[start] + die[length] + half) for die in dies]
        for start, length in [("x_nm", "width_nm"), ("y_nm", "height_nm")]
    ]
    shots = [good_shots(die, plate["wafer"]) for die in dies]
    lines = [{0 if is_alike else shot[axis] for of_die in shots for shot in of_die} for axis in (0, 1)]
    used = [model.new_bool_var("") for _ in range(most_wafers)]
    won: list[list[Any]] = [[] for _ in dies]
    for wafer, is_used in enumerate(used):
        kept = {}
        for axis in (0, 1):
            for line in lines[axis]:
                of_line = {span: model.new_bool_var("") for span in set(spans[axis])}
                kept[axis, line] = of_line
                for start, _ in of_line:
                    over_start = [is_kept for span, is_kept in of_line.items() if span[0] <= start < span[1]]
                    model.add(sum(over_start) <= is_used)
        for index, of_die in enumerate(shots):
            for x, y in [(0, 0)] if is_alike else of_die:
                is_won = model.new_bool_var("")
                model.add_implication(is_won, kept[0, x][spans[0][index]])
                model.add_implication(is_won, kept[1, y][spans[1][index]])
                won[index].append(is_won * (len(of_die) if is_alike else 1))
        if wafer:
            model.add_implication(is_used, used[wafer - 1])
    for die, chips in zip(dies, won, strict=True):
        model.add(sum(chips) >= orders[int(die["name"][1:])])
    model.minimize(sum(used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = SECONDS
    solver.parameters.num_workers = 2
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return f"{solver.objective_value:.0f}" if is_solved else "none"


def wafers(result: Result) -> str:
    return f"{result['goals'][0]['value']:.0f}"


def rows() -> Iterator[list[object]]:
    for kind, count in [("slots", 3)] if QUICK else LISTS:
        dies, orders = list_of(kind, count)
        _, given = plan(dies, orders, in_rows(dies), "--offset", "centred")
        _, short = plan(dies, orders, in_rows(dies), "--offset", "centred", "--slots", 30, "--min-index", "200um")
        most_wafers = 2 * int(wafers(given)) + 2
        peers = [cp_sat(given["plates"][0], orders, most_wafers, is_alike) for is_alike in (False, True)]
        run, chosen = plan(dies, orders, None)
        bound = f"{given['goals'][0]['bound']:.0f}"
        yield [kind, count, wafers(given), bound, *peers, wafers(short), wafers(chosen), f"{run.peak_mb:.0f}"]


if __name__ == "__main__":
    titles = ["List", "Dies", "dicegrid", "Its bound", "CP-SAT", "CP-SAT, shots alike", "With the saw's limits"]
    print_table([*titles, "Own floorplan", "Its memory, MB"], rows())
