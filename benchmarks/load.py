"""16 clients send the daemon 2,000 small jobs, mixed with bad requests and cancellations. Every answer is verified."""

import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
from common import BINARY, QUICK, Dies, dies_of, memory_mb, pack, print_table
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

CLIENTS, ROUNDS = 16, 5
JOBS_EACH = 2 if QUICK else 25
LISTS = [dies_of(kind, count) for kind in ("uniform", "slots", "slender") for count in range(4, 13)]


def job_of(dies: Dies) -> pb.Job:
    return pb.Job(dies=[pb.Die(name=f"d{i}", width_nm=w * 1000, height_nm=h * 1000) for i, (w, h) in enumerate(dies)])


def client(address: str, areas: list[float], first: int) -> list[float]:
    """Gives the latencies of the good jobs."""
    latencies = []
    with grpc.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
        stub = rpc.DicegridServiceStub(channel)
        for number in range(first, first + JOBS_EACH):
            if number % 10 == 0:
                bad = stub.Pack.future(pb.PackRequest(job=job_of([(0, 5)])))
                if bad.code() != grpc.StatusCode.INVALID_ARGUMENT:
                    raise RuntimeError(f"a bad request got {bad.code()}")
            if number % 10 == 5:
                cancel_a_search(stub)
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


def main() -> None:
    local = [pack(dies) for dies in LISTS]
    areas = [result["goals"][0]["value"] for _, result in local]
    command = [str(BINARY), "serve", "--listen", "127.0.0.1:0", "--max-jobs", "2"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as daemon,
        ThreadPoolExecutor(CLIENTS + 1) as pool,
    ):
        try:
            log = iter(daemon.stderr or [])
            [address] = re.findall(r"listening on (\S+)", next(log))
            pool.submit(sum, (1 for _ in log))
            latencies, memory, start = [], [], time.monotonic()
            for turn in range(ROUNDS):
                firsts = range(turn * CLIENTS * JOBS_EACH, (turn + 1) * CLIENTS * JOBS_EACH, JOBS_EACH)
                latencies += [
                    each for some in pool.map(lambda first: client(address, areas, first), firsts) for each in some
                ]
                memory.append(f"{memory_mb(daemon.pid, 'VmRSS'):.0f}")
            seconds, freeing = time.monotonic() - start, seconds_to_free(address)
        finally:
            daemon.terminate()
    percentiles = statistics.quantiles(latencies, n=100)
    rows = [
        ["Jobs answered, all correctly", f"{len(latencies):,}"],
        ["Throughput", f"{len(latencies) / seconds:.0f} jobs a second"],
        ["Latency: median, 99th percentile", f"{1e3 * percentiles[49]:.0f} ms, {1e3 * percentiles[98]:.0f} ms"],
        ["Memory after each fifth", f"{', '.join(memory)} MB"],
        ["From a cancellation to the next answer", f"{1e3 * freeing:.0f} ms"],
        [
            "The command line, one job at a time",
            f"{len(local) / sum(run.seconds for run, _ in local):.0f} jobs a second",
        ],
    ]
    print_table(["Figure", "Measured"], rows)


if __name__ == "__main__":
    main()
