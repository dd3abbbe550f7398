"""The texts that name a network or a pattern, such as `city:500,oneway=0.3`."""

from collections.abc import Mapping
from enum import IntEnum
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from scp.messages import InputError, choices

MAX_SEED = 2**63 - 1
ONE_VALUE = "give one value; several, as in a|b, are for a parameter in a spec of `scp experiment`"


class Parameter(NamedTuple):
    """A number in a recipe. One with no default is required."""

    default: float | None
    low: float
    high: float
    whole: bool = False

    def read(self, text: str, name: str) -> float:
        try:
            value = int(text) if self.whole else float(text)
        except ValueError:
            value = float("nan")
        if not self.low <= value <= self.high:
            kind, style = ("a whole number", ",") if self.whole else ("a number", "g")
            bounds = f"from {self.low:{style}} to {self.high:{style}}"
            raise InputError(f"{name} must be {kind} {bounds}, not {text!r}")
        return value


class Word(NamedTuple):
    """A word in a recipe. What is built from the recipe knows which words there are."""

    default: str

    def read(self, text: str, name: str) -> str:
        return text


class Form(NamedTuple):
    """What a recipe takes. Its first `unnamed` parameters may be given without names, as in 3x4."""

    example: str
    unnamed: int
    parameters: Mapping[str, Parameter | Word]


class Stream(IntEnum):
    """Random streams that stay independent of each other under one seed."""

    NETWORK = 1
    LAYOUT = 2
    DEMANDS = 3
    LIMIT = 4


def random_stream(seed: int, stream: Stream, size: int = 0) -> np.random.Generator:
    """The generator for one purpose. Each size has its own, so sizes share no demands."""
    key = (int(stream), size)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def whole_number(value: object, name: str, low: int, high: int) -> int:
    """`value` as an int, refused unless it lies from `low` to `high`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)


def kind_of(text: str) -> str:
    """The name that a recipe starts with.

    >>> kind_of("Grid:3x4"), kind_of("commute,seed=2")
    ('grid', 'commute')
    """
    return text.replace(",", ":").partition(":")[0].strip().lower()


def read_recipe(text: str, form: Form, seed: int) -> tuple[dict[str, Any], int]:
    """All parameters of a recipe, and its seed: its own `seed=N`, or else `seed`.

    >>> side = Parameter(None, 1, 99, whole=True)
    >>> read_recipe("grid:3x4,seed=7", Form("grid:2x2", 2, {"rows": side, "columns": side}), 0)
    ({'rows': 3, 'columns': 4}, 7)
    """
    if "|" in text:
        raise InputError(ONE_VALUE)
    parameters = {**form.parameters, "seed": Parameter(seed, 0, MAX_SEED, whole=True)}
    given: dict[str, Any] = {}
    for name, value in assignments(text, form):
        if name not in parameters:
            raise InputError(f"unknown parameter {name!r}; {choices(name, parameters)}")
        if name in given:
            raise InputError(f"{name} is given twice")
        given[name] = parameters[name].read(value.strip(), name)
    for name, parameter in parameters.items():
        if name not in given:
            if parameter.default is None:
                raise InputError(f"{name} is missing; write it like {form.example}")
            given[name] = parameter.default
    return {name: given[name] for name in form.parameters}, int(given["seed"])


def assignments(text: str, form: Form) -> list[tuple[str, str]]:
    """The name and the text of each value that a recipe gives, in lower case and in its order.

    >>> assignments("grid:3x4,seed=1|2", Form("grid:2x2", 2, dict.fromkeys(["rows", "columns"])))
    [('rows', '3'), ('columns', '4'), ('seed', '1|2')]
    """
    parts = [part for part in text.lower().replace(":", ",").split(",")[1:] if part.strip()]
    pairs: list[tuple[str, str]] = []
    for index, part in enumerate(parts):
        name, equals, value = part.partition("=")
        bare = part.replace("×", "x").split("x")
        if equals:
            pairs.append((name.strip(), value))
        elif index == 0 and len(bare) <= form.unnamed:
            pairs.extend(zip(form.parameters, bare, strict=False))
        else:
            raise InputError(f"{part.strip()!r} is not understood; write it like {form.example}")
    return pairs
