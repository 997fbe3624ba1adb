"""How far dicegrid's bounds are from its packings, beside the bound that the dies' own area gives."""

import random
from collections.abc import Iterator

from common import QUICK, Dies, dies_of, gap, own_area, pack, print_table, standing

SECONDS = 0.1 if QUICK else 10
WIDTH, HEIGHT = 26_000, 33_000


def knapsack(dies: Dies, weights: list[int]) -> float:
    """The most weight whose own area fills the field, with a part of the last die."""
    areas = [own_area([die]) for die in dies]
    room = float(WIDTH * HEIGHT)
    most = 0.0
    for area, weight in sorted(zip(areas, weights, strict=True), key=lambda die: -die[1] / die[0]):
        part = min(1.0, room / area)
        most += part * weight
        room -= part * area
    return most


def overbooked_fields() -> Iterator[list[str]]:
    lists = [("uniform", 120), ("slots", 120), ("slender", 120), ("uniform", 300)]
    for kind, count in lists[:1] if QUICK else lists:
        dies = dies_of(kind, count)
        rng = random.Random(count)
        weights = [1 + int(own_area([die]) / 1e6 * rng.uniform(0.5, 2)) for die in dies]
        flags = ["--objective", "weighted", "--plate", f"{WIDTH}x{HEIGHT}um", "--time-limit", SECONDS]
        run, result = pack(dies, *flags, weights=weights)
        by_area = gap(result["goals"][0]["value"], knapsack(dies, weights))
        yield ["The most weight in a field", kind, str(count), standing(run, result), f"{by_area:.1%}"]


def whole_lists() -> Iterator[list[str]]:
    lists = [(kind, count) for kind in ("uniform", "slender") for count in (300, 1_000)]
    for kind, count in lists[:1] if QUICK else lists:
        dies = dies_of(kind, count)
        run, result = pack(dies, "--time-limit", SECONDS)
        by_area = gap(result["goals"][0]["value"], own_area(dies))
        yield ["The least area", kind, f"{count:,}", standing(run, result), f"{by_area:.1%}"]


if __name__ == "__main__":
    print_table(["Job", "List", "Dies", "dicegrid", "By own area alone"], [*overbooked_fields(), *whole_lists()])
