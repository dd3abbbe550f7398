"""Whether the roads allow a route at all, and which demand is to blame if they do not."""

from graphlib import TopologicalSorter

import numpy as np

from roadmatch import Points, Roadmap, distances
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.connectivity import node_components, point_components
from roadmatch.points import concatenate
from roadmatch.routing import distance_matrix
from scp.errors import UnreachableError, first_few
from scp.io.wording import counted, quote
from scp.scenario import Place, Scenario, Vehicle


def as_points(*places: Place) -> Points:
    """These places as points."""
    return Points([place.road for place in places], [place.offset for place in places])


def levels(roadmap: Roadmap, points: Points) -> Ints:
    """A level for each point that driving never lowers. Points of one level reach each other."""
    label = node_components(roadmap)
    if not label.any():
        return np.zeros(len(points), np.int64)
    part = point_components(roadmap, points)
    if part.min(initial=0) >= 0 and (part == part[:1]).all():
        return np.zeros(len(points), np.int64)
    tails, heads = label[roadmap.tails], label[roadmap.heads]
    sorter = TopologicalSorter[int](dict.fromkeys(range(label.max() + 1), ()))
    for tail, head in zip(*(end[tails != heads].tolist() for end in (tails, heads)), strict=True):
        sorter.add(head, tail)
    depth = np.argsort(list(sorter.static_order()))
    passing = part < 0  # Inside a road of no return: after the part that it leaves, by offset.
    keys = (
        depth[np.where(passing, tails[points.roads], part)],
        np.where(passing, points.roads, -1),
        np.where(passing, points.offsets, 0.0),
    )
    order = np.lexsort(keys[::-1])
    level = np.zeros(len(points), np.int64)
    level[order[1:]] = np.cumsum(np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    return level


def require_circuit(scenario: Scenario) -> None:
    """A closed tour needs all pickups and deliveries to reach each other."""
    roadmap, demands = scenario.network.roadmap, scenario.demands
    stops = concatenate(demands.pickups, demands.deliveries)
    level = levels(roadmap, stops)
    if not level.any():
        return
    stray = level != np.bincount(level).argmax()
    rows = np.flatnonzero(stray.reshape(2, -1).any(axis=0))
    anchor = stops[int(stray.argmin())]
    stop = int(rows[0] if stray[rows[0]] else rows[0] + len(demands))
    reached = distances(roadmap, anchor, stops[stop])[0] < np.inf
    left = distances(roadmap, stops[stop], anchor)[0] < np.inf
    trouble = "left" if reached else "reached" if left else "reached or left"
    end = "pickup" if stop < len(demands) else "delivery"
    cause = f"its {end} cannot be {trouble} on a closed tour through the other stops"
    raise _blame(scenario, rows, cause)


def require_deliveries(scenario: Scenario, loaded: Floats) -> None:
    """Each load needs a way from its pickup to its delivery."""
    if len(rows := np.flatnonzero(loaded == np.inf)):
        raise _blame(scenario, rows, "its delivery cannot be reached from its pickup")


def require_service(scenario: Scenario) -> None:
    """Each vehicle must be able to serve some demand, and each demand needs some vehicle."""
    roadmap, demands, vehicles = scenario.network.roadmap, scenario.demands, scenario.vehicles
    places = [place for each in vehicles for place in (each.start, each.end) if place]
    stops = concatenate(demands.pickups, demands.deliveries, as_points(*places))
    level = levels(roadmap, stops)
    if not level.any():
        return
    pairs = level[: len(demands)] * len(level) + level[len(demands) : 2 * len(demands)]
    _, rows, kind = np.unique(pairs, return_index=True, return_inverse=True)
    served = np.zeros(len(rows), np.bool_)
    for vehicle in {(each.start, each.end): each for each in reversed(vehicles)}.values():
        served |= _served_by(vehicle, roadmap, demands.pickups[rows], demands.deliveries[rows])
    if len(rows := np.flatnonzero(~served[kind])):
        cause = "no vehicle can reach its pickup and then get from its delivery to the end"
        raise _blame(scenario, rows, cause)


def _served_by(vehicle: Vehicle, roadmap: Roadmap, pickups: Points, deliveries: Points) -> Bools:
    reached = left = np.ones(len(pickups), np.bool_)
    if vehicle.start:
        reached = distance_matrix(roadmap, as_points(vehicle.start), pickups)[0] < np.inf
    if vehicle.end:
        left = distance_matrix(roadmap, deliveries, as_points(vehicle.end))[:, 0] < np.inf
    if (reached & left).any():
        return reached & left
    cause = "no pickup can be reached from its start"
    if reached.any():
        cause = "its end cannot be reached from any delivery that it can get to"
    raise UnreachableError(f"{_named(vehicle)}: {cause}; the depot is cut off")


def forced_order(scenario: Scenario) -> Ints | None:
    """For one vehicle, the demands' ranks that its route must follow. None if any order does.

    A route cannot come back to a lower level, so it works through the levels in turn.
    """
    roadmap, demands = scenario.network.roadmap, scenario.demands
    level = levels(roadmap, concatenate(demands.pickups, demands.deliveries))
    if not level.any():
        return None
    rank: Ints = level[: len(demands)] * len(level) + level[len(demands) :]
    order = np.argsort(rank, kind="stable")
    crossing = level[: len(demands)] != level[len(demands) :]
    if len(rows := np.flatnonzero(crossing & (demands.counts > 1))):
        cause = "it has several loads, but no way leads back from its delivery to its pickup"
        raise _blame(scenario, rows, cause)
    legs = distances(roadmap, demands.deliveries[order[:-1]], demands.pickups[order[1:]])
    if len(stuck := np.flatnonzero(legs == np.inf)):
        other = quote(demands.ids[int(order[stuck[0]])])
        cause = f"one route cannot hold both it and demand {other}: neither leads to the other"
        raise _blame(scenario, order[stuck[:1] + 1], cause)
    return rank


def _named(vehicle: Vehicle) -> str:
    return f"vehicle {quote(vehicle.id)}"


def _blame(scenario: Scenario, rows: Ints, cause: str) -> UnreachableError:
    first, *others = map(quote, scenario.demands.ids.take(rows[:6]))
    message = f"demand {first}: {cause}"
    if others:
        more = len(rows) - 1
        message += f" (the same goes for {counted(more, 'more demand')}: {first_few(others, more)})"
    return UnreachableError(message)
