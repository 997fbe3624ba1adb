"""The options that all commands share: where they run, and how they report progress and warnings."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, Union

from .errors import DicegridWarning, input_error
from .packed import Goal

StrPath = Union[str, "os.PathLike[str]"]
Stage = Literal["queued", "measuring", "solving", "merging"]
GoalFields = tuple[str, str, float, float, bool, bool]

MOST_THREADS = 1024


@dataclass(frozen=True)
class Server:
    """A daemon's URL and the credentials for it. The fields mean what the flags of the same names do."""

    url: str
    token_file: StrPath | None = field(default_factory=lambda: os.environ.get("DICEGRID_TOKEN_FILE") or None)
    tls_ca: StrPath | None = None
    tls_cert: StrPath | None = None
    tls_key: StrPath | None = None
    insecure: bool = False
    retry_time: float = 30

    def __post_init__(self) -> None:
        if (self.tls_cert is None) != (self.tls_key is None):
            raise input_error("Server", "`tls_cert` and `tls_key` go together")


@dataclass
class Progress:
    """The state of a run, as the callback `progress` receives it.

    While measuring and merging, `done` of `total` bytes are through. While solving, `goals` has the best so far.
    While the call is queued on a server, `total` is its place in the queue.
    """

    stage: Stage
    done: int
    total: int
    goals: list[Goal]
    _is_stopped: bool = field(default=False, init=False, repr=False)

    def stop(self) -> None:
        """Ends the search once the callback returns. The run goes on with the best packing so far."""
        self._is_stopped = True


class Call:
    """The validated options of one call, and its callbacks. `native` has them as the native module takes them."""

    def __init__(
        self,
        formats: str | Iterable[str] | None,
        threads: int | None,
        plugin_dir: StrPath | Iterable[StrPath],
        server: str | Server | None,
        progress: Callable[[Progress], object] | None,
        revise: bool = False,
    ) -> None:
        plugin_dirs = [plugin_dir] if isinstance(plugin_dir, (str, os.PathLike)) else list(plugin_dir)
        if server is not None and plugin_dirs:
            raise input_error("argument plugin_dir", "a server has its own plugins")
        if threads is not None and not 1 <= threads <= MOST_THREADS:
            raise input_error("argument threads", f"the number of threads lies between 1 and {MOST_THREADS}")
        if formats is not None and not isinstance(formats, str):
            formats = ",".join(formats) or "none"
        if isinstance(server, str):
            server = Server(server)
        self.progress = progress
        self.warnings: list[str] = []
        place = {"formats": formats, "threads": threads, "revise": revise, "plugin_dirs": plugin_dirs, "server": server}
        self.native: dict[str, object] = {
            "place": place,
            "listeners": {"progress": self.report, "warn": self.warn},
        }

    def report(self, stage: Stage, done: int, total: int, goals: list[GoalFields]) -> bool:
        """Passes progress on to the user's callback. Returns whether that has asked to end the search."""
        if self.progress is None:
            return False
        progress = Progress(stage, done, total, [Goal(*goal) for goal in goals])
        self.progress(progress)
        return progress._is_stopped

    def warn(self, warning: str) -> None:
        """Keeps a warning for the result, and issues it as a `DicegridWarning`."""
        self.warnings.append(warning)
        # Level 3 skips this frame and that of `pack` or its like, and so points at the user's line.
        warnings.warn(warning, DicegridWarning, stacklevel=3)
