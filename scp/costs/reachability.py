"""Whether the roads allow a route at all, and which demand is to blame if they do not."""

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.lowlevel import concatenate
from scp.costs.interface import Costs
from scp.messages import UnreachableError, counted, quote
from scp.model import Scenario, Vehicle
from scp.model.scenario import as_points


def loaded_lengths(scenario: Scenario, costs: Costs) -> Floats:
    """Each demand's length from pickup to delivery. Refuses a demand that no route can serve."""
    if not len(scenario.demands):
        return np.zeros(0)
    if not scenario.vehicles:
        _require_circuit(scenario, costs)
    loaded = costs.lengths(scenario.demands.pickups, scenario.demands.deliveries)
    if len(rows := np.flatnonzero(loaded == np.inf)):
        raise _blame(scenario, rows, "its delivery cannot be reached from its pickup")
    if scenario.vehicles:
        _require_service(scenario, costs)
    return loaded


def _require_circuit(scenario: Scenario, costs: Costs) -> None:
    """Refuse a closed tour unless all pickups and deliveries can reach each other."""
    demands = scenario.demands
    stops = concatenate(demands.pickups, demands.deliveries)
    part = costs.components(stops)
    if not part.any():
        return
    stray = part != np.bincount(part).argmax()
    rows = np.flatnonzero(stray.reshape(2, -1).any(axis=0))
    anchor = stops[int(stray.argmin())]
    stop = int(rows[0] if stray[rows[0]] else rows[0] + len(demands))
    reached = costs.lengths(anchor, stops[stop])[0] < np.inf
    left = costs.lengths(stops[stop], anchor)[0] < np.inf
    trouble = "left" if reached else "reached" if left else "reached or left"
    end = "pickup" if stop < len(demands) else "delivery"
    cause = f"its {end} cannot be {trouble} on a closed tour through the other stops"
    raise _blame(scenario, rows, cause)


def _require_service(scenario: Scenario, costs: Costs) -> None:
    """Each vehicle must be able to serve some demand, and each demand needs some vehicle."""
    demands, vehicles = scenario.demands, scenario.vehicles
    places = [place for each in vehicles for place in (each.start, each.end) if place]
    stops = concatenate(demands.pickups, demands.deliveries, as_points(*places))
    part = costs.components(stops)
    if not part.any():
        return
    pairs = part[: len(demands)] * len(part) + part[len(demands) : 2 * len(demands)]
    _, rows, kind = np.unique(pairs, return_index=True, return_inverse=True)
    served = np.zeros(len(rows), np.bool_)
    for vehicle in {(each.start, each.end): each for each in reversed(vehicles)}.values():
        served |= _served_by(vehicle, costs, demands.pickups[rows], demands.deliveries[rows])
    if len(rows := np.flatnonzero(~served[kind])):
        cause = "no vehicle can reach its pickup and then get from its delivery to the end"
        raise _blame(scenario, rows, cause)


def _served_by(vehicle: Vehicle, costs: Costs, pickups: Points, deliveries: Points) -> Bools:
    reached = left = np.ones(len(pickups), np.bool_)
    if vehicle.start:
        reached = costs.table(as_points(vehicle.start), pickups)[0] < np.inf
    if vehicle.end:
        left = costs.table(deliveries, as_points(vehicle.end))[:, 0] < np.inf
    if (reached & left).any():
        return reached & left
    cause = "no pickup can be reached from its start"
    if reached.any():
        cause = "its end cannot be reached from any delivery that it can get to"
    raise UnreachableError(f"vehicle {quote(vehicle.id)}: {cause}; the depot is cut off")


def forced_order(scenario: Scenario, costs: Costs) -> Ints | None:
    """For one vehicle, a rank for each demand: the route must serve them in order of rank.

    A route cannot return to a strongly connected component that it has left. The result is None if
    all stops lie in one component, so that any order can be driven.
    """
    demands = scenario.demands
    part = costs.components(concatenate(demands.pickups, demands.deliveries))
    if not part.any():
        return None
    rank: Ints = part[: len(demands)] * len(part) + part[len(demands) :]
    order = np.argsort(rank, kind="stable")
    crossing = part[: len(demands)] != part[len(demands) :]
    if len(rows := np.flatnonzero(crossing & (demands.counts > 1))):
        cause = "it has several loads, but no way leads back from its delivery to its pickup"
        raise _blame(scenario, rows, cause)
    legs = costs.lengths(demands.deliveries[order[:-1]], demands.pickups[order[1:]])
    if len(stuck := np.flatnonzero(legs == np.inf)):
        other = quote(demands.ids[int(order[stuck[0]])])
        cause = f"one route cannot hold both it and demand {other}: neither leads to the other"
        raise _blame(scenario, order[stuck[:1] + 1], cause)
    return rank


def _blame(scenario: Scenario, rows: Ints, cause: str) -> UnreachableError:
    ids, others = scenario.demands.ids, counted(len(rows) - 1, "more demand")
    more = f" (the same goes for {others}: {ids.named(rows[1:])})" if len(rows) > 1 else ""
    return UnreachableError(f"demand {ids.named(rows[:1])}: {cause}{more}")
