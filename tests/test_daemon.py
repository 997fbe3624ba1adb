"""The daemon as grpcio sees it."""

import queue
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import grpc
import klayout.db as db
from calls import EASY, eventually, fields, hard_job, refusal, result_of, start_search, with_vice
from conftest import BINARY, EXAMPLES, WITH_STUBS, compile_plugin, run
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase


def test_a_unary_call_gives_the_result_and_the_files(serve):
    daemon = serve()
    answer = daemon.stub.Pack(pb.PackRequest(job=EASY, output=pb.Output(formats=[pb.FORMAT_YAML])))
    assert answer.result.optimal and answer.result.goals[0].value == 4_000_000
    assert [file.name for file in answer.files] == ["plate-1.yaml", "result.json"]
    assert not daemon.stub.Check(pb.CheckRequest(chunk=file) for file in answer.files).faults
    answer.files[0].data = answer.files[0].data.replace(b"count: 2", b"count: 3")
    assert daemon.stub.Check(pb.CheckRequest(chunk=file) for file in answer.files).faults[0].place == "plate-1.yaml"
    eventually(lambda: not any(daemon.temporary.iterdir()))


def test_a_caller_gets_the_command_lines_warnings(serve, tmp_path):
    job = pb.Job(dies=[pb.Die(name="giant", width_nm=40_000_000, height_nm=40_000_000)], street_nm=20_000)
    warnings = serve().stub.Pack(pb.PackRequest(job=job)).warnings
    (tmp_path / "dies.csv").write_text("name,width,height\ngiant,40mm,40mm\n")
    printed = run(BINARY, "pack", tmp_path / "dies.csv", "--street", "20um", "--out", tmp_path / "out").stderr
    assert [f"warning: {it}".split(";")[0] for it in warnings] == [it.split(";")[0] for it in printed.splitlines()]
    assert "exceeds a 26 × 33 mm field; limit it with --plate" in printed
    assert "exceeds a 26 × 33 mm field; limit it with `job.plate`" in "".join(warnings)


def test_errors_have_their_codes_and_name_their_fields(serve):
    stub = serve("--max-solve-time", 5).stub
    wrong = pb.Job(dies=[*EASY.dies, pb.Die(name="b", width_nm=-1, height_nm=5)], street_nm=-1)
    error = refusal(stub.Pack, pb.PackRequest(job=wrong))
    assert (error.code(), fields(error)) == (
        grpc.StatusCode.INVALID_ARGUMENT,
        ["job.dies[1].width_nm", "job.street_nm"],
    )
    assert fields(refusal(stub.Pack, pb.PackRequest())) == ["job"]
    assert fields(refusal(stub.Pack, pb.PackRequest(job=pb.Job(dies=EASY.dies, params={"x": "1"})))) == ["job.params.x"]
    many = pb.Job(dies=[pb.Die(name="µ" * 200 + str(index)) for index in range(500)])
    assert refusal(stub.Pack, pb.PackRequest(job=many)).code() == grpc.StatusCode.INVALID_ARGUMENT
    small = pb.Job(dies=EASY.dies, plate=pb.Size(width_nm=5, height_nm=5))
    assert refusal(stub.Pack, pb.PackRequest(job=small)).code() == grpc.StatusCode.FAILED_PRECONDITION
    assert refusal(stub.Pack, pb.PackRequest(job=hard_job())).code() == grpc.StatusCode.RESOURCE_EXHAUSTED


def test_a_name_is_never_a_path(serve, tmp_path):
    stub, path = serve().stub, EXAMPLES / "layouts/adc.gds"
    job = pb.Job(dies=[pb.Die(name="a", layout=pb.Layout(file=str(path)))])
    assert fields(refusal(stub.Pack, pb.PackRequest(job=job))) == ["files"]
    assert fields(refusal(stub.Pack, pb.PackRequest(job=job, files=[pb.Chunk(name=str(path))]))) == [f'files["{path}"]']
    outside = pb.Chunk(name="../../outside", data=b"x")
    assert refusal(stub.Check, iter([pb.CheckRequest(chunk=outside)])).code() == grpc.StatusCode.INVALID_ARGUMENT
    assert not (tmp_path / "outside").exists()


def test_a_deadline_or_a_stop_gives_the_best_so_far(serve):
    daemon = serve()
    answer = daemon.stub.Pack(pb.PackRequest(job=hard_job()), timeout=4)
    assert len(answer.result.plates[0].dies) == 300 and not answer.result.optimal and answer.warnings
    answers, steps = start_search(daemon)
    steps.put(pb.PackStreamRequest(stop=pb.Stop()))
    assert len(result_of(answers).plates[0].dies) == 300


def test_a_full_server_refuses_stays_healthy_and_is_freed_by_a_cancellation(serve):
    daemon = serve("--max-jobs", 1, "--max-queue", 0)
    answers, _ = start_search(daemon)
    assert refusal(daemon.stub.Pack, pb.PackRequest(job=EASY)).code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    request = health_pb2.HealthCheckRequest(service="dicegrid.v1.DicegridService")
    assert health_pb2_grpc.HealthStub(daemon.channel).Check(request).status == health_pb2.HealthCheckResponse.SERVING
    answers.cancel()
    eventually(lambda: daemon.stub.Pack.future(pb.PackRequest(job=EASY)).exception() is None)
    eventually(lambda: not any(daemon.temporary.iterdir()))


def test_a_silent_client_loses_its_place(serve):
    daemon = serve("--max-idle-time", 1)
    error = refusal(list, daemon.stub.PackStream(iter(queue.Queue().get, None)))
    assert error.code() == grpc.StatusCode.DEADLINE_EXCEEDED


def test_sigterm_drains_and_the_log_holds_no_names(serve):
    daemon = serve("--drain-time", 1)
    refusal(daemon.stub.Pack, pb.PackRequest(job=pb.Job(dies=[*EASY.dies, *EASY.dies])))
    answers, _ = start_search(daemon)
    daemon.process.send_signal(signal.SIGTERM)
    assert len(result_of(answers).plates[0].dies) == 300
    assert daemon.process.wait(60) == 0 and "InvalidArgument" in daemon.log() and "secret" not in daemon.log()
    assert not any(daemon.temporary.iterdir())


def test_reflection_and_the_list_of_objectives(serve):
    daemon = serve()
    assert "dicegrid.v1.DicegridService" in ProtoReflectionDescriptorDatabase(daemon.channel).get_services()
    objectives = {each.name: each for each in daemon.stub.ListObjectives(pb.ListObjectivesRequest()).objectives}
    assert list(objectives) == ["area", "aspect", "diameter", "weighted"]
    assert objectives["aspect"].parameters[0].type == pb.PARAMETER_TYPE_NUMBER


def test_the_command_lists_a_servers_objectives(serve, unruly):
    here = run(BINARY, "objectives", "--plugin-dir", unruly).stdout
    there = run(BINARY, "objectives", "--server", serve("--plugin-dir", unruly).address).stdout
    assert "unruly 1.0.0 (unruly.so)" in there and there == here.replace(f"{unruly}/", "")


def test_the_metrics_count_calls_the_queue_and_workers(serve, unruly):
    daemon = serve("--metrics-listen", 0, "--max-jobs", 1, "--plugin-dir", unruly)
    assert "metrics at http://127.0.0.1:" in daemon.log()
    daemon.stub.Pack(pb.PackRequest(job=EASY))
    refusal(daemon.stub.Pack, pb.PackRequest())
    refusal(daemon.stub.Pack, with_vice("crash"))
    answers, _ = start_search(daemon)
    waiting = daemon.stub.Pack.future(pb.PackRequest(job=EASY))
    expected = {
        "calls_total OK Pack": 1,
        "calls_total INVALID_ARGUMENT Pack": 1,
        "calls_total INTERNAL Pack": 1,
        "call_duration_seconds_count Pack": 3,
        "queue_wait_seconds_count": 3,
        "open_calls": 2,
        "queue_length": 1,
        "workers": 1,
        "busy_workers": 1,
        "worker_restarts_total crash": 1,
        "worker_restarts_total hang": 0,
    }
    eventually(lambda: daemon.metrics().items() >= expected.items())
    assert not any(word in str(daemon.metrics()) for word in ("secret", "unruly"))
    answers.cancel()
    assert waiting.result().result.optimal
    eventually(lambda: daemon.metrics()["open_calls"] == daemon.metrics()["busy_workers"] == 0)


def test_a_plugin_that_gives_nan_fails_one_job(serve, tmp_path):
    source = (EXAMPLES / "plugins/profit/profit.c").read_text().replace("return *price *", "return 0.0 / 0.0 *")
    (tmp_path / "broken.c").write_text(source)
    stub = serve("--plugin-dir", compile_plugin(tmp_path / "broken.c", tmp_path / "plugins")).stub
    error = refusal(stub.Pack, pb.PackRequest(job=pb.Job(dies=EASY.dies, objective="profit")))
    assert error.code() == grpc.StatusCode.INTERNAL and "NaN" in error.details()
    assert stub.Pack(pb.PackRequest(job=EASY)).result.optimal


def test_the_python_example(serve, tmp_path):
    command = [sys.executable, EXAMPLES / "python/client.py", "--server", serve().address, "--out", tmp_path]
    assert "proven optimal" in run(*command, env=WITH_STUBS).stdout
    assert "mcu" in (tmp_path / "plate-1.svg").read_text()


def test_the_klayout_example(serve, tmp_path):
    layout = db.Layout()
    for index in range(5):
        layout.create_cell(f"C{index}").shapes(layout.layer(1, 0)).insert(
            db.DBox(-50 * index, 7, 400, 300 + 90 * index)
        )
    layout.write(str(tmp_path / "in.gds"))
    environment = {**WITH_STUBS, "DICEGRID_SERVER": serve().address}
    run(sys.executable, EXAMPLES / "klayout/place_cells.py", tmp_path / "in.gds", tmp_path / "out.gds", env=environment)
    placed = db.Layout()
    placed.read(str(tmp_path / "out.gds"))
    cells = [instance.bbox().enlarged(40_000) for instance in placed.top_cell().each_inst()]
    assert len(cells) == 5 and db.Region([db.Polygon(cell) for cell in cells]).area() == sum(
        cell.area() for cell in cells
    )
    assert placed.top_cell().bbox().p1 == db.Point(40_000, 40_000)


def test_a_server_that_knows_no_report_still_serves_the_command(serve, tmp_path):
    daemon = serve()

    class Released(rpc.DicegridServiceServicer):
        def PackStream(self, requests, context):
            first = next(requests)
            for code in first.task.output.formats:
                if code > pb.FORMAT_CSV:
                    context.abort(grpc.StatusCode.INVALID_ARGUMENT, f"output.formats: there is no format {code}")
            yield from daemon.stub.PackStream(iter([first]))

    server = grpc.server(ThreadPoolExecutor(2))
    rpc.add_DicegridServiceServicer_to_server(Released(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    command = [BINARY, "pack", EXAMPLES / "dies.csv", "--out", tmp_path / "out", "--server", f"127.0.0.1:{port}"]
    try:
        done = run(*command)
        assert "does not know the format `html`" in done.stderr and "plate-1.gds" in done.stdout
        assert "does not know the format `oas`; upgrade" in run(*command, "--formats", "oas", status=2).stderr
    finally:
        server.stop(0)


def test_a_quote_is_kept_and_recut(serve):
    stub = serve().stub
    dies = [
        pb.Die(name="a", width_nm=4_000_000, height_nm=3_000_000, order=90, customer="Acme", exact=True),
        pb.Die(name="b", width_nm=2_000_000, height_nm=3_000_000, count=2, same_chip=True),
    ]
    rules = {"wafer": pb.Wafer(diameter_nm=50_800_000), "expected_yield": 0.9, "prices": pb.Prices(wafer=10.01)}
    quote = stub.Pack(pb.PackRequest(job=pb.Job(dies=dies, **rules), output=pb.Output()))
    [plate] = quote.result.plates
    assert (quote.result.orders[0].ordered, quote.result.orders[0].needed) == (90, 100)
    assert sum(round(100 * cost.amount) for cost in quote.result.costs) == 1001 * plate.wafer.wafers_needed

    sizes = [pb.Size(width_nm=die.width_nm, height_nm=die.height_nm) for die in dies]
    earlier = pb.EarlierRun(
        dies=[pb.EarlierDie(name=die.name, size=size) for die, size in zip(dies, sizes, strict=True)]
    )
    kept = stub.Pack(pb.PackRequest(job=pb.Job(dies=dies[1:], keep=[plate], earlier=earlier, **rules))).result
    assert list(kept.changes) == ["a (no. 1) left"] and kept.plates[0].dies[0].number == 2

    def recut(**task):
        steps = [pb.RecutRequest(chunk=quote.files[0]), pb.RecutRequest(task=pb.RecutTask(**task))]
        return result_of(stub.Recut(iter(steps)))

    [again] = recut(orders={"b": 900}, saw=pb.Saw(resolution_nm=7_000)).plates
    assert (again.dies, again.wafer.shots) == (plate.dies, plate.wafer.shots)
    assert again.wafer.wafers_needed == -(-1000 // plate.wafer.good["b"])
    assert fields(refusal(recut, orders={"c": 1})) == ["task.orders"]
    assert "would leave the street" in refusal(recut, saw=pb.Saw(blade_nm=75_000)).details()
