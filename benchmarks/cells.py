"""Merges four layouts of very many small cells, and tells the memory that each cell takes.

With the path of a released binary as its argument, it measures that too, in turns.
"""

import random
import shutil
import sys
import tempfile
from pathlib import Path

import klayout.db as db
from common import BINARY, QUICK, print_table, timed

FILES = 4
CELLS_IN_FILE = 300 if QUICK else 300_000
# For each case: the boxes in a cell, whether the files use the same names, and whether they draw the same.
CASES = {
    "One box each": (1, False, False),
    "One box each, and all names clash": (1, True, False),
    "One box each, and all are shared": (1, True, True),
    "Eight boxes each": (8, False, False),
}


def draw(folder: Path, boxes: int, has_same_names: bool, draws_the_same: bool) -> None:
    for number in range(FILES):
        rng = random.Random(0 if draws_the_same else number)
        layout = db.Layout()
        layers = [layout.layer(layer, 0) for layer in range(1, 5)]
        top = layout.create_cell("TOP")
        for index in range(CELLS_IN_FILE):
            cell = layout.create_cell(f"cell_{index}" if has_same_names else f"file_{number}_cell_{index}")
            for box in range(boxes):
                x, y, width, height = (rng.randrange(100, 2000, 10) for _ in range(4))
                cell.shapes(layers[box % len(layers)]).insert(db.Box(x, y, x + width, y + height))
            top.insert(db.CellInstArray(cell.cell_index(), db.Trans(index % 500 * 4000, index // 500 * 4000)))
        layout.write(str(folder / f"design_{number}.gds"))


def measure(case: str, binaries: list[Path]) -> list[str]:
    row = [case]
    with tempfile.TemporaryDirectory() as temporary:
        layouts, out = Path(temporary, "layouts"), Path(temporary, "out")
        layouts.mkdir()
        draw(layouts, *CASES[case])
        for binary in binaries:
            run = timed(binary, "pack", layouts, "--out", out)
            shutil.rmtree(out)
            for_each_cell = run.peak_mb * 2**20 / (FILES * CELLS_IN_FILE)
            row.append(f"{run.seconds:.1f} s, {run.peak_mb:,.0f} MB, {for_each_cell:,.0f} bytes a cell")
    return row


def main() -> None:
    binaries = [BINARY, *map(Path, sys.argv[1:2])]
    header = [f"{FILES * CELLS_IN_FILE:,} cells", "This build", "The release"][: 1 + len(binaries)]
    print_table(header, (measure(case, binaries) for case in CASES))


if __name__ == "__main__":
    main()
