"""Files as customers send them and masks as foundries ask for them, held against KLayout and Python's packers."""

import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile

import brotli
import klayout.db as db
import klayout.rdb as rdb
import pytest
from conftest import BINARY, EXAMPLES, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb
from test_masks import flat, random_layout, read

ADC = (EXAMPLES / "layouts/adc.gds").read_bytes()


def inspect(job, *flags, status=0):
    return json.loads(run(BINARY, "inspect", job, "--json", *flags, status=status).stdout)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def tarred(members, form=tarfile.PAX_FORMAT):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=form) as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return out.getvalue()


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


def without_ustar(tar):
    """The first header as the seventh edition of Unix wrote it."""
    header = tar[:148] + b" " * 8 + tar[156:257].ljust(512 - 156, b"\0")
    return header[:148] + b"%06o\0 " % sum(header) + header[156:] + tar[512:]


WITH_OTHERS = {"README": b"hello", "__MACOSX/._a.gds": b"fork", "../" + "deep/" * 40 + "a.gds": ADC, "a.gds.bak": ADC}
PACKED = {
    "a.gds.zip": zipped({"a.gds": ADC}),
    "a.zip": zipped(WITH_OTHERS, zipfile.ZIP_STORED),
    "a.ZIP": zipped({"final.db": gzip.compress(ADC)}),
    "a.gds.br": brotli.compress(ADC),
    "a.tar": tarred(WITH_OTHERS, tarfile.GNU_FORMAT),
    "a.tgz": gzip.compress(tarred(WITH_OTHERS)),
    "a.gds.gz": gzip.compress(tarred({"a.gds": ADC})),
    "a.tar.br": brotli.compress(tarred({"a.gds.br": brotli.compress(ADC)})),
    "a": ADC,
    "a.tar.gz": gzip.compress(tarred({"a.gds": ADC})).ljust(20_480, b"\0"),
    "a.gds.GZ": gzip.compress(ADC[:100]) + gzip.compress(ADC[100:]) + bytes(70_000),
    "a.TAR": without_ustar(tarred({"a.gds": ADC}, tarfile.USTAR_FORMAT)),
    "a.Zip": b"PK\x07\x08" + zipped({"a.gds": ADC}),
    "a.gds.Zip": zipped({"x\\a.gds": ADC, "__MACOSX\\x\\._a.gds": b"fork"}),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_layout_gives_the_mask_of_the_plain_one(tmp_path, name):
    for folder, file, data in (("plain", "a.gds", ADC), ("packed", name, PACKED[name])):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / file).write_bytes(data)
        (tmp_path / folder / "papers.zip").write_bytes(zipped({"paper.txt": b"text"}))
        said = run(BINARY, "pack", tmp_path / folder, "--formats", "gds,oas", "--out", tmp_path / f"{folder}-out")
        assert "left out: papers.zip" in said.stderr
    for mask in ("plate-1.gds", "plate-1.oas"):
        assert (tmp_path / "packed-out" / mask).read_bytes() == (tmp_path / "plain-out" / mask).read_bytes()


def test_what_looks_like_a_layout_is_never_left_out(tmp_path):
    bomb = ADC + bytes(80 << 20)
    stored = zipped({"a.gds": ADC}, zipfile.ZIP_STORED)
    refused = {
        "two.zip": (zipped({"a.gds": ADC, "b.gds": ADC}), "2 layouts: `a.gds`, `b.gds`"),
        "nested.zip": (zipped({"inner.zip": stored}), "must be unpacked first"),
        "cut.zip": (stored[:-30], "truncated or damaged"),
        "flipped.zip": (flipped(stored, 35 + 9), "checksum is wrong"),
        "bzip.zip": (zipped({"a.gds": ADC}, zipfile.ZIP_BZIP2), "another method"),
        "hollow.gds.zip": (zipped({"a.txt": b"text"}), "holds no layout"),
        "short.tar": (tarred({"a.gds": ADC})[:700], "truncated"),
        "shorter.gds.br": (brotli.compress(ADC)[:-5], "truncated"),
        "end.tgz": (flipped(gzip.compress(tarred({"a.gds": ADC})), -6), "gzip data is truncated or damaged"),
        "tail.gds.gz": (gzip.compress(ADC) + bytes(9) + b"not a further member", "gzip data is truncated or damaged"),
        "x.gds.xz": (lzma.compress(ADC), "packed with xz"),
        "twice.gds.gz": (gzip.compress(gzip.compress(ADC)), "several times over"),
        "bomb1.zip": (zipped({"a.gds": bomb}), "zip bomb"),
        "bomb2.gds.br": (brotli.compress(bomb, quality=4), "Brotli bomb"),
        "bomb3.tgz": (gzip.compress(tarred({"pad": bomb[len(ADC) :], "a.gds": ADC})), "gzip bomb"),
    }
    for name, (data, _) in refused.items():
        (tmp_path / name).write_bytes(data)
    report = inspect(tmp_path, status=2)
    errors = {layout["file"].rsplit("/", 1)[1]: str(layout["errors"]) for layout in report["layouts"]}
    assert errors.keys() == refused.keys()
    assert not {name: errors[name] for name, (_, cause) in refused.items() if cause not in errors[name]}


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for layer, (region, texts) in expected.items():
        assert (found[layer][0] ^ region).is_empty() and found[layer][1] == texts, layer


def cell_of(mask, out, die):
    dies = json.loads((out / "plate-1.manifest.json").read_text())["dies"]
    return mask.cell(next(each["cell_in_mask"] for each in dies if each["name"] == die))


def in_unit(path, unit):
    source, layout = read(path), db.Layout()
    layout.dbu = unit
    top = layout.create_cell("TOP")
    top.copy_tree(source.top_cell())
    return layout


@pytest.mark.parametrize("seed", range(6))
def test_mapped_layers_are_what_klayout_makes_of_them(tmp_path, seed):
    rng, folder, out = random.Random(seed), tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    for name in ("a.gds", "b.oas"):
        random_layout(rng, folder / name)
    moves = {(1, 0): (2, 0), (2, 0): (1, 0), (3, 0): (30, 0), (3, 1): (30, 1), (4, 1): None}
    flags = [f"--layer-map={entry}" for entry in ("1/0=2/0", "2/0=1/0", "3/*=30/*", "4/1=drop")]
    pack(folder, out, *flags, "--formats", "gds,oas", "--database-unit", "0.25nm")
    run(BINARY, "check", out)
    for kind in ("gds", "oas"):
        mask = read(out / f"plate-1.{kind}")
        assert mask.dbu == pytest.approx(0.00025)
        for path in folder.iterdir():
            original = in_unit(path, mask.dbu)
            moved = {moves.get(layer, layer): drawn for layer, drawn in flat(original.top_cell()).items()}
            moved.pop(None, None)
            assert_same(flat(cell_of(mask, out, path.stem)), moved)


@pytest.mark.parametrize("seed", range(8))
def test_shared_cells_leave_every_layout_as_it_was(tmp_path, seed):
    """The files are one design in two formats, and one cell of the last is changed."""
    rng, folder, out = random.Random(seed), tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    random_layout(rng, folder / "a.gds")
    layout = read(folder / "a.gds")
    layout.write(str(folder / "b.oas"))
    changed = rng.choice(["VIA", "CORE", "TOP"])
    [polygon] = [s for i in layout.layer_indexes() for s in layout.cell(changed).shapes(i).each(db.Shapes.SPolygons)]
    polygon.layer = layout.layer(9, 0)
    layout.write(str(folder / "c.gds"))
    pack(folder, out)
    mask = read(out / "plate-1.gds")
    assert mask.cells() == 1 + 3 + {"VIA": 3, "CORE": 2, "TOP": 1}[changed]
    for path in folder.iterdir():
        original = in_unit(path, mask.dbu)
        assert_same(flat(cell_of(mask, out, path.stem)), flat(original.top_cell()))


@pytest.mark.parametrize("seed", range(6))
def test_a_die_holds_the_cells_that_replace_its_own(tmp_path, seed):
    rng, out = random.Random(seed), tmp_path / "out"
    for name in ("a.gds", "library.oas"):
        random_layout(rng, tmp_path / name)
    (tmp_path / "job.yaml").write_text("dies: a.gds\nreplace_cells: {cells: CORE, gds: library.oas}")
    result = pack(tmp_path / "job.yaml", out)
    run(BINARY, "check", out)
    mask = read(out / "plate-1.gds")
    library, expected = (in_unit(tmp_path / name, mask.dbu) for name in ("library.oas", "a.gds"))
    expected.cell("CORE").clear()
    expected.cell("CORE").copy_tree(library.cell("CORE"))
    found = flat(cell_of(mask, out, "a"))
    assert_same(found, flat(expected.cell("TOP")))
    die = db.DBox(*(side / 1000 for side in result["job"]["dies"][0]["layout"]["frame_nm"])).to_itype(mask.dbu)
    assert all(region.bbox().inside(die) for region, _ in found.values() if not region.is_empty())


def test_self_crossing_polygons_are_those_that_klayout_finds_strange(tmp_path):
    rng, layout, strange = random.Random(1), db.Layout(), set()
    top = layout.create_cell("TOP")
    for index in range(40):
        polygon = db.Polygon([db.Point(rng.randrange(10**6), rng.randrange(10**6)) for _ in range(rng.randint(4, 5))])
        cell = layout.create_cell(f"C{index}")
        cell.shapes(layout.layer(1, 0)).insert(polygon)
        top.insert(db.CellInstArray(cell.cell_index(), db.Trans()))
        if not db.Region(polygon).strange_polygon_check().is_empty():
            strange.add(cell.name)
    ring = db.Region(db.Box(0, 0, 9_001, 9_003)).rounded_corners(0, 4_000, 400) - db.Region(
        db.Box(3_000, 3_000, 5_000, 5_000)
    )
    top.shapes(layout.layer(2, 0)).insert(ring)
    layout.write(str(tmp_path / "a.gds"))
    [finding] = inspect(tmp_path / "a.gds", "--set", "snap=1nm")["layouts"][0]["findings"]
    assert finding["name"] == "self-crossing" and 10 < len(strange) < 35
    assert {place["cell"] for place in finding["places"]} == strange


def markers(path):
    database = rdb.ReportDatabase("")
    database.load(str(path))
    found = {}
    for item in database.each_item():
        box, text = item.each_value()
        cell = database.cell_by_id(item.cell_id()).name()
        found[database.category_by_id(item.category_id()).name()] = cell, box.box(), text.string()
    return database.top_cell_name, found


def test_klayout_shows_a_marker_on_the_shape(tmp_path):
    layout, name = db.Layout(), "it's <a> \\ & b"
    top, knot = layout.create_cell("TOP"), layout.create_cell(name)
    top.shapes(layout.layer(1, 0)).insert(db.DBox(-100, -100, 2_000, 300))
    corners = [db.DPoint(0, 0), db.DPoint(5, 6), db.DPoint(5, 0), db.DPoint(0, 6)]
    knot.shapes(layout.layer(8, 0)).insert(db.DPolygon(corners))
    top.insert(db.DCellInstArray(knot.cell_index(), db.DTrans(1, True, 70, 30)))
    options = db.SaveLayoutOptions()
    options.gds2_write_timestamps = False
    layout.write(str(tmp_path / "a.gds"), options)
    name = next(cell.name for cell in read(tmp_path / "a.gds").each_cell() if cell.name != "TOP")

    result = pack(tmp_path / "a.gds", tmp_path / "out", "--rotate", "--plate", "1x3mm", "--top-cell", "RUN")
    inspect(tmp_path / "a.gds", "--out", tmp_path / "report")
    assert result["plates"][0]["dies"][0]["rotated"]
    for database, shown, top_name in (
        ("out/plate-1.lyrdb", "out/plate-1.gds", "RUN"),
        ("report/a.gds.lyrdb", "a.gds", "TOP"),
    ):
        shown = read(tmp_path / shown)
        top_cell, found = markers(tmp_path / database)
        cell, box, text = found["self-crossing"]
        assert (top_cell, cell) == (top_name, top_name) and f"`{name}` on layer 8/0" in text
        assert box == shown.cell(top_name).dbbox(shown.layer(8, 0))


def test_grpcio_inspects_and_packs_for_a_foundry(serve):
    stub = serve().stub
    files = [pb.Chunk(name="adc", data=zipped({"adc.gds": ADC})), pb.Chunk(name="bad", data=b"no layout")]
    dies = [pb.Die(name=file.name, layout=pb.Layout(file=file.name)) for file in files]
    steps = [pb.InspectRequest(chunk=file) for file in files] + [pb.InspectRequest(task=pb.Task(job=pb.Job(dies=dies)))]
    adc, bad = stub.Inspect(iter(steps)).layouts
    original = read(EXAMPLES / "layouts/adc.gds")
    assert (adc.format, adc.unit_nm, adc.top_cells, adc.errors) == ("GDSII", 1, [original.top_cell().name], [])
    assert adc.extent.right_nm == original.top_cell().bbox().right and "no GDSII file" in bad.errors[0]

    mask = pb.Mask(layers={"cuts": "none"}, layer_map={"*/*": "7/0"}, top_cell="RUN", database_unit_fm=500_000)
    request = pb.PackRequest(
        job=pb.Job(dies=dies[:1], mask=mask), files=files[:1], output=pb.Output(formats=[pb.FORMAT_GDS])
    )
    merged = db.Layout()
    merged.read_bytes(stub.Pack(request).files[0].data)
    assert (merged.top_cell().name, merged.dbu) == ("RUN", pytest.approx(0.0005))
    assert {info.layer for info in merged.layer_infos()} == {7, 250, 252, 253}
