"""Python's values as a job file would hold them."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from pathlib import Path

from .errors import wrong

# No key of a job lies deeper, and a list that holds itself would never end.
DEEPEST = 8


def to_native(job: object, keys: Mapping[str, object]) -> dict[str, object]:
    arguments = {name: plain(value, f"argument {name}") for name, value in keys.items() if value is not None}
    if isinstance(job, Mapping):
        return {"path": None, "tree": json.dumps(plain(job, "job")), "keys": json.dumps(arguments)}
    if isinstance(job, (str, os.PathLike)):
        return {"path": Path(job), "tree": "{}", "keys": json.dumps(arguments)}
    raise TypeError(f'a job is a path, or a dict such as {{"dies": [...]}}, not {type(job).__name__}')


def plain(value: object, place: str, depth: int = 0) -> object:
    """A key whose value is None is left out."""
    if value is None or isinstance(value, bool):
        return value
    if depth > DEEPEST:
        raise wrong(place, "values are nested too deeply")
    if isinstance(value, (str, os.PathLike)):
        return text(os.fspath(value), place)
    if isinstance(value, (numbers.Integral, Decimal)):
        return str(value)
    if isinstance(value, numbers.Real):
        # Fifteen digits drop the noise of binary fractions, which would make a die a nanometre larger.
        return f"{float(value):.15g}"
    if isinstance(value, Mapping):
        given = ((text(str(key), place), entry) for key, entry in value.items() if entry is not None)
        return {key: plain(entry, f"{place}[{json.dumps(key)}]", depth + 1) for key, entry in given}
    # NumPy's arrays, and its scalars that are no numbers.
    if hasattr(value, "tolist"):
        return plain(value.tolist(), place, depth + 1)
    # A set has no order, and a table would give only its headers.
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Set)) and not hasattr(value, "columns"):
        return [plain(item, f"{place}[{index}]", depth + 1) for index, item in enumerate(value)]
    raise wrong(place, f"a job holds texts, numbers, paths, lists and dicts, not {type(value).__name__}")


def text(value: str, place: str) -> str:
    try:
        value.encode()
    except UnicodeEncodeError:
        raise wrong(place, "the text is not UTF-8") from None
    return value
