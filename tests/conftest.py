"""Tests against other people's software. They need a release build and the stubs, which .ci/run makes."""

import json
import os
import re
import subprocess
from pathlib import Path

import grpc
import pytest
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

ROOT = Path(__file__).parent.parent
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"
BINARY = BUILT / "dicegrid"
EXAMPLES = ROOT / "examples"
WITH_STUBS = {**os.environ, "PYTHONPATH": str(ROOT / "target/python")}


def run(*command, status=0, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def pack(job, out, *flags):
    return json.loads(run(BINARY, "pack", job, "--out", out, "--json", *flags).stdout)


def compile_plugin(source, folder):
    folder.mkdir(exist_ok=True)
    run("cc", "-shared", "-fPIC", "-I", ROOT / "plugins/sdk/include", source, "-o", folder / f"{source.stem}.so")
    return folder


class Daemon:
    def __init__(self, folder, flags):
        folder.mkdir()
        self.temporary = folder
        command = [BINARY, "serve", "--listen", "127.0.0.1:0", *map(str, flags)]
        environment = {**os.environ, "TMPDIR": str(folder), "RUST_LOG": "info"}
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment)
        self.address = re.search(r"listening on (\S+)", self.process.stderr.readline())[1]
        self.channel = grpc.insecure_channel(self.address)
        self.stub = rpc.DicegridServiceStub(self.channel)


@pytest.fixture
def serve(tmp_path):
    daemons = []

    def start(*flags):
        daemons.append(Daemon(tmp_path / f"daemon-{len(daemons)}", flags))
        return daemons[-1]

    yield start
    for daemon in daemons:
        daemon.channel.close()
        daemon.process.kill()
        daemon.process.wait()
