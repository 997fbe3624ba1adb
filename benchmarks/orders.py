"""The fewest wafers, beside one copy of each die with spares in the empty cells."""

import math
import random
from collections.abc import Iterator
from typing import Any

from common import QUICK, Dies, dies_of, pack, print_table

FIELD_UM2 = 26_000 * 33_000
LIMIT = ["--time-limit", "0.1"] if QUICK else []


def orders_of(kind: str, count: int) -> tuple[Dies, list[int]]:
    """Orders from 50 to 2,000, even on a logarithmic scale. Long lists shrink, until they cover half a field."""
    dies = dies_of(kind, count)
    scale = min(1.0, math.sqrt(0.5 * FIELD_UM2 / sum(w * h for w, h in dies)))
    rng = random.Random(f"orders {kind} {count}")
    orders = [round(50 * 40 ** rng.random()) for _ in dies]
    return [(round(scale * w), round(scale * h)) for w, h in dies], orders


def plain_load(dies: Dies, orders: list[int]) -> float:
    _, result = pack(dies, "--wafer", "200mm", "--plate", "26x33mm", "--fill", *LIMIT, orders=orders)
    good = result["plates"][0]["wafer"]["good"]
    return max(float(order / good[f"d{index}"]) for index, order in enumerate(orders))


def standing(result: dict[str, Any]) -> str:
    wafers, load = result["goals"]
    proof = "proven" if wafers["proven"] else f"at least {wafers['bound']:.0f}"
    return f"{wafers['value']:.0f}, {proof} ({load['value']:.2f} ≥ {load['bound']:.2f})"


def rows() -> Iterator[list[str]]:
    lists = [(kind, count) for count in (3, 6, 10, 15) for kind in ("uniform", "slots", "slender")]
    lists += [("uniform", count) for count in (30, 100, 300)]
    for kind, count in [("uniform", 3)] if QUICK else lists:
        dies, orders = orders_of(kind, count)
        plain = plain_load(dies, orders)
        cells = [kind, str(count), f"{math.ceil(plain)} ({plain:.2f})"]
        for flag in ("--fewest-wafers", "--no-stepping"):
            run, result = pack(dies, "--wafer", "200mm", flag, *LIMIT, orders=orders)
            cells += [standing(result), f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB"]
        yield cells


if __name__ == "__main__":
    print_table(["List", "Kinds", "One copy and `--fill`", "Stepped", "Cost", "One grid", "Cost"], rows())
