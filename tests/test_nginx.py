"""The daemon behind a real nginx on loopback: with the example's settings, and with nginx's defaults."""

import re
import shutil
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import grpc
import klayout.db as db
import pytest
from calls import EASY, HARD_LIST, eventually, fields, refusal, result_of, start_search, with_vice
from conftest import BINARY, EXAMPLES, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

NGINX = shutil.which("nginx") or "/usr/sbin/nginx"
EXAMPLE = (EXAMPLES / "nginx.conf").read_text()
DEFAULTS = re.sub(r"(client_max_body_size|client_body_timeout|grpc_read_timeout) .*;| max_fails=0", "", EXAMPLE)


@pytest.fixture
def proxy(tmp_path):
    processes = []

    def start(settings, replicas):
        """Gives its address."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        addresses = [f"127.0.0.1:{port}", *(replica.address for replica in replicas)]
        folder = tmp_path / f"nginx-{port}"
        folder.mkdir()
        (folder / "nginx.conf").write_text(re.sub(r"127.0.0.1:5005(\d)", lambda it: addresses[int(it[1])], settings))
        processes.append(subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-g", "daemon off;"]))
        eventually((folder / "nginx.pid").exists)
        return addresses[0]

    yield start
    for process in processes:
        process.terminate()
        process.wait()


@pytest.fixture
def large_layout(tmp_path):
    layout = db.Layout()
    shapes = layout.create_cell("TOP").shapes(layout.layer(1, 0))
    for index in range(50_000):
        shapes.insert(db.Box(index * 20, 0, index * 20 + 10, 500_000))
    layout.write(str(tmp_path / "large.gds"))
    assert (tmp_path / "large.gds").stat().st_size > 3e6
    return tmp_path / "large.gds"


def test_no_job_is_lost_while_replicas_restart_under_load(serve, proxy, large_layout, tmp_path):
    replicas = [serve(), serve()]
    address, is_over = proxy(EXAMPLE, replicas), threading.Event()
    pack(large_layout, tmp_path / "here")

    def unary(stub):
        assert stub.Pack(pb.PackRequest(job=EASY), timeout=60).result.goals[0].value == 4_000_000

    def streamed(stub):
        answers = stub.PackStream(iter([pb.PackStreamRequest(task=pb.Task(job=EASY))]), timeout=60)
        assert result_of(answers).goals[0].value == 4_000_000

    def with_files(_):
        pack(large_layout, tmp_path / "there", "--server", address)
        assert (tmp_path / "there/plate-1.gds").read_bytes() == (tmp_path / "here/plate-1.gds").read_bytes()

    def client(job):
        with grpc.insecure_channel(address) as channel:
            while not is_over.is_set():
                job(rpc.DicegridServiceStub(channel))

    def await_work(replica):
        goal = replica.log().count('code="Ok"') + 100
        eventually(lambda: replica.log().count('code="Ok"') >= goal or any(each.done() for each in clients))

    with ThreadPoolExecutor(9) as pool:
        clients = [pool.submit(client, job) for job in [unary, streamed] * 4 + [with_files]]
        try:
            for index in (0, 1, 0, 1):
                await_work(replicas[index])
                replicas[index].process.send_signal(signal.SIGTERM)
                assert replicas[index].process.wait(60) == 0
                assert set(re.findall(r'code="?(\w+)', replicas[index].log())) == {"Ok"}
                await_work(replicas[1 - index])
                replicas[index] = serve(listen=replicas[index].address)
        finally:
            is_over.set()
    assert [each.exception() for each in clients] == [None] * 9


def test_our_client_loses_no_call_while_replicas_are_killed(serve, proxy, large_layout, tmp_path):
    replicas = [serve("--max-queue", 1), serve("--max-queue", 1)]
    address, is_over = proxy(EXAMPLE, replicas), threading.Event()
    (tmp_path / "hard.csv").write_text(HARD_LIST)
    pack(large_layout, tmp_path / "here")

    def with_files(out):
        printed = run(BINARY, "pack", large_layout, "--out", out, "--server", address).stderr
        assert (out / "plate-1.gds").read_bytes() == (tmp_path / "here/plate-1.gds").read_bytes()
        return printed + run(BINARY, "check", out, "--server", address).stderr

    def searching(out):
        flags = ["--time-limit", 0.5, "--formats", "none", "--server", address]
        return run(BINARY, "pack", tmp_path / "hard.csv", "--out", out, *flags).stderr

    def client(job, out):
        printed = []
        while not is_over.is_set():
            printed.append(job(out))
        return "".join(printed)

    with ThreadPoolExecutor(4) as pool:
        jobs = [with_files, searching] * 2
        clients = [pool.submit(client, job, tmp_path / f"out-{index}") for index, job in enumerate(jobs)]
        try:
            for index in (0, 1, 0, 1):
                log = replicas[index].log
                eventually(lambda log=log: log().count('code="Ok"') >= 6 or any(each.done() for each in clients))
                replicas[index].process.kill()
                replicas[index].process.wait()
                replicas[index] = serve("--max-queue", 1, listen=replicas[index].address)
        finally:
            is_over.set()
    assert "so the call is sent again" in "".join(each.result() for each in clients)


def test_another_client_can_tell_a_killed_replica_from_a_failed_job(serve, proxy):
    daemon = serve()
    with grpc.insecure_channel(proxy(EXAMPLE, [daemon] * 2)) as channel:
        answers, _ = start_search(SimpleNamespace(stub=rpc.DicegridServiceStub(channel)))
        daemon.process.kill()
        error = refusal(list, answers)
    assert error.code() == grpc.StatusCode.INTERNAL and "dicegrid-call-id" not in dict(error.trailing_metadata())


def test_statuses_pass_nginxs_defaults(serve, proxy, unruly):
    replicas = [serve("--plugin-dir", unruly) for _ in range(2)]
    with grpc.insecure_channel(proxy(DEFAULTS, replicas)) as channel:
        stub = rpc.DicegridServiceStub(channel)
        for stem in ("die ", "µ" * 200, "\\" * 490, "%" * 490, "~^|" * 160, "💾" * 120, "X" * 490):
            job = pb.Job(dies=[pb.Die(name=f"{stem}{index}", width_nm=-1, height_nm=0) for index in range(40)])
            assert fields(refusal(stub.Pack, pb.PackRequest(job=job)))[0] == "job.dies[0].width_nm"
            steps = iter([pb.PackStreamRequest(task=pb.Task(job=job))])
            assert fields(refusal(list, stub.PackStream(steps)))[0] == "job.dies[0].width_nm"
            for die in job.dies:
                die.width_nm = die.height_nm = 5_000_000
            job.plate.width_nm = job.plate.height_nm = 1_000_000
            assert refusal(stub.Pack, pb.PackRequest(job=job)).code() == grpc.StatusCode.FAILED_PRECONDITION
        assert "`unruly` crashed" in refusal(stub.Pack, with_vice("crash")).details()
        assert stub.Pack(pb.PackRequest(job=EASY)).result.optimal


def test_a_refusal_passes_while_the_upload_is_under_way(serve, proxy, large_layout, tmp_path):
    (tmp_path / "token").write_text("sesame")
    for flags, words in [(["--max-upload", 1], "may upload 1 MiB"), (["--token-file", tmp_path / "token"], "token")]:
        address = proxy(EXAMPLE, [serve(*flags)] * 2)
        for command in ["pack", "inspect"] * 10:
            assert words in run(BINARY, command, large_layout, "--server", address, status=2, cwd=tmp_path).stderr


def test_the_client_explains_a_proxys_refusal(serve, proxy, large_layout, tmp_path):
    def complaint(address, *command):
        return run(BINARY, *command, "--server", address, status=2, cwd=tmp_path).stderr

    daemon = serve()
    plain = proxy(DEFAULTS, [daemon] * 2)
    for command in ("pack", "inspect"):
        assert re.search("a proxy.*client_max_body_size", complaint(plain, command, large_layout))
    (tmp_path / "hard.csv").write_text(HARD_LIST)
    hasty = proxy(EXAMPLE.replace("client_body_timeout 1h", "client_body_timeout 1s"), [daemon] * 2)
    assert re.search(
        "a proxy.*client_body_timeout", complaint(hasty, "pack", "hard.csv", "--time-limit", 60, "--retry-time", 0)
    )
    daemon.process.kill()
    daemon.process.wait()
    assert "HTTP 502 Bad Gateway: it reaches no daemon" in complaint(plain, "objectives", "--retry-time", 1)
