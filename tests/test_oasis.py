"""OASIS as KLayout and gdstk write it, into both kinds of mask, and as both read those."""

import json
import random

import gds
import gdstk
import klayout.db as db
import numpy as np
import pytest
from conftest import BINARY, EXAMPLES, pack, run
from test_masks import flat, random_layout, read

BOTH = ("--formats", "gds,oas")
MASKS = ("plate-1.gds", "plate-1.oas")
CIRCLES = (9, 0)
MOVED_ANNOTATIONS = [f"--layer={key}={layer}" for layer, key in enumerate(["outlines", "cuts", "names", "plate"], 200)]


def assert_same_drawing(found, wanted):
    assert found.keys() == wanted.keys()
    for layer, (region, texts) in wanted.items():
        assert (found[layer][0] ^ region).is_empty(), layer
        assert found[layer][1] == texts, layer


def drawn_by_gdstk(path, cell):
    """For each layer, the area and the box of its polygons. For each text, the count and the sum of its places."""
    library = gdstk.read_oas(path) if path.suffix == ".oas" else gdstk.read_gds(path)
    layers = {}
    for polygon in library[cell].get_polygons():
        layers.setdefault((polygon.layer, polygon.datatype), []).append(polygon)
    figures = {}
    for layer, polygons in layers.items():
        points = np.concatenate([polygon.points for polygon in polygons])
        figures[layer] = [sum(polygon.area() for polygon in polygons), *points.min(axis=0), *points.max(axis=0)]
    for label in library[cell].get_labels():
        figures[label.text] = figures.get(label.text, 0) + np.array([1, *label.origin])
    return figures


def assert_merges_unchanged(source, out):
    pack(source, out, *BOTH)
    run(BINARY, "check", out)
    layout = read(source)
    wanted = flat(layout.cell("TOP"))
    wanted_figures = drawn_by_gdstk(source, "TOP")
    for name in MASKS:
        mask = read(out / name)
        assert_same_drawing(flat(mask.cell("TOP")), wanted)
        figures = drawn_by_gdstk(out / name, "TOP")
        # gdstk draws a circle only from OASIS.
        for layer in wanted_figures.keys() - {CIRCLES}:
            assert figures[layer] == pytest.approx(wanted_figures[layer]), (name, layer)


def random_point(rng, reach=20_000):
    return rng.randint(-reach, reach), rng.randint(-reach, reach)


def random_outline(rng):
    """Of each kind that a writer may state in a record of its own."""
    side, long = rng.randint(1, 900), rng.randint(2_000, 5_000)
    lean = [rng.choice([0, side, -side, rng.randint(-900, 900)]) for _ in range(2)]
    outline = rng.choice(
        [
            [(0, 0), (long, 0), (long, side), (0, side)],
            [(0, 0), (side, 0), (side, side), (0, side)],
            [(0, 0), (long, 0), (long + lean[0], side), (lean[1], side)],
            [(0, 0), (long, 0), (long + lean[0], side), (lean[1], side)],
            [(0, 0), (side, 0), (rng.choice([0, side]), side)],
            [(0, 0), (2 * side, 0), (side, side)],
            [(0, 0), (long, 0), (long, side), (side, side), (side, long), (0, long)],
            [(side, 0), (long, 0), (long, long), (0, long), (0, side)],
            [random_point(rng, long) for _ in range(3)],
            [(round(long * np.cos(step / 7)), round(side * np.sin(step / 7))) for step in range(20)],
        ]
    )
    turn = db.Trans(rng.randrange(8), False, *random_point(rng))
    return [turn * db.Point(*corner) for corner in outline]


def random_offsets(rng):
    """From which KLayout's compression makes each kind of repetition."""
    counts = range(rng.randint(2, 5)), range(rng.randint(1, 4))
    across, up = rng.choice([((6_000, 0), (0, 7_000)), ((0, 6_000), (7_000, 0)), ((6_000, 50), (-70, 7_000))])
    scattered = [random_point(rng, 50) for _ in range(rng.randint(3, 9))]
    grid = [np.dot((column, row), (across, up)).tolist() for column in counts[0] for row in counts[1]]
    level = [(x * 100, 0) for x, _ in scattered]
    upright = [(0, y * 101) for _, y in scattered]
    offsets = rng.choice([[(0, 0)], grid, grid, scattered, level, upright])
    return [db.Vector(*offset) for offset in sorted(set(map(tuple, offsets)))]


def drawn_in_klayout(rng):
    layout = db.Layout()
    cells = [layout.create_cell(name) for name in ("VIA", "CORE", "TOP")]
    for level, cell in enumerate(cells):
        for _ in range(40):
            x, y = random_point(rng)
            spine = [db.Point(x, y), db.Point(x + 9_000, y), db.Point(x + 9_000, y + rng.randint(2_000, 9_000))]
            ends = rng.choice([(0, 0), (300, 300), (0, 300), (-40, 700)])
            layer = rng.randint(1, 4), rng.randint(0, 1)
            shape, layer = rng.choice(
                [
                    *[(db.Polygon(random_outline(rng)), layer)] * 4,
                    (db.Box(x, y, x + 500, y + rng.choice([500, 70])), layer),
                    (db.Path(spine, 600, *ends), layer),
                    (db.Path(spine[:1], 800, 400, 400, True), CIRCLES),
                    (db.Text(rng.choice(["vdd", "a net"]), x, y), layer),
                ]
            )
            for offset in random_offsets(rng):
                cell.shapes(layout.layer(*layer)).insert(shape.moved(offset))
        for child in cells[:level] * 2:
            angle = rng.choice([0, 90, 180, 270, 33.5])
            move = db.ICplxTrans(rng.choice([1, 1, 0.5]), angle, rng.random() < 0.5, *random_point(rng))
            steps = db.Vector(90_000, rng.choice([0, 70])), db.Vector(0, -80_000)
            cell.insert(db.CellInstArray(child.cell_index(), move, *steps, rng.randint(1, 2), rng.randint(1, 2)))
        for offset in random_offsets(rng) if level == 2 else []:
            cell.insert(db.CellInstArray(cells[0].cell_index(), db.Trans(offset)))
    return layout


@pytest.mark.parametrize("has_cblocks", [False, True])
@pytest.mark.parametrize("is_strict", [False, True])
@pytest.mark.parametrize("level", range(11))
def test_as_klayout_writes_it(tmp_path, level, is_strict, has_cblocks):
    options = db.SaveLayoutOptions()
    options.format = "OASIS"
    options.oasis_compression_level = level
    options.oasis_strict_mode = is_strict
    options.oasis_write_cblocks = has_cblocks
    options.oasis_write_cell_bounding_boxes = level % 2 == 0
    drawn_in_klayout(random.Random(f"{level} {is_strict} {has_cblocks}")).write(str(tmp_path / "a.oas"), options)
    assert_merges_unchanged(tmp_path / "a.oas", tmp_path / "out")


def gdstk_repetition(rng):
    lengths = sorted(rng.sample(range(1, 90), 4))
    kinds = [
        {"columns": 3, "rows": 2, "spacing": (7, 9)},
        {"columns": 3, "rows": 1, "spacing": (7, 0)},
        {"columns": 1, "rows": 3, "spacing": (0, -9)},
        {"columns": 2, "rows": 2, "v1": (7, 1), "v2": (-2, 9)},
        {"columns": 3, "rows": 1, "v1": (-7, 7), "v2": (0, 0)},
        {"x_offsets": lengths},
        {"y_offsets": lengths},
        {"offsets": [random_point(rng, 50) for _ in range(3)]},
    ]
    return gdstk.Repetition(**rng.choice(kinds)) if rng.random() < 0.6 else None


def drawn_in_gdstk(rng):
    library = gdstk.Library()
    cells = [library.new_cell(name) for name in ("VIA", "CORE", "TOP")]
    for level, cell in enumerate(cells):
        elements = [gdstk.Polygon([(at.x / 1e3, at.y / 1e3) for at in random_outline(rng)], 1) for _ in range(120)]
        for ends in ("flush", "extended", (0.1, 0.7)):
            elements.append(gdstk.FlexPath([(0, 0), (9, 0), (9, 5)], 0.6, ends=ends, simple_path=True, layer=2))
        elements.append(gdstk.ellipse(random_point(rng, 20), 3, tolerance=1e-3, layer=CIRCLES[0]))
        elements.append(gdstk.Label("a net", random_point(rng, 20), layer=3))
        for child in cells[:level]:
            turn = rng.choice([0, np.pi / 2, np.pi, 0.3])
            elements.append(gdstk.Reference(child, random_point(rng, 90), turn, rng.choice([1, 2]), rng.random() < 0.5))
        for element in elements:
            element.repetition = gdstk_repetition(rng)
        cell.add(*elements)
    return library


@pytest.mark.parametrize("is_thorough", [False, True])
@pytest.mark.parametrize("level", range(10))
def test_as_gdstk_writes_it(tmp_path, level, is_thorough):
    drawn_in_gdstk(random.Random(f"{level} {is_thorough}")).write_oas(
        tmp_path / "a.oas",
        compression_level=level,
        detect_rectangles=is_thorough,
        detect_trapezoids=is_thorough,
        circle_tolerance=0.01 * is_thorough,
        standard_properties=is_thorough,
        validation=[None, "crc32", "checksum32"][level % 3],
    )
    assert_merges_unchanged(tmp_path / "a.oas", tmp_path / "out")


@pytest.mark.parametrize("validation", ["crc32", "checksum32"])
def test_a_changed_byte_fails_the_checksum(tmp_path, validation):
    source = tmp_path / "a.oas"
    drawn_in_gdstk(random.Random(1)).write_oas(source, compression_level=0, validation=validation)
    source.write_bytes(source.read_bytes().replace(b"a net", b"a pet"))
    assert "checksum" in run(BINARY, "pack", source, "--out", tmp_path / "out", status=2).stderr


@pytest.mark.parametrize("seed", range(6))
def test_formats_and_units_mix(tmp_path, seed):
    rng, folder, out = random.Random(seed), tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    for name in ("a.gds", "b.oas", "c.oas.gz", "d.oas"):
        random_layout(rng, folder / name)
    (folder / "d.oas").rename(folder / "d.gds")
    pack(folder, out, "--rotate", "--objective", "aspect", *BOTH)
    run(BINARY, "check", out)
    masks = [read(out / name) for name in MASKS]
    assert_same_drawing(*(flat(mask.top_cell()) for mask in masks))
    for die in json.loads((out / "plate-1.manifest.json").read_text())["dies"]:
        source, scaled = read(out / die["file"]), db.Layout()
        scaled.dbu = masks[1].dbu
        wanted = scaled.create_cell("die")
        wanted.copy_tree(source.cell(die["cell"]))
        assert_same_drawing(flat(masks[1].cell(die["cell_in_mask"])), flat(wanted))


def test_round_ends_and_odd_arrays_of_gdsii_keep_their_shapes(tmp_path):
    spines = [[(0, 0)], [(0, 0), (400, 0)], [(0, 9_000), (0, 2_000), (5_000, 7_000), (9_000, 7_000)]]
    arrays = [
        gds.reference("LEAF", [(0, 0), (-9_000, 300), (40, 6_000)], True, 1.5, 30, (3, 2)),
        gds.reference("LEAF", [(0, 0), (0, 9_000), (-6_000, 0)], False, 1, 90, (3, 2)),
        gds.reference("LEAF", [(-(2**20), 0), (0, 0), (0, 0)], False, 1, 0, (1, 1)),
    ]
    cells = {"LEAF": [gds.path(spine, 800, 1) for spine in spines], "TOP": arrays}
    (tmp_path / "a.gds").write_bytes(gds.library(cells))
    pack(tmp_path / "a.gds", tmp_path / "out", *BOTH)
    source, mask = read(tmp_path / "a.gds"), read(tmp_path / "out/plate-1.oas")
    assert_same_drawing(flat(mask.cell("LEAF")), flat(source.cell("LEAF")))
    assert placements(mask.cell("TOP")) == placements(source.cell("TOP"))


def placements(cell):
    return sorted(str(move) for instance in cell.each_inst() for move in instance.cell_inst.each_cplx_trans())


def test_repetitions_stay_repetitions(tmp_path):
    library = gdstk.Library()
    via = library.new_cell("VIA").add(gdstk.rectangle((0, 0), (0.01, 0.01)))
    fill = gdstk.rectangle((0, 1), (0.01, 1.01), layer=2)
    fill.repetition = gdstk.Repetition(100, 100, (0.02, 0.02))
    library.new_cell("TOP").add(fill, gdstk.Reference(via, columns=70_000, rows=2, spacing=(0.02, 0.02)))
    library.write_oas(tmp_path / "a.oas")
    pack(tmp_path / "a.oas", tmp_path / "out", *BOTH)

    kept = gdstk.read_oas(tmp_path / "out/plate-1.oas")["TOP"]
    assert [element.repetition.size for element in [*kept.polygons, *kept.references]] == [10_000, 140_000]
    copied = gdstk.read_gds(tmp_path / "out/plate-1.gds")["TOP"]
    assert len(copied.polygons) == 10_000
    assert [array.repetition.columns for array in copied.references] == [32_767, 32_767, 4_466]
    source, mask = read(tmp_path / "a.oas"), read(tmp_path / "out/plate-1.gds")
    assert placements(mask.cell("TOP")) == placements(source.cell("TOP"))


def test_properties_are_kept_where_the_format_holds_them(tmp_path):
    library = gdstk.Library()
    square = gdstk.rectangle((0, 0), (50, 50)).set_gds_property(7, "net").set_property("pin", ["A", -3, 1.5])
    library.new_cell("TOP").add(square).set_property("owner", "us")
    library.write_oas(tmp_path / "a.oas")
    said = run(BINARY, "pack", tmp_path / "a.oas", "--out", tmp_path / "out", *BOTH).stderr
    assert "in the GDSII mask, properties that are not a number with a text stay out" in said

    def properties(path):
        layout = read(path)
        [shape] = layout.cell("TOP").shapes(layout.layer(0, 0)).each()
        return shape.properties(), layout.cell("TOP").properties()

    assert properties(tmp_path / "out/plate-1.oas") == properties(tmp_path / "a.oas")
    assert properties(tmp_path / "out/plate-1.gds") == ({7: "net"}, {})
    pack(tmp_path / "out/plate-1.gds", tmp_path / "again", "--formats", "oas", *MOVED_ANNOTATIONS)
    assert properties(tmp_path / "again/plate-1.oas") == ({7: "net"}, {})


@pytest.mark.parametrize("job, masks", [("merge.yaml", ["plate-1", "wafer-1"]), ("foundry.yaml", ["plate-1"])])
def test_both_masks_of_an_example_are_one_drawing(tmp_path, job, masks):
    pack(EXAMPLES / job, tmp_path, *BOTH)
    run(BINARY, "check", tmp_path)
    for name in masks:
        first, second = read(tmp_path / f"{name}.gds"), read(tmp_path / f"{name}.oas")
        assert sorted(cell.name for cell in first.each_cell()) == sorted(cell.name for cell in second.each_cell())
        for cell in first.each_cell():
            assert placements(cell) == placements(second.cell(cell.name))
        for layout in (first, second):
            layout.top_cell().clear_insts()
        for cell in first.each_cell():
            assert_same_drawing(flat(second.cell(cell.name)), flat(cell))
