"""A foundry's frame and shots as KLayout sees them, and a late customer as grpcio sends it."""

import random
import subprocess

import klayout.db as db
from conftest import BINARY, EXAMPLES, pack
from dicegrid.v1 import dicegrid_pb2 as pb
from test_masks import OUTLINES, flat, read


def test_each_shot_has_the_frame_round_its_dies(tmp_path):
    [plate] = pack(EXAMPLES / "foundry.yaml", tmp_path, "--full-wafer")["plates"]
    mask, frame = read(tmp_path / "wafer-1.gds"), read(EXAMPLES / "frames/ring.gds")
    drawn, own = flat(mask.top_cell()), flat(frame.top_cell())
    left, bottom, _, _ = plate["margin_nm"]
    for layer, (shapes, _) in own.items():
        frames = db.Region()
        for shot in plate["wafer"]["shots"]:
            frames += shapes.moved(shot["x_nm"] - left, shot["y_nm"] - bottom)
        assert ((drawn[layer][0] - drawn[OUTLINES][0]) ^ frames).is_empty()


def random_frame(rng, path):
    """Three levels of small shapes and arrays at any angle, strewn round the die."""
    layout = db.Layout()

    def point(reach):
        return db.Point(rng.randint(-reach, reach), rng.randint(-reach, reach))

    cells = [layout.create_cell(name) for name in ("PAD", "GROUP", "FRAME")]
    for level, cell in enumerate(cells):
        shapes, away = cell.shapes(layout.layer(1, 0)), db.Vector(point(200_000)) * level**3
        shapes.insert(db.Polygon([point(90_000) for _ in range(3)]).moved(away))
        x, y, z = (rng.randint(30_000, 200_000) for _ in range(3))
        bends = [db.Point(0, 0), db.Point(x, 0), db.Point(x, y), db.Point(x + z, y + z)]
        shapes.insert(db.Path(bends, 20_000, *rng.choice([(0, 0), (10_000, 10_000), (500, 40_000)])).moved(-away))
        for child in cells[:level]:
            angle = rng.choice([0, 90, rng.randint(1, 359)])
            move = db.ICplxTrans(rng.choice([1, 0.5]), angle, rng.random() < 0.5, db.Vector(point(200_000)) * level**3)
            steps = db.Vector(point(100_000)) * level**2, db.Vector(point(100_000)) * level**2
            cell.insert(db.CellInstArray(child.cell_index(), move, *steps, rng.randint(1, 3), rng.randint(1, 3)))
    layout.write(str(path))
    return flat(cells[-1])[1, 0][0]


def test_a_frame_is_refused_where_klayout_finds_it_in_a_die(tmp_path):
    (tmp_path / "die.csv").write_text("name,width,height\ndie,920um,920um\n")
    die, refusals = db.Region(db.Box(40_000, 40_000, 960_000, 960_000)), 0
    for seed in range(150):
        is_entered = not (random_frame(random.Random(seed), tmp_path / "frame.gds") & die).is_empty()
        command = [BINARY, "pack", "die.csv", "--frame", "frame.gds", "--formats", "none"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "inside the die" in done.stderr) == (2 * is_entered, is_entered), (seed, done.stderr)
        refusals += is_entered
    assert 30 < refusals < 120


def test_a_client_keeps_the_plates_that_it_was_sent(serve):
    stub = serve().stub
    dies = [pb.Die(name=f"d{side}", width_nm=side * 1_000_000, height_nm=2_000_000) for side in (1, 2, 3, 4)]
    frame = pb.Frame(margin=pb.Sides(left_nm=100_000, top_nm=500_000))
    before = stub.Pack(pb.PackRequest(job=pb.Job(dies=dies[:3], frame=frame, row_street_nm=120_000))).result
    job = pb.Job(dies=dies, frame=frame, row_street_nm=120_000, keep=before.plates)
    [after] = stub.Pack(pb.PackRequest(job=job)).result.plates
    assert list(after.dies[:3]) == list(before.plates[0].dies) and len(after.dies) == 4
    assert after.margin == frame.margin
