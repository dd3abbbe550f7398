"""Planning with the rules of the road, beside planning the same loads without them."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import scp
from benchmarks.harness import Setup, fresh, main, report, timed
from benchmarks.planning import ROOT
from roadmatch.arrays import grouped
from scp.model import Network, Scenario
from scp.model.rules import Rules, Turns
from scp.model.scenario import without_rules

_RESTRICTED = 0.05
"""The share of a generated city's junctions that get a forbidden turn."""


def _with_turns(network: Network) -> Network:
    """Forbid one turn from a road to another at some of the junctions of four roads or more."""
    roads, rng = network.roadmap, np.random.default_rng(0)
    first, order = grouped(np.r_[roads.tails, roads.heads], roads.node_count)
    nodes = rng.permutation(np.flatnonzero(np.diff(first) >= 4))
    nodes = nodes[: round(_RESTRICTED * roads.node_count)]
    at_head, pairs = np.divmod(order[first[nodes, None] + [0, 1]], roads.road_count)
    offsets = roads.lengths[pairs] * at_head
    backward = at_head == [0, 1]
    turns = Turns(2 * np.arange(len(nodes) + 1), pairs.ravel(), backward.ravel(), *offsets.T)
    return replace(network, rules=Rules(turns))


def _scenarios(setup: Setup) -> Iterator[tuple[str, Scenario]]:
    helsinki = scp.load(ROOT / "scenarios" / "helsinki.json").network
    city = setup.network if setup.network.rules else _with_turns(setup.network)
    for name, network in (("Helsinki", helsinki), ("the city", city)):
        for size in [300] if setup.quick else [300, 10_000, 1_000_000]:
            yield f"{size:,} loads in {name}", scp.generate.scenario(network, size)


def _compare(name: str, ruled: Callable[[], object], free: Callable[[], object]) -> None:
    """Report the least time of each side. They take turns."""
    ours, theirs = np.min([[timed(side)[0] for side in (ruled, free)] for _ in range(7)], axis=0)
    report(name, ours=ours, peer="without rules", theirs=theirs, target=0.5)


def command(setup: Setup) -> None:
    """scp plan as a whole process, beside scp plan --ignore-turns."""
    with TemporaryDirectory() as folder:
        path, output = Path(folder, "scenario.json"), Path(folder, "plan.json")
        plan = [sys.executable, "-m", "scp", "plan", str(path), "-o", str(output)]
        run = partial(subprocess.run, capture_output=True, check=True)
        for name, scenario in _scenarios(setup):
            scp.save(scenario, path)
            _compare(name, partial(run, plan), partial(run, [*plan, "--ignore-turns"]))


def library(setup: Setup) -> None:
    """scp.plan alone, with nothing prepared for the network."""

    def plan(scenario: Scenario) -> None:
        scp.plan(fresh(scenario))

    for name, scenario in _scenarios(setup):
        _compare(name, partial(plan, scenario), partial(plan, without_rules(scenario)))


if __name__ == "__main__":
    main(command, library)
