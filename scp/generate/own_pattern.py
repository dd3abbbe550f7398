"""A pattern that is the user's own function, and the checks on what it returns."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from roadmatch import Points, RoadmatchError
from roadmatch.arrays import Floats
from roadmatch.lowlevel import check_on
from scp.generate.laws import Stops
from scp.generate.square import Square
from scp.messages import InputError, counted
from scp.model import Metric, Network
from scp.model.places import points_of
from scp.model.validation import check_positions

PatternFunction: TypeAlias = Callable[[Any, int, Generator], Any]
"""Takes the network, the number of demands and a generator. Returns pickups and deliveries."""


@dataclass(frozen=True)
class OwnPattern:
    """The law of a function's demands. It can be drawn from, and nothing else is known of it."""

    network: Network
    function: PatternFunction

    def draw(self, rng: Generator, count: int) -> tuple[Stops, Stops]:
        """Copies of what the function returns. Its own exceptions pass through unchanged."""
        drawn = self.function(self.network, count, rng)
        is_sequence = isinstance(drawn, tuple | list) or (
            isinstance(drawn, np.ndarray) and drawn.ndim
        )
        if not is_sequence or len(drawn) != 2:
            raise InputError(
                f"the pattern returned {_described(drawn)}, "
                "but must return a pair: the pickups and the deliveries"
            )
        return self._stops(drawn[0], "pickups", count), self._stops(drawn[1], "deliveries", count)

    def _stops(self, given: object, name: str, count: int) -> Stops:
        network = self.network
        if network.has_roads:
            return _on_roads(network, given, name, count)
        if network.metric is None:
            return _at_places(network, given, name, count)
        return _coordinates(network, network.metric, given, name, count)


def function_name(function: Callable[..., Any]) -> str:
    """The "py:NAME" that stands for a function where a recipe would.

    >>> function_name(partial(sorted, reverse=True)), function_name(lambda: None)
    ('py:sorted', 'py:lambda')
    """
    name = getattr(function, "__name__", None)
    if name is None and isinstance(function, partial):
        return function_name(function.func)
    name = re.sub(r"\W+", "_", str(name or type(function).__name__).strip("<>"))
    return "py:" + (name if name.isidentifier() else f"_{name}")


def _on_roads(network: Network, given: object, name: str, count: int) -> Points:
    if not isinstance(given, Points) or len(given) != count:
        raise _unexpected(_described(given), name, f"roadmatch.Points of length {count:,}")
    try:
        points = Points(np.array(given.roads), np.array(given.offsets))
        check_on(network.roadmap, points, name)
    except RoadmatchError as error:
        raise InputError(f"the pattern returned {name} that are off the roads: {error}") from None
    return points


def _at_places(network: Network, given: object, name: str, count: int) -> Points:
    places = _numbers(given, name, (count,), "the index of a place for each demand")
    last = len(network.node_ids) - 1
    if (bad := ~((places >= 0) & (places <= last) & (places == np.floor(places)))).any():
        row = int(bad.argmax())
        raise InputError(
            f"the pattern returned {name}[{row}] = {places[row]:g}, "
            f"but the index of a place is a whole number from 0 to {last:,}"
        )
    return points_of(places.astype(np.int64))


def _coordinates(network: Network, metric: Metric, given: object, name: str, count: int) -> Floats:
    xy = _numbers(given, name, (count, 2), "a row of x and y for each demand")
    if isinstance(network, Square) and (bad := ~((xy >= 0) & (xy <= network.side))).any():
        row = int(bad.any(axis=1).argmax())
        raise InputError(
            f"the pattern returned {name}[{row}] = {tuple(xy[row].tolist())}, "
            f"but in the square, x and y must be from 0 to {network.side:g}"
        )
    check_positions(xy, metric, lambda row: f"of what the pattern returned, {name}[{row}]")
    return xy


def _numbers(given: object, name: str, shape: tuple[int, ...], meaning: str) -> Floats:
    """A new array of this shape, with NaN for a masked value."""
    wanted = f"an array of numbers with the shape {shape}: {meaning}"
    if isinstance(given, Points):  # NumPy would take each point for a sequence of itself.
        raise _unexpected(_described(given), name, wanted)
    try:
        array: NDArray[Any] = np.asarray(given)
    except (TypeError, ValueError):
        raise _unexpected(f"{_described(given)}, which is no array,", name, wanted) from None
    if not array.ndim:
        raise _unexpected(_described(given), name, wanted)
    if not array.size and not shape[0]:
        return np.zeros(shape)
    if array.dtype.kind not in "iuf" or array.shape != shape:
        raise _unexpected(_described(array), name, wanted)
    numbers = np.array(array, np.float64, order="C")
    if isinstance(given, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(given)] = np.nan
    return numbers


def _unexpected(found: str, name: str, wanted: str) -> InputError:
    return InputError(f"the pattern returned {found} as its {name}, but they must be {wanted}")


def _described(value: object) -> str:
    if value is None:
        return "None"
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype.name} with the shape {value.shape}"
    if isinstance(value, Points):
        return f"Points of length {len(value):,}"
    if isinstance(value, tuple | list):
        return f"a {type(value).__name__} of {counted(len(value), 'item')}"
    return f"a value of the type {type(value).__name__}"
