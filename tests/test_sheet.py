"""The sheet for the saw, as Chromium and Firefox print it. An operator who has only that page cuts the wafer."""

import bisect
import csv
import io
import itertools
import math
import re

import klayout.db as db
import pypdf
import pytest
from conftest import BINARY, BROWSERS, EXAMPLES, pack, run, write_list

A4 = (595, 842)
# A pattern never lies on its wafer quite where it should.
MISPLACEMENT = 0.06
NOISE = 1e-9
LENGTH = r"(?:([\d.]+) mm (behind|in front of)|on|at)"


def printed(page):
    """The text of each page."""
    pages = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert all((sheet.mediabox.width, sheet.mediabox.height) == pytest.approx(A4, abs=1.5) for sheet in pages)
    return [" ".join(sheet.extract_text().replace("ﬁ", "fi").replace("ﬂ", "fl").split()) for sheet in pages]


def signed(length, side):
    return -float(length) if side == "in front of" else float(length or 0)


class Chuck:
    """What really lies on the saw, in mm. Depths run away from the operator."""

    def __init__(self, plate, dies, turn, shapes_on):
        self.shapes_on = shapes_on
        # Turned anticlockwise, what was at the right lies behind.
        self.axis = {"towards you": "y", "at your right": "x"}[turn]
        side = {"x": "width", "y": "height"}[self.axis]
        self.dies = {(die[self.axis] - die[side] / 2, die[self.axis] + die[side] / 2) for die in dies}
        wafer = plate.get("wafer", {})
        radius = wafer.get("diameter_nm", 0) / 2e6
        flat = wafer.get("flat_nm", 0) / 1e6
        self.edges = {"the front edge": -plate.get("margin_nm", [0, 0])["xy".index(self.axis)] / 1e6}
        if radius:
            self.edges = {"the rim": -radius}
        if "piece_nm" in wafer:
            self.edges = {"the front edge": -wafer["piece_nm"]["xy".index(self.axis)] / 2e6}
        elif "piece" in wafer:
            is_corner = wafer["piece"] == "half" and self.axis == "x"
            self.edges = {"the front corner": -radius} if is_corner else {"the front edge": 0}
        if flat and self.axis == "y":
            self.edges = {"the flat": -math.sqrt(radius**2 - flat**2 / 4)}

    def align(self, text, near):
        """Looks at the street near this depth, and centres the blade by what is printed there."""
        *gap, target, layer = re.search(rf"Centre the blade {LENGTH} the (\w+ \w+)(?:[^.]*? (\d+)/0)?", text).groups()
        if target == "nearest die":
            return min(front for front, _ in self.dies if front > near - 2 * MISPLACEMENT) + signed(*gap)
        boxes = [
            box if self.axis == "y" else box.transformed(db.DTrans.M45) for box in self.shapes_on(int(layer), target)
        ]
        if target == "nearest shape":
            return min(box.bottom for box in boxes if box.bottom > near - 2 * MISPLACEMENT) + signed(*gap)
        # The level line of a cross is where it is widest.
        line = max((box for box in boxes if abs(box.center().y - near) < 2 * MISPLACEMENT), key=db.DBox.width)
        return {"dicing marks": line.center().y, "far edge": line.top}[target] + signed(*gap)

    def saw(self, text):
        """Follows a channel's instructions, and gives the cuts."""
        *distance, edge = re.search(
            rf"street A, {LENGTH} (the front edge|the front corner|the flat|the rim)", text
        ).groups()
        looked_at = self.edges[edge] + signed(*distance) + MISPLACEMENT
        aligned = self.align(text, looked_at)
        assert looked_at - aligned == pytest.approx(MISPLACEMENT, abs=1e-3)
        first = aligned + signed(*re.search(rf"first cut {LENGTH} that", text).groups())
        from_edge = signed(*re.search(rf"That cut is {LENGTH} {edge}", text).groups())
        assert first == pytest.approx(self.edges[edge] + from_edge, abs=1e-3)

        assert not re.search(r"(?<![\d.])0(\.0*)? mm", text)
        count, table = re.search(r"until (\d+) cuts are made\.(.*)", text).groups()
        slots = re.findall(r"(\d+) (\d+\.\d{3,4}) (\d+)", table)
        assert [int(slot[0]) for slot in slots] == list(range(1, len(slots) + 1))
        steps = itertools.cycle(float(index) for _, index, times in slots for _ in range(int(times)))
        return list(itertools.accumulate(itertools.islice(steps, int(count) - 1), initial=first))


def good_dies(folder, plate, number):
    if "wafer" not in plate:
        sizes = [(die["x_nm"], die["y_nm"], die["width_nm"], die["height_nm"]) for die in plate["dies"]]
        return [
            {"x": (x + w / 2) / 1e6, "y": (y + h / 2) / 1e6, "width": w / 1e6, "height": h / 1e6}
            for x, y, w, h in sizes
        ]
    with open(folder / f"wafer-{number}.csv", encoding="utf-8-sig") as table:
        return [
            {key: float(row[f"{key}_mm"]) for key in ("x", "y", "width", "height")} for row in csv.DictReader(table)
        ]


def printed_shapes(folder, plate, number):
    """Gives the boxes, in mm, of the designs' shapes or the dicing marks' lines that the mask prints on a layer."""

    def shapes_on(layer, target):
        mask = db.Layout()
        mask.read(str(folder / f"plate-{number}.gds"))
        shapes = mask.top_cell().begin_shapes_rec(mask.layer(layer, 0))
        if target == "nearest shape":
            shapes.unselect_cells("DICEGRID*")
        else:
            shapes.unselect_all_cells()
            shapes.select_cells("DICEGRID_MARK_*")
        on_plate = db.Region()
        on_plate.insert(shapes)
        if target == "nearest shape":
            on_plate &= db.Region(mask.top_cell().begin_shapes_rec(mask.layer(250, 0)))
        printed = db.Region()
        for shot in plate.get("wafer", {}).get("shots", [{"x_nm": 0, "y_nm": 0}]):
            printed += on_plate.moved(shot["x_nm"], shot["y_nm"])
        parts = [polygon.bbox() for polygon in printed.each()]
        if target != "nearest shape":
            for turn in (db.Trans.R0, db.Trans.M45):
                slabs = printed.merged().transformed(turn).decompose_trapezoids_to_region(db.Polygon.TD_simple)
                parts += [slab.bbox().transformed(turn) for slab in slabs.each()]
            parts = parts[printed.count() :]
        return [part.to_dtype(1e-6) for part in parts]

    return shapes_on


def assert_frees_every_die(text, folder, plate, number):
    dies = good_dies(folder, plate, number)
    kerf = float(re.search(r"Kerf ([\d.]+) µm", text)[1]) / 1000
    pieces = []
    for channel in re.split(r"CH[12] at \d+°", text)[1:]:
        turn = re.search("towards you|at your right", channel)[0]
        chuck = Chuck(plate, dies, turn, printed_shapes(folder, plate, number))
        cuts = chuck.saw(channel)
        for front, back in chuck.dies:
            after = bisect.bisect(cuts, front)
            assert 0 < after < len(cuts)
            assert cuts[after - 1] + kerf / 2 <= front + NOISE and back - NOISE <= cuts[after] - kerf / 2
        pieces.append([bisect.bisect(cuts, die[chuck.axis]) for die in dies])
    assert len(pieces) == 2 and len(set(zip(*pieces, strict=True))) == len(dies) > 0


@pytest.mark.parametrize(
    ("job", "flags"),
    [
        ("shuttle.yaml", ""),
        ("foundry.yaml", ""),
        ("cleanroom.csv", "--street 200um --wafer 4in --no-stepping --time-limit 0.2"),
        ("dies.csv", "--plate 6x6mm --max-plates any --wafer 3in --resolution 10um"),
        ("dies.csv", "--plate 7x7mm --max-plates any --margin 300x500x100x200um"),
        # No cut runs in the middle of the lane that one sees.
        ((1, 5000), "--wafer 4in --pitch 5.6x5.7mm"),
        ("orders.yaml", "--time-limit 0.5"),
        # The dies' outlines are never printed, and their metal starts 300 µm further in.
        ("masks.yaml", "--time-limit 0.2"),
        ("masks.yaml", "--time-limit 0.2 --set dicing_marks.at=ends --rotate"),
        ("devices", "--street 200um --wafer 4in --no-stepping --rotate --labels 3/0 --time-limit 0.2"),
        ("devices", "--street 200um --wafer 3in --dicing-marks 3/0"),
        ("layouts", "--street 200um --plate 30x2.1mm --dicing-marks 8/0"),
        ("dies.csv", "--wafer 30x20mm --edge 2mm"),
        ("dies.csv", "--wafer 2in --piece half --no-stepping --time-limit 0.2"),
        ("dies.csv", "--wafer 3in --piece quarter --edge 0"),
        # Steps that the saw cannot take, hundreds of times over, with 2 µm to spare.
        ((1, 680), "--wafer 200mm --street 44um"),
        ((300, 1200), "--wafer 6in --objective aspect --time-limit 0.2"),
    ],
)
@pytest.mark.parametrize("browser_name", BROWSERS)
def test_each_wafer_is_cut_from_its_page_alone(job, flags, open_page, tmp_path):
    if job == "devices":
        cells = "".join(f"{cell},{EXAMPLES}/devices/devices.gds,{cell}\n" for cell in ("DIODE", "TLM", "HEATER"))
        job = tmp_path / "devices.csv"
        job.write_text(f"name,gds,cell\n{cells}")
    job = write_list(tmp_path, *job) if isinstance(job, tuple) else EXAMPLES / job
    plates = pack(job, tmp_path, *flags.split())["plates"]
    page = open_page(tmp_path / "report.html")
    page.evaluate("() => { window.print = () => {} }")
    page.get_by_text("Print the sheets alone").click()
    sheets = printed(page)
    assert printed(page)[-len(sheets) :] == sheets
    for number, (text, plate) in enumerate(zip(sheets, plates, strict=True), 1):
        assert re.match(f"Saw sheet for plate {number} of {len(plates)}", text)
        assert_frees_every_die(text, tmp_path, plate, number)


@pytest.mark.parametrize("browser_name", BROWSERS)
@pytest.mark.parametrize("slots", [15, 30, 72, 73])
def test_the_fullest_sheets_keep_to_one_page(slots, open_page, tmp_path):
    dies = "".join(f"{'W' * 400}{index},{300 + 7.005 * index:.3f},900\n" for index in range(slots))
    (tmp_path / "dies.csv").write_text(f"name,width,height\n{dies}")
    (tmp_path / "map.csv").write_text(",".join(line.split(",")[0] for line in dies.splitlines()))
    flags = ["--wafer=125mm", "--flat=57.55mm", "--street=120.5x80.5um", "--blade=75um", "--set=saw.slots=9"]
    flags += ["--run", "W" * 80, "--tape", "W " * 40, "--thickness=525um", "--blade-height=60um"]
    [plate] = pack(tmp_path / "dies.csv", tmp_path, "--map", tmp_path / "map.csv", *flags)["plates"]
    run(BINARY, "check", tmp_path)
    text = printed(open_page(tmp_path / "report.html"))[-1]
    assert text.startswith("Saw sheet") and "The saw has only 9 slots" in text and "Steps are rounded" in text
    assert "a blade of 75 µm usually cuts 85 µm wide, and so into the dies" in text
    if slots > 72:
        assert "wafer-1.yaml has the exact steps" in text
    else:
        assert_frees_every_die(text, tmp_path, plate, 1)


def test_steps_that_differ_by_nanometres_share_a_slot(open_page, tmp_path):
    (tmp_path / "dies.csv").write_text("name,width,height\na,605,2000\nb,605.005,2000\n")
    pack(tmp_path / "dies.csv", tmp_path, "--wafer", "2in", "--no-rotate")
    table = open_page(tmp_path / "report.html").locator(".channel").last.locator("[data-saw=index]")
    assert table.all_inner_texts() == ["0.6850"]


def test_a_kerf_that_fills_the_street_still_gets_a_short_table(open_page, tmp_path):
    (tmp_path / "dies.csv").write_text("name,width,height\na,1000.035,1200.065\n")
    pack(tmp_path / "dies.csv", tmp_path, "--wafer", "200mm", "--street", "40um")
    run(BINARY, "check", tmp_path)
    for channel in open_page(tmp_path / "report.html").locator(".channel").all():
        assert 1 <= channel.locator("[data-saw=index]").count() <= 30
        assert "with 0 µm to spare" in channel.locator(".warning").inner_text()


def test_each_dicing_plan_is_cut_from_its_own_sheet(open_page, tmp_path):
    dies = write_list(tmp_path, 14, 4000)
    [plate] = pack(dies, tmp_path, "--dicing", "plans", "--wafer", "200mm", "--time-limit", 0.5)["plates"]
    page = open_page(tmp_path / "report.html")
    sheets = page.locator(".sheet").all()
    for number, (sheet, plan) in enumerate(zip(sheets, plate["wafer"]["plans"], strict=True), 1):
        text = " ".join(sheet.inner_text().split())
        assert f", plan {number} of {len(sheets)}" in text and f"To cut {plan['wafers']} wafer" in text
        won = good_dies(tmp_path, plate, f"1-plan-{number}")
        for channel, key in zip(re.split(r"CH[12] at \d+°", text)[1:], ["y_cuts_nm", "x_cuts_nm"], strict=True):
            # The operator sees only what lies where the sheet says to look.
            turn = re.search("towards you|at your right", channel)[0]
            distance, side = re.search(r"Look ([\d.]+) mm (left|right)", channel).groups()
            right = float(distance) if side == "right" else -float(distance)
            along, at = ("x", right) if turn == "towards you" else ("y", -right)
            seen = [die for die in won if abs(die[along] - at) < 1e-3]
            cuts = Chuck(plate, seen, turn, None).saw(channel)
            # These dies' sizes go down to the nanometre, so two cuts can be less than a step of the saw apart.
            apart = [cut / 1e6 for cut, after in itertools.pairwise([*plan[key], math.inf]) if after - cut >= 100]
            assert cuts == pytest.approx(apart, abs=0.006)
