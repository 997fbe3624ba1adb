"""The daemon with clients that are slow, silent or late. Most are built on h2, which does only as it is told."""

import signal
import socket
import struct
import time

import grpc
import h2.connection
import h2.errors
import h2.events
import h2.settings
import pytest
from calls import EASY, eventually, hard_job, refusal, start_search
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

PACK = "/dicegrid.v1.DicegridService/Pack"
# Its answer has over a megabyte.
BULKY = pb.Job(dies=[pb.Die(name="a" * 100, width_nm=1_000, height_nm=1_000, count=10_000)])


def framed(message):
    content = message.SerializeToString()
    return struct.pack(">BI", 0, len(content)) + content


def connect(daemon):
    host, port = daemon.address.split(":")
    return socket.create_connection((host, int(port)), timeout=60)


class Call:
    """One call on a connection of its own. It takes no more of the answer than `window`, until it is told to."""

    def __init__(self, daemon, path=PACK, headers=(), window=65_535):
        self.socket, self.http = connect(daemon), h2.connection.H2Connection()
        self.headers, self.body, self.is_over = {}, b"", False
        self.http.initiate_connection()
        self.http.update_settings({h2.settings.SettingCodes.INITIAL_WINDOW_SIZE: window})
        self.http.increment_flow_control_window(1 << 30)
        # h2 gives up at the first GOAWAY, though that only forbids further calls.
        self.http._frame_dispatch_table[h2.connection.GoAwayFrame] = lambda frame: ([], [])
        start = [(":method", "POST"), (":scheme", "http"), (":authority", "localhost"), (":path", path)]
        self.http.send_headers(1, [*start, ("content-type", "application/grpc"), ("te", "trailers"), *headers])
        self.flush()

    def flush(self):
        self.socket.sendall(self.http.data_to_send())

    def send(self, data, end=True):
        self.http.send_data(1, data, end_stream=end)
        self.flush()
        return self

    def read(self):
        data = self.socket.recv(1 << 16)
        assert data, "the connection was closed"
        for event in self.http.receive_data(data):
            if isinstance(event, h2.events.ResponseReceived | h2.events.TrailersReceived):
                self.headers |= {name.decode(): value.decode() for name, value in event.headers}
            if isinstance(event, h2.events.DataReceived):
                self.body += event.data
            self.is_over |= isinstance(event, h2.events.StreamEnded | h2.events.StreamReset)
        self.flush()

    def take(self, more):
        goal = len(self.body) + more
        self.http.increment_flow_control_window(more, 1)
        self.flush()
        while len(self.body) < goal and not self.is_over:
            self.read()

    def status(self):
        while not self.is_over:
            self.read()
        return next(code for code in grpc.StatusCode if code.value[0] == int(self.headers["grpc-status"]))


@pytest.mark.parametrize("words", [b"", b"PRI * HTTP/2.0"])
def test_a_connection_without_a_preface_is_closed(serve, words):
    with connect(serve("--max-idle-time", 1)) as connection:
        connection.sendall(words)
        while connection.recv(1024):
            pass


def test_a_client_that_falls_silent_loses_its_connection_and_its_job(serve):
    daemon = serve("--max-jobs", 1)
    _call = Call(daemon).send(framed(pb.PackRequest(job=hard_job())))
    eventually(lambda: 'code="Cancelled"' in daemon.log())
    assert daemon.stub.Pack(pb.PackRequest(job=EASY), timeout=60).result.optimal


@pytest.mark.parametrize("path", [PACK, "/dicegrid.v1.DicegridService/ListObjectives", "/grpc.health.v1.Health/Check"])
@pytest.mark.parametrize("words", [b"", b"\0\0\0\0\x09half"])
def test_a_unary_call_without_its_message_ends(serve, path, words):
    call = Call(serve("--max-idle-time", 1), path).send(words, end=False)
    assert call.status() == grpc.StatusCode.DEADLINE_EXCEEDED


@pytest.mark.parametrize("method", ["Pack", "PackStream", "Check"])
def test_a_client_that_leaves_in_mid_request_is_logged_as_cancelled(serve, method):
    daemon = serve()
    for number in range(1, 21):
        call = Call(daemon, f"/dicegrid.v1.DicegridService/{method}").send(b"\0\0" * (number % 2), end=False)
        eventually(lambda: any(daemon.temporary.iterdir()))
        if number % 4 < 2:
            call.http.reset_stream(1, h2.errors.ErrorCodes.CANCEL)
            call.flush()
        else:
            call.socket.close()
        eventually(lambda ended=number: daemon.log().count("call ended") == ended)
    assert daemon.log().count('code="Cancelled"') == 20


def test_a_message_may_trickle_in_for_longer_than_the_idle_time_even_during_a_drain(serve):
    daemon = serve("--max-idle-time", 2)
    call = Call(daemon)
    eventually(lambda: any(daemon.temporary.iterdir()))
    daemon.process.send_signal(signal.SIGTERM)
    for byte in framed(pb.PackRequest(job=EASY)):
        call.send(bytes([byte]), end=False)
        time.sleep(0.1)
    assert call.send(b"").status() == grpc.StatusCode.OK and pb.PackResponse.FromString(call.body[5:]).result.optimal
    assert daemon.process.wait(60) == 0


def test_a_slow_download_has_the_whole_drain_time(serve):
    daemon = serve("--max-idle-time", 3)
    call = Call(daemon, window=0).send(framed(pb.PackRequest(job=BULKY)))
    call.take(1)
    daemon.process.send_signal(signal.SIGTERM)
    while not call.is_over:
        assert 'code="Ok"' not in daemon.log()
        time.sleep(0.125)
        call.take(12_000)
    assert call.status() == grpc.StatusCode.OK
    assert len(pb.PackResponse.FromString(call.body[5:]).result.plates[0].dies) == 10_000
    call.socket.close()
    assert daemon.process.wait(60) == 0 and 'code="Ok"' in daemon.log() and "cut off" not in daemon.log()


@pytest.mark.parametrize(("flag", "code"), [("--drain-time", "Unavailable"), ("--max-idle-time", "DeadlineExceeded")])
def test_an_answer_that_lacks_one_byte_is_not_logged_as_ok(serve, flag, code):
    length = len(framed(serve().stub.Pack(pb.PackRequest(job=EASY))))
    daemon = serve(flag, 1)
    call = Call(daemon, window=0).send(framed(pb.PackRequest(job=EASY)))
    call.take(length - 1)
    daemon.process.send_signal(signal.SIGTERM)
    assert daemon.process.wait(60) == 0 and f'code="{code}"' in daemon.log() and "Ok" not in daemon.log()


def test_a_client_that_stops_reading_can_still_get_the_status_but_not_for_ever(serve):
    daemon = serve("--max-idle-time", 1)
    late, never = (Call(daemon, window=0).send(framed(pb.PackRequest(job=BULKY))) for _ in range(2))
    eventually(lambda: daemon.log().count('code="DeadlineExceeded"') == 2)
    late.take(1 << 24)
    assert late.status() == grpc.StatusCode.DEADLINE_EXCEEDED
    while not never.is_over:
        never.read()
    assert not never.body


def test_idle_clients_and_watchers_do_not_hold_a_drain_up(serve):
    daemon = serve("--drain-time", 3600)
    daemon.stub.Pack(pb.PackRequest(job=BULKY))
    watch = health_pb2_grpc.HealthStub(daemon.channel).Watch(health_pb2.HealthCheckRequest())
    assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
    with connect(daemon):
        daemon.process.send_signal(signal.SIGTERM)
        assert [answer.status for answer in watch] == [health_pb2.HealthCheckResponse.NOT_SERVING]
        assert daemon.process.wait(60) == 0


@pytest.mark.parametrize("method", ["Pack", "PackStream"])
def test_a_deadline_that_passes_in_the_queue_is_told_as_such(serve, method):
    daemon = serve("--max-jobs", 1)
    _search = start_search(daemon)
    request = pb.PackRequest(job=EASY) if method == "Pack" else pb.PackStreamRequest(task=pb.Task(job=EASY))
    call = Call(daemon, f"/dicegrid.v1.DicegridService/{method}", [("grpc-timeout", "200m")])
    assert call.send(framed(request)).status() == grpc.StatusCode.DEADLINE_EXCEEDED
    calls = [daemon.stub.Pack.future(pb.PackRequest(job=EASY), timeout=1) for _ in range(40)]
    assert {call.code() for call in calls} == {grpc.StatusCode.DEADLINE_EXCEEDED}


def test_gzip_is_taken_within_the_message_limit(serve):
    daemon = serve("--max-message", 2)
    with grpc.insecure_channel(daemon.address, compression=grpc.Compression.Gzip) as channel:
        stub = rpc.DicegridServiceStub(channel)
        within, beyond = ([pb.Chunk(name="padding", data=bytes(size))] for size in (2_000_000, 2_100_000))
        assert stub.Pack(pb.PackRequest(job=EASY, files=within)).result.optimal
        assert refusal(stub.Pack, pb.PackRequest(job=EASY, files=beyond)).code() == grpc.StatusCode.OUT_OF_RANGE
        steps = [pb.PackStreamRequest(chunk=within[0]), pb.PackStreamRequest(task=pb.Task(job=EASY))]
        assert any(answer.event.result.optimal for answer in stub.PackStream(iter(steps)))
        assert stub.ListObjectives(pb.ListObjectivesRequest()).objectives
        assert health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest()).status
    call = Call(daemon, headers=[("grpc-encoding", "snappy")])
    assert call.status() == grpc.StatusCode.UNIMPLEMENTED and "gzip" in call.headers["grpc-accept-encoding"]


def test_bytes_that_are_no_message_are_refused(serve):
    daemon = serve()
    for body in (b"", b"\0\0\0\0\x02\x0a\x7f", framed(pb.PackRequest(job=EASY)) * 2, b"\x07\0\0\0\0"):
        assert Call(daemon).send(body).status() == grpc.StatusCode.INTERNAL
    assert Call(daemon, f"{PACK}age").send(b"").status() == grpc.StatusCode.UNIMPLEMENTED
