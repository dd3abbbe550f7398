"""The lists and arrays that a program passes, as numbers or as ids."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from roadmatch.arrays import Floats
from scp.io.table.numbers import AS_NUMBER
from scp.messages import InputError, quote
from scp.model import Ids
from scp.model.validation import is_number

_TIME_TYPES = ("time", "date", "duration")
"""How the names of such types begin in NumPy, Arrow and Polars."""


def listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes | set | frozenset | Mapping) or not np.iterable(values):
        raise InputError(f"{name} must be a sequence, not {type(values).__name__}")
    return list(values.tolist() if isinstance(values, np.ndarray) else values)


def numbers(values: Any, name: str, none: float = math.nan) -> Floats:
    """A new array of these numbers, with `none` in place of None."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; fill them first")
    _refuse_times(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    _refuse_times(array, name)
    if array.dtype.kind in "iuf":
        return array.astype(np.float64, order="C")
    filled = [none if value is None else value for value in array.ravel().tolist()]
    for value in filled:
        if not is_number(value):
            raise InputError(f"{name} must hold numbers, not {type(value).__name__}")
    try:
        return np.array(filled, np.float64).reshape(array.shape)
    except OverflowError:
        raise InputError(f"{name} holds too large a number") from None


def _refuse_times(values: Any, name: str) -> None:
    """Refuse an array or a table by its types, before a conversion leaves only their ticks."""
    schema = getattr(values, "schema", None)
    kinds = [getattr(values, "dtype", None), *getattr(schema, "types", ())]
    kinds += schema.values() if isinstance(schema, Mapping) else ()
    if any(str(kind).lower().startswith(_TIME_TYPES) for kind in kinds):
        raise InputError(f"{name} must hold numbers, not durations or times; {AS_NUMBER}")


def distinct_ids(given: list[Any], place: str) -> Ids:
    """Distinct ids from texts and whole numbers. `place.format(i)` names entry i."""
    for index, value in enumerate(given):
        if isinstance(value, bool) or not isinstance(value, str | int | np.integer) or value == "":
            cause = "but an id is a whole number or a text that is not empty"
            raise InputError(f"{place.format(index)} is {value!r}, {cause}")
    texts = list(map(str, given))
    ids = Ids.compact(texts)
    if len(repeats := ids.repeats()):
        text = texts[repeats[0]]
        first, second = place.format(texts.index(text)), place.format(repeats[0])
        raise InputError(f"{first} and {second} are both {quote(text)}; ids must be unique")
    return ids
