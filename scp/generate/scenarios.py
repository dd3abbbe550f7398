"""Scenarios drawn from a pattern on a network."""

import os
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from roadmatch import Points
from scp.generate.laws import Law
from scp.generate.networks import NetworkSource
from scp.generate.own_pattern import PatternFunction, function_name
from scp.generate.patterns import network_and_law
from scp.generate.recipe import MAX_SEED, Stream, random_stream, whole_number
from scp.generate.square import Square
from scp.model import Demands, Ids, Network, Scenario
from scp.model.limits import MAX_DEMANDS
from scp.model.places import with_places


def scenario(
    network: NetworkSource,
    demands: int,
    *,
    pattern: str | PatternFunction = "uniform",
    seed: int = 0,
) -> Scenario:
    """Draw independent random demands, in time and memory linear in the demands and the roads.

    Args:
        network: A recipe such as `grid:20x20` or `square:1`, a network file, or a network.
        demands: How many demands to draw.
        pattern: The recipe of their distribution, such as `hotspots:3`. Or a function of the
            network, the number of demands and a NumPy generator, which returns the pickups and the
            deliveries. These are two `roadmatch.Points` on roads, two arrays with rows of x and y
            under a metric, and two arrays of the indices of places on a matrix.
        seed: The same seed and arguments give the same scenario.
    Returns: A scenario with no vehicles, whose `made_by` records these arguments.
    Raises:
        InputError: A recipe, a file, a number or what the function returned is wrong.

    >>> made = scenario("grid:5x5", 1000, pattern="hubs:2", seed=1)
    >>> len(made.demands), made.made_by["pattern"]
    (1000, 'hubs:2')
    """
    demands = whole_number(demands, "demands", 0, MAX_DEMANDS)
    seed = whole_number(seed, "seed", 0, MAX_SEED)
    drawn = draw_scenario(*network_and_law(network, pattern, seed), demands, seed)
    source = _described(network) if isinstance(network, Network) else os.fspath(network)
    law = pattern if isinstance(pattern, str) else function_name(pattern)
    recipe = {"network": source, "demands": demands, "pattern": law, "seed": seed}
    return replace(
        drawn,
        name=f"{demands:,} {law} demands on {os.path.basename(source)}",
        made_by={"command": "scp generate", **recipe, "versions": versions("numpy")},
    )


def _described(network: Network) -> str:
    if isinstance(network, Square):
        return network.recipe
    if network.has_roads:
        return repr(network.roadmap)
    return "a matrix" if network.metric is None else f"the {network.metric.name} metric"


def draw_scenario(network: Network, law: Law, demands: int, seed: int) -> Scenario:
    """The demands of this seed and size. Under a metric, their stops become places."""
    pickups, deliveries = law.draw(random_stream(seed, Stream.DEMANDS, demands), demands)
    if not (isinstance(pickups, Points) and isinstance(deliveries, Points)):
        network, stops = with_places(network, np.r_[pickups, deliveries])
        pickups, deliveries = stops[:demands], stops[demands:]
    counts = np.ones(demands, np.int64)
    return Scenario(network, Demands(Ids.numbered(demands), pickups, deliveries, counts))


def versions(*packages: str) -> dict[str, str]:
    """The installed versions of this project and of `packages`."""
    found = {}
    for package in ("stacker-crane", *packages):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found
