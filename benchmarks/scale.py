"""Long lists beside a sorted table, and a loaded objective beside the linked one."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import BINARY, BUILT, QUICK, dies_of, own_area, pack, print_table, timed
from peers import area_of, sorted_table


def long_lists() -> Iterator[list[str]]:
    lists = [("uniform", count) for count in (10_000, 30_000, 100_000, 1_000_000)]
    lists += [("slender", count) for count in (1_000, 10_000, 100_000)]
    for kind, count in [("uniform", 300)] if QUICK else lists:
        dies = dies_of(kind, count)
        cells = [kind, f"{count:,}"]
        # So large an epsilon is met by the first packing.
        for flags in (["--epsilon", "100"], ["--time-limit", "0.1" if QUICK else "9"]):
            run, result = pack(dies, *flags)
            cells += [f"{run.seconds:.2f} s, {result['goals'][0]['value'] / own_area(dies) - 1:+.1%}"]
        cells += [f"{result['goals'][0]['bound'] / own_area(dies) - 1:+z.1%}", f"{run.peak_mb:.0f} MB"]
        start = time.monotonic()
        excess = area_of(sorted_table(dies)) / own_area(dies) - 1 if count <= 10_000 else None
        yield [*cells, "" if excess is None else f"{time.monotonic() - start:.0f} s, {excess:+.1%}"]


def longest_list() -> Iterator[list[str]]:
    """Packs as many dies as a job may have into the usual formats, and checks the files."""
    # At their full size, so many dies would not fit GDSII's coordinates.
    dies = [(width // 10, height // 10) for width, height in dies_of("uniform", 300 if QUICK else 2_000_000)]
    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "dies.csv"), Path(folder, "out")
        table.write_text("\n".join(["name,width,height", *(f"d{i},{w},{h}" for i, (w, h) in enumerate(dies))]))
        for command in (["pack", table, "--epsilon", "100", "--out", out], ["check", out]):
            run = timed(BINARY, *command)
            yield [str(command[0]), f"{run.seconds:.0f} s", f"{run.peak_mb:,.0f} MB"]


def plugins() -> Iterator[list[str]]:
    dies, ways = dies_of("uniform", 9 if QUICK else 50), {"linked": [], "loaded": ["--plugin-dir", str(BUILT)]}
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(7):
        for name, flags in ways.items():
            seconds[name].append(pack(dies, *flags)[0].seconds)
    yield from ([name, f"{min(times):.3f} s"] for name, times in seconds.items())


if __name__ == "__main__":
    print_table(
        ["List", "Dies", "First packing", "With a 9 s limit", "Bound", "Peak memory", "Sorted table"], long_lists()
    )
    print_table(["The longest list", "Time", "Peak memory"], longest_list())
    print_table(["The objective area", "Best of 7 proofs"], plugins())
