"""KLayout does the same merges, and the two must agree on every layer."""

import gzip
import hashlib
import json
import random

import gdstk
import klayout.db as db
import pytest
from conftest import BINARY, EXAMPLES, pack, run

OUTLINES = (250, 0)
ANNOTATIONS = {OUTLINES, (251, 0), (252, 0), (253, 0)}


def read(path):
    layout = db.Layout()
    layout.read(str(path))
    return layout


def flat(cell):
    """For each layer, its polygons and its texts."""
    layers = {}
    for index in cell.layout().layer_indexes():
        info, region = cell.layout().get_info(index), db.Region()
        region.insert(cell.begin_shapes_rec(index))
        texts = sorted((text.string, text.x, text.y) for text in db.Texts(cell.begin_shapes_rec(index)).each())
        if texts or not region.is_empty():
            layers[info.layer, info.datatype] = region, texts
    return layers


def drawn_by_gdstk(path, cell, scratch):
    """In µm. At a sharp bend gdstk draws a spike where KLayout draws none."""
    scratch.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
    library = gdstk.read_gds(scratch)
    corners = [corner for polygon in library[cell].get_polygons() for corner in polygon.bounding_box()]
    return sum((db.DBox(*corner, *corner) for corner in corners), db.DBox())


def random_layout(rng, path):
    """Three levels of cells with the usual names, full of paths, arrays and references at any angle."""
    layout = db.Layout()
    layout.dbu = rng.choice([0.001, 0.001, 0.005, 0.0005])

    def point():
        return db.Point(rng.randint(-20_000, 20_000), rng.randint(-20_000, 20_000))

    cells = [layout.create_cell(name) for name in ("VIA", "CORE", "TOP")]
    for level, cell in enumerate(cells):
        shapes = cell.shapes(layout.layer(rng.randint(1, 4), rng.randint(0, 1)))
        shapes.insert(db.Polygon([point(), point(), point()]))
        ends = rng.choice([(0, 0), (500, 500), (120, 3_000)])
        shapes.insert(db.Path([point() for _ in range(4)], 1_000, *ends))
        shapes.insert(db.Text("label", db.Trans(db.Vector(point()) * 3)))
        for child in cells[:level]:
            angle = rng.choice([0, 90, 180, 270, rng.randint(1, 359)])
            move = db.ICplxTrans(rng.choice([1, 1, 0.5, 2]), angle, rng.random() < 0.5, db.Vector(point()) * level**4)
            steps = db.Vector(point()), db.Vector(point())
            cell.insert(db.CellInstArray(child.cell_index(), move, *steps, rng.randint(1, 3), rng.randint(1, 2)))
    layout.write(str(path))


@pytest.mark.parametrize("seed", range(12))
def test_a_merge_is_what_klayout_makes_of_it(tmp_path, seed):
    rng, folder, out = random.Random(seed), tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    for name in ("a.gds", "b.GDS", "c.gds.gz"):
        random_layout(rng, folder / name)
    result = pack(folder, out, "--rotate", "--objective", "aspect")
    run(BINARY, "check", out)
    mask, merged = read(out / "plate-1.gds"), db.Layout()
    merged.dbu = mask.dbu
    top, outlines = merged.create_cell("top"), db.Region()
    for die in result["plates"][0]["dies"]:
        cell, source = merged.create_cell("die"), read(out / die["layout"]["file"])
        cell.copy_tree(source.cell(die["layout"]["cell"]))
        move = db.DTrans(int(die["rotated"]), False, *(length / 1e3 for length in die["layout"]["origin_nm"]))
        top.insert(db.DCellInstArray(cell.cell_index(), move))
        outline = db.DBox(0, 0, die["width_nm"] / 1e3, die["height_nm"] / 1e3).moved(
            die["x_nm"] / 1e3, die["y_nm"] / 1e3
        )
        outlines.insert(outline.to_itype(mask.dbu))
        # The die is what either reader draws, but for the manufacturing grid and KLayout's own rounding.
        extent = sum((region.bbox() for region, _ in flat(cell).values()), db.Box()).to_dtype(mask.dbu)
        extent += drawn_by_gdstk(out / die["layout"]["file"], die["layout"]["cell"], tmp_path / "plain.gds")
        extent = extent.transformed(move)
        assert extent.inside(outline.enlarged(0.003)) and outline.inside(extent.enlarged(0.009))

    found, wanted = flat(mask.top_cell()), flat(top)
    assert found.keys() - ANNOTATIONS == wanted.keys()
    assert all(
        (found[layer][0] ^ region).is_empty() and found[layer][1] == texts for layer, (region, texts) in wanted.items()
    )
    assert (found[OUTLINES][0] ^ outlines).is_empty() and (found[251, 0][0] & outlines).is_empty()


def test_the_full_wafer_holds_every_shot_and_mark(tmp_path):
    plate = pack(EXAMPLES / "merge.yaml", tmp_path)["plates"][0]
    mask = read(tmp_path / "wafer-1.gds")
    placed = [
        (instance.cell.name, move.disp.x, move.disp.y)
        for instance in mask.top_cell().each_inst()
        for move in instance.cell_inst.each_trans()
    ]
    shots = [("PLATE_1", shot["x_nm"], shot["y_nm"]) for shot in plate["wafer"]["shots"]]
    assert sorted(placed) == sorted([*shots, ("CROSS", -40_000_000, 0), ("CROSS", 40_000_000, 0)])
    assert mask.top_cell().child_instances() < len(shots) / 4


def test_the_manifest_has_the_true_hashes(tmp_path):
    pack(EXAMPLES / "layouts", tmp_path)
    manifest = json.loads((tmp_path / "plate-1.manifest.json").read_text())
    for name, digest in [
        (manifest["mask"], manifest["sha256"]),
        *((die["file"], die["sha256"]) for die in manifest["dies"]),
    ]:
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() == digest
