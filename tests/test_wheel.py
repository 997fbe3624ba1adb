"""The wheel, in an environment of its own, far from the checkout and without Rust."""

import json
import os
import signal
import subprocess
import sys

import grpc
import pytest
from calls import EASY, HARD_LIST, eventually, with_vice
from conftest import BINARY, ROOT, run
from dicegrid.v1 import dicegrid_pb2 as pb

BARE = {"PATH": os.defpath}


def test_it_serves_every_python_from_3_9_on_and_glibc_from_2_17_on(wheel):
    assert all(tag in wheel.name for tag in ["-cp39-abi3-", "manylinux_2_17_", "manylinux2014_"])


def test_the_command_fails_and_helps_as_the_binary_does(installed, tmp_path):
    assert "cannot read" in run(installed / "dicegrid", "pack", "none.csv", cwd=tmp_path, env=BARE, status=2).stderr
    assert (
        run(installed / "python", "-m", "dicegrid", "--help", env=BARE).stdout == run(BINARY, "--help", env=BARE).stdout
    )


def test_ctrl_c_keeps_the_best_so_far(installed, tmp_path):
    (tmp_path / "hard.csv").write_text(HARD_LIST)
    command = [installed / "dicegrid", "pack", "hard.csv", "--time-limit", "500", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        eventually(lambda: list(tmp_path.glob("out/*/new")))
        process.send_signal(signal.SIGINT)
        summary, messages = process.communicate(timeout=60)
    assert process.returncode == 0 and "300 placed" in summary and "Traceback" not in messages


def test_its_daemon_outlives_a_plugins_crash(installed, serve, unruly, tmp_path, monkeypatch):
    (tmp_path / "json.py").write_text("raise SystemExit('a worker has imported from the working folder')")
    monkeypatch.chdir(tmp_path)
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 1, binary=installed / "dicegrid")
    with pytest.raises(grpc.RpcError, match="SIGSEGV"):
        daemon.stub.Pack(with_vice("crash"))
    assert daemon.stub.Pack(pb.PackRequest(job=EASY)).result.optimal
    daemon.process.terminate()
    assert daemon.process.wait(timeout=30) == 0
    eventually(lambda: not daemon.processes())
    assert "Traceback" not in daemon.log()


def test_generated_stubs_stay_visible(installed, tmp_path):
    (tmp_path / "stubs/dicegrid/v1").mkdir(parents=True)
    (tmp_path / "stubs/dicegrid/v1/dicegrid_pb2.py").write_text("ANSWER = 42")
    program = "from dicegrid.v1 import dicegrid_pb2; from dicegrid import pack; print(dicegrid_pb2.ANSWER)"
    environment = {**BARE, "PYTHONPATH": str(tmp_path / "stubs")}
    assert run(installed / "python", "-c", program, cwd=tmp_path, env=environment).stdout == "42\n"


def test_a_type_checker_knows_it(installed, tmp_path):
    lines = [
        "import dicegrid",
        'packed = dicegrid.pack("a.csv", street=60)',
        "name: str = packed.plates[0].dies[0].x_nm",
    ]
    (tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--strict", "-O", "json", "--python-executable", installed / "python"]
    [complaint] = run(*command, "user.py", cwd=tmp_path, env=BARE, status=1).stdout.splitlines()
    assert (json.loads(complaint)["line"], json.loads(complaint)["code"]) == (3, "assignment")


def test_the_stub_is_that_of_the_native_module():
    run(sys.executable, "-m", "mypy.stubtest", "dicegrid._native", cwd=ROOT / "tests")
