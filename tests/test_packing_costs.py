"""Objectives that see whole packings: the two examples against brute force, and what a plugin is shown."""

import itertools
import json
import math
import random
import re
import shutil

import grpc
import pytest
import yaml
from calls import EASY, reason, refusal
from conftest import BINARY, EXAMPLES, ROOT, compile_plugin, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb

MM = 10**6
DICINGS = ["grid", "plans", "blocks", "free"]
RADIUS, EDGE = 30, 3
RATES = {"mask": 3, "wafer": 200, "saw": 400, "feed": 5, "return": 2}


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    for source in (EXAMPLES / "plugins/price/price.c", ROOT / "tests/observer.c"):
        compile_plugin(source, folder, "-Wall", "-Wextra", "-Werror")
    manifest, built = EXAMPLES / "plugins/apart/Cargo.toml", ROOT / "target/apart"
    run("cargo", "build", "--release", "--manifest-path", manifest, "--target-dir", built)
    shutil.copy(built / "release/libapart.so", folder)
    return folder


def lines_of(sides, gaps):
    """Every way to put these sides into ordered lines, with one of the gaps somewhere: the starts, and the borders."""
    for lines in itertools.product(range(len(sides)), repeat=len(sides)):
        if set(lines) != set(range(max(lines) + 1)):
            continue
        sizes = [max(side for side, at in zip(sides, lines, strict=True) if at == line) for line in set(lines)]
        for wide, gap in [(0, 0), *itertools.product(range(len(sizes) - 1), gaps)]:
            borders = [0, *itertools.accumulate(size + gap * (line == wide) for line, size in enumerate(sizes))]
            yield [borders[line] for line in lines], borders


def grids(dies, gaps=()):
    """Every grid of these unturned dies in every order: the dies' boxes, and the borders of both axes."""
    columns, rows = (list(lines_of([die[axis] for die in dies], gaps)) for axis in (0, 1))
    for (xs, across), (ys, up) in itertools.product(columns, rows):
        if len(set(zip(xs, ys, strict=True))) == len(dies):
            yield [(x, y, x + die[0], y + die[1]) for x, y, die in zip(xs, ys, dies, strict=True)], across, up


def distance(one, other):
    return math.hypot(*(max(one[axis] - other[axis + 2], other[axis] - one[axis + 2], 0) for axis in (0, 1)))


def boxes_of(plate):
    """In mm, in the order of the dies' names."""
    dies = sorted(plate.dies, key=lambda die: die.name)
    return [[at / MM for at in (d.x_nm, d.y_nm, d.x_nm + d.width_nm, d.y_nm + d.height_nm)] for d in dies]


def job_of(dies, objective, params, **keys):
    wire = [
        pb.Die(name=str(index), width_nm=w * MM, height_nm=h * MM, rotate=False, order=order or None)
        for index, (w, h, order) in enumerate(dies)
    ]
    params = {key: str(value) for key, value in params.items()}
    return pb.PackRequest(job=pb.Job(dies=wire, street_nm=0, objective=objective, params=params, **keys))


@pytest.mark.parametrize(("count", "gaps"), [(3, range(1, 10)), (4, ())])
def test_apart_does_as_well_as_brute_force(serve, plugins, count, gaps):
    stub, rng, outcomes = serve("--plugin-dir", plugins).stub, random.Random(count), set()
    for _ in range(12):
        dies, least = [(rng.randint(1, 7), rng.randint(1, 7), 0) for _ in range(count)], rng.randint(1, 8)
        areas = [(xs[-1] * ys[-1], distance(*boxes[:2]) >= least) for boxes, xs, ys in grids(dies, gaps)]
        unconstrained, best = min(areas)[0], min((area for area, is_apart in areas if is_apart), default=math.inf)
        result = stub.Pack(job_of(dies, "apart", {"pairs": f"0, 1, {least}"})).result
        [area] = result.goals
        assert distance(*boxes_of(result.plates[0])[:2]) >= least - 1e-9
        # The search may open gaps of any width, and so beat the brute force. It finds their widths only roughly.
        assert area.bound / MM == unconstrained and area.value / MM <= best * 1.005
        assert area.proven == (best == unconstrained)
        outcomes.add(area.proven)
    assert outcomes == {False, True}


def price_of(dies, boxes, across, up):
    """The price of a grid that is stepped from the wafer's centre."""
    width, height = across[-1], up[-1]
    corners = list(itertools.product(*(range(-side * RADIUS, RADIUS, side) for side in (width, height))))

    def is_good(box, x, y):
        return all(math.hypot(box[i] + x, box[j] + y) <= RADIUS - EDGE for i in (0, 2) for j in (1, 3))

    good = [sum(is_good(box, *corner) for corner in corners) for box in boxes]
    wafers = max(math.ceil(die[2] / chips) for die, chips in zip(dies, good, strict=True))
    seconds = 0
    for borders in (across, up):
        cuts = {start + border for start in range(-borders[-1] * RADIUS, RADIUS, borders[-1]) for border in borders}
        lengths = [2 * math.sqrt(RADIUS**2 - cut**2) for cut in cuts if abs(cut) < RADIUS]
        seconds += sum(length / RATES["feed"] + RATES["return"] for length in lengths)
    return RATES["mask"] * width * height + wafers * (RATES["wafer"] + RATES["saw"] * seconds / 3600)


def test_price_does_as_well_as_brute_force(serve, plugins):
    stub, rng, traded = serve("--plugin-dir", plugins).stub, random.Random(1), 0
    wafer = pb.Wafer(diameter_nm=2 * RADIUS * MM, edge_nm=EDGE * MM, flat_nm=0, corner=pb.Point())
    for _ in range(5):
        dies = [(rng.randint(3, 8), rng.randint(3, 8), rng.randint(50, 400)) for _ in range(3)]
        result = stub.Pack(job_of(dies, "price", RATES, wafer=wafer)).result
        price, mask = result.goals
        assert (price.name, price.packing_cost, price.proven) == ("price", True, False)
        assert price.bound == mask.bound == RATES["mask"] * min(xs[-1] * ys[-1] for _, xs, ys in grids(dies))
        assert price.value <= min(price_of(dies, *grid) for grid in grids(dies)) * (1 + 1e-6)
        [plate] = result.plates
        if all(line % MM == 0 for line in [*plate.columns_nm, *plate.rows_nm]):
            borders = [
                [0, *itertools.accumulate(n // MM for n in lines)] for lines in (plate.columns_nm, plate.rows_nm)
            ]
            assert price.value == pytest.approx(price_of(dies, boxes_of(plate), *borders))
        traded += not mask.proven
    assert traded


@pytest.mark.parametrize("dicing", DICINGS)
def test_forty_dies_keep_three_pairs_apart_in_every_way_of_dicing(plugins, tmp_path, dicing):
    rng = random.Random(40)
    rows = [f"d{index},{rng.randint(800, 4000)},{rng.randint(800, 4000)},20" for index in range(40)]
    (tmp_path / "dies.csv").write_text("\n".join(["name,width,height,order", *rows]))
    flags = ["--dicing", dicing, "--wafer", "150mm", "--plate", "26x33mm", "--time-limit", 2, "--plugin-dir", plugins]
    pairs = ["--objective", "apart", "--param", "pairs=d0,d1,12; d2,d3,12; d4,d5,12"]
    [plate] = pack(tmp_path / "dies.csv", tmp_path / "out", *flags, *pairs, "--formats", "yaml")["plates"]
    boxes = {
        d["name"]: (d["x_nm"], d["y_nm"], d["x_nm"] + d["width_nm"], d["y_nm"] + d["height_nm"]) for d in plate["dies"]
    }
    assert all(distance(boxes[f"d{one}"], boxes[f"d{one + 1}"]) >= 12 * MM for one in (0, 2, 4))
    assert not run(BINARY, "check", tmp_path / "out", "--plugin-dir", plugins).stderr


def test_dear_masks_are_traded_for_wafers_and_the_result_goes_on_to_a_recut(plugins, tmp_path):
    def bought(mask):
        params = [f"--param=mask={mask}", "--param=wafer=2500", "--param=saw=100"]
        flags = ["--plugin-dir", plugins, "--objective", "price", "--time-limit", 2, "--formats", "html"]
        result = pack(EXAMPLES / "orders.yaml", tmp_path / "out", *flags, *params)
        assert [goal["name"] for goal in result["goals"]] == ["price", "wafers", "load"]
        assert result["status"] == "feasible" and result["goals"][0]["bound"] < -1e300
        return result["plate_cost"]["value"] / mask, result["goals"][1]["value"]

    (large, few), (small, many) = bought(1), bought(5000)
    assert small < large / 2 and many > few
    summary = run(BINARY, "export", tmp_path / "out", "--plugin-dir", plugins).stdout
    assert "the best that was found" in summary and "mask " in summary
    assert "not at hand" in run(BINARY, "check", tmp_path / "out").stderr
    run(BINARY, "recut", tmp_path / "out", "--out", tmp_path / "again", "--order", "sar_adc=9", "--plugin-dir", plugins)
    assert not run(BINARY, "check", tmp_path / "again", "--plugin-dir", plugins).stderr

    stored = json.loads((tmp_path / "out/result.json").read_text())
    price = stored["goals"][0]
    for change, words in [
        ({"value": price["value"] - 1}, "is given as"),
        ({"bound": price["value"] - 1}, "has a bound"),
    ]:
        stored["goals"][0] = price | change
        (tmp_path / "out/result.json").write_text(json.dumps(stored))
        assert f"`price` {words}" in run(BINARY, "check", tmp_path / "out", "--plugin-dir", plugins, status=1).stderr


def test_a_rule_for_one_plan_is_kept_compared_and_missed_in_a_recut(plugins, tmp_path):
    flags = ["--plugin-dir", plugins, "--objective", "observer", "--param", "deed=one-plan", "--wafer", "100mm"]
    flags += ["--time-limit", 0.5, "--out", tmp_path / "out"]
    ways = json.loads(run(BINARY, "compare", EXAMPLES / "dies.csv", "--json", *flags).stdout)
    assert [(way["dicing"], way["packing_cost"]) for way in ways] == [(dicing, 0) for dicing in DICINGS]
    assert ways[1]["set_ups"] == 1
    run(BINARY, "pack", EXAMPLES / "dies.csv", "--formats", "none", *flags)
    orders = [f"--order={name}=2000" for name in ("adc", "pll", "lna", "sram", "mcu", "sensor")]
    recut = ["recut", tmp_path / "out", "--dicing", "plans", "--time-limit", 0.2, "--out", tmp_path / "again", *orders]
    assert "`observer` would rule these wafers out" in run(BINARY, *recut, "--plugin-dir", plugins).stderr


@pytest.mark.parametrize("dicing", DICINGS)
def test_a_plugin_is_shown_what_the_files_say(plugins, tmp_path, dicing):
    dies = [{"name": f"d{i}", "width": 2000 + 700 * i, "height": 4100 - 600 * i, "order": 300} for i in range(4)]
    dies[0] |= {"customer": "Müller", "count": 2}
    job = {"dies": dies, "wafer": "100mm", "dicing": dicing, "saw": {"kerf": 30}, "objective": "observer"}
    (tmp_path / "job.yaml").write_text(yaml.safe_dump(job))
    result = pack(tmp_path / "job.yaml", tmp_path / "out", "--plugin-dir", plugins, "--time-limit", 0.3)
    flags = ["--plugin-dir", plugins]
    stored = (tmp_path / "out/result.json").read_text().replace('"deed": "none"', '"deed": "tell"')
    (tmp_path / "out/result.json").write_text(stored)
    seen = json.loads(run(BINARY, "check", tmp_path / "out", *flags).stderr)

    [plate], [shown] = result["plates"], seen["plates"]
    assert (seen["dicing"], seen["diameter"]) == (DICINGS.index(dicing) + 1, 100 * MM)
    plans = plate["wafer"].get("plans", [{"wafers": seen["wafers"], "good": plate["wafer"]["good"]}])
    delivered = {die["name"]: sum(it["wafers"] * it["good"].get(die["name"], 0) for it in plans) for die in dies}
    assert seen["designs"] == [[name, 1, 300, chips] for name, chips in delivered.items()]
    assert shown["outline"] == [0, 0, plate["width_nm"], plate["height_nm"]]
    assert seen["wafers"] == plate["wafer"]["wafers_needed"] == sum(plan["wafers"] for plan in shown["plans"])
    assert shown["shots"] == [[shot["x_nm"], shot["y_nm"]] for shot in plate["wafer"]["shots"]]
    for die, told in zip(plate["dies"], shown["dies"], strict=True):
        outline = [die["x_nm"], die["y_nm"], die["x_nm"] + die["width_nm"], die["y_nm"] + die["height_nm"]]
        assert (told["name"], told["outline"], told["turned"]) == (die["name"], outline, die["rotated"])
        assert told["customer"] == ("Müller" if die["name"] == "d0" else "")
        assert told["chip"][:2] == [at - 25_000 for at in outline[:2]] and told["chip"][2] >= outline[2] + 25_000
    for plan, told in zip(plate["wafer"].get("plans", []), shown["plans"], strict=False):
        upright = [cut[0] for cut in told["cuts"] if cut[0] == cut[2]]
        assert upright == [x for x in plan["x_cuts_nm"] if abs(x) < 50 * MM]
    lengths = [cut[2] - cut[0] + cut[3] - cut[1] for plan in shown["plans"] for cut in plan["cuts"]]
    assert len(lengths) > 10 and 0 < min(lengths) <= max(lengths) <= 100 * MM


def test_a_faulty_packing_cost_fails_one_call(serve, plugins):
    stub = serve("--plugin-dir", plugins, "--max-jobs", 1).stub

    def failure(objective, **params):
        error = refusal(stub.Pack, pb.PackRequest(job=pb.Job(dies=EASY.dies, objective=objective, params=params)))
        assert stub.Pack(pb.PackRequest(job=EASY)).result.optimal
        return f"{reason(error)}: {error.details()}"

    assert "CRASH: the job with the plugin `observer` crashed" in failure("observer", deed="crash")
    assert "PLUGIN: objective: the objective `observer` failed: its cost of a packing is NaN" in failure(
        "observer", deed="nan"
    )
    assert "no packing costs less than its plates" in failure("observer", deed="undercut")
    assert "calls its packing cost `wafers`" in failure("observer", deed="clash")
    assert "a violation of 0" in failure("observer", deed="no-violation")
    assert "`pairs` names `secert`, which is no die" in failure("apart", pairs="secret, secert, 1")
    assert "is not two names and a distance" in failure("apart", pairs="secret, 1")
    assert "give the job a `wafer`" in failure("price", mask="1", wafer="1", saw="1")
    job = pb.Job(dies=EASY.dies, objective="apart", params={"pairs": "secret, secret, 9"})
    job.plate.width_nm = job.plate.height_nm = 5 * MM
    error = refusal(stub.Pack, pb.PackRequest(job=job))
    assert error.code() == grpc.StatusCode.NOT_FOUND and "rules out every packing" in error.details()


def test_the_manuals_rust_holds_a_die_near_the_centre(tmp_path):
    [snippet] = re.findall(r"```rust\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.DOTALL)
    apart = (EXAMPLES / "plugins/apart/Cargo.toml").read_text()
    (tmp_path / "Cargo.toml").write_text(apart.replace("../../..", str(ROOT)).replace("apart", "centred"))
    (tmp_path / "src").mkdir()
    (tmp_path / "src/lib.rs").write_text(f"""
        use dicegrid_sdk::*;
        struct Centred;
        impl Objective for Centred {{
            const NAME: &str = "centred";
            const VERSION: &str = "1";
            const DESCRIPTION: &str = "";
            fn new(_: &Values) -> Result<Self, String> {{ Ok(Self) }}
            fn goal(&self) -> Goal {{ Goal::least("area", "um2") }}
            fn cost(&self, grid: &Grid) -> f64 {{ grid.area_um2() }}
        }}
        {snippet}
        export!(Centred);""")
    run("cargo", "build", "--release", "--target-dir", tmp_path / "built", cwd=tmp_path)

    def off_centre(result):
        [plate] = result["plates"]
        [pll] = [die for die in plate["dies"] if die["name"] == "pll"]
        sides = [("x_nm", "width_nm"), ("y_nm", "height_nm")]
        return math.hypot(*(pll[at] + pll[side] / 2 - plate[side] / 2 for at, side in sides)) / 1e3

    plain = pack(EXAMPLES / "dies.csv", tmp_path / "out")
    flags = ["--plugin-dir", tmp_path / "built/release", "--objective", "centred", "--time-limit", 1]
    centred = pack(EXAMPLES / "dies.csv", tmp_path / "out", *flags)
    area, distance = centred["goals"]
    assert area == plain["goals"][0] and not distance["proven"]
    assert distance["value"] == pytest.approx(off_centre(centred)) and distance["value"] < off_centre(plain) / 2
