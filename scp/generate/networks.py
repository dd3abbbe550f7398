"""Networks by name."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from scp.generate import planar, recipe, regular
from scp.generate.recipe import Form, Parameter, Word, kind_of, whole_number
from scp.generate.square import Square, square
from scp.io.networks import read_network
from scp.messages import InputError, choices
from scp.model import Network

NetworkSource: TypeAlias = str | os.PathLike[str] | Network

_COUNT = Parameter(None, 1, regular.MAX_NODES, whole=True)
_NODES = _COUNT._replace(low=2)
_LENGTH = Parameter(1.0, 1e-12, 1e12)
_GRID = {"rows": _COUNT, "columns": _COUNT, "block": _LENGTH, "jitter": Parameter(0.0, 0, 1)}
_RADIAL = {"rings": _COUNT, "spokes": _COUNT, "block": _LENGTH}
_CITY = {"nodes": _NODES, "oneway": Parameter(0.3, 0, 1), "block": _LENGTH}
_WAREHOUSE = {
    "aisles": _COUNT,
    "blocks": _COUNT._replace(default=1),
    "depth": _LENGTH._replace(default=10.0),
    "spacing": _LENGTH,
    "oneway": Parameter(0, 0, 1, whole=True),
}
_SQUARE: dict[str, Parameter | Word] = {
    "side": _LENGTH,
    "metric": Word("euclidean"),
    "xspeed": _LENGTH,
    "yspeed": _LENGTH,
}
KINDS: dict[str, tuple[Callable[..., Network], Form]] = {
    "line": (regular.line, Form("line:1", 1, {"length": _LENGTH})),
    "circle": (regular.circle, Form("circle:1", 1, {"length": _LENGTH})),
    "grid": (regular.grid, Form("grid:20x20,jitter=0.5", 2, _GRID)),
    "oneway-grid": (regular.oneway_grid, Form("oneway-grid:20x20", 2, _GRID)),
    "radial": (regular.radial, Form("radial:5x12", 2, _RADIAL)),
    "city": (planar.city, Form("city:500,oneway=0.3", 1, _CITY)),
    "tree": (planar.tree, Form("tree:200", 1, {"nodes": _NODES, "block": _LENGTH})),
    "warehouse": (regular.warehouse, Form("warehouse:12x2,oneway=1", 2, _WAREHOUSE)),
    "square": (square, Form("square:1,metric=chebyshev", 1, _SQUARE)),
}


def network(spec: NetworkSource, *, seed: int = 0) -> Network:
    """Make a network. A generated one has coordinates and is strongly connected.

    Args:
        spec: A recipe such as `grid:20x20`, a network file, or a network to be passed through.
        seed: The seed of its random parts, unless the recipe has a `seed=N` of its own.
    Returns: The network, as a `Scenario` holds it. That of `square:L` also has the `side` L.
    Raises:
        InputError: The recipe, the file or the seed is wrong.

    >>> network("grid:3x4,jitter=0.5").roadmap
    Roadmap(12 nodes, 17 roads)
    """
    seed = whole_number(seed, "seed", 0, recipe.MAX_SEED)
    if isinstance(spec, Network):
        return spec
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"network must be a text, a path or a Network, not {type(spec).__name__}")
    if path := network_file(spec):
        return read_network(path)
    build, form = KINDS[kind_of(str(spec))]
    try:
        values, seed = recipe.read_recipe(str(spec), form, seed)
        return build(recipe.random_stream(seed, recipe.Stream.NETWORK), **values)
    except InputError as error:
        raise InputError(f"network {spec!r}: {error}") from None


def check_drawable(given: Network, name: object) -> None:
    """Refuse a matrix, or a metric that is not the square's: no recipe says where to draw there."""
    if not (given.has_roads or isinstance(given, Square)):
        kind = "matrix" if given.metric is None else "metric"
        raise InputError(
            f"{name}: random demands are drawn on roads, but this is a {kind}; "
            "use the network square:L, or a Python function as the pattern"
        )


def network_file(spec: str | os.PathLike[str], folder: Path = Path()) -> Path | None:
    """The file that `spec` names, relative to `folder`, or None where it is a recipe."""
    if not isinstance(spec, str):
        return folder / spec
    kind = kind_of(spec)
    if kind in KINDS:
        return None
    if os.path.isfile(folder / spec) or (Path(kind).suffix and kind == spec.strip().lower()):
        return folder / spec
    if "|" in kind:
        raise InputError(f"network {spec!r}: {recipe.ONE_VALUE}")
    raise InputError(f"network {spec!r} is no file and no kind of network; {choices(kind, KINDS)}")
