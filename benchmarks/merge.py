"""Merges eight layouts, as GDSII and as OASIS: with dicegrid, through its daemon, and with a KLayout script."""

import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import klayout.db as db
from common import BINARY, QUICK, Run, daemon, print_table, timed

FILES = 8
CELLS, BOXES = (2, 100) if QUICK else (40, 20_000)
SHARED_CELLS = 1
ROUNDS = 1 if QUICK else 5


def draw(folder: Path, kind: str) -> None:
    """Every cell name clashes. A few cells draw the same in all files, as a foundry's do, and so are compared."""
    for number in range(FILES):
        layout = db.Layout()
        top = layout.create_cell("TOP")
        for index in range(CELLS):
            rng = random.Random(index if index < SHARED_CELLS else f"{number} {index}")
            cell = layout.create_cell(f"BLOCK_{index}")
            for _ in range(BOXES):
                x, y = rng.randrange(300_000), rng.randrange(300_000)
                box = db.Box(x, y, x + rng.randint(100, 900), y + rng.randint(100, 900))
                cell.shapes(layout.layer(rng.randint(1, 8), 0)).insert(box)
            top.insert(db.CellInstArray(cell.cell_index(), db.Trans(index % 10 * 310_000, index // 10 * 310_000)))
        layout.write(str(folder / f"design_{number}.{kind}"))


def merge_with_klayout(result: Path, mask: Path) -> None:
    """Reads every file straight into one layout, which is KLayout's quickest way, at the places dicegrid chose."""
    merged, options = db.Layout(False), db.LoadLayoutOptions()
    options.cell_conflict_resolution = db.LoadLayoutOptions.CellConflictResolution.RenameCell
    tops: list[int] = []
    dies = json.loads(result.read_text())["plates"][0]["dies"]
    for die in dies:
        merged.read(str(result.parent / die["layout"]["file"]), options)
        tops += [index for index in merged.each_top_cell() if index not in tops]
    reticle = merged.create_cell("RETICLE")
    for index, die in zip(tops, dies, strict=True):
        reticle.insert(db.CellInstArray(index, db.Trans(*die["layout"]["origin_nm"])))
    merged.write(str(mask))


def through_daemon(*command: object) -> Run:
    with daemon() as server:
        run = timed(*command, "--server", server.address)
        run.peak_mb += server.memory_mb("VmHWM")
        return run


def compare(folder: Path, kind: str) -> None:
    """The contestants take turns. Each writes into an empty folder, while the disk is idle."""
    layouts, first, out = folder / "layouts", folder / "first", folder / "out"
    mask = out / f"plate-1.{kind}"
    layouts.mkdir()
    draw(layouts, kind)
    pack = (BINARY, "pack", layouts, "--formats", f"{kind},svg,yaml", "--out")
    timed(*pack, first)
    contestants: dict[str, Callable[[], Run]] = {
        "KLayout": lambda: timed(sys.executable, __file__, first / "result.json", mask),
        "a plain copy, synced": lambda: timed("sh", "-c", 'cat "$0"/* > "$1"; sync "$1"', layouts, mask),
        "dicegrid": lambda: timed(*pack, out),
        "dicegrid, client and daemon together": lambda: through_daemon(*pack, out),
    }
    runs: dict[str, list[Run]] = {name: [] for name in contestants}
    sizes = {}
    for _ in range(ROUNDS):
        for name, contestant in contestants.items():
            out.mkdir()
            subprocess.run(["sync"], check=True)
            runs[name].append(contestant())
            sizes[name] = mask.stat().st_size
            shutil.rmtree(out)

    inputs = sum(file.stat().st_size for file in layouts.iterdir())
    seconds = {name: statistics.median(run.seconds for run in each) for name, each in runs.items()}
    rows = [
        [
            name,
            f"{seconds[name]:.2f} s",
            f"{seconds[name] / seconds['KLayout']:.2f}",
            f"{max(run.peak_mb for run in runs[name]):.0f} MB",
            f"{sizes[name] / inputs:.2f}",
        ]
        for name in contestants
    ]
    title = f"{inputs / 1e6:.0f} MB of .{kind} files, merged by"
    print_table([title, "Time", "Of KLayout's", "Peak memory", "Mask's size, of the inputs'"], rows)


def main() -> None:
    for kind in ("gds", "oas"):
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), kind)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        merge_with_klayout(*map(Path, sys.argv[1:]))
    else:
        main()
