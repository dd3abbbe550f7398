"""LKH-3, PyVRP and OR-Tools on a matrix of legs. Building the matrix is never counted.

Each gives its time and its routes, as lists of the matrix's rows after row 0, where all routes
start and end. Call them through `isolated`: OR-Tools brings a HiGHS of its own, which can clash
with ours in one process.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from benchmarks.harness import timed
from roadmatch.arrays import Floats, Ints

Answer = tuple[float, list[list[int]]]


class Instance(NamedTuple):
    """`work` is what each row adds to a route's length besides its legs."""

    legs: Floats
    work: Floats
    seconds: float
    vehicles: int = 1
    limit: float = math.inf

    def whole(self, lengths: Floats) -> Ints:
        """Lengths in whole units, of which the longest leg has 200,000."""
        return np.rint(np.asarray(lengths) * 2e5 / self.legs.max()).astype(np.int64)

    def costs(self) -> Ints:
        costs = self.whole(self.legs)
        np.fill_diagonal(costs, 0)
        return costs

    def empty(self, routes: list[list[int]]) -> float:
        """The empty driving, or infinity if a load is left or a limit broken."""
        empty = [self.legs[[0, *route], [*route, 0]].sum() for route in routes]
        shifts = [legs + self.work[route].sum() for legs, route in zip(empty, routes, strict=True)]
        served = sorted(row for route in routes for row in route)
        is_plan = served == list(range(1, len(self.legs))) and max(shifts) <= self.limit * 1.0001
        return float(sum(empty)) if is_plan else math.inf


def lkh(instance: Instance) -> Answer:
    """One run, however long it takes."""
    import elkai

    problem = elkai.DistanceMatrix(instance.costs().tolist())
    seconds, tour = timed(lambda: problem.solve_tsp(runs=1))
    return seconds, [tour[1:-1]]


def pyvrp(instance: Instance) -> Answer:
    import pyvrp as peer

    costs, work = instance.costs(), instance.whole(instance.work).tolist()
    limit = {}
    if instance.limit < math.inf:
        limit["shift_duration"] = int(instance.whole(instance.limit))
    data = peer.ProblemData(
        [peer.Location(0, 0) for _ in work],
        [peer.Client(row, service_duration=work[row]) for row in range(1, len(work))],
        [peer.Depot(0)],
        [peer.VehicleType(instance.vehicles, **limit)],
        [costs],
        [costs],
    )
    warnings.simplefilter("ignore")
    stop = peer.stop.MaxRuntime(instance.seconds)
    seconds, result = timed(lambda: peer.solve(data, stop, collect_stats=False))
    routes = result.best.routes()
    return seconds, [[each.idx + 1 for each in route if each.is_client()] for route in routes]


def ortools(instance: Instance) -> Answer:
    """Guided local search."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    costs = instance.costs()
    manager = pywrapcp.RoutingIndexManager(len(costs), instance.vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    if instance.limit < math.inf:
        shifts = model.RegisterTransitMatrix((costs + instance.whole(instance.work)).tolist())
        model.AddDimension(shifts, 0, int(instance.whole(instance.limit)), True, "shift")
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    searches = routing_enums_pb2.LocalSearchMetaheuristic
    options.local_search_metaheuristic = searches.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * instance.seconds))
    seconds, solution = timed(lambda: model.SolveWithParameters(options))
    routes = []
    for vehicle in range(instance.vehicles if solution else 0):
        at, route = model.Start(vehicle), []
        while not model.IsEnd(at := solution.Value(model.NextVar(at))):
            route.append(manager.IndexToNode(at))
        routes += [route] * bool(route)
    return seconds, routes
