"""Other readers take our files as we mean them, and we take other writers' files as they mean them."""

import csv
import json
from xml.etree import ElementTree

import jsonschema
import klayout.db as db
import openpyxl
import pytest
import yaml
from conftest import BINARY, EXAMPLES, ROOT, pack, run

NAMES = [
    "no",
    "on",
    "1:30",
    "1_000",
    "1e-6",
    "2026-01-02",
    "~",
    "a: b #c",
    "<&\"'>",
    "]]>",
    "=SUM(A1)",
    "µ芯片😀",
    "../x\\",
]


def test_names_stay_text_everywhere(tmp_path):
    job = {"street": "10nm", "wafer": "2in", "dies": [{"name": name, "width": 2000, "height": 3000} for name in NAMES]}
    (tmp_path / "job.json").write_text(json.dumps({**job, "objective": "aspect"}, ensure_ascii=False))
    pack(tmp_path / "job.json", tmp_path)
    run(BINARY, "check", tmp_path)
    for stem in ("plate-1", "wafer-1"):
        program = yaml.safe_load((tmp_path / f"{stem}.yaml").read_text())
        assert {chips["name"] for chips in program["chips"]} == set(NAMES)
        assert program["street_mm"] == 0.00001
        texts = {text.strip() for text in ElementTree.parse(tmp_path / f"{stem}.svg").getroot().itertext()}
        assert texts >= set(NAMES)
    mask = db.Layout()
    mask.read(str(tmp_path / "plate-1.gds"))
    assert {shape.text_string for shape in mask.top_cell().shapes(mask.layer(252, 0)).each()} == set(NAMES)
    with open(tmp_path / "wafer-1.csv", encoding="utf-8-sig", newline="") as table:
        picked = {row["name"] for row in csv.DictReader(table)}
    assert "'=SUM(A1)" in picked and {name.removeprefix("'") for name in picked} == set(NAMES)


def test_a_workbook_gives_the_packing_of_its_csv(tmp_path):
    workbook = openpyxl.Workbook()
    with open(EXAMPLES / "dies.csv", newline="") as table:
        for row in csv.reader(table):
            workbook.active.append([float(cell) if cell[0].isdigit() else cell for cell in row])
    workbook.active.append(["Total", None, None, "=SUM(D2:D7)"])
    workbook.save(tmp_path / "dies.xlsx")
    of_workbook, of_csv = pack(tmp_path / "dies.xlsx", tmp_path / "a"), pack(EXAMPLES / "dies.csv", tmp_path / "b")
    assert "total" in of_workbook.pop("job_warnings")[0].lower()
    assert {**of_workbook, "files": []} == {**of_csv, "files": []}

    workbook.active["D2"] = "=1+1"
    workbook.save(tmp_path / "dies.xlsx")
    assert "never calculated" in run(BINARY, "pack", tmp_path / "dies.xlsx", status=2).stderr


def test_the_schema_takes_the_examples_and_refuses_a_misspelling():
    schema = json.loads((ROOT / "docs/job.schema.json").read_text())
    jobs = [yaml.safe_load(path.read_text()) for path in EXAMPLES.glob("*.yaml")]
    assert jobs
    for job in jobs:
        jsonschema.validate(job, schema)
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({**job, "stret": 60}, schema)
