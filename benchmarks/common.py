"""What the benchmarks share: seeded die lists, and running a program under a stopwatch."""

import json
import os
import random
import re
import select
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"
BINARY = BUILT / "dicegrid"
# A test runs every benchmark this way, on toy sizes, so that none rots.
QUICK = os.environ.get("DICEGRID_BENCHMARK") == "quick"
STREET = 80

Dies = list[tuple[int, int]]


def dies_of(kind: str, count: int) -> Dies:
    """Sides in µm. `uniform` is 0.8 to 6 mm; `slots` repeats a few sizes; `slender` mixes in long, thin dies."""
    rng = random.Random(f"{kind} {count}")
    if kind == "slots":
        sides = [1000, 1500, 2000, 2500, 3200, 4000, 5000]
        return [(rng.choice(sides) - rng.choice([0, 0, 100, 200]), rng.choice(sides)) for _ in range(count)]
    slender = count // 3 if kind == "slender" else 0
    plain = [(rng.randint(800, 6000), rng.randint(800, 6000)) for _ in range(count - slender)]
    return plain + [(rng.randint(7000, 15000), rng.randint(500, 1200)) for _ in range(slender)]


@dataclass
class Run:
    seconds: float
    peak_mb: float
    output: str


def timed(*command: object) -> Run:
    """The peak is read while the program runs, because a child's own account includes its parent's memory."""
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.monotonic(), 0.0
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=subprocess.DEVNULL)
        ending = os.pidfd_open(process.pid)
        while process.poll() is None:
            peak = max(peak, memory_mb(process.pid, "VmHWM"))
            # Looking more often would take time from a program that uses every core.
            select.select([ending], [], [], min(0.025, time.monotonic() - start))
        seconds = time.monotonic() - start
        os.close(ending)
        if process.returncode:
            raise RuntimeError(f"{command} ended with status {process.returncode}")
        output.seek(0)
        return Run(seconds, peak, output.read())


def memory_mb(pid: int, field: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), 0.0)


@dataclass
class Daemon:
    address: str
    pid: int

    def memory_mb(self, field: str) -> float:
        """Summed over the daemon and its helpers."""
        lists = Path(f"/proc/{self.pid}/task").glob("*/children")
        helpers = [int(child) for each in lists for child in each.read_text().split()]
        return sum(memory_mb(pid, field) for pid in [self.pid, *helpers])


@contextmanager
def daemon(*flags: object, binary: Path = BINARY) -> Iterator[Daemon]:
    command = [str(part) for part in (binary, "serve", "--listen", "127.0.0.1:0", *flags)]
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(command, stderr=log) as process:
        try:
            while not (found := re.search(r"listening on (\S+)\n", Path(log.name).read_text())):
                if process.poll() is not None:
                    raise RuntimeError(Path(log.name).read_text())
                time.sleep(0.01)
            yield Daemon(found[1], process.pid)
        finally:
            process.terminate()


def pack(
    dies: Dies, *flags: object, orders: Sequence[int] = (), weights: Sequence[int] = ()
) -> tuple[Run, dict[str, Any]]:
    lines = ["name,width,height", *(f"d{i},{w},{h}" for i, (w, h) in enumerate(dies))]
    for heading, column in [("order qty", orders), ("weight", weights)]:
        if column:
            lines = [f"{line},{cell}" for line, cell in zip(lines, [heading, *column], strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "dies.csv")
        table.write_text("\n".join(lines))
        run = timed(BINARY, "pack", table, "--out", folder, "--formats", "none", *flags)
        result: dict[str, Any] = json.loads(Path(folder, "result.json").read_text())
        return run, result


def standing(run: Run, result: dict[str, Any]) -> str:
    """Of the first goal."""
    goal = result["goals"][0]
    return f"proven in {run.seconds:.2f} s" if goal["proven"] else f"within {gap(goal['value'], goal['bound']):.1%}"


def gap(value: float, bound: float) -> float:
    return abs(value - bound) / min(value, bound)


def own_area(dies: Dies) -> int:
    return sum((w + STREET) * (h + STREET) for w, h in dies)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()
