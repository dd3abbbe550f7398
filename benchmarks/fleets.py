"""Fleets from one depot. --scenario gives demands in place of generated ones."""

from dataclasses import replace

import numpy as np

import scp
from benchmarks import route_peers
from benchmarks.harness import Setup, fresh, isolated, main, report, timed
from benchmarks.route_peers import Instance
from roadmatch import distances
from scp.costs import costs_of
from scp.model import Place
from scp.model.scenario import Objective
from scp.tour.tasks import tasks_of


def _scenarios(setup: Setup) -> list[scp.Scenario]:
    sizes = [60] if setup.quick else [300, 1000]
    given = [scp.load(path) for path in setup.scenarios]
    return given or [scp.generate.scenario(setup.network, n, pattern="hotspots") for n in sizes]


def _with_fleet(
    scenario: scp.Scenario, count: int, objective: Objective, limit: float = np.inf
) -> scp.Scenario:
    """The depot is the start of the scenario's first vehicle, or else the first pickup."""
    pickups = scenario.demands.pickups
    depot = Place(int(pickups.roads[0]), float(pickups.offsets[0]))
    depot = (scenario.vehicles and scenario.vehicles[0].start) or depot
    vehicles = tuple(scp.Vehicle(str(index), depot, depot, limit) for index in range(count))
    return replace(fresh(scenario), vehicles=vehicles, objective=objective)


def balance(setup: Setup) -> None:
    """Ten vehicles, the longest route, 30 s."""
    for scenario in _scenarios(setup):
        fleet = _with_fleet(scenario, 10, "longest")
        scp.plan(fleet, time_limit=1)
        plan = scp.plan(fleet, time_limit=1 if setup.quick else 30)
        print(f"  {scenario.name}: {plan.gap:.3%} above the bound in {plan.seconds:.1f} s")


def large(setup: Setup) -> None:
    """200 vehicles, the longest route, beside one closed tour."""
    size, count = (10_000, 20) if setup.quick else (100_000, 200)
    scenario = scp.generate.scenario(setup.network, size)
    closed, _ = timed(lambda: scp.plan(fresh(scenario)), repeat=3)
    seconds, plan = timed(lambda: scp.plan(_with_fleet(scenario, count, "longest")), repeat=3)
    work = f"{size:,} demands, {plan.gap:.3%} above the bound"
    report(work, ours=seconds, peer="closed tour", theirs=closed, target=1 / 5)


def shifts(setup: Setup) -> None:
    """The total under a shift limit, 30 s each beside PyVRP and OR-Tools."""
    seconds = 1 if setup.quick else 30
    for scenario in _scenarios(setup):
        demands, one_route = scenario.demands, scp.plan(_with_fleet(scenario, 1, "total")).length
        loaded = distances(scenario.network.roadmap, demands.pickups, demands.deliveries)
        for loads_in_shift in (12, 100):
            routes = max(demands.counts.sum() / loads_in_shift, 2)
            limit, count = 1.05 * one_route / routes, int(1.5 * routes) + 2
            plan = scp.plan(_with_fleet(scenario, count, "total", limit), time_limit=seconds)
            used = sum(len(route.order) > 0 for route in plan.routes)
            print(
                f"  {scenario.name}, {used} routes of at most {limit:.0f}: "
                f"total {plan.length:.0f}, empty {plan.empty:.0f}, "
                f"{plan.gap:.2%} above the bound, {len(plan.skipped)} skipped"
            )
            tasks = tasks_of(_with_fleet(scenario, 1, "total"), costs_of(scenario.network))
            rows = np.roll(np.arange(len(tasks)), 1)  # The depot first.
            work = np.r_[0.0, loaded[tasks.demand]]
            instance = Instance(tasks.table(rows, rows), work, seconds, count, limit)
            for name, peer in (("PyVRP", route_peers.pyvrp), ("OR-Tools", route_peers.ortools)):
                (_, found), _ = isolated(peer, instance)
                more = instance.empty(found) - plan.empty
                print(
                    f"    {name}: total {more / plan.length:+.2%}, empty {more / plan.empty:+.2%}"
                )


if __name__ == "__main__":
    main(balance, large, shifts)
