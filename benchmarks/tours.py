"""Closed tours beside LKH-3, PyVRP and OR-Tools. --scenario takes the place of generated cases."""

import numpy as np

import scp
from benchmarks import route_peers
from benchmarks.harness import Setup, fresh, isolated, main, report, timed
from benchmarks.route_peers import Instance
from roadmatch.routing import distance_matrix


def _scenarios(setup: Setup) -> list[scp.Scenario]:
    if setup.scenarios:
        return [scp.load(path) for path in setup.scenarios]
    sizes = [60] if setup.quick else [300, 1000]
    return [
        scp.generate.scenario(setup.network, size, pattern=pattern)
        for pattern in ("hotspots", "short")
        for size in sizes
    ]


def _instance(scenario: scp.Scenario, seconds: float) -> Instance:
    demands = scenario.demands
    loads = np.repeat(np.arange(len(demands)), demands.counts)
    ends = demands.deliveries[loads], demands.pickups[loads]
    return Instance(distance_matrix(scenario.network.roadmap, *ends), 0.0 * loads, seconds)


def _plan(scenario: scp.Scenario, time_limit: float | None = None) -> tuple[float, scp.Plan]:
    scp.plan(scenario, time_limit=None if time_limit is None else 1)  # Compiles and loads kernels.
    cold = fresh(scenario)
    seconds, plan = timed(lambda: scp.plan(cold, time_limit=time_limit))
    proof = "optimal" if plan.optimal else f"at most {plan.empty_gap:.3%} above optimal"
    print(f"  {scenario.name}: empty {plan.empty:.2f} in {seconds:.2f} s, {proof}")
    return seconds, plan


def lkh(setup: Setup) -> None:
    """The default effort beside one run of LKH-3."""
    for scenario in _scenarios(setup):
        seconds, plan = _plan(scenario)
        instance = _instance(scenario, 0)
        (theirs, routes), _ = isolated(route_peers.lkh, instance)
        report("  time", ours=seconds, peer="LKH-3", theirs=theirs)
        print(
            f"    LKH-3's empty driving is {instance.empty(routes) / plan.empty - 1:+.3%} on ours"
        )


def equal_time(setup: Setup) -> None:
    """Up to 30 s each beside PyVRP and OR-Tools."""
    seconds = 1 if setup.quick else 30
    for scenario in _scenarios(setup):
        _, plan = _plan(scenario, seconds)
        instance = _instance(scenario, seconds)
        for name, peer in (("PyVRP", route_peers.pyvrp), ("OR-Tools", route_peers.ortools)):
            (_, routes), _ = isolated(peer, instance)
            print(f"    {name}'s is {instance.empty(routes) / plan.empty - 1:+.3%} on ours")


if __name__ == "__main__":
    main(lkh, equal_time)
