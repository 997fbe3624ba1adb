"""Finds the `dicegrid` command, and runs it. There is no user interface here."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO, Callable, List, Tuple

from .choices import UserError

# The command's exit status if it finds no packing.
NO_PACKING = 1
# Without this flag, Windows opens a console window for the command.
CREATE_NO_WINDOW = 0x08000000
# The folder of a package that brings its own binaries. It has a subfolder for each system, such as `x86_64-linux`.
BINARIES = Path(__file__).parents[2] / "bin"
# The names that Windows and macOS have for the processors.
PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}


def run(arguments: List[str], wants_result: Callable[[], bool]) -> Tuple[str, List[str]]:
    """Runs the command, and returns its summary and its warnings. Raises `UserError` if it fails."""
    # Windows has no signal that the command could answer, so the request to stop goes through its standard input.
    reading_end, writing_end = os.pipe()
    with open(reading_end, "rb") as its_input, open(writing_end, "wb", buffering=0) as requests:
        process = start([*arguments, "--stop-on-input"], its_input)
        has_asked = False
        while True:
            try:
                summary, messages = process.communicate(timeout=0.1)
                break
            except subprocess.TimeoutExpired:
                # A second request would end the run without a result.
                if wants_result() and not has_asked:
                    requests.write(b"\n")
                    has_asked = True
    if process.returncode == NO_PACKING:
        # Most of the command's own advice is about options that the dialog lacks.
        raise UserError(f"{messages.strip()}\n\nHere, you can enlarge the field, let cells turn, or pack fewer.")
    if process.returncode != 0:
        raise UserError(messages.strip() or "dicegrid was stopped before it had a packing.")
    return summary, messages.splitlines()


def start(arguments: List[str], its_input: BinaryIO) -> "subprocess.Popen[str]":
    """Starts the command without a window."""
    try:
        return subprocess.Popen(
            [*command(), *arguments],
            stdin=its_input,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=CREATE_NO_WINDOW if sys.platform == "win32" else 0,
        )
    except OSError as error:
        advice = f"Install dicegrid for this system ({system()}), and run `dicegrid install-klayout`."
        raise UserError(f"Cannot start dicegrid: {error}. {advice}") from None


def command() -> List[str]:
    """Returns the words that start dicegrid.

    That is the command that has installed this package, or else the package's own, or else the one on the PATH.
    """
    noted = Path(__file__).with_name("command.json")
    if noted.exists():
        return list(json.loads(noted.read_text(encoding="utf-8")))
    own = BINARIES / system() / ("dicegrid.exe" if sys.platform == "win32" else "dicegrid")
    if not own.exists():
        return ["dicegrid"]
    # KLayout's package manager copies files without their permissions.
    if not os.access(str(own), os.X_OK):
        own.chmod(0o755)
    return [str(own)]


def system() -> str:
    """Names this machine's processor and system as `scripts/release` does, such as `aarch64-darwin`."""
    processor = platform.machine().lower()
    return f"{PROCESSORS.get(processor, processor)}-{platform.system().lower()}"
