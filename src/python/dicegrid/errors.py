"""The exceptions, one for each kind of error, and the class of the warnings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Fault(NamedTuple):
    """One cause of an error. Its place is a file and line, a key or an argument, or empty."""

    place: str
    message: str


class Error(Exception):
    """The base of dicegrid's exceptions. `faults` lists the causes, and the message has a line for each."""

    def __init__(self, message: str, faults: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__(message)
        self.faults = [Fault(*fault) for fault in faults] or [Fault("", message)]


class InputError(Error, ValueError):
    """The job, a layout or an argument is wrong."""


class NoPackingError(Error):
    """The job is valid, but has no packing."""


class ImpossibleError(NoPackingError):
    """It is proven that no packing exists."""


class NotFoundError(NoPackingError):
    """The search ended without a packing, though one may exist."""


class CheckError(Error):
    """A result or a file failed verification."""


class PluginError(Error):
    """An objective could not be loaded, or misbehaved."""


class IoError(Error, OSError):
    """A file could not be written, or a server not be used."""


class DicegridWarning(UserWarning):
    """A warning of a run, which the command would print."""


def input_error(place: str, message: str) -> InputError:
    """Returns an `InputError` with one fault."""
    return InputError(f"{place}: {message}", [(place, message)])
