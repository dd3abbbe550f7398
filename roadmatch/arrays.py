"""The array types that kernels take, checks on a caller's arrays, and index arithmetic."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadmatch.errors import InputError

Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.uint32]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


def _vector(values: ArrayLike, name: str) -> NDArray[np.generic]:
    try:
        array = np.asarray(values)
        # Objects that hold NumPy's durations stay objects, or their ticks would pass for numbers.
        if array.dtype.kind == "O" and np.timedelta64 not in set(map(type, array.flat)):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a flat sequence of numbers") from None
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a flat sequence of numbers")
    return array


def refuse(bad: Bools, values: NDArray[np.generic], name: str, cause: str) -> None:
    """Raise an `InputError` that names the first of `values` where `bad` holds, if any does."""
    if bad.any():
        index = int(bad.argmax())
        raise InputError(f"{name}[{index}] is {values[index]}, {cause}")


def as_indices(values: ArrayLike, name: str) -> Ints:
    """`values` as a contiguous array of whole numbers from 0 up."""
    array = _vector(values, name)
    if array.dtype.kind in "fu":
        real = array.astype(np.float64)
        refuse(~(np.abs(real) < 2.0**53) | (real != np.floor(real)), array, name, "not an index")
    indices: Ints = np.require(array, np.int64, ["C", "W", "A", "E"])
    refuse(indices < 0, indices, name, "but an index cannot be negative")
    return indices


def as_amounts(values: ArrayLike, name: str) -> Floats:
    """`values` as a contiguous array of finite numbers from 0 up."""
    amounts: Floats = np.require(_vector(values, name), np.float64, ["C", "W", "A", "E"])
    refuse(~np.isfinite(amounts), amounts, name, "not a finite number")
    refuse(amounts < 0, amounts, name, "but it cannot be negative")
    return amounts


def as_flags(values: ArrayLike, name: str) -> Bools:
    """`values` as a contiguous array of booleans."""
    array = _vector(values, name)
    refuse((array != 0) & (array != 1), array, name, "neither true nor false")
    return array.astype(np.bool_)


def group_starts(sizes: Ints | Bools) -> Ints:
    """Where each group starts when groups of these sizes lie end to end, and then the total."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def stable_order(groups: Ints) -> Ints:
    """A stable `argsort` of numbers below 2**31. Sorting them packed is several times as fast."""
    packed: Ints = np.sort((groups << 32) + np.arange(len(groups)))
    return packed & 0xFFFFFFFF


def grouped(keys: Ints, count: int = 0) -> tuple[Ints, Ints]:
    """Return `first` and `order`: the items with key k are `order[first[k]:first[k + 1]]`."""
    return group_starts(np.bincount(keys, minlength=count)), stable_order(keys)


def owners(first: Ints) -> Ints:
    """The group of each item, for groups that start at `first`."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def ranges(starts: Ints, sizes: Ints, steps: Ints | None = None) -> Ints:
    """Runs of `sizes[i]` numbers from `starts[i]` in steps of `steps[i]`, laid end to end.

    >>> ranges(np.array([5, 9]), np.array([2, 3]), np.array([1, -1]))
    array([5, 6, 9, 8, 7])
    """
    first = group_starts(sizes)[:-1]
    indices: Ints = np.repeat(starts - (first if steps is None else first * steps), sizes)
    along = np.arange(len(indices))
    indices += along if steps is None else along * np.repeat(steps, sizes)
    return indices


def inverse(permutation: Ints) -> Ints:
    """The inverse permutation: predecessors from successors, or positions from an order."""
    inverted = np.empty_like(permutation)
    inverted[permutation] = np.arange(len(permutation))
    return inverted
