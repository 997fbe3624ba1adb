"""Random layouts, sound and mangled, against what KLayout and gdstk draw.

DICEGRID_SEEDS=N runs N times as many.
"""

import json
import math
import os
import random
import subprocess

import gds
import gdstk
import klayout.db as db
import numpy as np
import pytest
from conftest import BINARY, pack, run

SEEDS = int(os.environ.get("DICEGRID_SEEDS", 1))
DIES = 400
# In nanometres: what floats lose, and the largest die that is packed.
NOISE, LARGEST = 1e-3, 2e7
QUICKLY = ("--set", "snap=1nm", "--objective", "aspect", "--time-limit", "0.05", "--formats", "gds")

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def random_point(rng, reach=20_000):
    return rng.randint(-reach, reach), rng.randint(-reach, reach)


def random_step(rng, last, shortest):
    """Upright, diagonal or any way; or nearly straight on or back, where rounding matters most."""
    length = rng.choice([shortest, 2, 7, 100, 3_000, 30_000])
    match rng.randrange(5):
        case 0:
            return tuple(length * part for part in rng.choice([(1, 0), (0, 1), (-1, 0), (0, -1)]))
        case 1:
            return length * rng.choice([-1, 1]), length * rng.choice([-1, 1])
        case 2:
            factor, noise = rng.choice([-2, -1, -0.5, 0.01, 0.5, 1, 3]), random_point(rng, rng.choice([0, 1, 3, 50]))
            return round(last[0] * factor) + noise[0], round(last[1] * factor) + noise[1]
        case _:
            return random_point(rng, length)


def random_path(rng, has_unit_steps=False):
    points, step = [random_point(rng)], (1_000, 0)
    for _ in range(rng.choice([0, 1, 1, 2, 2, 2, 3, 4, 8])):
        step = random_step(rng, step, 1 if has_unit_steps else 3)
        if has_unit_steps or math.hypot(*step) != 1:
            points.append((points[-1][0] + step[0], points[-1][1] + step[1]))
    width = rng.choice([0, 1, 3, 10, 201, 1_000, 4_999, rng.randint(1, 50_000)])
    path_type = rng.choice([0, 1, 2, 3, 4, 4])
    extensions = [rng.choice([0, width // 2, rng.randint(-3_000, 9_000)]) for _ in range(rng.randint(0, 2))]
    return gds.path(points, width, path_type, extensions if path_type == 4 else ())


def random_polygon(rng):
    return gds.polygon([random_point(rng) for _ in range(rng.randint(3, 7))])


def random_reference(rng, child):
    degrees = rng.choice([0, 90, 180, 270, -90, 450, 45, rng.uniform(-360, 360), 90 + 1e-7])
    transform = rng.random() < 0.5, rng.choice([1, 1, 1, 0.5, 2, 1.37]), degrees
    origin = random_point(rng)
    if rng.random() < 0.5:
        return gds.reference(child, [origin], *transform)
    repeats, ends = (rng.randint(1, 7), rng.randint(1, 4)), []
    for count in repeats:
        pitch, fraction = random_point(rng, rng.choice([0, 2, 9_000])), random_point(rng, rng.choice([0, 0, 5]))
        ends.append(tuple(origin[axis] + count * pitch[axis] + fraction[axis] for axis in (0, 1)))
    return gds.reference(child, [origin, *ends], *transform, repeats)


def random_cells(rng, kind, name):
    """The first is the top cell. A small triangle gives even a path of no width a size."""
    if kind != "references":
        element = random_path(rng, has_unit_steps=kind == "unit steps")
        x, y = np.frombuffer(element[-1][4:12], ">i4").tolist()
        return {name: [element, gds.polygon([(x, y), (x + 1, y), (x, y + 1)])]}
    names = [name, *(f"{name}_{level}" for level in range(rng.randint(1, 3)))]
    cells = {parent: [random_reference(rng, child)] for parent, child in zip(names, names[1:], strict=False)}
    return cells | {names[-1]: [random_polygon(rng), *(random_path(rng) for _ in range(rng.randint(0, 2)))]}


def box_around(points):
    return np.concatenate([np.min(points, axis=0), np.max(points, axis=0)])


class Readers:
    """One file, opened by both. Lengths are nanometres."""

    def __init__(self, path):
        self.layout = db.Layout()
        options = db.LoadLayoutOptions()
        options.warn_level = 0
        self.layout.read(str(path), options)
        self.cells = {cell.name: cell for cell in gdstk.read_gds(path).cells}

    def klayout_polygons(self, name):
        polygons = []
        for layer in self.layout.layer_indexes():
            for found in self.layout.cell(name).begin_shapes_rec(layer):
                if (polygon := found.shape().polygon) is not None:
                    points = [found.trans() * point for point in polygon.each_point_hull()]
                    polygons.append(np.array([(point.x, point.y) for point in points]) * self.layout.dbu * 1e3)
        return [points for points in polygons if len(points)]

    def gdstk_polygons(self, name):
        return [polygon.points * 1e3 for polygon in self.cells[name].get_polygons() if polygon.size]

    def extent(self, name):
        return box_around(np.concatenate(self.klayout_polygons(name) + self.gdstk_polygons(name)))


def overshoot(extent, frame):
    return max(*(frame[:2] - extent[:2]), *(extent[2:] - frame[2:]))


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("unit_nm, companion_nm", [(1, 1), (5, 1), (1, 0.25), (2.5, 0.2)])
@pytest.mark.parametrize("kind", ["paths", "unit steps", "references"])
def test_a_die_holds_all_that_either_reader_draws(tmp_path, kind, unit_nm, companion_nm, seed):
    rng = random.Random(f"{kind} {unit_nm} {companion_nm} {seed}")
    designs = {f"D{index}": random_cells(rng, kind, f"D{index}") for index in range(DIES)}
    cells = {name: elements for design in designs.values() for name, elements in design.items()}
    (tmp_path / "a.gds").write_bytes(gds.library(cells, unit_nm))
    (tmp_path / "b.gds").write_bytes(gds.library({"B": [random_polygon(rng)]}, companion_nm))
    source = Readers(tmp_path / "a.gds")
    extents = {name: source.extent(name) for name in designs}
    names = [name for name, extent in extents.items() if np.abs(extent).max() < LARGEST]
    assert len(names) > 0.8 * DIES
    dies = [{"name": name, "gds": "a.gds", "cell": name} for name in names]
    (tmp_path / "job.json").write_text(json.dumps({"dies": [*dies, {"gds": "b.gds"}]}))

    result = pack(tmp_path / "job.json", tmp_path / "out", *QUICKLY)
    run(BINARY, "check", tmp_path / "out")
    mask = Readers(tmp_path / "out/plate-1.gds")
    loose = 0
    for name, die in zip(names, result["job"]["dies"], strict=False):
        frame = np.array(die["layout"]["frame_nm"])
        drawn = box_around(np.reshape([extents[name], mask.extent(name)], (4, 2)))
        assert overshoot(extents[name], frame) <= NOISE, name
        assert overshoot(mask.extent(name), frame) <= NOISE, name
        loose += overshoot(frame, drawn) > (12 if kind == "references" else 2) * unit_nm
    # A die also holds what a reader only may draw: by the noise of its floats, or in a mask of another unit.
    assert loose <= (0.15 if kind == "unit steps" else 0.02 * (companion_nm != 1)) * DIES


def test_a_path_of_one_point_can_lie_beside_its_point(tmp_path):
    (tmp_path / "a.gds").write_bytes(gds.library({"TOP": [gds.path([(0, 0)], 4_000, 4, (9_000, -2_000))]}))
    [die] = pack(tmp_path / "a.gds", tmp_path / "out", *QUICKLY)["job"]["dies"]
    drawn = Readers(tmp_path / "a.gds").extent("TOP").tolist()
    assert die["layout"]["frame_nm"] == drawn == [-9_000, -2_000, -2_000, 2_000]


def random_element(rng):
    at = random_point(rng)
    match rng.randrange(6):
        case 0:
            element = random_polygon(rng)
        case 1:
            corners = [(0, 0), (at[0], 0), at, (rng.choice([0, 0, 500]), at[1]), (0, 0)]
            element = [gds.record(gds.BOX), gds.shorts(gds.LAYER, 3), gds.shorts(gds.BOXTYPE, 0), gds.xy(corners)]
        case 2:
            element = [gds.record(gds.TEXT), gds.shorts(gds.LAYER, 4), gds.shorts(gds.TEXTTYPE, 0)]
            element += [gds.bits(gds.PRESENTATION, 5), gds.longs(gds.WIDTH, 700), gds.bits(gds.STRANS, 0)]
            element += [gds.reals(gds.MAG, 2), gds.xy([at]), gds.string(gds.STRING, rng.choice(["", "net"]))]
        case 3:
            element = random_reference(rng, "LEAF")
        case 4:
            element = [gds.record(gds.NODE), gds.shorts(gds.LAYER, 5), gds.shorts(gds.NODETYPE, 0), gds.xy([at])]
        case _:
            # Both readers draw this bend alike, so any difference comes from the records.
            points = [at, (at[0] + 9_000, at[1]), (at[0] + 9_000, at[1] + 7_000)]
            path_type = rng.choice([0, 1, 2, 3, 4])
            element = gds.path(points, rng.choice([800, 800, -800]), path_type, (300, 900) if path_type == 4 else ())
    flags = [gds.bits(gds.ELFLAGS, 0), gds.longs(gds.PLEX, 7)][: rng.randint(0, 2)]
    properties = [gds.shorts(gds.PROPATTR, 1), gds.string(gds.PROPVALUE, "value")] * rng.randint(0, 1)
    return [element[0], *flags, *element[1:], *properties]


def shuffled(rng, element):
    return [element[0], *rng.sample(element[1:], len(element) - 1)]


def mangled(rng, element):
    """With one record dropped, doubled, added, split, emptied or given another data type."""
    index = rng.randrange(1, len(element))
    chosen = element[index]
    strays = [gds.longs(gds.BGNEXTN, rng.choice([0, 400, 5_000])), gds.longs(gds.ENDEXTN, 5_000), gds.bits(0x34, 0)]
    strays += [gds.shorts(gds.COLROW, 40_000, 1), gds.record(0x7E, 1, b"ab"), rng.choice(random_element(rng)[1:])]
    halves = [gds.record(chosen[2], chosen[3], data) for data in (chosen[4:12], chosen[12:])]
    retyped = chosen[:3] + bytes([rng.randrange(7)]) + chosen[4:]
    changes = [[], [chosen] * 2, halves, [gds.record(chosen[2], chosen[3])], [retyped]]
    changes += [[chosen, stray] for stray in rng.sample(strays, 3)]
    return [*element[:index], *rng.choice(changes), *element[index + 1 :]]


def write_layout(path, elements):
    """The wide path comes first, since gdstk lends its width to a path that has none."""
    leaf = [gds.polygon([(0, 0), (900, 0), (0, 500)]), gds.path([(0, 0), (2_000, 0)], 600, 0)]
    path.write_bytes(gds.library({"LEAF": leaf, "TOP": [gds.reference("LEAF", [(0, 0)], False, 1, 0), *elements]}))


@pytest.mark.parametrize("seed", range(5 * SEEDS))
def test_shuffled_records_draw_what_they_did_in_order(tmp_path, seed):
    rng, elements = random.Random(seed), []
    while len(elements) < 400:
        element = random_element(rng)
        write_layout(tmp_path / "a.gds", [element])
        if try_to_pack(tmp_path).returncode == 0:
            elements.append(element)
    write_layout(tmp_path / "orderly.gds", elements)
    write_layout(tmp_path / "a.gds", [shuffled(rng, element) for element in elements])
    assert "in the standard form" in try_to_pack(tmp_path).stderr
    run(BINARY, "check", tmp_path / "out")
    wanted, found = Readers(tmp_path / "orderly.gds"), Readers(tmp_path / "out/plate-1.gds")
    for draw in (Readers.klayout_polygons, Readers.gdstk_polygons):
        assert same_polygons(draw(wanted, "TOP"), draw(found, "TOP"))
    assert labels(wanted) == labels(found)


def try_to_pack(folder):
    command = [BINARY, "pack", "a.gds", "--out", "out", "--set", "snap=1nm", "--formats", "gds", "--threads", "1"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def same_polygons(first, second):
    first, second = (sorted(np.round(points, 3).tolist() for points in each) for each in (first, second))
    return first == second


def labels(readers):
    return [(label.text, label.layer, *np.round(label.origin, 6)) for label in readers.cells["TOP"].labels]


@pytest.mark.parametrize("seed", range(5 * SEEDS))
def test_a_mangled_element_is_refused_or_drawn_alike_by_both(tmp_path, seed):
    rng, refused, tries = random.Random(seed), 0, 400
    for _ in range(tries):
        element = mangled(rng, random_element(rng))
        write_layout(tmp_path / "a.gds", [shuffled(rng, element) if rng.random() < 0.3 else element])
        done = try_to_pack(tmp_path)
        if done.returncode != 0:
            assert done.returncode == 2 and "a.gds" in done.stderr and "`TOP`" in done.stderr, done.stderr
            refused += 1
            continue
        run(BINARY, "check", tmp_path / "out")
        mask = Readers(tmp_path / "out/plate-1.gds")
        frame = json.loads((tmp_path / "out/result.json").read_text())["job"]["dies"][0]["layout"]["frame_nm"]
        assert overshoot(mask.extent("TOP"), np.array(frame)) <= NOISE, element
        boxes = [box_around(np.concatenate(draw("TOP"))) for draw in (mask.klayout_polygons, mask.gdstk_polygons)]
        assert np.abs(boxes[0] - boxes[1]).max() <= 5, element
    assert 0.2 * tries < refused < 0.8 * tries
