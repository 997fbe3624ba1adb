"""Blocks, lanes and `compare`, through other people's software and through both clients."""

import xml.etree.ElementTree as ElementTree
from collections import Counter

import dicegrid
import klayout.db as db
import pytest
import yaml
from conftest import EXAMPLES, pack
from dicegrid.v1 import dicegrid_pb2 as pb

NM_IN_MM = 10**6
JOB = EXAMPLES / "free_sizes.yaml"


def nm(millimetres):
    return round(millimetres * NM_IN_MM)


def boxes_of(plate, corners=((0, 0),)):
    return [
        (die["name"], db.Box(0, 0, die["width_nm"], die["height_nm"]).moved(x + die["x_nm"], y + die["y_nm"]))
        for die in plate["dies"]
        for x, y in corners
    ]


def kerfs(channels, area, origin, half_kerf):
    lanes = db.Region()
    for channel in channels:
        for cut in channel["cuts"]:
            at = nm(cut["position_mm"])
            if channel["theta_deg"] == 0:
                lanes.insert(db.Box(area.left, origin.y + at - half_kerf, area.right, origin.y + at + half_kerf))
            else:
                lanes.insert(db.Box(origin.x + at - half_kerf, area.bottom, origin.x + at + half_kerf, area.top))
    return lanes


def test_klayout_saws_the_wafer_and_then_its_blocks_into_the_ordered_chips(tmp_path):
    [plate] = pack(JOB, tmp_path, "--dicing", "blocks", "--max-oversize", 0, "--time-limit", 0.3)["plates"]
    wafer = plate["wafer"]
    program = yaml.safe_load((tmp_path / "wafer-1.yaml").read_text())
    half_kerf = nm(program["saw"]["kerf_mm"] / 2)
    dies = boxes_of(plate, [(shot["x_nm"], shot["y_nm"]) for shot in wafer["shots"]])
    everything = db.Box(2 * wafer["diameter_nm"])
    chips = Counter()
    for number in range(1, wafer["wafers_needed"] + 1):
        lanes = kerfs(program["channels"], everything, db.Point(), half_kerf)
        for kind in program["blocks"]:
            for place in (place for place in kind["take"] if number <= place["wafers"]):
                cell = db.Box(nm(kind["width_mm"]), nm(kind["height_mm"])).moved(nm(place["x_mm"]), nm(place["y_mm"]))
                lanes += kerfs(kind["channels"], cell, cell.p1, half_kerf)
        pieces = {piece.bbox() for piece in (db.Region(everything) - lanes).merged().each()}
        margin = nm(program["street_mm"] / 2) - half_kerf
        chips.update(name for name, box in dies if box.enlarged(margin) in pieces)
    assert len(chips) == 10 and min(chips.values()) >= 100


@pytest.mark.parametrize("dicing", ["blocks", "free"])
def test_the_masks_cuts_part_every_die_from_the_others(dicing, tmp_path):
    [plate] = pack(JOB, tmp_path, "--dicing", dicing, "--time-limit", 0.3)["plates"]
    layout = db.Layout()
    layout.read(str(tmp_path / "plate-1.gds"))
    assert layout.dbu == pytest.approx(0.001)
    lanes = db.Region(layout.top_cell().begin_shapes_rec(layout.layer(251, 0)))
    pieces = (db.Region(db.Box(0, 0, plate["width_nm"], plate["height_nm"])) - lanes).merged()
    dies = db.Region([box for _, box in boxes_of(plate)])
    assert (dies & lanes).is_empty()
    assert pieces.overlapping(dies, 1, 1).count() == len(plate["dies"])
    if dicing == "free":
        listed = yaml.safe_load((tmp_path / "plate-1.yaml").read_text())
        half = nm(listed["lane_width_mm"] / 2)
        ends = [map(nm, lane["from_mm"] + lane["to_mm"]) for lane in listed["lanes"]]
        outline = db.Region(db.Box(0, 0, plate["width_nm"], plate["height_nm"]))
        assert ((db.Region([db.Box(*it).enlarged(half) for it in ends]) ^ lanes) & outline).is_empty()


def test_python_and_grpc_give_the_same_blocks(serve):
    sizes = [(5920, 5920), (3920, 1920), (3920, 3920), (1920, 5920)]
    dies = [{"name": f"d{index}", "width": w, "height": h, "order": 20} for index, (w, h) in enumerate(sizes)]
    with pytest.warns(dicegrid.DicegridWarning):
        [plate] = dicegrid.pack({"dies": dies}, dicing="blocks", wafer="3in", max_blocks=1, min_block="2mm").plates
    job = pb.Job(
        dies=[pb.Die(name=f"d{i}", width_nm=1000 * w, height_nm=1000 * h, order=20) for i, (w, h) in enumerate(sizes)],
        dicing=pb.DICING_BLOCKS,
        max_blocks=1,
        saw=pb.Saw(min_block_nm=2 * NM_IN_MM),
        wafer=pb.Wafer(diameter_nm=76_200_000),
    )
    [answered] = serve().stub.Pack(pb.PackRequest(job=job)).result.plates

    def facts(it):
        blocks = [(block.x_nm, block.y_nm, list(block.columns_nm), list(block.rows_nm)) for block in it.blocks]
        return blocks, [(block.shot, block.block, block.wafers) for block in it.wafer.mounted_blocks]

    assert len(plate.blocks) == 1 and sum(block.wafers for block in plate.wafer.mounted_blocks) == 20
    assert facts(answered) == facts(plate)


def test_compare_gives_the_same_on_a_daemon(serve):
    dies = [{"name": "<a&>", "width": 5920, "height": 5920}, {"name": "b", "width": 3920, "height": 1920, "count": 3}]
    compared = dicegrid.compare({"dies": dies})
    grid, plans, blocks, free = compared.ways
    assert "wafer" in plans.error and free.area_um2 <= blocks.area_um2 < grid.area_um2
    assert "<a&>" in "".join(ElementTree.fromstring(compared.svg).itertext())
    remote = dicegrid.compare({"dies": dies}, server=f"http://{serve().address}")
    assert (remote.ways[2:], remote.svg) == (compared.ways[2:], compared.svg)
