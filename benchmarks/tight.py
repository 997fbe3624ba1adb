"""Blocks and free placement beside rectangle-packer and packingsolver, and on long lists."""

import math
import multiprocessing
from collections.abc import Iterator
from importlib.util import find_spec

import rpack
from common import QUICK, STREET, Dies, dies_of, own_area, pack, print_table

LISTS = [("uniform", 4)] if QUICK else [(kind, n) for n in (20, 100) for kind in ("uniform", "slots", "slender")]
LONG_LISTS = [30] if QUICK else [1_000, 3_000, 10_000]
SECONDS = 0.1 if QUICK else 10
NM_IN_UM = 1000
# packingsolver needs Python 3.12 or later.
HAS_PACKINGSOLVER = find_spec("packingsolver") is not None

Size = tuple[int, int]


def cells_of(dies: Dies) -> list[Size]:
    return [(width + STREET, height + STREET) for width, height in dies]


def waste(size: Size | None, dies: Dies) -> str:
    """How much larger a plate is than its dies with their streets."""
    return f"{size[0] * size[1] / own_area(dies) - 1:.1%}" if size else "none"


def dicegrid(dies: Dies, *flags: object) -> Size:
    _, result = pack(dies, "--time-limit", SECONDS, *flags)
    [plate] = result["plates"]
    return plate["width_nm"] // NM_IN_UM, plate["height_nm"] // NM_IN_UM


def rectangle_packer(dies: Dies) -> Size | None:
    """It turns no die. It has no time limit, so it is stopped after six times dicegrid's."""
    cells = cells_of(dies)
    with multiprocessing.Pool(1) as pool:
        try:
            corners = pool.apply_async(rpack.pack, [cells]).get(max(6 * SECONDS, 10))
        except multiprocessing.TimeoutError:
            return None
    width, height = rpack.bbox_size(cells, corners)
    return width, height


def packingsolver_at(height: int, dies: Dies, dicing: str) -> Size | None:
    """The shortest plate of a given height. For blocks it cuts strips and trims them, which is a kind of blocks."""
    from packingsolver import rectangle, rectangleguillotine

    solver = rectangle if dicing == "free" else rectangleguillotine
    builder = solver.InstanceBuilder()
    builder.set_objective(solver.Objective.OpenDimensionX)
    builder.add_bin_type(4 * own_area(dies) // height, height)
    for cell in cells_of(dies):
        builder.add_item_type(*cell)
    if dicing == "blocks":
        builder.set_number_of_stages(2)
        builder.set_cut_type(solver.CutType.NonExact)
        builder.set_first_stage_orientation(solver.CutOrientation.Vertical)
    parameters = solver.OptimizeParameters()
    parameters.time_limit = SECONDS
    parameters.verbosity_level = 0
    solution = solver.optimize(builder.build(), parameters).solution
    if solution.number_of_items() < len(dies):
        return None
    return (solution.x_max(), solution.y_max()) if dicing == "free" else (solution.width(), height)


def packingsolver(dies: Dies, dicing: str, own: Size) -> str:
    """It cannot choose the height. It gets that of a square and each side of dicegrid's plate. The best counts."""
    if not HAS_PACKINGSOLVER:
        return "not installed"
    sizes = [packingsolver_at(height, dies, dicing) for height in (math.isqrt(own_area(dies)), *own)]
    return waste(min(filter(None, sizes), key=math.prod, default=None), dies)


def beside_peers() -> Iterator[list[object]]:
    for kind, count in LISTS:
        dies = dies_of(kind, count)
        row: list[object] = [kind, count, waste(dicegrid(dies), dies)]
        for dicing in ("blocks", "free"):
            size = dicegrid(dies, "--dicing", dicing)
            row += [waste(size, dies), packingsolver(dies, dicing, size)]
        unturned = dicegrid(dies, "--dicing", "free", "--no-rotate")
        yield [*row, waste(unturned, dies), waste(rectangle_packer(dies), dies)]


def long_lists() -> Iterator[list[object]]:
    for count in LONG_LISTS:
        dies = dies_of("uniform", count)
        row: list[object] = [f"{count:,}"]
        for seconds in (SECONDS / 100, SECONDS):
            run, result = pack(dies, "--dicing", "free", "--time-limit", seconds)
            [plate] = result["plates"]
            size = plate["width_nm"] // NM_IN_UM, plate["height_nm"] // NM_IN_UM
            row.append(f"{waste(size, dies)} in {run.seconds:.1f} s")
        yield [*row, f"{run.peak_mb:.0f}"]


if __name__ == "__main__":
    ways = [
        "One grid",
        "Blocks",
        "packingsolver, strips",
        "Free",
        "packingsolver",
        "Free, unturned",
        "rectangle-packer",
    ]
    print_table(["List", "Dies", *ways], beside_peers())
    print_table(["Dies", "First answer", "After the whole time", "Memory, MB"], long_lists())
