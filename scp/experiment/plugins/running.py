"""The two steps of a run that a plug-in can do. Each gets its own copy of what it is given."""

import pickle
import time
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from scp import planner
from scp.checking import check
from scp.experiment.plugins.calls import Caller, PluginError
from scp.experiment.plugins.orders import read_orders
from scp.experiment.plugins.registry import Plugin
from scp.generate.patterns import pattern_law
from scp.generate.scenarios import draw_scenario
from scp.messages import InputError
from scp.model import Network, Plan, Scenario

T = TypeVar("T")


def draw(plugin: Plugin, network: Network, call: Caller) -> tuple[Scenario, float]:
    """The pattern's scenario, and the seconds that it took.

    It is drawn twice, since methods can be compared only if each of them gets the same demands.
    """
    seconds = []

    def pattern(given: Network, size: int, rng: np.random.Generator) -> Any:
        returned, taken = call(plugin, _copy(given), size, rng)
        seconds.append(taken)
        return returned

    law = pattern_law(network, pattern, 0)
    try:
        first, second = (draw_scenario(network, law, call.size, call.seed) for _ in range(2))
    except InputError as error:
        raise PluginError(f"{plugin.name}: {error}") from None
    if _stops(first) != _stops(second):
        raise PluginError(
            f"{plugin.name} gives other demands each time; draw its random numbers from rng"
        )
    return first, min(seconds)


def plan(plugin: Plugin, scenario: Scenario, call: Caller) -> Plan:
    """The method's plan as `check` measures and bounds it. Its seconds are the method's own."""
    returned, seconds = call(plugin, _copy(scenario), call.seed)
    try:
        orders, are_routes = read_orders(returned, scenario)
    except InputError as error:
        raise PluginError(f"{plugin.name} {error}") from None
    phases = {}
    if scenario.vehicles and not are_routes:
        started = time.perf_counter()
        orders = planner.split_tour(scenario, orders[0])
        phases["split"] = time.perf_counter() - started
    verdict = check(scenario, order=orders, time_limit=0)
    if verdict.plan is None or not verdict.ok:
        raise PluginError(f"{plugin.name} returned no valid plan: {verdict.faults[0]}")
    return replace(verdict.plan, seconds=seconds + sum(phases.values()), phases=phases)


def _copy(value: T) -> T:
    copy: T = pickle.loads(pickle.dumps(value))
    return copy


def _stops(scenario: Scenario) -> list[bytes]:
    ends = scenario.demands.pickups, scenario.demands.deliveries
    arrays = [array for points in ends for array in (points.roads, points.offsets)]
    return [np.asarray(array).tobytes() for array in arrays] + [
        b"" if (xy := scenario.network.coordinates) is None else xy.tobytes()
    ]
