"""A scenario from a NetworkX graph and arrays, with no file."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from roadmatch import Points, Roadmap
from roadmatch.lowlevel import Weight, as_labels, check_on, points_at_labels
from scp.io.networks.graph import network_of
from scp.io.scenario.arguments import (
    as_input_errors,
    check_options,
    completed,
    demands_of,
    vehicles_of,
)
from scp.messages import InputError
from scp.model import Clock, Scenario
from scp.model.scenario import Objective


def from_graph(
    graph: Any,
    pickups: Iterable[Hashable] | Points,
    deliveries: Iterable[Hashable] | Points,
    weight: Weight = "length",
    *,
    ids: Iterable[str | int] | None = None,
    counts: ArrayLike | None = None,
    vehicles: Iterable[Mapping[str, Any]] | None = None,
    objective: Objective = "total",
    handling: float = 0.0,
    unit: str | None = None,
    name: str = "",
    clock: Clock | Mapping[str, Any] | None = None,
    times: Mapping[str, Any] | None = None,
    needs: Iterable[Iterable[str] | str | None] | None = None,
) -> Scenario:
    """The scenario in which demand i goes from `pickups[i]` to `deliveries[i]` on `graph`.

    Args:
        graph: Any NetworkX graph.
        pickups, deliveries: Its nodes, or `Points` on `Roadmap.from_networkx(graph, weight)`.
        weight: An edge attribute, a function of (u, v, data), or None for 1 on every edge.
            As in NetworkX, a function hides an edge by returning None.
        ids: The demands' ids. The default is their positions, from 1.
        counts: The loads of each demand. The default is one each.
        vehicles: A mapping for each, with the keys of a vehicle in a scenario file. Its "start",
            "end" and "depot" are nodes. With no vehicles and no clock, the plan is one closed tour.
        objective: "total" or "longest", for several vehicles.
        handling: What each load adds to a vehicle's shift.
        unit: The unit of the weights, such as "m" or "s". That of an OSMnx graph is known.
        name: The scenario's name.
        clock: A `Clock`, or what a scenario file has under "clock", as in `{"speed": "18 km/h"}`.
        times: For keys such as "pickup_time" and "loading", a value or None for each demand:
            seconds, a text, or a date, time or duration of Python, NumPy or pandas.
            It implies a clock.
        needs: For each demand, the skills that its vehicle must have, or None.
    Returns: The scenario, with the graph's coordinates and shapes for pictures and exports.
    Raises:
        InputError: An argument is wrong. The message names the first bad entry.

    >>> import networkx as nx
    >>> scenario = from_graph(nx.cycle_graph("abcd"), ["a", "c"], ["b", "d"], weight=None)
    >>> list(scenario.demands.ids), scenario.network.roadmap
    (['1', '2'], Roadmap(4 nodes, 4 roads))
    """
    check_options(objective, handling, unit, name)
    with as_input_errors():
        roadmap = Roadmap.from_networkx(graph, weight)
        starts, ends = (
            _stops(roadmap, pickups, "pickups"),
            _stops(roadmap, deliveries, "deliveries"),
        )
        demands = demands_of(starts, ends, ids, counts)
        fleet = vehicles_of(vehicles, partial(points_at_labels, roadmap))
    network = network_of(graph, roadmap, weight, unit)
    scenario = Scenario(network, demands, (), objective, float(handling), name)
    return completed(scenario, fleet, clock, times, needs)


def _stops(roadmap: Roadmap, stops: Iterable[Hashable] | Points, name: str) -> Points:
    if isinstance(stops, Points):
        check_on(roadmap, stops, name)
        return Points(stops.roads.copy(), stops.offsets.copy())
    if isinstance(stops, set | frozenset):
        raise InputError(f"{name} must be a sequence, not a set, which has no order")
    return points_at_labels(roadmap, as_labels(stops, name), name)
