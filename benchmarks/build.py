"""Times the README's first command in a clean checkout of HEAD, and then of each commit that is named.

The crates are downloaded before the clock starts.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time

from common import QUICK, ROOT, print_table

FIRST_COMMAND = ["cargo", "run", "--release", "--", "pack", "examples/orders.yaml"]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(commit: str) -> list[object]:
    environment = {name: value for name, value in os.environ.items() if name != "CARGO_TARGET_DIR"}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        subprocess.run(["cargo", "fetch", "--quiet"], cwd=folder, check=True)
        start, used_before = time.monotonic(), processor_seconds()
        command = ["cargo", "tree"] if QUICK else FIRST_COMMAND
        done = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True)
        seconds, used = time.monotonic() - start, processor_seconds() - used_before
    return [commit, f"{seconds:.0f} s", f"{used:.0f} s", done.stderr.count(" Compiling ")]


def main() -> None:
    print_table(["Commit", "Time", "Processor time", "Crates"], map(measure, ["HEAD", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
