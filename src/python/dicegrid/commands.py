"""The functions that do what the commands of the same names do, from `pack` to `info`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from . import _native, jobs
from .calls import Call, Progress, Server, StrPath
from .compared import Compared
from .errors import input_error
from .inspected import Inspected
from .packed import RESULT, Packed, Record


def pack(
    job: StrPath | Mapping[str, object],
    out: StrPath | None = None,
    *,
    formats: str | Iterable[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
    threads: int | None = None,
    revise: bool = False,
    **keys: object,
) -> Packed:
    """Finds the best packing, verifies it, and writes its files into the folder `out`, if there is one.

    `job` is the path of a job file, a die table, a layout or a folder of layouts; or a dict with a job file's keys.
    Further arguments override it. They are keys, such as `street="60um"` or `saw={"slots": 20}`, or flags, such as
    `edge="5mm"`. The key `yield` is written `yield_`. Only with `revise` are the masks of a frozen folder replaced.
    A failure leaves earlier files whole.
    """
    if formats is not None and out is None:
        raise input_error("argument formats", "no file is written without `out`")
    call = Call(formats, threads, plugin_dir, server, progress, revise)
    folder = path_of(out) if out is not None else None
    result = _native.pack(jobs.to_native(job, keys), folder, call.native)
    return Packed.parse(result, folder, call.warnings)


def compare(
    job: StrPath | Mapping[str, object],
    out: StrPath | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
    threads: int | None = None,
    **keys: object,
) -> Compared:
    """Packs a job in each way of dicing, and writes no mask. With `out`, it writes `compare.svg` there.

    The arguments are those of `pack`. It raises an error only if no way gives a packing.
    """
    call = Call(None, threads, plugin_dir, server, progress)
    text = _native.compare(jobs.to_native(job, keys), None if out is None else path_of(out), call.native)
    return Compared.parse(text, call.warnings)


def export(
    result: Packed | StrPath,
    out: StrPath | None = None,
    *,
    formats: str | Iterable[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
    threads: int | None = None,
    revise: bool = False,
    **keys: object,
) -> Packed:
    """Writes a result's files again, from today's layouts, without moving a die.

    `result` is what `pack` returned, a `result.json` or its folder. Without `out`, the files go into its own folder.
    Only with `revise` are the masks of a frozen folder replaced. Further arguments may change `masks`, `origin`,
    `findings`, `anonymous`, `lot` and `wafer_ids`.
    """
    call = Call(formats, threads, plugin_dir, server, progress, revise)
    changes = jobs.arguments(keys)
    if isinstance(result, Packed) and out is not None and not result.is_stored():
        text = _native.export_json(result._json, changes, result._base, path_of(out), call.native)
        return Packed.parse(text, path_of(out), call.warnings)
    path = path_of(result)
    if path.is_dir():
        path /= RESULT
    folder = path.parent if out is None else path_of(out)
    return Packed.parse(_native.export_file(path, changes, folder, call.native), folder, call.warnings)


def freeze(
    folder: Packed | StrPath,
    *,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
) -> Packed:
    """Verifies a folder and marks it as taped out, so that only a run with `revise` changes its masks."""
    call = Call(None, None, plugin_dir, server, progress)
    path = folder_of(folder)
    return Packed.parse(_native.freeze(path, call.native), path, call.warnings)


def recut(
    result: Packed | StrPath,
    out: StrPath,
    *,
    order: Mapping[str, int] | None = None,
    formats: str | Iterable[str] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
    **keys: object,
) -> Packed:
    """Writes the cut programs of a mask that is made, for other orders or another saw. No die and no shot moves.

    `result` is what `pack` has stored, a `result.json` or its folder. With `order`, the dies that it does not name have
    no order. Further arguments change the saw, the yield, the prices or the dicing, such as `blade="50um"`,
    `yield_=0.9` or `dicing="plans"`, or any key that `export` takes.
    """
    call = Call(formats, None, plugin_dir, server, None)
    text = _native.recut(path_of(result), jobs.arguments({"order": order, **keys}), path_of(out), call.native)
    return Packed.parse(text, path_of(out), call.warnings)


def check(
    folder: Packed | StrPath,
    *,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    plugin_dir: StrPath | Iterable[StrPath] = (),
) -> Packed:
    """Verifies the result in a folder, reads the files beside it back, and returns it, or raises `CheckError`."""
    call = Call(None, None, plugin_dir, server, progress)
    path = folder_of(folder)
    return Packed.parse(_native.check(path, call.native), path, call.warnings)


def inspect(
    job: StrPath | Mapping[str, object],
    out: StrPath | None = None,
    *,
    formats: str | Iterable[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    server: str | Server | None = None,
    threads: int | None = None,
    **keys: object,
) -> Inspected:
    """Reports on a job's layouts, and packs nothing. With `out`, it writes markers for KLayout there.

    A layout that `pack` would refuse raises nothing here: the report says why.
    """
    call = Call(formats, threads, (), server, progress)
    report = _native.inspect(jobs.to_native(job, keys), None if out is None else path_of(out), call.native)
    return Inspected.parse(report, call.warnings)


def info(server: str | Server) -> Record:
    """Returns a daemon's `version`, the `calls`, `dicings`, `formats` and `task_fields` it knows, and its `limits`."""
    text = _native.info(Server(server) if isinstance(server, str) else server)
    return Record(json.loads(text, object_hook=Record))


def path_of(place: Packed | StrPath) -> Path:
    """Returns a path with `~` expanded, or the folder that holds a result."""
    return place.stored_in() if isinstance(place, Packed) else Path(place).expanduser()


def folder_of(place: Packed | StrPath) -> Path:
    """Returns the folder that holds a result, which may be named by its `result.json`."""
    path = path_of(place)
    return path.parent if path.name == RESULT else path
