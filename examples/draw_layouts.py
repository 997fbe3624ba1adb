"""Draws the made-up layouts in the folders of examples/. Needs the klayout package."""

import zipfile
from pathlib import Path

import klayout.db as db

HERE = Path(__file__).parent


def save(layout: db.Layout, name: str) -> None:
    options = db.SaveLayoutOptions()
    options.set_format_from_filename(name)
    options.gds2_write_timestamps = False
    layout.write(str(HERE / name), options)


def chip(name: str, width: int, height: int, dbu: float, pad_size: int, folder: str = "layouts") -> None:
    """A seal ring, two rows of pads and a spiral. Every chip calls its cells TOP and PAD, as real ones do."""
    layout = db.Layout()
    layout.dbu = dbu
    top, pad = layout.create_cell("TOP"), layout.create_cell("PAD")
    metal = top.shapes(layout.layer(8, 0))
    pad.shapes(layout.layer(9, 0)).insert(db.DBox(0, 0, pad_size, pad_size))
    ring = db.DPolygon(db.DBox(0, 0, width, height))
    ring.insert_hole(db.DBox(20, 20, width - 20, height - 20))
    metal.insert(ring)
    rows = db.DVector(0, height - 100 - pad_size)
    top.insert(
        db.DCellInstArray(
            pad.cell_index(), db.DTrans(db.DVector(50, 50)), db.DVector(150, 0), rows, width // 150 - 1, 2
        )
    )
    turns = [
        db.DCplxTrans(1, 45 * step, False, width / 2, height / 2) * db.DPoint(60 + 6 * step, 0) for step in range(32)
    ]
    metal.insert(db.DPath(turns, 12))
    top.shapes(layout.layer(63, 0)).insert(db.DText(name, 40, height / 2))
    save(layout, f"{folder}/{name}.gds")


def shuttle() -> None:
    """The layouts of run/week-3.csv."""
    sizes = {
        "adc": (2400, 1800),
        "pll": (1300, 1100),
        "soc": (4800, 3900),
        "sensor": (3100, 3000),
        "timer": (2200, 1700),
    }
    for name, (width, height) in sizes.items():
        chip(name, width, height, 0.001, 80, folder="run/layouts")


def cross() -> None:
    layout = db.Layout()
    shapes = layout.create_cell("CROSS").shapes(layout.layer(8, 0))
    shapes.insert(db.DBox(-400, -20, 400, 20))
    shapes.insert(db.DBox(-20, -400, 20, 400))
    save(layout, "marks/cross.gds")


def frame(width: int, height: int) -> None:
    """A ring round the plate of foundry.yaml, with a row of test pads below the grid and one above it."""
    layout = db.Layout()
    top, pad = layout.create_cell("FRAME"), layout.create_cell("TEST_PAD")
    pad.shapes(layout.layer(9, 0)).insert(db.DBox(0, 0, 100, 100))
    ring = db.DPolygon(db.DBox(0, 0, width, height))
    ring.insert_hole(db.DBox(40, 40, width - 40, height - 40))
    top.shapes(layout.layer(8, 0)).insert(ring)
    first, rows = db.DTrans(db.DVector(200, 200)), db.DVector(0, height - 500)
    top.insert(db.DCellInstArray(pad.cell_index(), first, db.DVector(200, 0), rows, width // 200 - 1, 2))
    save(layout, "frames/ring.gds")


def submission(name: str) -> db.Layout:
    """An outline, a rectangle of metal, and an empty box where the foundry puts its pad."""
    layout = db.Layout()
    top, box = layout.create_cell(name), layout.create_cell("ESD_PAD_BB")
    top.shapes(layout.layer(235, 4)).insert(db.DBox(0, 0, 1500, 1000))
    top.shapes(layout.layer(8, 4)).insert(db.DBox(300, 300, 1200, 700))
    top.insert(
        db.DCellInstArray(box.cell_index(), db.DTrans(db.DVector(50, 50)), db.DVector(200, 0), db.DVector(), 7, 1)
    )
    return layout


def submissions() -> None:
    """One is sound, and comes zipped. The other has a bow tie, and a dot far from the rest."""
    save(submission("MIXER"), "mixer.gds")
    with zipfile.ZipFile(HERE / "submissions/mixer.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("mixer.gds"), (HERE / "mixer.gds").read_bytes(), zipfile.ZIP_DEFLATED)
    (HERE / "mixer.gds").unlink()
    layout = submission("SENSOR")
    metal = layout.cell("SENSOR").shapes(layout.layer(8, 0))
    metal.insert(db.DPolygon([db.DPoint(x, y) for x, y in [(100, 800), (200, 900), (200, 800), (100, 900)]]))
    metal.insert(db.DBox(4000, 500, 4001, 501))
    save(layout, "submissions/sensor.oas")

    library = db.Layout()
    library.create_cell("ESD_PAD_BB").shapes(library.layer(9, 0)).insert(db.DBox(0, 0, 100, 100))
    save(library, "foundry_cells/pads.gds")


def devices() -> None:
    """Six devices of a three-mask process, and its alignment mark: a mesa, holes in the oxide, and metal."""
    layout = db.Layout()
    mesa, oxide, metal, outline = (layout.layer(number, 0) for number in (1, 2, 3, 99))
    sizes = {"DIODE": (3, 3), "TLM": (8, 3), "HALL_BAR": (5, 5), "HEATER": (6, 4), "SENSOR": (8, 8), "MIXER": (12, 6)}
    for name, (width, height) in sizes.items():
        cell = layout.create_cell(name)
        die = db.DBox(0, 0, 1000 * width, 1000 * height)
        cell.shapes(outline).insert(die)
        cell.shapes(mesa).insert(die.enlarged(-600, -300 * height))
        middle = die.center().y
        for x in range(1000, 1000 * width, 1000):
            far_side = 550 if x % 2000 else die.top - 550
            cell.shapes(oxide).insert(db.DBox(200, 200).moved(x, middle))
            cell.shapes(metal).insert(db.DBox(500, 500).moved(x, far_side))
            cell.shapes(metal).insert(db.DPath([db.DPoint(x, far_side), db.DPoint(x, middle)], 260, 0, 130))
    mark = layout.create_cell("ALIGN")
    for layer, x in [(mesa, -600), (oxide, 0), (metal, 600)]:
        mark.shapes(layer).insert(db.DBox(400, 40).moved(x, 0))
        mark.shapes(layer).insert(db.DBox(40, 400).moved(x, 0))
    save(layout, "devices/devices.gds")


if __name__ == "__main__":
    chip("adc", 2400, 1800, 0.001, 80)
    chip("lna", 1200, 1700, 0.005, 60)
    chip("pll", 2200, 1100, 0.001, 70)
    shuttle()
    cross()
    frame(6240, 4840)
    submissions()
    devices()
