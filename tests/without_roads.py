"""Scenarios on a matrix or a metric, and plans in a given order, for the tests of the outputs."""

from dataclasses import replace

import numpy as np

from scp.checking.routes import drive
from scp.io.plan.read import read_plan
from scp.model import Demands, Ids, Place, Scenario, Vehicle
from scp.model.places import matrix_network, metric_network, points_of, with_places
from scp.model.scenario import Metric


def between(network, trips):
    """The scenario of these pairs of places, with the ids 1, 2, ..."""
    pickups, deliveries = map(points_of, np.array(trips, np.int64).reshape(-1, 2).T)
    counts = np.ones(len(pickups), np.int64)
    return Scenario(network, Demands(Ids.numbered(len(pickups)), pickups, deliveries, counts))


def on_metric(name, trips, speeds=(1.0, 1.0), unit=""):
    """Each trip is the x and y of its pickup and of its delivery."""
    network = metric_network(Metric(name, speeds), unit=unit)
    network, points = with_places(network, np.array(trips, float).reshape(-1, 2))
    return between(network, points.roads)


def on_matrix(matrix, trips, names=None, xy=None, crs=None):
    ids = Ids(names) if names else Ids.numbered(len(matrix))
    xy = None if xy is None else np.array(xy, float)
    return between(matrix_network(ids, np.array(matrix, float), xy, crs=crs), trips)


def with_fleet(scenario, count):
    depot = Place(0, 0.0)
    return replace(scenario, vehicles=tuple(Vehicle(f"v{i}", depot, depot) for i in range(count)))


def in_order(scenario):
    """The scenario, and the plan that serves its demands in turn, shared among its vehicles."""
    routes = np.array_split(np.arange(len(scenario.demands)) + 1, len(scenario.vehicles) or 1)
    plan, faults, _ = drive(scenario, read_plan([route.tolist() for route in routes]))
    assert not faults
    return scenario, plan
