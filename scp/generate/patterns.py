"""Demand patterns by name."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.routing import distance_matrix
from scp.generate import recipe
from scp.generate.cells import Cells, draw_indices, main_roads
from scp.generate.laws import Hubs, Independent, Law, Walks
from scp.generate.recipe import Form, Parameter, kind_of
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


def pattern_law(network: Network, pattern: str, seed: int, folder: Path = Path()) -> Law:
    """The law that `pattern` names. `seed` places its centres and hubs, unless it has its own."""
    if not isinstance(pattern, str):
        raise InputError(f"pattern must be a text, not {type(pattern).__name__}")
    kind = kind_of(pattern)
    if table := rates_file(pattern, folder):
        from scp.generate.rates import read_rates

        return read_rates(table, network)
    if kind not in KINDS:
        raise InputError(f"pattern {pattern!r} is unknown; {choices(kind, [*KINDS, 'rates'])}")
    build, form = KINDS[kind]
    try:
        values, seed = recipe.read_recipe(pattern, form, seed)
        rng = recipe.random_stream(seed, recipe.Stream.LAYOUT)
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
