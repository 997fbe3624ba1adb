"""16 clients send the daemon small jobs, mixed with trouble. Every answer is verified.

With the path of a released binary as its argument, it measures that too, in turns. That one gets no plugin that crashes
or hangs, since it might not survive it.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import grpc
from common import BINARY, QUICK, ROOT, Daemon, Dies, daemon, dies_of, pack, print_table
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

CLIENTS, ROUNDS = 16, 5
JOBS_PER_ROUND = 32 if QUICK else 2000
JOBS_PER_CRASH, JOBS_PER_HANG = 100, 1000
LISTS = [dies_of(kind, count) for kind in ("uniform", "slots", "slender") for count in range(4, 13)]


@dataclass
class Contestant:
    server: Daemon
    has_mishaps: bool = False
    seconds: float = 0.0
    latencies: list[float] = field(default_factory=list)
    memory_mb: list[float] = field(default_factory=list)


def job_of(dies: Dies) -> pb.Job:
    return pb.Job(dies=[pb.Die(name=f"d{i}", width_nm=w * 1000, height_nm=h * 1000) for i, (w, h) in enumerate(dies)])


def client(contestant: Contestant, areas: list[float], numbers: Iterator[int]) -> list[float]:
    """Takes jobs from the list that all clients share, and gives the latencies of the good ones."""
    latencies = []
    with grpc.insecure_channel(contestant.server.address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
        stub = rpc.DicegridServiceStub(channel)
        for number in numbers:
            if number % 10 == 0:
                bad = stub.Pack.future(pb.PackRequest(job=job_of([(0, 5)])))
                if bad.code() != grpc.StatusCode.INVALID_ARGUMENT:
                    raise RuntimeError(f"a bad request got {bad.code()}")
            if number % 10 == 5:
                cancel_a_search(stub)
            if contestant.has_mishaps and number % JOBS_PER_CRASH == 3:
                misbehave(stub, "crash", "crashed")
            if contestant.has_mishaps and number % JOBS_PER_HANG == 7:
                misbehave(stub, "hang", "hung")
            start, index = time.monotonic(), number % len(LISTS)
            result = stub.Pack(pb.PackRequest(job=job_of(LISTS[index])), timeout=60).result
            latencies.append(time.monotonic() - start)
            if not result.optimal or result.goals[0].value != areas[index]:
                raise RuntimeError(f"job {number} has a wrong answer")
    return latencies


def cancel_a_search(stub: rpc.DicegridServiceStub) -> None:
    answers = stub.PackStream(iter([pb.PackStreamRequest(task=pb.Task(job=job_of(dies_of("uniform", 120))))]))
    next(answers)
    answers.cancel()


def misbehave(stub: rpc.DicegridServiceStub, vice: str, verdict: str) -> None:
    job = pb.Job(dies=job_of(LISTS[0]).dies, objective="unruly", params={"vice": vice})
    details = stub.Pack.future(pb.PackRequest(job=job), timeout=60).details()
    if verdict not in str(details):
        raise RuntimeError(f"a {vice} got: {details}")


def seconds_to_free(address: str) -> float:
    """From cancelling the searches in all of the daemon's places to the answer of a job that waited for one."""
    with grpc.insecure_channel(address) as channel:
        stub, task = rpc.DicegridServiceStub(channel), pb.Task(job=job_of(dies_of("uniform", 1000)))
        searches = [stub.PackStream(iter([pb.PackStreamRequest(task=task)])) for _ in range(2)]
        time.sleep(1)
        waiting, start = stub.Pack.future(pb.PackRequest(job=job_of(LISTS[0]))), time.monotonic()
        for search in searches:
            search.cancel()
        waiting.result()
        return time.monotonic() - start


def run_round(contestant: Contestant, areas: list[float], turn: int) -> None:
    numbers = iter(range(turn * JOBS_PER_ROUND, (turn + 1) * JOBS_PER_ROUND))
    start = time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        for latencies in pool.map(lambda _: client(contestant, areas, numbers), range(CLIENTS)):
            contestant.latencies += latencies
    contestant.seconds += time.monotonic() - start
    # Cancelled searches end, and the last lost worker is replaced.
    time.sleep(0.1)
    contestant.memory_mb.append(contestant.server.memory_mb("VmRSS"))


def figures(contestant: Contestant) -> dict[str, str]:
    milliseconds = [1e3 * each for each in statistics.quantiles(contestant.latencies, n=100)]
    return {
        "Jobs answered, all correctly": f"{len(contestant.latencies):,}",
        "Jobs a second": f"{len(contestant.latencies) / contestant.seconds:.0f}",
        "Latency: median, 99th percentile": f"{milliseconds[49]:.0f} ms, {milliseconds[98]:.0f} ms",
        "Memory after each fifth": f"{', '.join(f'{each:.0f}' for each in contestant.memory_mb)} MB",
        "From a cancellation to the next answer": f"{1e3 * seconds_to_free(contestant.server.address):.0f} ms",
    }


def load(binaries: dict[str, Path]) -> None:
    areas = [pack(dies)[1]["goals"][0]["value"] for dies in LISTS]
    with ExitStack() as stack:
        plugin = Path(stack.enter_context(tempfile.TemporaryDirectory()), "unruly.so")
        sources = ["-I", ROOT / "plugins/sdk/include", ROOT / "tests/unruly.c"]
        subprocess.run(["cc", "-shared", "-fPIC", *map(str, sources), "-o", plugin], check=True)
        troubled = stack.enter_context(daemon("--max-jobs", 2, "--plugin-dir", plugin, "--max-hang-time", 1))
        contestants = {"With crashes and hangs": Contestant(troubled, has_mishaps=True)}
        for name, binary in binaries.items():
            contestants[name] = Contestant(stack.enter_context(daemon("--max-jobs", 2, binary=binary)))
        for turn in range(ROUNDS):
            for contestant in contestants.values():
                run_round(contestant, areas, turn)
        columns = [figures(contestant) for contestant in contestants.values()]
    print_table(["Figure", *contestants], ([row, *(column[row] for column in columns)] for row in columns[0]))


def flood(binary: Path, request: bytes) -> str:
    """The peak of memory while a new daemon refuses the request."""
    with daemon("--max-jobs", 2, binary=binary) as server, grpc.insecure_channel(server.address) as channel:
        call: grpc.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary("/dicegrid.v1.DicegridService/Pack")
        if call.future(request).code() != grpc.StatusCode.INVALID_ARGUMENT:
            raise RuntimeError("a flood was not refused")
        return f"{server.memory_mb('VmHWM'):.0f} MB"


def floods(binaries: dict[str, Path]) -> None:
    def empty_dies(count: int) -> bytes:
        # A chunk's name has the wire form of a request's job.
        return pb.Chunk(name="\n\0" * (count // 1000 if QUICK else count)).SerializeToString()

    requests = {
        "4 MiB of empty dies, which are over the limit": empty_dies(2_097_152),
        "3.8 MiB of empty dies, which are within it": empty_dies(2_000_000),
        "One die with a name of 60 MiB": pb.PackRequest(
            job=pb.Job(dies=[pb.Die(name="a" * (60 << 20))])
        ).SerializeToString(),
    }
    rows = ([name, *(flood(binary, request) for binary in binaries.values())] for name, request in requests.items())
    print_table(["Peak memory while refusing", *binaries], rows)


def main() -> None:
    binaries = {"This build": BINARY}
    if len(sys.argv) > 1:
        binaries["The release"] = Path(sys.argv[1])
    load(binaries)
    floods(binaries)


if __name__ == "__main__":
    main()
