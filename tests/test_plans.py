"""Dicing plans and finished reticles, through other people's software and through both clients."""

import dicegrid
import gdstk
import klayout.db as db
import pytest
import yaml
from conftest import BINARY, EXAMPLES, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb

NM_IN_MM = 10**6


def region(boxes):
    shapes = db.Region()
    shapes.merged_semantics = False
    for box in boxes:
        shapes.insert(box)
    return shapes


def test_klayout_saws_each_cut_program_into_the_chips_that_it_lists(tmp_path):
    job = yaml.safe_load((EXAMPLES / "plans.yaml").read_text())
    for die in job["dies"]:
        del die["at"]
    (tmp_path / "job.yaml").write_text(yaml.safe_dump({**job, "max_oversize": "1.5mm", "fewest_wafers": True}))
    [plate] = pack(tmp_path / "job.yaml", tmp_path / "out", "--time-limit", 0.5)["plates"]
    wafer = plate["wafer"]
    dies = [
        (die["name"], db.Box(0, 0, die["width_nm"], die["height_nm"]).moved(x, y))
        for die in plate["dies"]
        for x, y in [(shot["x_nm"] + die["x_nm"], shot["y_nm"] + die["y_nm"]) for shot in wafer["shots"]]
    ]
    everything = db.Box(2 * wafer["diameter_nm"])
    for number, plan in enumerate(wafer["plans"], 1):
        program = yaml.safe_load((tmp_path / f"out/wafer-1-plan-{number}.yaml").read_text())
        assert program["plan"]["wafers"] == plan["wafers"]
        half_kerf = round(program["saw"]["kerf_mm"] * NM_IN_MM / 2)
        lanes = db.Region()
        for channel in program["channels"]:
            for cut in channel["cuts"]:
                at = round(cut["position_mm"] * NM_IN_MM)
                lane = db.Box(everything.left, at - half_kerf, everything.right, at + half_kerf)
                lanes.insert(lane if channel["theta_deg"] == 0 else lane.transformed(db.Trans.M45))
        pieces = (db.Region(everything) - lanes).merged()
        with_one_die = pieces.overlapping(region(box for _, box in dies), 1, 1)
        for name, good in plan["good"].items():
            # Dies on the rim are cut out too, but are not good.
            whole = region(box for own, box in dies if own == name).inside(with_one_die)
            assert good <= whole.count()
            assert good == sum(chips["count"] for chips in program["chips"] if chips["name"] == name)


@pytest.mark.parametrize("extension", ["gds", "oas"])
def test_a_finished_reticle_comes_through_unchanged(extension, tmp_path):
    library = gdstk.Library()
    adc = library.new_cell("ADC").add(gdstk.rectangle((-1000, -500), (1000, 500), layer=1))
    pll = library.new_cell("PLL").add(
        gdstk.rectangle((0, 0), (900, 4080), layer=1), gdstk.text("P", 500, (9, 9), layer=2)[0]
    )
    library.new_cell("RETICLE").add(
        gdstk.Reference(adc, (1040, 540), columns=2, rows=3, spacing=(2080, 1080)),
        gdstk.Reference(pll, (4120, 3280), rotation=1.5707963267948966),
    )
    reticle = tmp_path / f"reticle.{extension}"
    getattr(library, f"write_{extension}")(str(reticle))
    assert "--dicing plans" in run(BINARY, "pack", reticle, "--placed", "--out", tmp_path / "out", status=2).stderr
    result = pack(reticle, tmp_path / "out", "--placed", "--dicing", "plans", "--wafer", "2in", "--full-wafer")
    assert [die["name"] for die in result["plates"][0]["dies"]] == ["ADC"] * 6 + ["PLL"]
    run(BINARY, "check", tmp_path / "out")

    layouts = [db.Layout(), db.Layout()]
    for layout, path in zip(layouts, [reticle, tmp_path / "out/plate-1.gds"], strict=True):
        layout.read(str(path))
    for layer in (1, 2):
        before, after = (db.Region(it.top_cell().begin_shapes_rec(it.layer(layer, 0))) for it in layouts)
        assert not before.is_empty() and (before ^ after).is_empty()


def test_python_and_grpc_give_the_same_plans(serve):
    packed = dicegrid.pack(EXAMPLES / "plans.yaml")
    [plate] = packed.plates
    assert (packed.format, plate.columns_nm, plate.rows_nm) == (2, [], [])
    assert "wafer-1-plan-2" in str(packed) and packed._repr_html_().count("<svg") == 4

    dies = {}
    for copy in plate.dies:
        order = 40 if copy.name == "mixer" else 20
        die = pb.Die(name=copy.name, width_nm=copy.width_nm, height_nm=copy.height_nm, order=order)
        dies.setdefault(copy.name, die).at.add(x_nm=copy.x_nm, y_nm=copy.y_nm)
    job = pb.Job(
        dies=dies.values(),
        dicing=pb.DICING_PLANS,
        street_nm=100_000,
        wafer=pb.Wafer(diameter_nm=76_200_000),
        saw=pb.Saw(slots=30, min_index_nm=200_000),
    )
    [answered] = serve().stub.Pack(pb.PackRequest(job=job)).result.plates
    assert not answered.columns_nm and answered.wafer.wafers_needed == plate.wafer.wafers_needed
    over_grpc = [(it.wafers, list(it.x_cuts_nm), list(it.y_cuts_nm), dict(it.good)) for it in answered.wafer.plans]
    assert over_grpc == [(it.wafers, it.x_cuts_nm, it.y_cuts_nm, it.good) for it in plate.wafer.plans]
