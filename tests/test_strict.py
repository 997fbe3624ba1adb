"""Masks as the strictest readers take them, and findings as KLayout's own checks give them."""

import math
import random
import struct

import fatamorgana
import gds
import klayout.db as db
import pytest
from conftest import BINARY, pack, run
from test_intake import inspect
from test_masks import flat, random_layout, read
from test_oasis import BOTH, assert_same_drawing, drawn_in_klayout
from test_readers import SEEDS


def records(path):
    data, at = path.read_bytes(), 0
    while at < len(data):
        length, kind = struct.unpack_from(">HB", data, at)
        yield kind, data[at + 4 : at + length]
        at += length


def real(data):
    return (-1) ** (data[0] >> 7) * int.from_bytes(data[1:]) / 2**56 * 16.0 ** ((data[0] & 127) - 64)


def arrays(path):
    """Each AREF's steps from column to column and from row to row, in the placed cell's own axes."""
    element = {}
    for kind, data in records(path):
        element[kind] = data
        if kind == gds.ENDEL and gds.AREF in element:
            x, y, *ends = struct.unpack(">6i", element[gds.XY])
            angle = math.radians(real(element.get(gds.ANGLE, bytes(8))))
            mirror = -1 if element.get(gds.STRANS, b"\0")[0] & 128 else 1
            steps = [
                complex(ends[at] - x, ends[at + 1] - y) * complex(math.cos(angle), -math.sin(angle)) for at in (0, 2)
            ]
            yield [(round(step.real, 3), round(mirror * step.imag, 3)) for step in steps]
        if kind == gds.ENDEL:
            element = {}


def assert_strict_readers_take(out):
    """Gives the GDSII mask."""
    with open(out / "plate-1.oas", "rb") as mask:
        fatamorgana.OasisLayout.read(mask)
    options = db.LoadLayoutOptions()
    options.gds2_allow_multi_xy_records = False
    options.gds2_allow_big_records = False
    layout = db.Layout()
    layout.read(str(out / "plate-1.gds"), options)
    kinds = [kind for kind, _ in records(out / "plate-1.gds")]
    assert (6, gds.PROPATTR) not in zip(kinds, kinds[1:], strict=False)
    run(BINARY, "check", out)
    return layout


def write_oasis(layout, path):
    options = db.SaveLayoutOptions()
    options.format = "OASIS"
    options.oasis_compression_level = 10
    layout.write(str(path), options)
    return path


@pytest.mark.parametrize("seed", range(8 * SEEDS))
def test_masks_from_oasis_are_in_the_most_conservative_form(tmp_path, seed):
    rng = random.Random(seed)
    layout = drawn_in_klayout(rng)
    top, via = layout.cell("TOP"), layout.cell("VIA")
    via.set_property(7, "a cell's own")
    ways = [(60_000, 0), (0, 60_000), (-60_000, 0), (0, -60_000), (50_000, 50_000), (70_000, -900)]
    for turn in range(16):
        move = db.ICplxTrans(1, 45 * (turn % 8), turn >= 8, 0, 0)
        steps = [db.Vector(*way) for way in rng.sample(ways, 2)]
        top.insert(db.CellInstArray(via.cell_index(), move, *steps, rng.randint(2, 3), rng.randint(1, 3)))
    source = write_oasis(layout, tmp_path / "a.oas")

    said = run(BINARY, "pack", source, "--out", tmp_path / "out", *BOTH)
    assert "the properties of cells stay out" in said.stderr
    mask = assert_strict_readers_take(tmp_path / "out")
    drawn = read(source)
    assert_same_drawing(flat(mask.cell("TOP")), flat(drawn.cell("TOP")))
    steps = list(arrays(tmp_path / "out/plate-1.gds"))
    assert steps and all(column[0] >= 0 == column[1] and row[1] >= 0 == row[0] for column, row in steps)


@pytest.mark.parametrize("seed", range(8 * SEEDS))
def test_masks_from_gdsii_with_doubled_points_suit_strict_readers(tmp_path, seed):
    rng = random.Random(seed)
    (tmp_path / "in").mkdir()
    random_layout(rng, tmp_path / "in/a.gds")

    def staircase(steps):
        """Level and upright steps in turn, some of them of no length."""
        points = [(0, 0)]
        for step in range(steps):
            length = 1_000 * rng.randint(-2, 2)
            points.append((points[-1][0] + length * (step % 2), points[-1][1] + length * (1 - step % 2)))
        return points

    polygons = [staircase(rng.choice([2, 4, 6])) for _ in range(200)]
    elements = [gds.polygon([*points, (0, points[-1][1])]) for points in polygons]
    elements += [gds.polygon([*points, (points[-1][0], 0)]) for points in polygons]
    elements += [gds.path(staircase(rng.randint(0, 4)), 200, rng.choice([0, 2])) for _ in range(200)]
    (tmp_path / "in/b.gds").write_bytes(gds.library({"STAIRS": elements}))
    pack(tmp_path / "in", tmp_path / "out", *BOTH)
    mask, other = assert_strict_readers_take(tmp_path / "out"), read(tmp_path / "out/plate-1.oas")
    assert_same_drawing(flat(other.cell("STAIRS")), flat(mask.cell("STAIRS")))


@pytest.mark.parametrize(("points", "word"), [(4_095, None), (4_096, "32,767 bytes"), (8_192, "long-path")])
def test_a_mask_that_strict_readers_refuse_is_never_written_in_silence(tmp_path, points, word):
    layout = db.Layout()
    zigzag = [db.Point(1_000 * step, 1_000 * (step % 2)) for step in range(points)]
    layout.create_cell("TOP").shapes(layout.layer(1, 0)).insert(db.Path(zigzag, 100))
    said = run(BINARY, "pack", write_oasis(layout, tmp_path / "a.oas"), "--out", tmp_path / "out", *BOTH)
    if word is None:
        assert_strict_readers_take(tmp_path / "out")
        assert not said.stderr
    else:
        assert word in said.stderr
        with pytest.raises(RuntimeError):
            assert_strict_readers_take(tmp_path / "out")


def coarse_polygon(rng):
    """On so coarse a raster, crossings often fall on corners, and edges on each other."""
    raster = rng.choice([2, 3, 4, 6])
    points = [(rng.randint(0, raster), rng.randint(0, raster)) for _ in range(rng.randint(4, 9))]
    if rng.random() < 0.5:
        ahead = points[1:] + points[:1]
        points = [corner for (x, y), (next_x, _) in zip(points, ahead, strict=True) for corner in ((x, y), (next_x, y))]
    # KLayout rounds a crossing to its grid, so the raster is one on which nearly all are exact.
    return [(720_720 * x, 720_720 * y) for x, y in points]


@pytest.mark.parametrize("seed", range(4 * SEEDS))
def test_self_crossing_is_klayouts_strange_polygon(tmp_path, seed):
    rng = random.Random(seed)
    polygons = {f"P{index}": coarse_polygon(rng) for index in range(2_000)}
    (tmp_path / "a.gds").write_bytes(gds.library({name: [gds.polygon(points)] for name, points in polygons.items()}))
    (tmp_path / "list.csv").write_text("name,gds,cell,w,h\n" + "".join(f"{it},a.gds,{it},5mm,5mm\n" for it in polygons))
    [report] = inspect(tmp_path / "list.csv")["layouts"]
    found = {finding["top_cell"] for finding in report["findings"] if finding["name"] == "self-crossing"}

    def is_strange(points):
        region = db.Region(db.Polygon([db.Point(*point) for point in points], True))
        return not region.strange_polygon_check().is_empty()

    strange = {name for name, points in polygons.items() if is_strange(points)}
    assert 400 < len(strange) < 1_600
    assert not {name: polygons[name] for name in found ^ strange}


def test_many_holes_on_cut_lines_are_no_crossing(tmp_path):
    holes = db.Region()
    for index in range(1_000):
        corner = db.Point(2_000 + index % 40 * 3_000, 2_000 + index // 40 * 3_000 + index % 3 * 500)
        holes.insert(db.Box(corner, corner + db.Vector(1_000, 1_000)))
    layout = db.Layout()
    layout.create_cell("TOP").shapes(layout.layer(1, 0)).insert(db.Region(db.Box(0, 0, 130_000, 90_000)) - holes)
    layout.write(str(tmp_path / "a.gds"))
    assert inspect(tmp_path / "a.gds")["layouts"][0]["findings"] == []
