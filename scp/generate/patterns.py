"""Demand patterns by name."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.routing import distance_matrix
from scp.generate import networks, recipe, square_laws
from scp.generate.cells import Cells, draw_indices, main_roads
from scp.generate.laws import Hubs, Independent, Law, Walks
from scp.generate.networks import NetworkSource, check_drawable
from scp.generate.own_pattern import OwnPattern, PatternFunction
from scp.generate.recipe import Form, Parameter, kind_of
from scp.generate.square import Square
from scp.messages import InputError, choices
from scp.model import Network

_CELLS = 4096  # A density is constant on each cell, and no cell exceeds 1/_CELLS of all length.
_MAX_WALK = 1000  # In mean road lengths.


def _uniform(rng: Generator, roadmap: Roadmap, roads: Ints) -> Law:
    cells = Cells.whole(roadmap, roads)
    return Independent(cells, cells.widths, cells.widths)


def _centred(
    rng: Generator, roadmap: Roadmap, roads: Ints, count: int, both: bool, **bell: float
) -> Law:
    """Deliveries crowd around `count` centres. With `both` so do pickups, else they are uniform."""
    cells, _ = Cells.whole(roadmap, roads).cut(_CELLS)
    masses = _around(roadmap, cells, cells.draw(rng, cells.widths, count), **bell)
    return Independent(cells, masses if both else cells.widths, masses)


def _short(rng: Generator, roadmap: Roadmap, roads: Ints, reach: float) -> Law:
    lengths = roadmap.lengths[roads]
    if reach > _MAX_WALK * lengths.mean():
        raise InputError(f"reach is {reach:g}, more than {_MAX_WALK:,} roads of mean length")
    return Walks(roadmap, roads, reach or min(3 * lengths.mean(), lengths.sum() / 20))


def _hubs(rng: Generator, roadmap: Roadmap, roads: Ints, count: int, out: float) -> Law:
    cells, _ = Cells.whole(roadmap, roads).cut(_CELLS)
    hubs = cells.at(draw_indices(rng, cells.widths, count), 0.0)
    both = Cells(
        np.r_[hubs.roads, cells.roads],
        np.r_[hubs.offsets, cells.starts],
        np.r_[hubs.offsets, cells.ends],
    )
    return Hubs(both, np.r_[np.ones(count), np.zeros(len(cells.roads))], out)


def _around(roadmap: Roadmap, cells: Cells, centres: Points, spread: float, share: float) -> Floats:
    """Masses of which `share` lies in equal bells around the centres, and the rest is uniform.

    A bell is Gaussian in the distance along the roads, one-way signs ignored. Its deviation is
    `spread` times the distance from its centre to the farthest cell.
    """
    two_way = Roadmap(roadmap.tails, roadmap.heads, roadmap.lengths)
    middles, widths = cells.middles(), cells.widths
    masses: Floats = (1 - share) * widths / widths.sum()
    for index in range(len(centres)):
        away = distance_matrix(two_way, centres[index], middles)[0]
        exponent = (away / (spread * away.max())) ** 2 / 2
        bell = widths * np.exp(np.minimum(exponent[widths > 0].min() - exponent, 0))
        masses += share / len(centres) * bell / bell.sum()
    return masses


def _bells(count: int, spread: float) -> dict[str, Parameter]:
    return {
        "count": Parameter(count, 1, 1000, whole=True),
        "spread": Parameter(spread, 1e-3, 100),
        "share": Parameter(0.9, 0, 1),
    }


_HUBS = {"count": Parameter(4, 1, 1_000_000, whole=True), "out": Parameter(0.5, 0, 1)}
KINDS: dict[str, tuple[Callable[..., Law], Form]] = {
    "uniform": (_uniform, Form("uniform", 0, {})),
    "hotspots": (partial(_centred, both=True), Form("hotspots:5,spread=0.05", 1, _bells(5, 0.05))),
    "commute": (partial(_centred, both=False), Form("commute:1,spread=0.15", 1, _bells(1, 0.15))),
    "short": (_short, Form("short:2.5", 1, {"reach": Parameter(0.0, 1e-12, 1e15)})),
    "hubs": (_hubs, Form("hubs:4,out=0.5", 1, _HUBS)),
}
_IN_THE_SQUARE: dict[str, Callable[..., Law]] = {
    "uniform": square_laws.uniform,
    "hotspots": partial(square_laws.centred, both=True),
    "commute": partial(square_laws.centred, both=False),
    "short": square_laws.short,
    "hubs": square_laws.hubs,
}


def network_and_law(
    source: NetworkSource, pattern: str | PatternFunction, seed: int
) -> tuple[Network, Law]:
    """The network, and the pattern's law on it."""
    network = networks.network(source, seed=seed)
    if not callable(pattern):
        check_drawable(network, "network" if source is network else source)
    return network, pattern_law(network, pattern, seed)


def pattern_law(
    network: Network, pattern: str | PatternFunction, seed: int, folder: Path = Path()
) -> Law:
    """The law that `pattern` names. `seed` places its centres and hubs, unless it has its own."""
    if callable(pattern):
        return OwnPattern(network, pattern)
    if not isinstance(pattern, str):
        raise InputError(f"pattern must be a text or a function, not {type(pattern).__name__}")
    check_drawable(network, f"pattern {pattern!r}")
    kind = kind_of(pattern)
    if kind == "rates" and isinstance(network, Square):
        raise InputError(f"pattern {pattern!r}: rates are between roads, but the square has none")
    if table := rates_file(pattern, folder):
        from scp.generate.rates import read_rates

        return read_rates(table, network)
    if "|" in kind:
        raise InputError(f"pattern {pattern!r}: {recipe.ONE_VALUE}")
    if kind == "py":
        raise InputError(
            f"pattern {pattern!r} names a function of a plug-in, which only `scp experiment` "
            "takes; in Python, give the function itself"
        )
    if kind not in KINDS:
        raise InputError(f"pattern {pattern!r} is unknown; {choices(kind, [*KINDS, 'rates'])}")
    build, form = KINDS[kind]
    try:
        values, seed = recipe.read_recipe(pattern, form, seed)
        rng = recipe.random_stream(seed, recipe.Stream.LAYOUT)
        if isinstance(network, Square):
            return _IN_THE_SQUARE[kind](rng, network.side, **values)
        return build(rng, network.roadmap, main_roads(network), **values)
    except InputError as error:
        raise InputError(f"pattern {pattern!r}: {error}") from None


def rates_file(pattern: str, folder: Path = Path()) -> Path | None:
    """The table that a pattern `rates:FILE` names, relative to `folder`. None for other kinds."""
    if kind_of(pattern) != "rates":
        return None
    name = pattern.partition(":")[2].strip()
    if not name:
        raise InputError(f"pattern {pattern!r}: the table is missing; write it like rates:od.csv")
    return folder / name
