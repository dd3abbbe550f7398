"""Scenarios drawn from a pattern on a network."""

import os
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from scp.generate import networks
from scp.generate.laws import Law
from scp.generate.networks import NetworkSource
from scp.generate.patterns import pattern_law
from scp.generate.recipe import MAX_SEED, Stream, random_stream, whole_number
from scp.model import Demands, Ids, Network, Scenario
from scp.model.limits import MAX_DEMANDS


def scenario(
    network: NetworkSource, demands: int, *, pattern: str = "uniform", seed: int = 0
) -> Scenario:
    """Draw independent random demands, in time and memory linear in the demands and the roads.

    Args:
        network: A recipe such as `grid:20x20`, a network file, or a network.
        demands: How many demands to draw.
        pattern: The recipe of their distribution, such as `hotspots:3`.
        seed: The same seed and arguments give the same scenario.
    Returns: A scenario with no vehicles, whose `made_by` records these arguments.
    Raises:
        InputError: A recipe, a file or a number is wrong.

    >>> made = scenario("grid:5x5", 1000, pattern="hubs:2", seed=1)
    >>> len(made.demands), made.made_by["pattern"]
    (1000, 'hubs:2')
    """
    demands = whole_number(demands, "demands", 0, MAX_DEMANDS)
    seed = whole_number(seed, "seed", 0, MAX_SEED)
    roads = networks.network(network, seed=seed)
    drawn = draw_scenario(roads, pattern_law(roads, pattern, seed), demands, seed)
    source = repr(roads.roadmap) if isinstance(network, Network) else os.fspath(network)
    recipe = {"network": source, "demands": demands, "pattern": pattern, "seed": seed}
    return replace(
        drawn,
        name=f"{demands:,} {pattern} demands on {os.path.basename(source)}",
        made_by={"command": "scp generate", **recipe, "versions": versions("numpy")},
    )


def draw_scenario(network: Network, law: Law, demands: int, seed: int) -> Scenario:
    pickups, deliveries = law.draw(random_stream(seed, Stream.DEMANDS, demands), demands)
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
