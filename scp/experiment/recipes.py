"""Recipes in a spec: several values for a parameter, as in `spread=0.1|0.3`, and `py:NAME`."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import product
from typing import NamedTuple, TypeAlias

from scp.generate import networks, patterns
from scp.generate.recipe import Form, Parameter, assignments, kind_of
from scp.messages import InputError

Value: TypeAlias = bool | int | float | str

MAX_RECIPES = 10_000
"""The most recipes that one text may stand for."""
_SEPARATOR = re.compile(r"([:,=])")
_TIMES = re.compile(r"(?<=[0-9.])\s*[xX×]\s*(?=[0-9.])")


class Recipe(NamedTuple):
    """A recipe's kind, such as "grid" or "py:greedy", and its parameters with their defaults."""

    kind: str
    values: dict[str, Value]


class Varying(NamedTuple):
    """A parameter of the recipes in a column of the results, and its value in each that has it."""

    column: str
    name: str
    values: dict[str, Value]


def is_plugin(text: str) -> bool:
    return text[:3].lower() == "py:"


def are_numbers(values: Iterable[Value]) -> bool:
    """Whether the values are numbers that a table and an axis can hold."""
    return all(not isinstance(value, str | bool) and abs(value) < 2**53 for value in values)


def expand(text: str) -> list[str]:
    """A recipe for each combination of the values between `|`. Other texts stand for themselves.

    >>> expand("grid:5|9x4,jitter=0|0.5")
    ['grid:5x4,jitter=0', 'grid:5x4,jitter=0.5', 'grid:9x4,jitter=0', 'grid:9x4,jitter=0.5']
    >>> expand("grid:5x5|9x9"), expand("a|b.json")
    (['grid:5x5', 'grid:9x9'], ['a|b.json'])
    """
    if "|" not in text or not (is_plugin(text) or _form(text)):
        return [text]
    parts = [_alternatives(part, is_plugin(text)) for part in _SEPARATOR.split(text)]
    if (count := math.prod(map(len, parts))) > MAX_RECIPES:
        raise InputError(f"it stands for {count:,} recipes; the most is {MAX_RECIPES:,}")
    return ["".join(chosen) for chosen in product(*parts)]


def _alternatives(part: str, is_free_text: bool) -> list[str]:
    """The values of one part. A size lists whole sizes, as in 5x5|9x9, or each side, as 5|9x4."""
    if "|" not in part:
        return [part]
    values = [value.strip() for value in part.split("|")]
    if not all(values):
        raise InputError(f"{part.strip()!r} lacks a value beside a |")
    if is_free_text or len({len(_TIMES.split(value)) for value in values}) == 1:
        return values
    sides = [side.split("|") for side in _TIMES.split(part)]
    if len(sides) > 2 or math.prod(map(len, sides)) > MAX_RECIPES:
        raise InputError(f"{part.strip()!r} is not understood; write sizes like 5x5|9x9 or 5|9x4")
    return ["x".join(side.strip() for side in chosen) for chosen in product(*sides)]


def read(text: str) -> Recipe:
    """The kind and the parameters of a recipe. A file or a method has no parameters.

    >>> read("hubs:2")
    Recipe(kind='hubs', values={'count': 2, 'out': 0.5, 'seed': 0})
    >>> read("py:two_opt,rounds=3,start=Greedy")
    Recipe(kind='py:two_opt', values={'rounds': 3, 'start': 'Greedy'})
    """
    if is_plugin(text):
        return _read_plugin(text)
    if not (form := _form(text)):
        return Recipe(text, {})
    given = {name: _value(value.strip()) for name, value in assignments(text, form)}
    return Recipe(kind_of(text), defaults(text) | given)


def defaults(text: str) -> dict[str, Value]:
    """The defaults of a recipe's kind, except those that depend on the network."""
    if not (form := _form(text)):
        return {}
    return {
        name: each.default
        for name, each in form.parameters.items()
        if each.default is not None
        and not (isinstance(each, Parameter) and each.default < each.low)
    } | {"seed": 0}


def size_parameters(text: str) -> list[str]:
    """The parameters that a recipe may give without names, such as the two in `grid:3x4`."""
    return list(form.parameters)[: form.unnamed] if (form := _form(text)) else []


def parameters(columns: Mapping[str, Iterable[str]], taken: Iterable[str]) -> dict[str, Varying]:
    """The parameters that take several values in these columns of recipes, by `distinct_names`.

    >>> parameters({"pattern": ["hubs:2", "hubs:3", "uniform"]}, [])
    {'count': Varying(column='pattern', name='count', values={'hubs:2': 2, 'hubs:3': 3})}
    """
    found: dict[tuple[str, str], dict[str, Value]] = defaultdict(dict)
    for column, texts in columns.items():
        for text in dict.fromkeys(texts):
            with suppress(InputError):  # An edited table may hold any name.
                for name, value in read(text).values.items():
                    found[column, name][text] = value
    varying = [key for key, values in found.items() if len({*values.values()}) > 1]
    return {name: Varying(*key, found[key]) for key, name in distinct_names(varying, taken).items()}


def distinct_names(
    keys: Collection[tuple[str, str]], taken: Iterable[str]
) -> dict[tuple[str, str], str]:
    """A name for each column's parameter. If it is `taken` or in two columns, the column leads."""
    uses = Counter([*taken, *(name for _, name in keys)])
    return {key: key[1] if uses[key[1]] == 1 else ".".join(key) for key in keys}


def _read_plugin(text: str) -> Recipe:
    name, *parts = (part.strip() for part in re.split("[,:]", text[3:]))
    example = "write it like py:greedy or py:greedy,rounds=3"
    if not name.isidentifier():
        raise InputError(f"{name!r} is not the name of a function; {example}")
    values: dict[str, Value] = {}
    for part in parts:
        key, _, value = (side.strip() for side in part.partition("="))
        if not key.isidentifier() or not value:
            raise InputError(f"{part!r} is not understood; {example}")
        if key in values:
            raise InputError(f"{key} is given twice")
        values[key] = _value(value)
    return Recipe(f"py:{name}", values)


def _value(text: str) -> Value:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _form(text: str) -> Form | None:
    kind = networks.KINDS.get(kind_of(text)) or patterns.KINDS.get(kind_of(text))
    return kind[1] if kind else None
