"""A program's dicts, lists and arrays as JSON, so that they are checked as a file would be."""

import math
import os
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import msgspec
import numpy as np

from scp.io.structured import Misfit, inside
from scp.io.table.frame import as_list, is_column, is_frame
from scp.messages import InputError
from scp.model import limits
from scp.model.validation import is_number

_ATOMS = frozenset((str, int, bool, type(None)))
_MAY_BE_INFINITE = ("matrix", "max_length")
"""The keys under which Python writes infinity for what is null in JSON."""


def as_json(value: object, source: object, root: str = "") -> bytes:
    """The JSON of `value`, which is the key `root` of `source`. NaN is refused, as in a file."""
    try:
        return msgspec.json.encode(_plain(value, 0, False))
    except Misfit as misfit:
        place = (root + "".join(reversed(misfit.steps))).removeprefix(".") or "it"
        raise InputError(f"{source}: {place[:200]} {misfit.cause}") from None
    except (UnicodeError, ValueError) as error:
        raise InputError(f"{source}: it cannot be written as JSON: {error}") from None


def _plain(value: Any, depth: int, may_be_infinite: bool) -> Any:
    if type(value) in _ATOMS:
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        if may_be_infinite and value > 0:
            return None
        raise Misfit(f"is {value}, not a finite number")
    if depth >= limits.MAX_NESTING:
        raise Misfit(f"nests more than {limits.MAX_NESTING} levels deep")
    if type(value) is dict or isinstance(value, Mapping):
        return _plain_dict(value, depth + 1)
    if (is_column(value) or getattr(value, "ndim", 0) > 1) and not is_frame(value):
        if (size := math.prod(getattr(value, "shape", [len(value)]))) > limits.MAX_LIST_ITEMS:
            raise Misfit(f"has {size:,} entries, but the limit is {limits.MAX_LIST_ITEMS:,}")
        return [
            inside(index, _plain, item, depth + 1, may_be_infinite)
            for index, item in enumerate(as_list(value))
        ]
    return _plain(_scalar(value), depth + 1, may_be_infinite)


def _plain_dict(value: Mapping[Any, Any], depth: int) -> dict[str, Any]:
    plain = {}
    for key, item in value.items():
        if type(key) is not str:
            if not isinstance(key, str | Integral) or (key != str(key) and str(key) in value):
                raise Misfit(f"has the key {key!r}, but keys must be distinct texts")
            key = str(key)
        is_atom = type(item) in _ATOMS or (type(item) is float and math.isfinite(item))
        plain[key] = item if is_atom else inside(key, _plain, item, depth, key in _MAY_BE_INFINITE)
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
