"""The menu entry, in the real application."""

import csv
import json
import os
import random
from pathlib import Path

import klayout.db as db
import pytest
from conftest import BINARY, EXAMPLES, ROOT, run
from pages import assert_shows, commands_with_output


def library(path, sizes):
    """Each cell is off its origin, and places a cell that all share."""
    layout = db.Layout()
    pad = layout.create_cell("PAD")
    pad.shapes(layout.layer(2, 0)).insert(db.DBox(0, 0, 80, 80))
    for name, (width, height) in sizes.items():
        cell = layout.create_cell(name)
        corners = [(-100, -50), (width - 100, -50), (-100, height - 50)]
        cell.shapes(layout.layer(1, 0)).insert(db.DPolygon([db.DPoint(*corner) for corner in corners]))
        cell.insert(db.DCellInstArray(pad.cell_index(), db.DTrans(), db.DVector(150, 0), db.DVector(), 3, 1))
    layout.write(str(path))
    return layout


@pytest.fixture
def use(tmp_path):
    def use(file, steps, command=BINARY):
        # The system's KLayout has the system's Python, and no way to the command but the package's.
        environment = {"PATH": os.defpath, "HOME": str(tmp_path)}
        # An empty index of packages keeps KLayout from fetching the public one.
        (tmp_path / "index.xml").write_text("<salt-mine/>")
        environment["KLAYOUT_SALT_MINE"] = str(tmp_path / "index.xml")
        if command:
            run(command, "install-klayout", env=environment)
        else:
            run("xvfb-run", "-a", "klayout", "-y", ROOT / "dist/klayout/dicegrid", env=environment)
        user = ["-rd", f"steps={json.dumps(steps)}", "-rd", f"out={tmp_path}"]
        user += ["-rm", Path(__file__).with_name("klayout_user.py")]
        run("timeout", 120, "xvfb-run", "-a", "klayout", *user, *file, env=environment, cwd=tmp_path)
        return json.loads((tmp_path / "said.json").read_text())

    return use


def test_the_chosen_cells_become_a_reticle_in_a_new_view(use, installed, tmp_path):
    sizes = {"ADC": (2400, 1800), "PLL<b>": (1250, 1100), "L_A": (800, 1000), "OLD": (500, 500)}
    source = library(tmp_path / "cells.gds", sizes)
    (tmp_path / "cells.gds").write_bytes((tmp_path / "cells.gds").read_bytes().replace(b"L_A", b"L A"))
    cells = {"ADC": 2, "PLL<b>": 1, "L A": 3}
    too_small = {"cells": cells, "set": {"street": 120, "field_width": 2, "field_height": 2}}
    large_enough = {"set": {"field_width": 5, "field_height": 6}}
    seen = use(["cells.gds"], [too_small, large_enough], command=installed / "dicegrid")
    refusal, summary = seen["said"]
    assert "proven impossible" in refusal and "`ADC`" in refusal
    assert "proven optimal" in summary and "6 placed" in summary and "120 µm" in summary
    assert seen["views"] == 2

    reticle = db.Layout()
    reticle.read(str(tmp_path / "reticle.gds"))
    top = reticle.top_cell()
    outline = top.bbox(reticle.layer(253, 0))
    assert outline.width() <= 5_000_000 and outline.height() <= 6_000_000
    dies = db.Region(top.begin_shapes_rec(reticle.layer(250, 0)))
    assert dies.count() == 6 and dies.space_check(120_000).is_empty()
    for layer in [(1, 0), (2, 0)]:
        drawn = db.Region(top.begin_shapes_rec(reticle.layer(*layer)))
        own = {
            name: db.Region(source.cell(name.replace(" ", "_")).begin_shapes_rec(source.layer(*layer))).area()
            for name in cells
        }
        assert (drawn - dies).is_empty() and drawn.area() == sum(own[name] * copies for name, copies in cells.items())


def test_six_designs_become_three_masks_and_a_saw_sheet(use, tmp_path):
    cells = {"DIODE": 12, "TLM": 4, "HALL_BAR": 4, "HEATER": 4, "SENSOR": 2, "MIXER": 1, "ALIGN": 1}
    entries = {"street": 200, "wafer": "3in", "one_grid": True, "mark_places": "-28, 8; 28, 8", "run": "Lab 7"}
    entries |= {"label_layers": "3/0", "label_height": 140, "dicing_layers": "3/0", "blade": 50, "thickness": 380}
    entries |= {"fill_layers": "1/0", "fill_size": 50, "fill_pitch": 120}
    without_folder = {
        "cells": cells,
        "set": entries,
        "choose": {"mark_cell": "ALIGN", "piece": "half", "tone": "polygons clear"},
        "masks": {"1/0": "mesa", "2/0": "oxide", "3/0": "metal"},
    }
    wrong_layer = {"set": {"folder": "files", "dicing_layers": "metal"}}
    seen = use([EXAMPLES / "devices/devices.gds"], [without_folder, wrong_layer, {"set": {"dicing_layers": "3/0"}}])
    no_folder, no_layer, summary = seen["said"]
    assert "need a folder" in no_folder and "`metal` is no layer" in no_layer and "job.json" not in no_layer
    assert "“Dicing marks”: " in no_layer and "--" not in no_layer + summary
    assert "one grid on a half wafer of 76.2 mm" in summary and "dicing marks on 3/0" in summary
    run(BINARY, "check", tmp_path / "files")
    with open(tmp_path / "files/masks.csv", encoding="utf-8-sig") as table:
        orders = [(row["file"], row["tone"]) for row in csv.DictReader(table) if row["contents"] == "all of wafer 1"]
    assert orders == [(f"wafer-1.{name}.gds", "polygons clear") for name in ("mesa", "oxide", "metal")]
    sheet = (tmp_path / "files/report.html").read_text()
    assert "Lab 7" in sheet and "380 µm" in sheet and "the dicing marks in A" in sheet
    shown = db.Layout()
    shown.read(str(tmp_path / "reticle.gds"))
    assert shown.top_cell().name == "WAFER_1" and shown.cell("ALIGN") and shown.cell("DICEGRID_FILL_1")


def test_the_dialog_of_the_tutorial_gives_what_its_command_prints(use, tmp_path):
    cells = {"MIXER": 6, "SENSOR": 12, "HALL_BAR": 30, "HEATER": 20, "TLM": 16, "DIODE": 60, "ALIGN": 1}
    entries = {"street": 200, "wafer": "4in", "edge": 5, "one_grid": True, "mark_places": "-40, 0; 40, 0"}
    entries |= {"thickness": 525, "blade": 50, "run": "Lab 7", "folder": "dicegrid-out/lab7"}
    entries |= {"label_layers": "3/0", "label_height": 140, "dicing_layers": "3/0"}
    step = {
        "cells": cells,
        "set": entries,
        "choose": {"mark_cell": "ALIGN", "tone": "polygons clear"},
        "masks": {"1/0": "mesa", "2/0": "oxide", "3/0": "metal"},
    }
    use([EXAMPLES / "devices/devices.gds"], [step])
    shown_map = (ROOT / "docs/tutorials/cleanroom-wafer.svg").read_text()
    assert (tmp_path / "dicegrid-out/lab7/wafer-1.svg").read_text() == shown_map
    blocks = commands_with_output(ROOT / "docs/tutorials/cleanroom.md")
    [shown] = [shown for commands, shown in blocks if commands.startswith("dicegrid check")]
    assert_shows(shown, run(BINARY, "check", tmp_path / "dicegrid-out/lab7").stdout)


def test_a_long_search_can_be_ended_and_its_files_kept(use, tmp_path):
    rng = random.Random(1)
    library(tmp_path / "cells.oas", {f"C{at}": (rng.randint(600, 1500), rng.randint(600, 1500)) for at in range(300)})
    [summary] = use(["cells.oas"], [{"set": {"wafer": "6in", "folder": "files"}}, "stop"])["said"]
    assert "300 placed" in summary and "interrupted" in summary and "report.html" in summary
    run(BINARY, "export", tmp_path / "files")
    run(BINARY, "check", tmp_path / "files")


def test_the_package_with_its_own_binary_needs_only_the_package_manager(use, tmp_path):
    library(tmp_path / "cells.gds", {"ADC": (2400, 1800), "PLL": (1250, 1100)})
    [summary] = use(["cells.gds"], [{}], command=None)["said"]
    assert "proven optimal" in summary and "2 placed" in summary


WITHOUT_THE_APPLICATION = """
import pya
from unittest import mock

# Only the application has Qt.
for name in "MainWindow QWidget QTableWidget QDoubleSpinBox QLineEdit QCheckBox QComboBox QGroupBox".split():
    setattr(pya, name, mock.Mock)
from dicegrid_klayout import choices, dialog, reticle

layout = pya.Layout()
layout.read("cells.gds")
nothing = dict(wafer="", folder="", one_grid=False, values={}, mark_cell="", mark_places="", fill_layers="")
chosen = choices.Choices({"ADC": 3}, 80, (26, 33), False, fill={}, masks={}, mask_order={}, **nothing)
print(ascii(reticle.pack(layout, chosen, lambda: False).summary))
try:
    reticle.pack(layout, chosen._replace(values={"dicing_marks.layer": "metal"}), lambda: False)
except choices.UserError as error:
    print(ascii(error))
"""


def test_it_works_on_python_3_6(tmp_path):
    python = ROOT / "target/python-3.6/bin/python"
    if not python.exists():
        pytest.skip(".ci/run installs Python 3.6 only where micromamba is")
    library(tmp_path / "cells.gds", {"ADC": (2400, 1800)})
    run(BINARY, "install-klayout", "--home", tmp_path)
    environment = {"PYTHONPATH": str(tmp_path / "salt/dicegrid/python")}
    said = run(python, "-c", WITHOUT_THE_APPLICATION, cwd=tmp_path, env=environment).stdout
    assert "3 placed" in said and "Dicing marks" in said and "`metal` is no layer" in said


def test_it_says_what_is_missing(use, tmp_path):
    assert "Open a layout first" in use([], [])["said"][0]
    (tmp_path / "named.cif").write_text("DS 1 1 1;\n9 A;\nL METAL;\nB 90000 90000 0 0;\nDF;\nE\n")
    seen = use(["named.cif"], [{"cells": {}}, {"cells": {"A": 1}}])
    assert "Tick the cells" in seen["said"][0] and "METAL has no number" in seen["said"][1]
    assert seen["views"] == 1
    layout = db.Layout()
    layout.create_cell("A").shapes(layout.layer(70_000, 0)).insert(db.DBox(900, 900))
    layout.write(str(tmp_path / "high.oas"))
    assert "70000/0 has no number up to" in use(["high.oas"], [{}])["said"][0]
