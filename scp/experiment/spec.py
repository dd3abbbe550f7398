"""An experiment's spec, and the checks that come before any run."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import msgspec
import numpy as np

from scp.experiment import recipes
from scp.experiment.plugins.functions import Function, named
from scp.generate.recipe import MAX_SEED, kind_of, whole_number
from scp.io.json_text import read_json
from scp.messages import InputError, choices, counted
from scp.model import Network
from scp.model.limits import MAX_DEMANDS, MAX_VEHICLES
from scp.model.validation import is_list, is_number
from scp.tour import METHODS

T = TypeVar("T")
SpecSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

VERSION = 2
MAX_RUNS = 1_000_000


class Run(NamedTuple):
    """One method on one instance. With no `vehicles` it makes one closed tour."""

    network: str
    pattern: str
    size: int
    seed: int
    method: str
    vehicles: int | None = None

    def __str__(self) -> str:
        fleet = f", {counted(self.vehicles, 'vehicle')}" if self.vehicles else ""
        instance = f"{self.network}, {self.pattern}, M = {self.size:,}{fleet}, seed {self.seed}"
        return f"{self.method} on {instance}"


class Spec(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Every combination of its lists is a run. Each recipe in them has one value for each part."""

    name: str
    description: str
    networks: list[str]
    patterns: list[str]
    sizes: list[int]
    seeds: list[int]
    methods: list[str]
    time_limit: float | None
    vehicles: list[int] = []

    def runs(self) -> list[Run]:
        """All runs, seed by seed so that partial results cover the sweep, largest sizes first."""
        fleets: Sequence[int | None] = self.vehicles or [None]
        return [
            Run(network, pattern, size, seed, method, vehicles)
            for seed in self.seeds
            for size in sorted(self.sizes, reverse=True)
            for network in self.networks
            for pattern in self.patterns
            for vehicles in fleets
            for method in self.methods
        ]

    @property
    def version(self) -> int:
        """The lowest version of the format that can express it."""
        plugins = any(map(recipes.is_plugin, [*self.patterns, *self.methods]))
        square = "square" in map(kind_of, self.networks)
        return 2 if self.vehicles or plugins or square or "splice" in self.methods else 1


class GivenSpec(NamedTuple):
    """A checked spec, with what belongs to it and is not saved."""

    spec: Spec
    where: str
    """Its name for messages."""
    folder: Path
    """The folder that its files are relative to."""
    functions: dict[str, Function]
    """The Python functions that stood in it, by the `py:NAME` that now stands for each."""


def read_spec(source: SpecSource) -> GivenSpec:
    if isinstance(source, Mapping):
        data, where, folder = source, "the spec", Path()
    elif isinstance(source, str | os.PathLike):
        data, where, folder = read_json(Path(source)), os.fspath(source), Path(source).parent
    else:
        raise InputError(f"the spec must be a path or a dict, not {type(source).__name__}")
    functions: dict[str, Function] = {}
    try:
        return GivenSpec(_checked(data, functions), where, folder, functions)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _checked(data: object, functions: dict[str, Function]) -> Spec:
    if not isinstance(data, Mapping):
        raise InputError('a spec is an object like {"networks": ["line:1"], "sizes": [100, 1000]}')
    version = whole_number(data.get("version", VERSION), "version", 1, MAX_SEED)
    if version > VERSION:
        raise InputError(f"this is version {version}; this release reads specs up to {VERSION}")
    known = ["version", *Spec.__struct_fields__]
    for key in data:
        if key not in known:
            raise InputError(f"unknown key {key!r}; {choices(str(key), known)}")
    for key in ("name", "description"):
        if not isinstance(data.get(key, ""), str):
            raise InputError(f"{key} must be a text")
    seeds, fleets = data.get("seeds", 1), data.get("vehicles")
    if not is_list(seeds):
        seeds = range(whole_number(seeds, "seeds (a count, or else a list)", 1, MAX_RUNS))
    spec = Spec(
        name=data.get("name", ""),
        description=data.get("description", ""),
        networks=_list(data.get("networks"), "networks", _networks),
        patterns=_list(data.get("patterns", ["uniform"]), "patterns", partial(_recipes, functions)),
        sizes=_list(data.get("sizes"), "sizes", _number(1, MAX_DEMANDS)),
        seeds=_list(seeds, "seeds", _number(0, MAX_SEED)),
        methods=_list(data.get("methods", ["auto"]), "methods", partial(_methods, functions)),
        time_limit=_time_limit(data.get("time_limit")),
        vehicles=[] if fleets is None else _list(fleets, "vehicles", _number(1, MAX_VEHICLES)),
    )
    lists = (spec.networks, spec.patterns, spec.methods, spec.sizes, spec.seeds, spec.vehicles)
    if (runs := math.prod(len(each) or 1 for each in lists)) > MAX_RUNS:
        raise InputError(f"it makes {runs:,} runs; the most is {MAX_RUNS:,}")
    return spec


def _list(values: Any, name: str, read: Callable[[object, str], Iterable[T]]) -> list[T]:
    """The items of a list. One value may stand for several."""
    if values is None:
        raise InputError(f"{name} is missing")
    if not is_list(values):
        raise InputError(f"{name} must be a list, in [ ]")
    if not len(values):
        raise InputError(f"{name} is empty")
    items: dict[T, None] = {}
    listed = values if isinstance(values, Sequence) else np.asarray(values).tolist()
    for index, value in enumerate(listed):
        for item in read(value, f"{name}[{index}]"):
            if item in items:
                raise InputError(f"{name} has {item!r} twice")
            items[item] = None
        if len(items) > MAX_RUNS:
            raise InputError(f"{name} alone makes more than {MAX_RUNS:,} runs, which is the most")
    return list(items)


def _number(low: int, high: int) -> Callable[[object, str], list[int]]:
    return lambda value, place: [whole_number(value, place, low, high)]


def _networks(value: object, place: str) -> list[str]:
    if callable(value) or (isinstance(value, str) and recipes.is_plugin(value.strip())):
        raise InputError(f"{place} must be a recipe or a file; plug-ins are methods or patterns")
    if isinstance(value, Network):
        raise InputError(
            f"{place} is a network in memory, but results need its name: give its recipe, such as "
            '"grid:10x10", or the path of its file'
        )
    return _recipes({}, value, place)


def _recipes(functions: dict[str, Function], value: object, place: str) -> list[str]:
    """The recipes that a value stands for. A function is entered in `functions`."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if callable(value):
        text, function = named(value)
        name = recipes.read(text).kind
        if functions.setdefault(name, function) != function:
            raise InputError(
                f"{place} is a second function or object with the name {name[3:]}; tell them apart "
                'by setting an attribute, as in solver.__name__ = "deep"'
            )
    if not isinstance(text, str) or not text.strip().isprintable() or not text.strip():
        raise InputError(f"{place} must be one line of text, not {value!r:.80}")
    text = text.strip()
    try:
        texts = recipes.expand("py:" + text[3:] if recipes.is_plugin(text) else text)
        for each in filter(recipes.is_plugin, texts):
            recipes.read(each)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return texts


def _methods(functions: dict[str, Function], value: object, place: str) -> list[str]:
    methods = _recipes(functions, value, place)
    if recipes.is_plugin(methods[0]):
        return methods
    if (method := methods[0].lower()) not in METHODS:
        advice = f"{choices(method, METHODS)}; a function of your own is written py:NAME"
        raise InputError(f"{place} is {value!r}, which is no method; {advice}")
    return [method]


def _time_limit(value: Any) -> float | None:
    if value is None:
        return None
    if not (is_number(value) and 0 < value <= 1e9):
        raise InputError(f"time_limit must be a number of seconds above 0, not {value!r}")
    return float(value)
