"""Labels, dicing marks, dummy fill and the file for each mask, held against KLayout's Boolean operations."""

import csv
import hashlib
import itertools
import json
import os
import random

import gdstk
import klayout.db as db
import pytest
from conftest import BINARY, EXAMPLES, ROOT, pack, run

SEEDS = range(24 * int(os.environ.get("DICEGRID_SEEDS", "1")))
PROCESS = [(1, 0), (2, 0), (3, 0)]
FILL = (4, 4)
UM = 1000


def font():
    """Each character by its rows of pixels."""
    lines = (ROOT / "src/model/src/finishing/font.txt").read_text().splitlines()
    characters = {(".....",) * 7: " "}
    for start in range(0, len(lines), 8):
        names, *rows = lines[start : start + 8]
        characters |= {tuple(row[at : at + 5] for row in rows): names[at] for at in range(0, len(names), 7)}
    return characters


def read(path):
    layout = db.Layout()
    layout.read(str(path))
    return layout


def region(layout, layer, cell=None):
    shapes = db.Region()
    shapes.insert((cell or layout.top_cell()).begin_shapes_rec(layout.layer(*layer)))
    return shapes.merged()


def added(layout, layer, kind):
    """What the cells of one kind draw: LABEL, MARK or FILL."""
    shapes = layout.top_cell().begin_shapes_rec(layout.layer(*layer))
    shapes.unselect_all_cells()
    shapes.select_cells(f"DICEGRID*_{kind}_*")
    found = db.Region()
    found.insert(shapes)
    return found


def outline(die):
    return db.Box(die["x_nm"], die["y_nm"], die["x_nm"] + die["width_nm"], die["y_nm"] + die["height_nm"])


def text_of(label, pixel, quarter_turns):
    """Reads a label back from its polygons, pixel by pixel. Lines are joined without a space."""
    upright = label.transformed(db.Trans(-quarter_turns % 4, False, 0, 0))
    box = upright.bbox()
    polygons = list(upright.each())
    characters = font()

    def is_set(x, y):
        middle = db.Point(x + pixel // 2, y - pixel // 2)
        return any(polygon.inside(middle) for polygon in polygons)

    def character(left, top):
        rows = ["".join(".#"[is_set(left + x * pixel, top - y * pixel)] for x in range(5)) for y in range(7)]
        return characters.get(tuple(rows), "?")

    # A narrow first character starts right of its place.
    for indent in range(2):
        lefts = range(box.left - indent * pixel, box.right, 6 * pixel)
        text = "".join(character(left, top) for top in range(box.top, box.bottom, -9 * pixel) for left in lefts)
        if "?" not in text:
            return text.replace(" ", "")
    return text


def draw_designs(rng, folder, placeholder_turns):
    """Three dies away from their origins. Each has a free band along its lower edge, with a placeholder in it."""
    sizes = {}
    for name in ["adc", "pll_2", "x9"]:
        layout = db.Layout()
        top, holder = layout.create_cell("TOP"), layout.create_cell("ID")
        width, height = rng.randrange(900, 2500), rng.randrange(1300, 2500)
        corner = db.DVector(rng.randrange(-500, 500), rng.randrange(-500, 500))
        top.shapes(layout.layer(99, 0)).insert(db.DBox(0, 0, width, height).moved(corner))
        for layer in PROCESS:
            x, y = rng.randrange(50, 400), rng.randrange(900, 1100)
            top.shapes(layout.layer(*layer)).insert(db.DBox(x, y, width - x, height - 60).moved(corner))
        if placeholder_turns is not None:
            holder.shapes(layout.layer(3, 0)).insert(db.DBox(700, 200))
            place = db.DTrans(placeholder_turns, False, corner + db.DVector(450, 450))
            top.insert(db.DCellInstArray(holder.cell_index(), place))
        else:
            holder.delete()
        layout.write(str(folder / f"{name}.{rng.choice(['gds', 'oas'])}"))
        sizes[name] = (width, height)
    return sizes


def draw_frame(folder):
    """In the left margin: a slanted bar, a path, and an array of pads."""
    layout = db.Layout()
    top, pad = layout.create_cell("FRAME"), layout.create_cell("PAD")
    pad.shapes(layout.layer(2, 0)).insert(db.DBox(0, 0, 30, 30))
    top.insert(db.DCellInstArray(pad.cell_index(), db.DTrans(40, 900), db.DVector(130, 0), db.DVector(0, 170), 2, 4))
    corners = [(20, 20), (60, 20), (400, 700), (360, 700)]
    top.shapes(layout.layer(1, 0)).insert(db.DPolygon([db.DPoint(*corner) for corner in corners]))
    top.shapes(layout.layer(7, 0)).insert(db.DPath([db.DPoint(330, 800), db.DPoint(330, 1400)], 8))
    layout.write(str(folder / "frame.gds"))


def random_job(seed, folder):
    rng = random.Random(seed)
    place = ["strip", "at", "in_cell"][seed % 3]
    turns = rng.randrange(4) if place == "in_cell" else None
    (folder / "designs").mkdir()
    sizes = draw_designs(rng, folder / "designs", turns)
    height = rng.choice([35, 50] if place != "strip" else [50, 100, 210])
    labels = {"layer": ["3/0", "1/0"], "text": "{name} {number}-{copy} {chip} {run}", "height": f"{height}um"}
    labels |= {"strip": {}, "at": {"at": ["40um", "60um"]}, "in_cell": {"in_cell": "ID"}}[place]
    pitch = rng.choice([40, 55, 130])
    fill = {"layer": "4/4", "size": f"{rng.randrange(10, 35)}um", "pitch": f"{pitch}um"}
    fill |= {"stagger": f"{rng.choice([0, 15, pitch // 2])}um", "clearance": f"{rng.choice([0, 10, 45])}um"}
    job = {
        "street": [f"{rng.choice([80, 200])}um", "120um"],
        "rotate": True,
        "run": "R7",
        "labels": labels,
        "dicing_marks": {"layer": "3/0", "at": rng.choice(["crossings", "ends"])},
        "dummy_fill": [fill | {"clear_lanes": rng.random() < 0.5}],
        "masks": {"metal": "3/0", "rest": ["1/0", "2/0", "4/*"]},
        "origin": rng.choice(["corner", "centre"]),
        "time_limit": 0.1,
        "dies": ["designs", *({"name": name, "count": rng.randint(1, 3)} for name in sizes)],
    }
    if seed % 4 == 1:
        draw_frame(folder)
        job["frame"] = {"margin": ["800um", "100um", "100um", "100um"], "gds": "frame.gds"}
    if seed % 4 == 2:
        job |= {"wafer": {"piece": ["14mm", "11mm"], "edge": "1mm"}, "stepping": False}
    (folder / "job.json").write_text(json.dumps(job))
    return sizes, turns or 0


def assert_designs_are_whole(mask, folder, plate, has_frame):
    """But for what is added, each process layer is just the designs, without their placeholders."""
    for layer in PROCESS:
        wanted = db.Region()
        for die in plate["dies"]:
            source = read(folder / die["layout"]["file"])
            if source.cell("ID"):
                source.cell("ID").clear()
            wanted += region(source, layer).transformed(
                db.Trans(int(die["rotated"]), False, *die["layout"]["origin_nm"])
            )
        if has_frame:
            wanted += region(read(folder / "../frame.gds"), layer).moved(-800 * UM, -100 * UM)
        additions = added(mask, layer, "LABEL") + added(mask, layer, "MARK")
        assert additions.interacting(wanted).is_empty()
        assert (region(mask, layer) ^ (wanted + additions)).is_empty()


def assert_labels_name_their_chips(mask, result, sizes, placeholder_turns):
    rules, [plate] = result["job"]["labels"], result["plates"]
    pixel = rules["height_nm"] // 7 // 5 * 5
    labels = added(mask, (3, 0), "LABEL").merged()
    assert (labels ^ added(mask, (1, 0), "LABEL")).is_empty()
    assert labels.width_check(pixel).is_empty() and labels.space_check(pixel).is_empty()
    assert labels.holes().is_empty() and labels.non_rectilinear().is_empty() and labels.grid_check(5, 5).is_empty()
    assert (labels - db.Region([outline(die) for die in plate["dies"]])).is_empty()
    borders = [list(itertools.accumulate(plate[lines])) for lines in ("columns_nm", "rows_nm")]
    copies = dict.fromkeys(sizes, 0)
    for die in plate["dies"]:
        name = die["name"]
        copies[name] += 1
        column, row = (
            1 + sum(at <= die[key] for at in ends) for key, ends in zip(("x_nm", "y_nm"), borders, strict=True)
        )
        wanted = f"{name}{list(sizes).index(name) + 1}-{copies[name]}C{column}R{row}R7".upper()
        assert text_of(labels & db.Region(outline(die)), pixel, die["rotated"] + placeholder_turns) == wanted
        # Only a strip makes a die larger.
        width, height = (die[side] for side in ("width_nm", "height_nm")[:: -1 if die["rotated"] else 1])
        has_strip = "at_nm" not in rules and "in_cell" not in rules
        assert width == sizes[name][0] * UM and (height > sizes[name][1] * UM) == has_strip


def assert_marks_are_at_the_crossings(mask, result, dies):
    [plate] = result["plates"]
    marks = added(mask, (3, 0), "MARK")
    assert marks.interacting(dies).is_empty() and (marks - region(mask, (253, 0))).is_empty()
    xs, ys = (list(itertools.accumulate(plate[lines], initial=0)) for lines in ("columns_nm", "rows_nm"))
    marked = {(x, y) for x in xs for y in ys if not (marks & db.Region(db.Box(2, 2).moved(x, y))).is_empty()}
    assert len(marked) == marks.count()
    if not result["job"]["dicing_marks"]["only_at_ends"]:
        assert len(marked) == len(xs) * len(ys)
    elif "wafer" not in plate:
        assert marked == {(x, y) for x in xs for y in ys if x in (xs[0], xs[-1]) or y in (ys[0], ys[-1])}


def assert_fill_is_all_that_fits(mask, result, dies):
    [rules], [filled] = result["job"]["dummy_fill"], result["plates"][0]["dummy_fill"]
    size, pitch, clearance = (rules[f"{key}_nm"] for key in ("size", "pitch", "clearance"))
    fill = added(mask, FILL, "FILL")
    assert fill.count() == filled["squares"] and fill.merged().area() == filled["squares"] * size**2
    assert filled["density"] * filled["area_um2"] == pytest.approx(fill.area() / 1e6)

    frame = db.Region()
    for layer in [(1, 0), (2, 0), (7, 0)]:
        frame += region(mask, layer) - dies
    obstacles = dies + added(mask, (3, 0), "MARK") + (region(mask, (251, 0)) if rules["clear_lanes"] else db.Region())
    plate = region(mask, (253, 0)).bbox()
    area = plate.enlarged(-max(clearance, (pitch - size) // 2))
    lattice = db.Region()
    for row in range(plate.bottom // pitch, plate.top // pitch + 1):
        for column in range(plate.left // pitch - 1, plate.right // pitch + 1):
            lattice.insert(db.Box(0, 0, size, size).moved(column * pitch + row % 2 * rules["stagger_nm"], row * pitch))
    free = db.Region(area) - obstacles.sized(clearance)
    assert (fill - lattice.inside(free)).is_empty() and (fill & frame.sized(clearance * 7 // 10)).is_empty()
    # A square may be missing only next to an obstacle.
    certain = free.sized(-2 * pitch) - frame.sized(clearance + 2 * pitch + 20 * UM)
    assert (lattice.inside(certain) - fill).is_empty()
    if frame.is_empty():
        assert filled["area_um2"] == pytest.approx(free.area() / 1e6)


def assert_each_mask_has_its_layers(folder):
    with open(folder / "masks.csv", encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert {row["file"] for row in rows} == {path.name for path in folder.glob("*.*.[go][da]s")}
    for row in rows:
        stem, name, extension = row["file"].split(".")
        own, whole = read(folder / row["file"]), read(folder / f"{stem}.{extension}")
        assert hashlib.sha256((folder / row["file"]).read_bytes()).hexdigest() == row["sha256"] and name == row["name"]
        numbers = {int(layer.split("/")[0]) for layer in row["layers"].lstrip("'").split()}
        for info in whole.layer_infos():
            layer = (info.layer, info.datatype)
            assert (region(own, layer) ^ (region(whole, layer) if info.layer in numbers else db.Region())).is_empty()
        box = own.top_cell().dbbox()
        sides = [float(row[f"{side}_mm"]) * 1000 for side in ("left", "bottom", "right", "top")]
        assert sides == pytest.approx([box.left, box.bottom, box.right, box.top])
        if extension == "gds":
            assert len(gdstk.read_gds(folder / row["file"]).top_level()) == 1
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_all_that_is_added_keeps_to_its_rules(seed, tmp_path):
    sizes, placeholder_turns = random_job(seed, tmp_path)
    out = tmp_path / "out"
    result = pack(tmp_path / "job.json", out, "--formats", "gds,oas,html,svg")
    run(BINARY, "check", out)
    assert_each_mask_has_its_layers(out)

    [plate] = result["plates"]
    mask = read(out / f"plate-1.{'gds' if seed % 2 else 'oas'}")
    if result["job"].get("origin_at_centre"):
        assert region(mask, (253, 0)).bbox().center().distance(db.Point()) < 10
        mask.top_cell().transform(db.Trans(*json.loads((out / "plate-1.manifest.json").read_text())["mask_origin_nm"]))
    dies = db.Region([outline(die) for die in plate["dies"]])
    assert (dies ^ region(mask, (250, 0))).is_empty()
    assert_designs_are_whole(mask, out, plate, "frame" in result["job"])
    assert_labels_name_their_chips(mask, result, sizes, placeholder_turns)
    assert_marks_are_at_the_crossings(mask, result, dies)
    assert_fill_is_all_that_fits(mask, result, dies)


def test_each_chip_of_the_example_carries_its_id_from_the_pick_list(tmp_path):
    fill = "dummy_fill={layer: 4/4, size: 100um, pitch: 300um}"
    pack(EXAMPLES / "masks.yaml", tmp_path, "--time-limit", 0.3, "--set", fill)
    rows = assert_each_mask_has_its_layers(tmp_path)
    assert [row["name"] for row in rows if row["contents"] == "all of wafer 1"] == ["mesa", "oxide", "metal"]
    assert {row["reading"] for row in rows} == {"right reading, chrome down"}
    metal = read(tmp_path / "wafer-1.metal.gds")
    labels = added(metal, (3, 0), "LABEL").merged()
    with open(tmp_path / "wafer-1.csv", encoding="utf-8-sig") as table:
        chips = list(csv.DictReader(table))
    for chip in chips[::7]:
        x, y, width, height = (round(float(chip[f"{key}_mm"]) * 1e6) for key in ("x", "y", "width", "height"))
        label = labels & db.Region(db.Box(width, height).moved(x, y))
        assert text_of(label, 20 * UM, 0) == chip["name"].upper() + chip["id"]
    whole = read(tmp_path / "wafer-1.gds")
    alignment_marks = db.Region([db.Box(1600 * UM, 400 * UM).moved(x * 40_000 * UM, 0) for x in (-1, 1)])
    assert (added(whole, (3, 0), "MARK") + added(whole, FILL, "FILL")).interacting(alignment_marks).is_empty()


def test_every_character_can_be_read_back(tmp_path):
    text = "".join(font().values()).strip()
    (tmp_path / "dies.csv").write_text("name,width,height\na,6000,500\n")
    pack(
        tmp_path / "dies.csv",
        tmp_path,
        "--labels",
        "1/0",
        "--label-text",
        text,
        "--label-height",
        "70um",
        "--no-rotate",
    )
    label = added(read(tmp_path / "plate-1.gds"), (1, 0), "LABEL").merged()
    assert label.width_check(10 * UM).is_empty() and label.space_check(10 * UM).is_empty() and label.holes().is_empty()
    assert text_of(label, 10 * UM, 0) == text and len(text) == 46
