"""Exceptions by kind, and the class of the warnings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Fault(NamedTuple):
    """One cause. Its place is a file and line, a key or an argument, or empty."""

    place: str
    message: str


class Error(Exception):
    """Why a call failed. It prints a line for each fault."""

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
    """What the command prints as a warning."""


def input_error(place: str, message: str) -> InputError:
    return InputError(f"{place}: {message}", [(place, message)])
