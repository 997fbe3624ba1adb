"""What a tool can rely on: the server's description, call IDs, the queue, the caller's words, and gRPC's own rules."""

import itertools
import json
import queue
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import dicegrid
import grpc
import pytest
from calls import EASY, detail, eventually, hard_job, reason, refusal, result_of, start_search, with_vice
from conftest import BINARY, EXAMPLES, ROOT, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb
from google.protobuf import descriptor_pool
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

CALL_ID = "dicegrid-call-id"


def test_a_client_learns_the_version_and_what_is_supported(serve):
    daemon = serve("--max-jobs", 1, "--max-solve-time", 7)
    info = daemon.stub.GetServerInfo(pb.GetServerInfoRequest())
    assert info.version == run(BINARY, "--version").stdout.split()[1]
    assert set(info.calls) == {method.name for method in pb.DESCRIPTOR.services_by_name["DicegridService"].methods}
    assert pb.DICING_FREE in info.dicings and list(info.formats) == pb.Format.values()[1:]
    assert {"job.saw.min_block_nm", "job.dies.order", "output.lot"} <= set(info.task_fields)
    assert (info.limits.jobs, info.limits.solve_time_s) == (1, 7)

    assert "grid, plans, blocks, free" in run(BINARY, "info", "--server", daemon.address).stdout
    printed = json.loads(run(BINARY, "info", "--server", daemon.address, "--json").stdout)
    assert printed == dicegrid.info(daemon.address) and printed["task_fields"] == info.task_fields
    assert dicegrid.info(daemon.address).limits.solve_time_s == 7 and "gds" in printed["formats"]


def test_every_call_has_an_id_that_is_in_the_log(serve, unruly, tmp_path):
    (tmp_path / "token").write_text("sesame")
    daemon = serve("--plugin-dir", unruly, "--token-file", tmp_path / "token")
    token = {"metadata": [("authorization", "bearer sesame")]}
    _, unary = daemon.stub.Pack.with_call(pb.PackRequest(job=EASY), **token)
    stream = daemon.stub.PackStream(iter([pb.PackStreamRequest(task=pb.Task(job=EASY))]), **token)
    result_of(stream)
    for call in (unary, stream):
        assert dict(call.initial_metadata())[CALL_ID] == dict(call.trailing_metadata())[CALL_ID]
    crashed = refusal(daemon.stub.Pack, with_vice("crash"), **token)
    refused = refusal(daemon.stub.Pack, pb.PackRequest(job=EASY))

    ids = [dict(call.trailing_metadata())[CALL_ID] for call in (unary, stream, crashed, refused)]
    assert len(set(ids)) == 4
    for id, words in [
        *zip(ids, ["Pack", "PackStream", "Internal", "token is missing"], strict=True),
        (ids[2], "replaced"),
    ]:
        eventually(lambda line=f"{id}.*{words}": re.search(line, daemon.log()))
    flags = ["--objective", "unruly", "--param", "vice=crash", "--token-file", tmp_path / "token"]
    printed = run(BINARY, "pack", EXAMPLES / "dies.csv", "--server", daemon.address, *flags, status=2, cwd=tmp_path)
    assert re.search(r"log has this call as (\w+)", printed.stderr)[1] in daemon.log()
    assert "sent again" not in printed.stderr and daemon.log().count("a worker is replaced") == 2


def test_a_queued_call_is_told_its_place(serve):
    daemon = serve("--max-jobs", 1)
    running, _ = start_search(daemon)
    waiting = []
    for place in (1, 2):
        waiting.append(daemon.stub.PackStream(iter([pb.PackStreamRequest(task=pb.Task(job=EASY))]), timeout=60))
        assert next(waiting[-1]).event.queued.place == place
    waiting[0].cancel()
    assert next(waiting[1]).event.queued.place == 1

    def cancel_if_queued(progress):
        stages.append((progress.stage, progress.total))
        if progress.stage == "queued":
            running.cancel()

    stages = []
    assert dicegrid.pack(EXAMPLES / "dies.csv", server=daemon.address, progress=cancel_if_queued).status == "optimal"
    assert stages[0] == ("queued", 2) and result_of(waiting[1]).optimal


def test_a_result_says_why_the_search_ended(serve, tmp_path):
    daemon = serve()

    def ending(job, **options):
        return daemon.stub.Pack(pb.PackRequest(job=job), **options).result.ended_by

    def hard(**search):
        return pb.Job(dies=hard_job().dies, search=pb.Search(**search))

    assert ending(EASY) == ending(hard(epsilon=0.5)) == pb.ENDING_PROOF
    assert ending(pb.Job(dies=hard_job().dies[:4], dicing=pb.DICING_FREE)) == pb.ENDING_WORK
    assert ending(hard(time_limit_s=0.5)) == pb.ENDING_TIME_LIMIT
    assert ending(hard_job(), timeout=2) == pb.ENDING_STOP
    answers, steps = start_search(daemon)
    steps.put(pb.PackStreamRequest(stop=pb.Stop()))
    assert result_of(answers).ended_by == pb.ENDING_STOP
    assert pack(EXAMPLES / "dies.csv", tmp_path)["ended_by"] == dicegrid.export(tmp_path).ended_by == "proof"


def test_each_caller_is_answered_in_its_own_words(serve, tmp_path):
    daemon = serve()
    job = pb.Job(dies=[pb.Die(name="--plate", width_nm=4 * 10**6, height_nm=4 * 10**6, count=2)])
    job.plate.width_nm = job.plate.height_nm = 5 * 10**6
    over_grpc = refusal(daemon.stub.Pack, pb.PackRequest(job=job)).details()
    assert "allow more plates with `job.max_plates`" in over_grpc and "--" not in over_grpc
    job.plate.width_nm = job.plate.height_nm = 10**6
    assert "`--plate`" in refusal(daemon.stub.Pack, pb.PackRequest(job=job)).details()

    for server in (None, daemon.address):
        with pytest.raises(dicegrid.ImpossibleError, match='more plates with `max_plates="any"`'):
            dicegrid.pack(EXAMPLES / "dies.csv", plate="6x6mm", server=server)
        with pytest.warns(dicegrid.DicegridWarning, match='`plate="26x33mm"`'):
            dicegrid.pack({"dies": [{"name": "a", "width": "20mm", "height": "20mm", "count": 4}]}, server=server)
    flags = ["--plate", "6x6mm", "--server", daemon.address]
    assert (
        "more plates with --max-plates any"
        in run(BINARY, "pack", EXAMPLES / "dies.csv", *flags, status=1, cwd=tmp_path).stderr
    )


def test_every_flag_that_a_job_can_meet_has_a_field():
    """The crates that read a user's files and folders run on the client's side, and are left out."""
    crates = ["src/model/src", "src/solver/src", "src/engine/src", "plugins/host/src", "exporters/mask/src"]
    of_the_client = {"workspace.rs", "choice.rs", "revisions.rs", "staging", "flags.rs"}
    files = [file for crate in crates for file in (ROOT / crate).rglob("*.rs") if of_the_client.isdisjoint(file.parts)]
    code = "\n".join(re.sub(r"//.*", "", file.read_text()) for file in files)
    flags = set(re.findall(r"[ (]--([a-z][a-z-]+)", code))
    known = set(re.findall(r'"([a-z-]+)"', (ROOT / "src/daemon/src/wire/vocabulary.rs").read_text()))
    assert len(flags) > 25 and flags - known == {"out"}


def test_our_client_waits_for_a_full_server(serve, tmp_path):
    daemon = serve("--max-jobs", 1, "--max-queue", 0)
    running, _ = start_search(daemon)
    error = refusal(daemon.stub.Pack, pb.PackRequest(job=EASY))
    assert reason(error) == "QUEUE_FULL" and detail(error, error_details_pb2.RetryInfo()).retry_delay.nanos
    command = [BINARY, "pack", EXAMPLES / "dies.csv", "--out", tmp_path / "out", "--server", daemon.address]
    assert "the queue is full" in run(*command, "--retry-time", 0, status=2).stderr
    with pytest.raises(dicegrid.IoError, match="the queue is full"), pytest.warns(match="sent again"):
        dicegrid.pack(EXAMPLES / "dies.csv", server=dicegrid.Server(daemon.address, retry_time=0.2))

    refused = daemon.log().count("queue is full")
    with ThreadPoolExecutor() as pool:
        patient = pool.submit(run, *command)
        eventually(lambda: daemon.log().count("queue is full") >= refused + 3)
        running.cancel()
    assert patient.result().stderr.count("the server's queue is full, so the call is sent again") == 1


def test_a_plain_http_probe_is_not_told_that_all_is_well(serve):
    command = ["curl", "--silent", "--noproxy", "*", "--http2-prior-knowledge", "--write-out", "%{http_code}"]
    url = f"http://{serve().address}/healthz"
    for content_type in ([], ["--header", "content-type: application/grpcish"]):
        assert subprocess.run([*command, *content_type, url], capture_output=True, text=True).stdout == "415"


def test_watching_an_unknown_service_stays_open(serve):
    daemon = serve()
    health, unknown = health_pb2_grpc.HealthStub(daemon.channel), health_pb2.HealthCheckRequest(service="other")
    assert refusal(health.Check, unknown).code() == grpc.StatusCode.NOT_FOUND
    watch = health.Watch(unknown, timeout=1)
    assert next(watch).status == health_pb2.HealthCheckResponse.SERVICE_UNKNOWN
    assert refusal(next, watch).code() == grpc.StatusCode.DEADLINE_EXCEEDED


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_goes_on_after_an_unknown_symbol(serve, version):
    ask = serve().channel.stream_stream(
        f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
        reflection_pb2.ServerReflectionRequest.SerializeToString,
        reflection_pb2.ServerReflectionResponse.FromString,
    )
    questions = queue.Queue()
    questions.put(reflection_pb2.ServerReflectionRequest(file_containing_symbol="no.Such"))
    questions.put(reflection_pb2.ServerReflectionRequest(list_services=""))
    unknown, listed = itertools.islice(ask(iter(questions.get, None), timeout=60), 2)
    questions.put(None)
    assert unknown.error_response.error_code == grpc.StatusCode.NOT_FOUND.value[0]
    assert unknown.original_request.file_containing_symbol == "no.Such"
    services = {service.name for service in listed.list_services_response.service}
    assert {"dicegrid.v1.DicegridService", f"grpc.reflection.{version}.ServerReflection"} <= services


def test_reflection_knows_the_details_of_errors(serve):
    pool = descriptor_pool.DescriptorPool(ProtoReflectionDescriptorDatabase(serve().channel))
    assert "reason" in pool.FindMessageTypeByName("google.rpc.ErrorInfo").fields_by_name
    assert "details" in pool.FindMessageTypeByName("google.rpc.Status").fields_by_name
