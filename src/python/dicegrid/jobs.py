"""Converts Python's values to those that a job file would hold."""

from __future__ import annotations

import json
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from pathlib import Path

from .errors import input_error
from .packed import Packed

# The deepest nesting of values. No key of a job lies deeper, and a list that holds itself would never end.
MAX_DEPTH = 8
TABLE_HINT = (
    'save the table with `to_csv` and give its path; or if its columns are keys, give `to_dict("records")` as dies'
)


def to_native(job: object, keys: Mapping[str, object]) -> dict[str, object]:
    """Converts a job and the keyword arguments that override it to the dict that the native module takes."""
    if isinstance(job, Mapping):
        return {"path": None, "tree": json.dumps(plain(job, "job")), "keys": arguments(keys)}
    if isinstance(job, (str, os.PathLike)):
        return {"path": Path(job).expanduser(), "tree": "{}", "keys": arguments(keys)}
    if hasattr(job, "columns"):
        raise input_error("job", TABLE_HINT)
    raise TypeError(f'a job is a path, or a dict such as {{"dies": [...]}}, not {type(job).__name__}')


def arguments(keys: Mapping[str, object]) -> str:
    """Converts keyword arguments to a JSON object. Those that are None are left out."""
    return json.dumps({name: plain(value, f"argument {name}") for name, value in keys.items() if value is not None})


def plain(value: object, place: str, depth: int = 0) -> object:
    """Converts a value to one that JSON can hold, with numbers as texts.

    A key whose value is missing is left out. `place` names the value in errors.
    """
    if value is None or isinstance(value, bool):
        return value
    if depth > MAX_DEPTH:
        raise input_error(place, "values are nested too deeply")
    if isinstance(value, (str, os.PathLike)):
        return text(os.fspath(value), place)
    if isinstance(value, (numbers.Integral, Decimal)):
        return decimal(str(value))
    if isinstance(value, numbers.Real):
        # Fifteen digits drop the noise of binary fractions, which would make a die a nanometre larger.
        return decimal(f"{float(value):.15g}")
    if isinstance(value, Packed):
        return text(str(value.stored_in()), place)
    if isinstance(value, Mapping):
        given = ((text(str(key), place), entry) for key, entry in value.items() if not is_missing(entry))
        return {key: plain(entry, f"{place}[{json.dumps(key)}]", depth + 1) for key, entry in given}
    # NumPy's arrays, and its scalars that are no numbers.
    if hasattr(value, "tolist"):
        return plain(value.tolist(), place, depth + 1)
    if hasattr(value, "columns"):
        raise input_error(place, TABLE_HINT)
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Set)):
        return [plain(item, f"{place}[{index}]", depth + 1) for index, item in enumerate(value)]
    raise input_error(place, f"a job holds texts, numbers, paths, lists and dicts, not {type(value).__name__}")


def is_missing(value: object) -> bool:
    """Returns whether the value is None, or NaN, as a table's empty cell is."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def decimal(number: str) -> str:
    """Appends a zero to a number whose point could be taken for a thousands separator.

    Under `decimal="comma"`, 1.125 would be read as over a thousand, and 1.1250 is not.
    """
    return f"{number}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", number) else number


def text(value: str, place: str) -> str:
    """Returns the text unchanged, or raises `InputError` if UTF-8 cannot encode it."""
    try:
        value.encode()
    except UnicodeEncodeError:
        raise input_error(place, "the text is not UTF-8") from None
    return value
