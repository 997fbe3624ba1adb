"""What seven layers of dummy fill add to the mask of a 26 × 33 mm field, beside KLayout's own fill."""

import json
import statistics
import tempfile
import time
from pathlib import Path

import klayout.db as db
from common import BINARY, QUICK, dies_of, print_table, timed

RUNS = 1 if QUICK else 5
# The number of dies, and by how much their sides are shrunk to fit the field.
JOBS = [(5, 1.0)] if QUICK else [(20, 0.7), (60, 1.2), (300, 2.9)]
# The side and the pitch of each layer's squares, in µm.
SQUARES = [(5, 8), (5.6, 8), (2, 3.2), (2, 3.2), (2, 3.2), (2, 3.2), (2, 3.2)][: 1 if QUICK else None]
CLEARANCE = 10


def with_klayout(mask: Path, out: Path) -> float:
    """Fills a mask that has no fill, and returns the seconds that it takes."""
    start = time.perf_counter()
    layout = db.Layout()
    layout.read(str(mask))
    top = layout.top_cell()
    plate, dies = (db.Region(top.begin_shapes_rec(layout.layer(number, 0))) for number in (253, 250))
    free = (plate - dies).sized(-CLEARANCE * 1000)
    for number, (side, pitch) in enumerate(SQUARES, 1):
        square = layout.create_cell(f"FILL_{number}")
        box = db.Box(0, 0, round(side * 1000), round(side * 1000))
        square.shapes(layout.layer(number, 4)).insert(box)
        steps = db.Vector(round(pitch * 1000), 0), db.Vector(0, round(pitch * 1000))
        top.fill_region(free, square.cell_index(), box, *steps)
    layout.write(str(out))
    return time.perf_counter() - start


def row(count: int, shrink: float) -> list[str]:
    """Packs once, and times `export` of that packing with and without fill."""
    fill = [
        {"layer": f"{number}/4", "size": side, "pitch": pitch, "stagger": True, "clearance": CLEARANCE}
        for number, (side, pitch) in enumerate(SQUARES, 1)
    ]
    dies = [
        {"width": round(width / shrink), "height": round(height / shrink)}
        for width, height in dies_of("uniform", count)
    ]
    side = ["6mm", "6mm"] if QUICK else ["26mm", "33mm"]
    job = {
        "plate": side,
        "wafer": {"diameter": "200mm", "pitch": side},
        "at_least": 1 if QUICK else count,
        "dies": dies,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.json").write_text(json.dumps(job | {"dummy_fill": fill, "time_limit": 1}))
        timed(BINARY, "pack", folder / "job.json", "--out", folder / "filled", "--formats", "gds")
        result = json.loads((folder / "filled/result.json").read_text())
        [plate] = result["plates"]
        squares = sum(layer["squares"] for layer in plate.pop("dummy_fill"))
        del result["job"]["dummy_fill"]
        (folder / "bare").mkdir()
        (folder / "bare/result.json").write_text(json.dumps(result | {"files": []}))

        def export(which: str) -> float:
            return timed(BINARY, "export", folder / which, "--formats", "gds").seconds

        seconds = statistics.median(export("filled") - export("bare") for _ in range(RUNS))
        peer_seconds = with_klayout(folder / "bare/plate-1.gds", folder / "peer.gds")
        bare, own, peer = (
            (folder / it).stat().st_size for it in ("bare/plate-1.gds", "filled/plate-1.gds", "peer.gds")
        )
    field = f"{plate['width_nm'] / 1e6:.0f} × {plate['height_nm'] / 1e6:.0f} mm"
    added = [f"{(own - bare) / 1e6:.2f} MB, {seconds:.2f} s", f"{(peer - bare) / 1e6:.2f} MB, {peer_seconds:.1f} s"]
    return [str(count), field, f"{squares:,}", *added]


def main() -> None:
    print_table(["Dies", "Plate", "Squares", "dicegrid adds", "KLayout adds"], (row(*job) for job in JOBS))


if __name__ == "__main__":
    main()
