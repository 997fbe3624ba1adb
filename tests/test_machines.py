"""The files for sorters, probers and steppers. Every chip's place is rebuilt from them."""

import csv
import json
import math
import re
from collections import Counter
from decimal import Decimal
from xml.etree import ElementTree

import g85
import pytest
from conftest import BINARY, pack, run

FORMATS = "csv,sinf,g85,e142,shipping,placement,stepper"
E142 = {"": "urn:semi-org:xsd.E142-1.V1005.SubstrateMap"}
ODD_NAME = "a<b>&\"c' é"
DIES = [
    {"name": ODD_NAME, "width": 5200, "height": 3100, "count": 2, "order": 230},
    {"name": "bar", "width": 1500, "height": 6900, "order": 20},
    {"name": "dot", "width": 2300, "height": 1700, "count": 2},
]
# Neither the plate nor the offset has a symmetry, and the area to keep out of has none either.
ASKEW = {"diameter": "4in", "offset": ["-3.1mm", "1.3mm"], "keep_out": [["10mm", "5mm", "22mm", "30mm"]]}
WITH_EMPTY_CELL = [[ODD_NAME, "bar"], [ODD_NAME, "dot"], ["dot", ""]]
JOBS = {
    "stepped": {"wafer": ASKEW, "fill": True, "map": WITH_EMPTY_CELL, "dies": DIES},
    "framed": {"wafer": {**ASKEW, "pitch": ["17mm", "13mm"]}, "frame": {"margin": [900, 100, 0, 300]}, "dies": DIES},
    "plates": {"wafer": ASKEW, "plate": ["7.2mm", "7.2mm"], "max_plates": "any", "dies": DIES},
    "even": {"wafer": ASKEW, "objective": "aspect", "dies": [{**DIES[0], "count": 6, "rotate": False}]},
    "one grid": {"wafer": {"diameter": "4in"}, "stepping": False, "dies": [{**DIES[0], "rotate": False}]},
    "one column": {
        "wafer": {"diameter": "2in"},
        "dies": [{"name": "wide", "width": 30000, "height": 4000, "order": 3}],
    },
}


def nm(millimetres):
    return int(Decimal(millimetres) * 10**6)


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module", params=JOBS)
def packed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "job.json").write_text(json.dumps({"lot": "L-7", **JOBS[request.param]}))
    result = pack(folder / "job.json", folder, "--formats", FORMATS)
    run(BINARY, "check", folder)
    return folder, result


def rim_distance(wafer, left, bottom, right, top):
    radius = wafer["diameter_nm"] / 2
    flat = -math.sqrt(radius**2 - (wafer["flat_nm"] / 2) ** 2)
    return min(radius - math.hypot(max(-left, right), max(-bottom, top)), bottom - flat)


def chips_of(result):
    """By wafer, name and centre: the bin and the distance from the rim of each die that lies whole on a wafer."""
    keep_out = result["job"]["wafer"].get("keep_out_nm", [])
    plates = [plate for plate in result["plates"] for _ in range(plate["wafer"]["wafers_needed"])]
    chips = {}
    for number, plate in enumerate(plates, 1):
        for shot in plate["wafer"]["shots"]:
            for die in plate["dies"]:
                left, bottom = shot["x_nm"] + die["x_nm"], shot["y_nm"] + die["y_nm"]
                right, top = left + die["width_nm"], bottom + die["height_nm"]
                distance = rim_distance(plate["wafer"], left, bottom, right, top)
                is_kept_out = any(x0 < right and left < x1 and y0 < top and bottom < y1 for x0, y0, x1, y1 in keep_out)
                is_good = distance > plate["wafer"]["edge_nm"] - 1 and not is_kept_out
                kind = "excluded" if not is_good else "spare" if die.get("spare") else "good"
                if distance >= 0:
                    chips[f"W{number:02}", die["name"], (left + right) // 2, (bottom + top) // 2] = kind, distance
    return chips


def walk(wafer, name, rows, bins, step, reference, centre):
    """Steps from the reference die to each code, as a machine does."""
    assert bins[rows[reference[1]][reference[0]]] != "excluded"
    for row, codes in enumerate(rows):
        for column, code in enumerate(codes):
            x, y = centre[0] + (column - reference[0]) * step[0], centre[1] - (row - reference[1]) * step[1]
            if bins[code]:
                yield (wafer, name, x, y), bins[code]


def from_sinf(folder):
    for entry in table(folder / "index.sinf.csv"):
        lines = [line.split(":", 1) for line in (folder / entry["file"]).read_text().splitlines()]
        head = dict(lines[:12])
        assert " ".join(head) == "DEVICE LOT WAFER FNLOC ROWCT COLCT BCEQU REFPX REFPY DUTMS XDIES YDIES"
        assert (head["LOT"], head["FNLOC"], head["DUTMS"]) == ("L-7", "180", "mm")
        rows = [codes.split(" ") for _, codes in lines[12:]]
        assert [len(row) for row in rows] == [int(head["COLCT"])] * int(head["ROWCT"])
        assert set(head["BCEQU"].split()) == {code for row in rows for code in row} - {"EE", "__"}
        bins = {"01": "good", "02": "spare", "EE": "excluded", "__": None}
        step, centre = [nm(head["XDIES"]), nm(head["YDIES"])], [nm(entry["x_mm"]), nm(entry["y_mm"])]
        yield from walk(head["WAFER"], head["DEVICE"], rows, bins, step, [int(head[f"REFP{a}"]) for a in "XY"], centre)


def from_g85(folder):
    for path in folder.glob("*.g85.xml"):
        with path.open("rb") as file:
            [wafer] = g85.read(file)
        [device] = wafer.devices
        assert (device.LotId, device.Orientation, device.OriginLocation) == ("L-7", 0, 2)
        assert (device.Rows, device.Columns) == (int(device.misc["Rows"]), int(device.misc["Columns"]))
        assert device.bin_pass == {code: code != "E" for code in device.bin_counts() if code != device.NullBin}
        centre = [nm(length) for length in re.search(r"x = (\S+) mm, y = (\S+) mm", path.read_text()).groups()]
        step = [nm(device.misc[f"StepSize{axis}"]) // 1000 for axis in "XY"]
        bins = {"1": "good", "2": "spare", "E": "excluded", device.NullBin: None}
        yield from walk(wafer.SubstrateId, device.ProductId, device.map, bins, step, device.reference_xy, centre)


def from_e142(folder):
    def pair(parent, tag, read=nm):
        return [read(parent.find(f".//{tag}", E142).get(axis)) for axis in "XY"]

    for path in folder.glob("*.e142.xml"):
        root = ElementTree.parse(path).getroot()
        layouts = {layout.get("LayoutId"): layout for layout in root.iterfind("Layouts/Layout", E142)}
        good = 0
        for each in root.iterfind("SubstrateMaps/SubstrateMap", E142):
            assert (each.get("Orientation"), each.get("OriginLocation")) == ("0", "UpperLeft")
            top, layout = (layouts[name] for name in each.get("LayoutSpecifier").split("/"))
            rows = [re.findall("..", row.text) for row in each.iterfind(".//BinCode", E142)]
            assert pair(layout, "Dimension", int) == [len(rows[0]), len(rows)]
            counts = {it.get("BinCode"): int(it.get("BinCount")) for it in each.iterfind(".//BinDefinition", E142)}
            assert counts == Counter(code for row in rows for code in row if code != "FF")
            good += counts.get("01", 0) + counts.get("02", 0)
            # Here the place comes from the layout's lower left corner, and not from the reference die's.
            reference, step = pair(each, "Coordinates", int), pair(layout, "StepSize")
            steps = [reference[0], len(rows) - 1 - reference[1]]
            corner, size, wafer = pair(layout, "LowerLeft"), pair(layout, "DeviceSize"), pair(top, "DeviceSize")
            centre = [corner[a] - wafer[a] // 2 + size[a] // 2 + steps[a] * step[a] for a in (0, 1)]
            bins = {"01": "good", "02": "spare", "EE": "excluded", "FF": None}
            name = layout.findtext("ProductId", None, E142)
            yield from walk(each.get("SubstrateId"), name, rows, bins, step, reference, centre)
        assert root.findtext(".//GoodDevices", None, E142) == str(good)


@pytest.mark.parametrize("read", [from_sinf, from_g85, from_e142])
def test_the_maps_give_every_chips_place_and_bin(packed, read):
    folder, result = packed
    expected = [(place, kind) for place, (kind, _) in chips_of(result).items()]
    assert sorted(read(folder / "maps")) == sorted(expected)


def test_the_cases_have_all_bins_and_no_symmetry(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(JOBS["stepped"]))
    chips = chips_of(pack(tmp_path / "job.json", tmp_path, "--formats", "sinf"))
    assert {kind for kind, _ in chips.values()} == {"good", "spare", "excluded"}
    for path in (tmp_path / "maps").glob("*.sinf"):
        rows = [line[len("RowData:") :].split() for line in path.read_text().splitlines()[12:]]
        assert rows not in (
            rows[::-1],
            [row[::-1] for row in rows],
            [list(column) for column in zip(*rows, strict=True)],
        )


def test_evenly_spaced_copies_share_a_map(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(JOBS["even"]))
    pack(tmp_path / "job.json", tmp_path, "--formats", "g85")
    assert [path.name for path in (tmp_path / "maps").glob("W01*")] == ["W01_die1.g85.xml"]


def test_each_order_gets_its_chips_farthest_from_the_rim(packed):
    folder, result = packed
    good = {place: distance for place, (kind, distance) in chips_of(result).items() if kind != "excluded"}
    rows = table(folder / "shipping.csv")
    shipped = {(row["wafer_id"], row["name"], nm(row["x_mm"]), nm(row["y_mm"])): row for row in rows}
    orders = {die["name"]: die["order"] for die in result["job"]["dies"] if "order" in die}
    assert Counter(place[1] for place in shipped) == orders
    picked = {}
    for plate in range(1, len(result["plates"]) + 1):
        picked |= {(str(plate), row["id"]): row for row in table(folder / f"wafer-{plate}.csv")}
    for place, row in shipped.items():
        assert nm(row["rim_distance_mm"]) == pytest.approx(good[place], abs=2)
        assert all(picked[row["plate"], row["id"]][key] == row[key] for key in ["name", "shot", "x_mm", "chip_y_mm"])
    for name in orders:
        left = [distance for place, distance in good.items() if place[1] == name and place not in shipped]
        assert min(good[place] for place in shipped if place[1] == name) >= max(left, default=0) - 2


def test_the_placement_and_the_stepper_lead_to_the_pick_lists_chips(packed):
    folder, result = packed
    for number, plate in enumerate(result["plates"], 1):
        chips = table(folder / f"wafer-{number}.csv")
        assert len({chip["id"] for chip in chips}) == len(chips) == sum(plate["wafer"]["good"].values())
        cells = {(row["cell_column"], row["cell_row"]): row for row in table(folder / f"plate-{number}.placement.csv")}
        assert len(cells) == len(plate["dies"])
        for (column, row), die in cells.items():
            assert (
                0 < nm(die["x_mm"]) - sum(plate["columns_nm"][: int(column) - 1]) < plate["columns_nm"][int(column) - 1]
            )
            assert 0 < nm(die["y_mm"]) - sum(plate["rows_nm"][: int(row) - 1]) < plate["rows_nm"][int(row) - 1]
        if result["job"].get("stepping") is False:
            continue
        shots = {(row["column"], row["row"]): row for row in table(folder / f"wafer-{number}.stepper.csv")}
        margins = plate.get("margin_nm", [0] * 4)
        for chip in chips:
            shot, die = shots[chip["shot_column"], chip["shot_row"]], cells[chip["cell_column"], chip["cell_row"]]
            assert (shot["shot"], die["name"], die["rotated"]) == (chip["shot"], chip["name"], chip["rotated"])
            for axis, index, side, margin in [("x", "column", "width", margins[0]), ("y", "row", "height", margins[1])]:
                shift, pitch = nm(shot[f"shift_{axis}_mm"]), nm(shot[f"pitch_{axis}_mm"])
                assert abs(shift) <= pitch / 2 and shift + int(shot[index]) * pitch == nm(shot[f"{axis}_mm"])
                origin = nm(shot[f"{axis}_mm"]) - nm(shot[f"image_{side}_mm"]) // 2 + margin
                assert origin + nm(die[f"{axis}_mm"]) + nm(die[f"{side}_mm"]) // 2 == nm(chip[f"{axis}_mm"])
