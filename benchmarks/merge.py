"""Merges 1 GB of layouts with dicegrid, with dicegrid through its daemon, and with a KLayout script."""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import klayout.db as db
from common import BINARY, QUICK, memory_mb, print_table, timed

FILES = 8
# A box takes 64 bytes.
CELLS, BOXES = (2, 100) if QUICK else (100, 20_000)


def draw(folder: Path) -> None:
    """The customers' files are alike, so every cell name clashes."""
    rng, layout = random.Random(1), db.Layout()
    top = layout.create_cell("TOP")
    for index in range(CELLS):
        cell = layout.create_cell(f"BLOCK_{index}")
        for _ in range(BOXES):
            x, y = rng.randrange(300_000), rng.randrange(300_000)
            box = db.Box(x, y, x + rng.randint(100, 900), y + rng.randint(100, 900))
            cell.shapes(layout.layer(rng.randint(1, 8), 0)).insert(box)
        top.insert(db.CellInstArray(cell.cell_index(), db.Trans(index % 10 * 310_000, index // 10 * 310_000)))
    for number in range(FILES):
        top.shapes(layout.layer(63, 0)).insert(db.Text(f"customer {number}", 0, 0))
        layout.write(str(folder / f"design_{number}.gds"))


def merge_with_klayout(out: Path) -> None:
    """Reads every file straight into one layout, which is KLayout's quickest way, at the places dicegrid chose."""
    merged, options = db.Layout(False), db.LoadLayoutOptions()
    options.cell_conflict_resolution = db.LoadLayoutOptions.CellConflictResolution.RenameCell
    tops: list[int] = []
    dies = json.loads((out / "result.json").read_text())["plates"][0]["dies"]
    for die in dies:
        merged.read(str(out / die["layout"]["file"]), options)
        tops += [index for index in merged.each_top_cell() if index not in tops]
    reticle = merged.create_cell("RETICLE")
    for index, die in zip(tops, dies, strict=True):
        reticle.insert(db.CellInstArray(index, db.Trans(*die["layout"]["origin_nm"])))
    merged.write(str(out / "klayout.gds"))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        layouts, out = Path(name, "layouts"), Path(name, "out")
        layouts.mkdir()
        draw(layouts)
        subprocess.run(["sync"], check=True)
        print(f"{sum(file.stat().st_size for file in layouts.iterdir()) / 1e6:.0f} MB in {FILES} files\n")
        runs = {"dicegrid": timed(BINARY, "pack", layouts, "--out", out)}
        runs["KLayout"] = timed(sys.executable, __file__, out)
        with subprocess.Popen(
            [BINARY, "serve", "--listen", "127.0.0.1:0"], stderr=subprocess.PIPE, text=True
        ) as daemon:
            try:
                [address] = re.findall(r"listening on (\S+)", daemon.stderr.readline() if daemon.stderr else "")
                remote = timed(BINARY, "pack", layouts, "--out", out, "--server", address)
                remote.peak_mb += memory_mb(daemon.pid, "VmHWM")
                runs["dicegrid, client and daemon together"] = remote
            finally:
                daemon.terminate()
        rows = [[name, f"{run.seconds:.1f} s", f"{run.peak_mb:.0f} MB"] for name, run in runs.items()]
        print_table(["Merged by", "Time", "Peak memory"], rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        merge_with_klayout(Path(sys.argv[1]))
    else:
        main()
