"""The customers' folders: in Chromium, on paper, in KLayout, and from the daemon and the Python package."""

import csv
import json

import dicegrid
import klayout.db
import klayout.rdb
import pytest
from calls import fields, refusal
from conftest import EXAMPLES, pack
from dicegrid.v1 import dicegrid_pb2 as pb
from test_sheet import printed

pytestmark = pytest.mark.filterwarnings("ignore::dicegrid.DicegridWarning")

JOB = {
    "wafer": "4in",
    "prices": {"mask": 500},
    "rotate": False,
    "dies": [
        {"name": "<i>adc</i>", "customer": "Acme", "width": 5200, "height": 3100, "count": 2, "order": 70},
        {"name": "dac", "customer": "Acme", "width": 1234.565, "height": 3000},
        {"name": "pll", "customer": "Bolt", "width": 5800, "height": 6900},
    ],
    "map": [["<i>adc</i>", "dac"], ["pll", "<i>adc</i>"]],
}
TEXTS = (
    "svg => [...svg.querySelectorAll('text')].map(it => [it.textContent.trim(), it.getBoundingClientRect().toJSON()])"
)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(JOB))
    pack(tmp_path / "job.json", tmp_path, "--formats", "customers,csv")
    return tmp_path


def overlap(a, b):
    return min(a["right"], b["right"]) > max(a["left"], b["left"]) and min(a["bottom"], b["bottom"]) > max(
        a["top"], b["top"]
    )


def test_the_drawings_give_the_chips_of_the_pick_list_legibly(folder, open_page):
    page = open_page(folder / "customers/Acme/index.html")
    drawn = set()
    for svg in page.locator(".chips svg").all():
        texts = svg.evaluate(TEXTS)
        drawn.add(tuple(round(float(text), 5) for text, _ in texts))
        frame = svg.bounding_box()
        for index, (_, box) in enumerate(texts):
            assert frame["x"] <= box["left"] and box["right"] <= frame["x"] + frame["width"]
            assert not any(overlap(box, other) for _, other in texts[:index])

    def figures(row, axis, side):
        die, chip = float(row[f"{side}_mm"]), float(row[f"chip_{side}_mm"])
        before = (chip - die) / 2 + float(row[f"{axis}_mm"]) - float(row[f"chip_{axis}_mm"])
        return [before, die, chip - die - before, chip]

    with open(folder / "wafer-1.csv", encoding="utf-8-sig") as table:
        rows = [row for row in csv.DictReader(table) if row["customer"] == "Acme"]
    listed = [figures(row, "x", "width") + figures(row, "y", "height") for row in rows]
    assert len(drawn) == 3
    assert all(any(chip == pytest.approx(each, abs=2e-5) for each in drawn) for chip in listed)


def test_the_page_prints_on_a4_with_the_runs_shot_numbers(folder, open_page):
    result = json.loads((folder / "result.json").read_text())
    page = open_page(folder / "customers/Acme/index.html")
    shots = [int(text) for text in page.locator(".dicegrid-shot").all_text_contents()]
    assert shots == list(range(1, len(result["plates"][0]["wafer"]["shots"]) + 1))
    pages = printed(page)
    assert len(pages) <= 3 and "<i>adc</i>" in pages[0] and f"{result['costs'][0]['amount']:.2f}" in pages[0]


def test_klayout_reads_a_customers_markers_in_their_own_coordinates(tmp_path):
    pack(EXAMPLES / "intake.yaml", tmp_path, "--formats", "customers,lyrdb", "--anonymous")
    for name, cell in [("customers/sensor/die-2.lyrdb", "SENSOR"), ("plate-1.lyrdb", "RUN_7")]:
        markers = klayout.rdb.ReportDatabase()
        markers.load(str(tmp_path / name))
        assert (markers.top_cell_name, markers.num_items()) == (cell, 2)
    markers.load(str(tmp_path / "customers/sensor/die-2.lyrdb"))
    boxes = [value.box() for item in markers.each_item() for value in item.each_value() if value.is_box()]
    assert klayout.db.DBox(4000, 500, 4001, 501) in boxes


def test_python_delivers_the_subfolders_and_changes_the_keys(tmp_path):
    packed = dicegrid.pack(JOB, tmp_path / "run", formats=["customers", "sinf"], lot="L7")
    names = [file.name for file in packed.files]
    assert "customers/Bolt/maps/W01_die3.sinf" in names and all((packed.folder / name).is_file() for name in names)
    hidden = dicegrid.export(packed, formats="svg", anonymous=True, wafer_ids=["X1"])
    assert (hidden.folder / "maps/X1_die3.sinf").read_text().startswith("DEVICE:3\nLOT:L7\nWAFER:X1\n")
    assert "pll" in packed._repr_svg_() and "pll" not in hidden._repr_svg_()
    assert dicegrid.check(hidden) == hidden
    assert dicegrid.recut(hidden, tmp_path / "saw", anonymous=False).job.get("anonymous") is None
    assert dicegrid.export(dicegrid.pack(JOB), tmp_path / "later", anonymous=True).job.anonymous


def test_grpcio_gets_the_subfolders_and_changes_the_keys(serve):
    stub = serve().stub
    dies = [pb.Die(name="adc", customer="Acme", width_nm=9_000_000, height_nm=7_000_000)]
    job = pb.Job(dies=dies, wafer=pb.Wafer(diameter_nm=100_000_000), lot="L7", wafer_ids=["A"])
    formats = [pb.FORMAT_CUSTOMERS, pb.FORMAT_SINF]
    files = {it.name: it for it in stub.Pack(pb.PackRequest(job=job, output=pb.Output(formats=formats))).files}
    assert files["customers/Acme/maps/A_die1.sinf"].data.startswith(b"DEVICE:adc\nLOT:L7\nWAFER:A\n")
    assert not stub.Check(pb.CheckRequest(chunk=chunk) for chunk in files.values()).faults

    def export(**changes):
        output = pb.Output(formats=formats, **changes)
        answers = stub.Export(iter([pb.ExportRequest(chunk=files["result.json"]), pb.ExportRequest(output=output)]))
        return {it.event.chunk.name: it.event.chunk.data for it in answers if it.event.chunk.data}

    assert export(anonymous=True, wafer_ids=["B"])["maps/B_die1.sinf"].startswith(b"DEVICE:1\nLOT:L7\nWAFER:B\n")
    assert fields(refusal(export, lot="two\nlines")) == ["output.lot"]
    levels = {"off-grid": "ignore"}
    assert json.loads(export(findings=levels)["result.json"])["job"]["findings"] == levels
    assert fields(refusal(export, findings={"off-grid": "loud"})) == ["output.findings"]
