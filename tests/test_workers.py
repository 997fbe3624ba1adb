"""No job takes the daemon down, and nothing outlives it."""

import os
import queue
import shutil
import signal

import grpc
import pytest
from calls import EASY, eventually, fields, hard_job, reason, refusal, result_of, start_search, with_vice
from conftest import BINARY, ROOT, compile_plugin
from dicegrid.v1 import dicegrid_pb2 as pb
from grpc_health.v1 import health_pb2, health_pb2_grpc

INTERNAL, EXHAUSTED = grpc.StatusCode.INTERNAL, grpc.StatusCode.RESOURCE_EXHAUSTED


def answers_rightly(daemon, request=None):
    return daemon.stub.Pack(request or pb.PackRequest(job=EASY), timeout=60).result.goals[0].value == 4_000_000


@pytest.mark.parametrize(
    ("vice", "code", "why", "words"),
    [
        ("crash", INTERNAL, "CRASH", "`unruly` crashed (SIGSEGV)"),
        ("abort", INTERNAL, "CRASH", "`unruly` crashed (SIGABRT)"),
        ("exit", INTERNAL, "CRASH", "`unruly` crashed (exit status 0)"),
        ("overflow", INTERNAL, "CRASH", "`unruly` crashed (SIG"),
        ("hang", INTERNAL, "HANG", "`unruly` hung: a call into it did not return"),
        ("spin", INTERNAL, "HANG", "`unruly` hung: a call into it did not return"),
        ("spawn", INTERNAL, "HANG", "`unruly` hung: a call into it did not return"),
        ("freeze", INTERNAL, "HANG", "`unruly` hung: its worker froze"),
        ("hog", EXHAUSTED, "MEMORY", "`unruly` went over the memory limit of 100 MiB"),
    ],
)
def test_a_mishap_fails_one_call_and_its_worker_is_replaced(serve, unruly, vice, code, why, words):
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 2, "--max-hang-time", 2, "--max-memory", 100)
    before = daemon.processes("worker")
    bystander, steps = start_search(daemon)
    error = refusal(daemon.stub.Pack, with_vice(vice), timeout=60)
    assert (error.code(), reason(error)) == (code, why) and words in error.details()
    assert answers_rightly(daemon, with_vice("none"))
    steps.put(pb.PackStreamRequest(stop=pb.Stop()))
    assert len(result_of(bystander).plates[0].dies) == 300
    eventually(lambda: len(daemon.processes("worker")) == 2 and not any(daemon.temporary.iterdir()))
    assert len(daemon.processes("worker") & before) == 1
    assert f'cause="{why.lower()}" plugin="unruly"' in daemon.log()


def test_a_plugin_that_only_crawls_hangs_too(serve, unruly):
    daemon = serve("--plugin-dir", unruly, "--max-hang-time", 2, "--max-solve-time", 1)
    assert "hung: it made no progress" in refusal(daemon.stub.Pack, with_vice("slow"), timeout=60).details()


def test_a_long_search_with_a_plugin_is_no_hang(serve, unruly):
    job = hard_job()
    job.objective, job.search.time_limit_s = "unruly", 3
    assert serve("--plugin-dir", unruly, "--max-hang-time", 1).stub.Pack(pb.PackRequest(job=job)).result.plates


def test_a_plugin_that_takes_its_time_is_no_hang_when_it_loads_or_after_a_stop(serve, tmp_path):
    plugins = compile_plugin(ROOT / "tests/unruly.c", tmp_path / "plugins", "-DAT_LOAD=sleep(4)")
    daemon = serve("--plugin-dir", plugins, "--max-jobs", 1, "--max-hang-time", 3)
    steps = [pb.PackStreamRequest(task=pb.Task(job=with_vice("ponder").job)), pb.PackStreamRequest(stop=pb.Stop())]
    assert result_of(daemon.stub.PackStream(iter(steps))).plates


def test_a_hung_job_loses_its_worker_when_its_client_gives_up(serve, unruly):
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 1, "--max-hang-time", 3600)
    assert refusal(daemon.stub.Pack, with_vice("hang"), timeout=0.5).code() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert answers_rightly(daemon)


def test_workers_are_kept_warm_unless_they_leak_or_die(serve, unruly):
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 1, "--max-memory", 100)
    [first] = daemon.processes("worker")
    assert all(answers_rightly(daemon) for _ in range(20)) and daemon.processes("worker") == {first}
    assert all(answers_rightly(daemon, with_vice("leak")) for _ in range(20)) and answers_rightly(daemon)
    helpers = daemon.processes("dicegrid-")
    assert len(helpers) == 2 and first not in helpers
    for helper in helpers:
        os.kill(helper, signal.SIGKILL)
    eventually(lambda: len(daemon.processes("dicegrid-") - helpers) == 2)
    assert answers_rightly(daemon)


def test_a_worker_that_froze_while_idle_costs_no_job(serve):
    daemon = serve("--max-jobs", 1, "--max-hang-time", 1)
    os.kill(*daemon.processes("worker"), signal.SIGSTOP)
    assert answers_rightly(daemon) and 'cause="died"' in daemon.log()


def test_new_workers_get_the_program_and_the_plugins_of_the_start(serve, unruly, tmp_path):
    plugins, binary = shutil.copytree(unruly, tmp_path / "plugins"), shutil.copy(BINARY, tmp_path / "dicegrid")
    daemon = serve("--plugin-dir", plugins, "--max-jobs", 1, binary=binary)
    binary.unlink()
    (plugins / "unruly.so").write_text("half an upgrade")
    (plugins / "newcomer.so").write_text("no library")
    assert answers_rightly(daemon, with_vice("none"))
    shutil.rmtree(plugins)
    assert "`unruly` crashed" in refusal(daemon.stub.Pack, with_vice("crash")).details()
    assert answers_rightly(daemon, with_vice("none"))


def test_a_plugin_with_a_library_beside_it_costs_only_its_own_jobs_when_it_is_replaced(serve, tmp_path):
    (tmp_path / "helper.c").write_text("void help(void) {}")
    (tmp_path / "plugins").mkdir()
    helpers = compile_plugin(tmp_path / "helper.c", tmp_path / "plugins/helpers")
    flags = ["-Wl,--no-as-needed,-rpath,$ORIGIN/helpers", f"-L{helpers}", "-l:helper.so"]
    library = compile_plugin(ROOT / "tests/unruly.c", tmp_path / "plugins", *flags) / "unruly.so"
    daemon = serve("--plugin-dir", library, "--max-jobs", 1)
    library.write_bytes(library.read_bytes())
    assert answers_rightly(daemon, with_vice("none"))
    library.write_text("half an upgrade")
    assert answers_rightly(daemon) and "no objective `unruly`" in refusal(daemon.stub.Pack, with_vice("none")).details()
    assert "its objective is gone until a restart" in daemon.log()


def test_a_daemon_that_can_start_no_worker_says_so(serve, tmp_path):
    flag = f'-DAT_LOAD=if (access("{tmp_path}/broken", F_OK) == 0) abort()'
    daemon = serve("--plugin-dir", compile_plugin(ROOT / "tests/unruly.c", tmp_path / "plugins", flag), "--max-jobs", 1)
    health = health_pb2_grpc.HealthStub(daemon.channel).Watch(health_pb2.HealthCheckRequest(), timeout=60)
    assert next(health).status == health_pb2.HealthCheckResponse.SERVING
    (tmp_path / "broken").touch()
    refusal(daemon.stub.Pack, with_vice("crash"))
    assert refusal(daemon.stub.Pack, pb.PackRequest(job=EASY)).code() == grpc.StatusCode.UNAVAILABLE
    assert next(health).status == health_pb2.HealthCheckResponse.NOT_SERVING
    (tmp_path / "broken").unlink()
    assert next(health).status == health_pb2.HealthCheckResponse.SERVING and answers_rightly(daemon)


def start_mess(daemon):
    """A hung job with a child of its own, a search and an upload."""
    steps = queue.Queue()
    steps.put(pb.PackStreamRequest(chunk=pb.Chunk(name="secret.gds", data=b"secret")))
    calls = [daemon.stub.Pack.future(with_vice("spawn")), daemon.stub.PackStream(iter(steps.get, None))]
    calls += start_search(daemon)
    eventually(lambda: len(daemon.processes("worker")) == 3 and list(daemon.temporary.glob("*/upload-0")))
    return calls


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_nothing_outlives_sigkill(serve, unruly, kill):
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 2, "--max-hang-time", 3600)
    hung, *_ = start_mess(daemon)
    kill(daemon.process.pid, signal.SIGKILL)
    eventually(lambda: not daemon.processes() and not any(daemon.temporary.iterdir()))
    assert hung.code() == grpc.StatusCode.UNAVAILABLE


def test_an_idle_workers_children_do_not_outlive_sigkill(serve, tmp_path):
    flag = "-DAT_LOAD=if (fork() == 0) for (;;) pause()"
    daemon = serve("--plugin-dir", compile_plugin(ROOT / "tests/unruly.c", tmp_path / "plugins", flag), "--max-jobs", 1)
    assert len(daemon.processes("worker")) == 2
    daemon.process.kill()
    eventually(lambda: not daemon.processes())


def test_the_sweeper_leaves_other_folders_alone(serve, tmp_path):
    others = {
        tmp_path / "shared" / name for name in ("dicegrid-call-notes", "dicegrid-call-1-notes", "dicegrid-a1b2c3")
    }
    for folder in [*others, tmp_path / "shared/dicegrid-call-1-0123456789"]:
        folder.mkdir(parents=True)
    daemon = serve(folder=tmp_path / "shared")
    daemon.process.terminate()
    assert daemon.process.wait(60) == 0 and set(daemon.temporary.iterdir()) == others


def test_the_next_daemon_clears_up_after_a_massacre_but_not_after_the_living(serve, unruly, tmp_path):
    dead = serve("--plugin-dir", unruly, "--max-jobs", 2, "--max-hang-time", 3600, folder=tmp_path / "shared")
    living = serve(folder=tmp_path / "shared")
    _calls = start_mess(dead), start_search(living)
    for process in [*dead.processes("sweep"), *dead.processes("worker"), dead.process.pid]:
        os.kill(process, signal.SIGKILL)
    eventually(lambda: not dead.processes())
    serve(folder=tmp_path / "shared")
    eventually(lambda: [path.name.split("-")[2] for path in dead.temporary.iterdir()] == [str(living.process.pid)])


def test_sigterm_to_all_processes_ends_even_a_hung_daemon_truthfully(serve, unruly):
    daemon = serve("--plugin-dir", unruly, "--max-jobs", 2, "--max-hang-time", 3600, "--drain-time", 1)
    hung, upload, search, _ = start_mess(daemon)
    for process in daemon.processes():
        os.kill(process, signal.SIGTERM)
    assert len(result_of(search).plates[0].dies) == 300
    assert hung.code() == upload.code() == grpc.StatusCode.UNAVAILABLE and "has stopped" in hung.details()
    assert daemon.process.wait(60) == 0 and not any(daemon.temporary.iterdir())
    assert daemon.log().count('code="Unavailable"') == 2 and daemon.log().count('code="Ok"') == 1
    eventually(lambda: not daemon.processes())


def field(number, content):
    key, length = (pb.Size(width_nm=value).SerializeToString()[1:] for value in (number << 3 | 2, len(content)))
    return key + (length or b"\0") + content


def nested(path, count):
    """A message with so many empty entries in the field that these numbers lead to."""
    message = field(path[-1], b"") * count
    for number in reversed(path[:-1]):
        message = field(number, message)
    return message


@pytest.mark.parametrize(
    ("path", "count", "first_field"),
    [
        ([1, 1], 2_097_152, "job.dies"),
        ([1, 1], 1_999_999, "job.dies[0].name"),
        ([1, 12], 2_000_000, "job.marks"),
        ([1, 23], 2_000_000, "job.keep"),
        ([1, 23, 5], 2_000_001, "job.keep.dies"),
        ([1, 22, 1], 4_000_001, "job.map.names"),
        ([1, 14, 8], 2_000_000, "job.mask.replace_cells"),
        ([3], 2_000_000, "files"),
    ],
)
def test_a_flood_of_empty_entries_is_refused_within_a_small_memory_limit(serve, path, count, first_field):
    call = serve("--max-memory", 32).channel.unary_unary("/dicegrid.v1.DicegridService/Pack")
    error = refusal(call, nested(path, count))
    assert error.code() == grpc.StatusCode.INVALID_ARGUMENT and fields(error)[0] == first_field


def test_a_job_of_its_own_making_can_blow_the_limit_too(serve):
    daemon = serve("--max-memory", 32)
    job = pb.Job(dies=[pb.Die(name="a" * 500, width_nm=1_000, height_nm=1_000, count=1_000_000)])
    error = refusal(daemon.stub.Pack, pb.PackRequest(job=job))
    assert error.code() == EXHAUSTED
    assert error.details() == "the job went over the memory limit of 32 MiB (`limits.memory_bytes`)"
    assert answers_rightly(daemon)


def test_a_mistake_is_told_without_waiting_for_a_worker(serve):
    daemon = serve("--max-jobs", 1)
    _search = start_search(daemon)
    assert fields(refusal(daemon.stub.Pack, pb.PackRequest(), timeout=60)) == ["job"]
