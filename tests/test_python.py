"""The Python package, held against the command."""

import dataclasses
import json
import os
import pickle
import re
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import dicegrid
import klayout.db as db
import numpy
import pytest
import yaml
from calls import HARD_LIST
from conftest import BINARY, EXAMPLES, pack, run

pytestmark = pytest.mark.filterwarnings("ignore::dicegrid.DicegridWarning")

DIES = EXAMPLES / "dies.csv"
ONE = {"name": "a", "width": 900, "height": 1200}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hard(tmp_path):
    (tmp_path / "hard.csv").write_text(HARD_LIST)
    return {"dies": "hard.csv", "time_limit": 500, "objective": "aspect"}


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def assert_has_the_fields(value, stored):
    if dataclasses.is_dataclass(value) or isinstance(value, dicegrid.Record):
        for name, field in stored.items():
            assert_has_the_fields(getattr(value, name), field)
    elif isinstance(value, list):
        for item, stored_item in zip(value, stored, strict=True):
            assert_has_the_fields(item, stored_item)
    else:
        assert value == stored


@pytest.mark.parametrize(
    ("job", "flags", "keys"),
    [
        ("dies.csv", "--street 60um --plate 26x33mm", {"street": "60um", "plate": ("26mm", 33_000.0)}),
        (
            "dies.csv",
            "--method gridpack --epsilon 1 --no-rotate",
            {"method": "gridpack", "epsilon": 1, "no_rotate": True},
        ),
        (
            "dies.csv",
            "--wafer 8in --set wafer.notch=2mm --edge 5mm",
            {"wafer": {"diameter": "8in", "notch": "2mm"}, "edge": "5mm"},
        ),
        (
            "shuttle.yaml",
            "--at-least 2 --blade 40 --set saw.slots=9",
            {"at_least": 2, "blade": 40, "saw": {"slots": 9}},
        ),
        (
            "shuttle.yaml",
            "--param max_ratio=1.1 --at-least 3",
            {"param": {"max_ratio": 1.1}, "at_least": 3, "lens": None},
        ),
        ("foundry.yaml", "--margin 100x500x100x500um", {"frame": {"margin": [100, 500, 100, 500]}}),
        ("merge.yaml", "--layer cuts=none --black-box X", {"layers": {"cuts": "none"}, "black_boxes": ["X"]}),
    ],
)
def test_it_writes_the_commands_bytes_and_has_its_fields(job, flags, keys):
    printed = run(BINARY, "pack", EXAMPLES / job, "--out", "command", *flags.split())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        packed = dicegrid.pack(EXAMPLES / job, out="python", **keys)
    assert files("python") == files("command")
    stored = json.loads(Path("command/result.json").read_text())
    assert_has_the_fields(packed, stored)
    assert packed.to_dict() == stored
    # The hint names a command, so only the command prints it.
    of_command = re.split("\n(?:files|hint) ", printed.stdout)[0].splitlines() + printed.stderr.splitlines()
    of_python = str(packed).splitlines() + [f"warning: {warning.message}" for warning in caught]
    for line, own in zip(of_command, of_python, strict=True):
        before_a_flag, flag, _ = line.partition("--")
        assert own.startswith(before_a_flag.rstrip(" (")) and "--" not in own if flag else own == line
    assert [str(warning.message) for warning in caught] == packed.warnings
    assert all((warning.category, warning.filename) == (dicegrid.DicegridWarning, __file__) for warning in caught)
    assert dicegrid.check("python") == packed == pickle.loads(pickle.dumps(packed))


@pytest.mark.parametrize("name", ["foundry.yaml", "merge.yaml", "intake.yaml"])
def test_a_job_files_keys_work_as_a_dict_and_as_arguments(name, tmp_path, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    job = yaml.safe_load(Path(name).read_text())
    pack(name, tmp_path / "file")
    dicegrid.pack(job, tmp_path / "dict")
    dicegrid.pack({"dies": job.pop("dies")}, tmp_path / "arguments", **job)
    assert files(tmp_path / "dict") == files(tmp_path / "file") == files(tmp_path / "arguments")


def test_numbers_come_as_programs_have_them():
    dies = (
        {"name": 7, "width": side, "height": numpy.int64(900), "order": None, "gds": float("nan")}
        for side in [0.1 * 3 * 10_000]
    )
    [die] = dicegrid.pack({"dies": dies, "plate": numpy.array([9000, 9000]), "rotate": numpy.False_}).plates[0].dies
    assert (die.name, die.width_nm, die.height_nm) == ("7", 3_000_000, 900_000)


def test_a_float_is_not_read_by_the_tables_decimal_mark():
    [die] = dicegrid.pack({"dies": [{**ONE, "width": 850.125, "weight": 1.125}]}, decimal="comma").job.dies
    assert (die.width_nm, die.weight) == (850_125, 1.125)


@pytest.mark.parametrize(
    ("given", "turning"), [(True, [False] * 2), (1, [False] * 2), (False, [True, False]), (0, [True, False])]
)
def test_a_flag_that_says_no_is_given_or_not(given, turning):
    packed = dicegrid.pack({"dies": [ONE, {**ONE, "name": "b", "rotate": False}]}, no_rotate=given)
    assert [die.rotate for die in packed.job.dies] == turning


def test_a_result_stands_for_its_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    first = dicegrid.pack(DIES, "~/run")
    assert os.listdir() == ["home"] and dicegrid.check(first) == first
    kept = dicegrid.pack({"dies": [DIES, ONE]}, keep=first)
    assert set(first.plates[0].dies) < set(kept.plates[0].dies)


def test_without_out_nothing_is_written_until_it_is_exported(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    packed = dicegrid.pack(EXAMPLES / "merge.yaml")
    assert (os.listdir(), packed.files, packed.folder) == ([], [], None)
    pack(EXAMPLES / "merge.yaml", "command")
    monkeypatch.chdir("command")
    dicegrid.export(packed, tmp_path / "later")
    assert files(tmp_path / "later") == files(".")


def test_a_result_is_exported_even_if_its_folder_holds_another():
    first = dicegrid.pack(DIES, "out", formats=["svg"])
    assert {file.name for file in dicegrid.export(first, formats="yaml").files} == {"plate-1.svg", "plate-1.yaml"}
    second = dicegrid.pack({"dies": [ONE]}, "out")
    assert dicegrid.export(first, "again").plates == first.plates
    assert dicegrid.export("out").plates == second.plates
    with pytest.raises(dicegrid.InputError, match="has been replaced"):
        dicegrid.export(first)


def test_a_finished_mask_has_the_commands_files():
    fill = [{"layer": "4/4", "size": "20um", "pitch": "32um"}]
    keys = {"run": "R7", "labels": {"layer": "3/0"}, "dicing_marks": {"layer": "3/0"}, "dummy_fill": fill}
    packed = dicegrid.pack({"dies": [ONE]}, "out", **keys)
    dicegrid.export(packed, masks={"metal": {"layers": "3/0", "tone": "dark"}, "fill": "4/4"}, origin="centre")
    Path("job.json").write_text(json.dumps({"dies": [ONE], **keys}))
    pack("job.json", "command", "--mask=metal=3/0", "--set=masks.metal.tone=dark", "--mask=fill=4/4", "--origin=centre")
    assert files("out")["masks.csv"] == files("command")["masks.csv"]


def test_inspect_has_the_commands_fields():
    stored = json.loads(run(BINARY, "inspect", EXAMPLES / "intake.yaml", "--json").stdout)
    assert_has_the_fields(dicegrid.inspect(EXAMPLES / "intake.yaml"), stored)
    strict = dicegrid.inspect(EXAMPLES / "intake.yaml", "markers", strict=True)
    assert not strict.accepted and any(layout.errors for layout in strict.layouts)
    assert len(os.listdir("markers")) == len(strict.layouts)


@pytest.mark.parametrize(
    ("job", "keys", "place", "cause"),
    [
        ("missing.csv", {}, "missing.csv", "cannot read"),
        (DIES, {"stret": 60}, "argument stret", "did you mean `street`"),
        (DIES, {"wafer": "4in", "edge": "60mm"}, "argument edge", "covers the whole wafer"),
        (DIES, {"saw": {"kerff": 9}}, "argument saw", "did you mean `kerf`"),
        (DIES, {"street": object()}, "argument street", "not object"),
        (DIES, {"street": float("nan")}, "argument street", "nan"),
        (DIES, {"formats": "svg"}, "argument formats", "without `out`"),
        (DIES, {"formats": ["pdf"], "out": "out"}, "argument formats", "`pdf` is no format"),
        (DIES, {"threads": -1}, "argument threads", "between 1 and"),
        ({"dies": [ONE, {"name": "b", "width": 900}]}, {}, 'job["dies"][1]', "`b` has"),
        ({"dies": [ONE, {**ONE, "name": "b", "count": 0}]}, {}, 'job["dies"][1]', "count"),
        ({"dies": [{**ONE, "name": "\udc80"}]}, {}, 'job["dies"][0]["name"]', "not UTF-8"),
        ({"dies": [ONE], "wafer": 200}, {}, 'job["wafer"]', "write its unit"),
        ({}, {"dies": [{**ONE, "width": -5}]}, "argument dies", "width"),
        ({"dies": [{**ONE, "width": 2.4}]}, {}, "job", "millimetres: `a`. Write"),
        (DIES, {"wafer": "4in", "flat": "none"}, "argument flat", "nor `notch`"),
        ({}, {}, "job", "dies is empty"),
    ],
)
def test_bad_input_names_its_place(job, keys, place, cause):
    with pytest.raises(dicegrid.InputError) as refusal:
        dicegrid.pack(job, **keys)
    fault = refusal.value.faults[0]
    assert fault.place == place and cause in fault.message
    assert os.listdir() == []


def test_exceptions_go_by_kind(unruly):
    with pytest.raises(dicegrid.ImpossibleError, match="overbooks") as impossible:
        dicegrid.pack(DIES, plate="5x5mm")
    assert pickle.loads(pickle.dumps(impossible.value)).faults == impossible.value.faults
    with pytest.raises(dicegrid.PluginError, match="unruly.*SIGSEGV"):
        dicegrid.pack(DIES, plugin_dir=unruly, objective="unruly", params={"vice": "crash"})
    with pytest.raises(OSError, match="cannot write"):
        dicegrid.pack(DIES, DIES / "out")
    dicegrid.pack(DIES, "out")
    Path("out/plate-1.svg").unlink()
    with pytest.raises(dicegrid.CheckError, match="out/plate-1.svg: the file is missing"):
        dicegrid.check("out/result.json")


def test_progress_comes_on_the_callers_thread_and_can_end_the_search(hard):
    seen = []

    def follow(progress):
        seen.append((progress, threading.current_thread()))
        if progress.stage == "solving":
            progress.stop()

    [goal] = dicegrid.pack(hard, progress=follow).goals
    assert goal.bound < goal.value <= seen[0][0].goals[0].value
    dicegrid.pack(EXAMPLES / "layouts", "out", progress=follow)
    assert {progress.stage for progress, _ in seen} == {"measuring", "solving", "merging"}
    assert {thread for _, thread in seen} == {threading.main_thread()}


@pytest.mark.parametrize("is_remote", [False, True])
def test_other_threads_run_and_ctrl_c_leaves_earlier_files_whole(hard, serve, is_remote):
    server = serve("--max-solve-time", 600).address if is_remote else None
    dicegrid.pack(DIES, "out")
    before = files("out")
    is_solving = threading.Event()

    def interrupt():
        is_solving.wait()
        # This takes the GIL many times over, while the callback seldom gives it up.
        for _ in range(200):
            threading.Event().wait(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        dicegrid.pack(hard, "out", server=server, progress=lambda _: is_solving.set())
    assert files("out") == before


def test_an_exception_in_the_callback_or_a_warning_as_an_error_ends_the_run(hard):
    with pytest.raises(ZeroDivisionError):
        dicegrid.pack(hard, "out", progress=lambda _: 1 / 0)
    with warnings.catch_warnings(action="error"), pytest.raises(dicegrid.DicegridWarning, match="blade"):
        dicegrid.pack(hard, "out", street="20um")
    assert os.listdir() == ["hard.csv"]


def test_calls_run_side_by_side():
    with ThreadPoolExecutor(4) as pool:
        streets = pool.map(lambda street: dicegrid.pack(DIES, street=street).street_nm, range(50, 58))
    assert list(streets) == list(range(50_000, 58_000, 1000))


def test_a_server_gives_the_same(serve, tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef0123456789abcdef")
    address = serve("--token-file", tmp_path / "token").address
    server = dicegrid.Server(address, token_file="token")
    job = EXAMPLES / "intake.yaml"
    packed = dicegrid.pack(job, "there", server=server)
    assert packed == dicegrid.pack(job, "here") == dicegrid.check("there", server=server)
    dicegrid.export(dicegrid.pack(job, server=server), "again", server=server)
    assert files("there") == files("here") == files("again")
    assert dicegrid.inspect(job, server=server) == dicegrid.inspect(job)
    with pytest.raises(dicegrid.IoError, match="token"):
        dicegrid.pack(job, server=address)


def test_a_notebook_gets_the_maps_and_names_stay_text():
    name = "<img src=x onerror=alert(1)>"
    packed = dicegrid.pack({"dies": [{**ONE, "name": name, "order": 9}]}, "out", wafer="2in")
    page = ElementTree.fromstring(f"<div>{packed._repr_html_()}</div>")
    assert [part.tag.split("}")[-1] for part in page] == ["pre", "svg", "svg"]
    assert all(name in "".join(part.itertext()) for part in page)
    assert packed._repr_svg_() == Path("out/plate-1.svg").read_text()


def test_the_example_puts_every_ring_on_the_mask():
    run(sys.executable, "-W", "error", EXAMPLES / "python/pack_cells.py", "out")
    [plate] = dicegrid.check("out").plates
    mask = db.Layout()
    mask.read("out/plate-1.gds")
    rings = db.Region(mask.top_cell().begin_shapes_rec(mask.layer(1, 0))).merged().with_holes(1, False)
    assert sorted(ring.bbox().width() for ring in rings.each()) == sorted(
        2000 * int(die.name.removeprefix("RING_")) for die in plate.dies
    )
    assert len(plate.wafer.good) == 4


def test_a_run_is_quoted_kept_frozen_revised_and_recut():
    dies = [{**ONE, "customer": "Acme", "order": 900}, {**ONE, "name": "b", "width": 3000, "count": 2}]
    keys = {"wafer": "2in", "yield_": 0.9, "same_chip": True, "prices": {"mask": 1000.01}, "wafer_price": 50}
    quote = dicegrid.pack({"dies": dies, "plate": "9x9mm"}, "run", **keys)
    assert_has_the_fields(quote, json.loads(Path("run/result.json").read_text()))
    assert (quote.orders[0].ordered, quote.orders[0].needed) == (900, 1000)
    assert [cost.customer for cost in quote.costs] == ["Acme", "b"]
    assert sum(round(100 * cost.amount) for cost in quote.costs) == 100_001 + 5000 * quote.plates[0].wafer.wafers_needed

    dicegrid.freeze(quote)
    with pytest.raises(dicegrid.InputError, match="is frozen"):
        dicegrid.pack({"dies": dies[:1]}, "run", keep=quote, **keys)
    revised = dicegrid.pack({"dies": dies[:1]}, "run", keep=quote, revise=True, **keys)
    assert "b (no. 2) left" in revised.changes

    again = dicegrid.recut(revised, "again", order={"a": 5000}, blade="50um", resolution="5um", yield_=1)
    assert again.plates[0].wafer.shots == revised.plates[0].wafer.shots
    flags = ["--order", "a=5000", "--blade", "50um", "--resolution", "5um", "--yield", "1"]
    run(BINARY, "recut", Path("run").resolve(), *flags, "--out", Path("other").resolve())
    assert files("again") == files("other")
    assert yaml.safe_load(Path("again/wafer-1.yaml").read_text())["saw"]["resolution_mm"] == 0.005
