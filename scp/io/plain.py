"""A program's dicts, lists and arrays as JSON, so that they are checked as a file would be."""

import math
import os
from collections.abc import Mapping
from datetime import date, time, timedelta
from numbers import Integral
from typing import Any, cast

import msgspec
import numpy as np

from scp.io.spec import DEMAND_TIMES, VEHICLE_TIMES
from scp.io.structured import Misfit, inside
from scp.io.table.frame import as_list, is_column, is_frame
from scp.messages import InputError
from scp.model import limits
from scp.model.validation import is_number

_ATOMS = frozenset((str, int, bool, type(None)))
_NO_LIMIT = {
    **dict.fromkeys(("matrix", "max_length", "max_duration"), math.inf),
    **dict.fromkeys(("latest", "pickup_latest", "delivery_latest"), math.inf),
    **dict.fromkeys(("earliest", "pickup_earliest", "delivery_earliest"), -math.inf),
}
"""The keys under which Python writes an infinity for what is null in JSON."""
_TIME_KEYS = frozenset((*DEMAND_TIMES, *VEHICLE_TIMES, "origin", "window", "date"))
_TIME_TYPES = (date, time, timedelta, np.datetime64, np.timedelta64)


def as_json(value: object, source: object, root: str = "") -> bytes:
    """The JSON of `value`, which is the key `root` of `source`. NaN is refused, as in a file."""
    try:
        return msgspec.json.encode(_plain(value, 0, root))
    except Misfit as misfit:
        place = (root + "".join(reversed(misfit.steps))).removeprefix(".") or "it"
        raise InputError(f"{source}: {place[:200]} {misfit.cause}") from None
    except (UnicodeError, ValueError) as error:
        raise InputError(f"{source}: it cannot be written as JSON: {error}") from None


def plain_time(value: object, key: str, name: str) -> float | str | None:
    """One time, duration or speed as JSON would hold it under `key`. Messages call it `name`."""
    try:
        plain = _plain(value, 0, key)
        if isinstance(plain, bool | list | dict):
            raise Misfit(f"is of the type {type(value).__name__}, but must be a number or a text")
        return float(plain) if isinstance(plain, int) else cast(float | str | None, plain)
    except OverflowError:
        raise InputError(f"{name} is too large a number") from None
    except Misfit as misfit:
        raise InputError(f"{name} {misfit.cause}") from None


def _plain(value: Any, depth: int, key: str) -> Any:
    """The value as JSON holds it. `key` is the nearest key above it."""
    if type(value) in _ATOMS:
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        if value == _NO_LIMIT.get(key):
            return None
        raise Misfit(f"is {value}, not a finite number")
    if key in _TIME_KEYS and isinstance(value, _TIME_TYPES):
        return _plain(_time(value), depth, key)
    if key in ("needs", "skills") and isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if depth >= limits.MAX_NESTING:
        raise Misfit(f"nests more than {limits.MAX_NESTING} levels deep")
    if type(value) is dict or isinstance(value, Mapping):
        return _plain_dict(value, depth + 1)
    if (is_column(value) or getattr(value, "ndim", 0) > 1) and not is_frame(value):
        if (size := math.prod(getattr(value, "shape", [len(value)]))) > limits.MAX_LIST_ITEMS:
            raise Misfit(f"has {size:,} entries, but the limit is {limits.MAX_LIST_ITEMS:,}")
        return [
            inside(index, _plain, item, depth + 1, key) for index, item in enumerate(as_list(value))
        ]
    return _plain(_scalar(value), depth + 1, key)


def _time(value: Any) -> str | float:
    """A date or a time of day as ISO text, and a duration as seconds."""
    if value != value:
        raise Misfit("is NaT, not a time; write None where there is none")
    if isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] in ("generic", "M", "Y"):
            raise Misfit(f"is {value}, which has no length in seconds")
        return float(value / np.timedelta64(1, "s"))
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, "m" if "[h]" in str(value.dtype) else None))
    return str(value.isoformat())


def _plain_dict(value: Mapping[Any, Any], depth: int) -> dict[str, Any]:
    plain = {}
    for key, item in value.items():
        if type(key) is not str:
            if not isinstance(key, str | Integral) or (key != str(key) and str(key) in value):
                raise Misfit(f"has the key {key!r}, but keys must be distinct texts")
            key = str(key)
        is_atom = type(item) in _ATOMS or (type(item) is float and math.isfinite(item))
        plain[key] = item if is_atom else inside(key, _plain, item, depth, key)
    return plain


def _scalar(value: Any) -> Any:
    if (
        isinstance(value, np.generic | np.ndarray)
        and value.dtype.kind in "biufU"
        and not value.ndim
    ):
        return as_list(np.atleast_1d(value))[0]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str):
        return str.__str__(value)
    if is_number(value):
        return int(value) if isinstance(value, Integral) else float(value)
    raise Misfit(
        f"is of the type {type(value).__name__}, but must be a dict, a list, a number or a text"
    )
