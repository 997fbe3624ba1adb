"""The sheet for the saw, as Chromium prints it. An operator who has only that page cuts the wafer."""

import bisect
import csv
import io
import itertools
import math
import re

import pypdf
import pytest
from conftest import BINARY, EXAMPLES, pack, run, write_list

A4 = (595, 842)
# A pattern never lies on its wafer quite where it should.
MISPLACEMENT = 0.06
NOISE = 1e-9
LENGTH = r"([\d.]+) mm (behind|in front of)"


def printed(page):
    """The text of each page."""
    pages = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert all((sheet.mediabox.width, sheet.mediabox.height) == pytest.approx(A4, abs=1.5) for sheet in pages)
    return [" ".join(sheet.extract_text().replace("ﬁ", "fi").replace("ﬂ", "fl").split()) for sheet in pages]


def signed(length, side):
    return float(length) if side == "behind" else -float(length)


class Chuck:
    """What really lies on the saw, in mm. Depths run away from the operator."""

    def __init__(self, plate, dies, turn):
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
        if flat and self.axis == "y":
            self.edges = {"the flat": -math.sqrt(radius**2 - flat**2 / 4)}

    def saw(self, text):
        """Follows a channel's instructions, and gives the cuts."""
        *distance, edge = re.search(rf"street A, {LENGTH} (the front edge|the flat|the rim)", text).groups()
        looked_at = self.edges[edge] + signed(*distance) + MISPLACEMENT
        die = min(front for front, _ in self.dies if front > looked_at - 2 * MISPLACEMENT)
        aligned = die + signed(*re.search(rf"Centre the blade {LENGTH} the nearest die behind A", text).groups())
        assert looked_at - aligned == pytest.approx(MISPLACEMENT, abs=1e-3)
        first = aligned + signed(*re.search(rf"first cut {LENGTH} that", text).groups())
        from_edge = signed(*re.search(rf"It is {LENGTH} {edge}", text).groups())
        assert first == pytest.approx(self.edges[edge] + from_edge, abs=1e-3)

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


def assert_frees_every_die(text, plate, dies):
    kerf = float(re.search(r"Kerf ([\d.]+) µm", text)[1]) / 1000
    pieces = []
    for channel in re.split(r"CH[12] at \d+°", text)[1:]:
        chuck = Chuck(plate, dies, re.search("towards you|at your right", channel)[0])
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
        # Steps that the saw cannot take, hundreds of times over, with 2 µm to spare.
        ((1, 680), "--wafer 200mm --street 44um"),
        ((300, 1200), "--wafer 6in --objective aspect --time-limit 0.2"),
    ],
)
def test_each_wafer_is_cut_from_its_page_alone(job, flags, open_page, tmp_path):
    job = EXAMPLES / job if isinstance(job, str) else write_list(tmp_path, *job)
    plates = pack(job, tmp_path, *flags.split())["plates"]
    page = open_page(tmp_path / "report.html")
    page.evaluate("() => { window.print = () => {} }")
    page.get_by_text("Print the sheets alone").click()
    sheets = printed(page)
    assert printed(page)[-len(sheets) :] == sheets
    for number, (text, plate) in enumerate(zip(sheets, plates, strict=True), 1):
        assert re.match(f"Saw sheet for plate {number} of {len(plates)}", text)
        assert_frees_every_die(text, plate, good_dies(tmp_path, plate, number))


@pytest.mark.parametrize("slots", [15, 30, 72, 73])
def test_the_fullest_sheets_keep_to_one_page(slots, open_page, tmp_path):
    dies = "".join(f"{'W' * 400}{index},{300 + 7.005 * index:.3f},900\n" for index in range(slots))
    (tmp_path / "dies.csv").write_text(f"name,width,height\n{dies}")
    (tmp_path / "map.csv").write_text(",".join(line.split(",")[0] for line in dies.splitlines()))
    flags = ["--wafer=125mm", "--flat=57.55mm", "--street=120.5x80.5um", "--blade=75um", "--set=saw.slots=9"]
    [plate] = pack(tmp_path / "dies.csv", tmp_path, "--map", tmp_path / "map.csv", *flags)["plates"]
    run(BINARY, "check", tmp_path)
    text = printed(open_page(tmp_path / "report.html"))[-1]
    assert text.startswith("Saw sheet") and "The saw has only 9 slots" in text and "Steps are rounded" in text
    assert "a blade of 75 µm usually cuts 85 µm wide, and so into the dies" in text
    if slots > 72:
        assert "wafer-1.yaml has the exact steps" in text
    else:
        assert_frees_every_die(text, plate, good_dies(tmp_path, plate, 1))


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
