"""An experiment's spec, and the checks that come before any run."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

from scp.generate.recipe import MAX_SEED, whole_number
from scp.io.json_text import read_json
from scp.messages import InputError, choices
from scp.model.limits import MAX_DEMANDS
from scp.tour import METHODS

T = TypeVar("T")
SpecSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

VERSION = 1
MAX_RUNS = 1_000_000


class Run(NamedTuple):
    """One method on one instance."""

    network: str
    pattern: str
    size: int
    seed: int
    method: str

    def __str__(self) -> str:
        return (
            f"{self.method} on {self.network}, {self.pattern}, M = {self.size:,}, seed {self.seed}"
        )


@dataclass(frozen=True, kw_only=True)
class Spec:
    """Every combination of its five lists is a run."""

    name: str
    description: str
    networks: list[str]
    patterns: list[str]
    sizes: list[int]
    seeds: list[int]
    methods: list[str]
    time_limit: float | None

    def runs(self) -> list[Run]:
        """All runs, seed by seed so that partial results cover the sweep, largest sizes first."""
        return [
            Run(network, pattern, size, seed, method)
            for seed in self.seeds
            for size in sorted(self.sizes, reverse=True)
            for network in self.networks
            for pattern in self.patterns
            for method in self.methods
        ]


def read_spec(source: SpecSource) -> tuple[Spec, str, Path]:
    """The checked spec, its name for messages, and the folder that its files are relative to."""
    if isinstance(source, Mapping):
        data, where, folder = source, "the spec", Path()
    else:
        data, where, folder = read_json(Path(source)), os.fspath(source), Path(source).parent
    try:
        return _checked(data), where, folder
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _checked(data: object) -> Spec:
    if not isinstance(data, Mapping):
        raise InputError('a spec is an object like {"networks": ["line:1"], "sizes": [100, 1000]}')
    version = whole_number(data.get("version", VERSION), "version", 1, MAX_SEED)
    if version > VERSION:
        raise InputError(f"this is version {version}; this release reads specs up to {VERSION}")
    known = ["version", *(field.name for field in fields(Spec))]
    for key in data:
        if key not in known:
            raise InputError(f"unknown key {key!r}; {choices(str(key), known)}")
    for key in ("name", "description"):
        if not isinstance(data.get(key, ""), str):
            raise InputError(f"{key} must be a text")
    seeds = data.get("seeds", 1)
    if not isinstance(seeds, Sequence) or isinstance(seeds, str):
        seeds = range(whole_number(seeds, "seeds (a count, or else a list)", 1, MAX_RUNS))
    spec = Spec(
        name=data.get("name", ""),
        description=data.get("description", ""),
        networks=_list(data.get("networks"), "networks", _label),
        patterns=_list(data.get("patterns", ["uniform"]), "patterns", _label),
        sizes=_list(data.get("sizes"), "sizes", lambda x, at: whole_number(x, at, 1, MAX_DEMANDS)),
        seeds=_list(seeds, "seeds", lambda x, at: whole_number(x, at, 0, MAX_SEED)),
        methods=_list(data.get("methods", ["auto"]), "methods", _method),
        time_limit=_time_limit(data.get("time_limit")),
    )
    runs = len(spec.networks) * len(spec.patterns) * len(spec.methods)
    runs *= len(spec.sizes) * len(spec.seeds)
    if runs > MAX_RUNS:
        raise InputError(f"it makes {runs:,} runs; the most is {MAX_RUNS:,}")
    return spec


def _list(values: object, name: str, read: Callable[[object, str], T]) -> list[T]:
    if values is None:
        raise InputError(f"{name} is missing")
    if not isinstance(values, Sequence) or isinstance(values, str):
        raise InputError(f"{name} must be a list, in [ ]")
    if not values:
        raise InputError(f"{name} is empty")
    items: dict[T, None] = {}
    for index, value in enumerate(values):
        item = read(value, f"{name}[{index}]")
        if item in items:
            raise InputError(f"{name} has {item!r} twice")
        items[item] = None
    return list(items)


def _label(value: object, place: str) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text.strip().isprintable() or not text.strip():
        raise InputError(f"{place} must be one line of text, not {value!r}")
    return text.strip()


def _method(value: object, place: str) -> str:
    method = _label(value, place).lower()
    if method not in METHODS:
        raise InputError(f"{place} is {value!r}, which is no method; {choices(method, METHODS)}")
    return method


def _time_limit(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= 1e9:
        raise InputError(f"time_limit must be a number of seconds above 0, not {value!r}")
    return float(value)
