"""`roadmatch.transport` beside POT's network simplex."""

import math

import numpy as np

from benchmarks.harness import Setup, isolated, main, report, timed, uniform_points
from roadmatch import Points, Roadmap, transport
from roadmatch.arrays import Floats
from roadmatch.routing import distance_matrix

Problem = tuple[Roadmap, Points, Floats, Points, Floats]


def earth_mover(setup: Setup) -> None:
    """transport, plan included, beside POT's emd2 and its matrix, each in its own process."""
    for count in (100, 1000) if setup.quick else (100, 1000, 10_000):
        problem = _problem(setup.city, count)
        (seconds, cost), peak = isolated(_ours, *problem)
        (building, solving, peer_cost), peer_peak = isolated(_pot, *problem)
        if not math.isclose(cost, peer_cost, rel_tol=1e-7):
            raise AssertionError(f"the costs differ: {cost} and POT's {peer_cost}")
        work, full = f"{count:,} points a side", count == 10_000
        theirs = building + solving
        report(work, ours=seconds, peer="POT", theirs=theirs, target=50 if full else None)
        report(work, ours=seconds, peer="POT's solve alone", theirs=solving)
        report(
            f"{work}, peak memory",
            ours=peak / 1e6,
            peer="POT",
            theirs=peer_peak / 1e6,
            target=10 if full else None,
            unit="MB",
        )


def masses(setup: Setup) -> None:
    """The same points with ever larger whole masses, and then many more points."""
    count = 1000 if setup.quick else 10_000
    city, sources, supply, targets, demand = _problem(setup.city, count)
    rng = np.random.default_rng(0)
    for total in (10**5, 10**10, 10**15):
        given, taken = rng.multinomial(total, supply), rng.multinomial(total, demand)
        seconds, _ = _ours(city, sources, given, targets, taken)
        report(f"{count:,} points a side, total mass {total:.0e}", ours=seconds)
    for more in (10 * count, 100 * count):
        report(f"{more:,} points a side, real masses", ours=_ours(*_problem(city, more))[0])


def _problem(roadmap: Roadmap, count: int) -> Problem:
    supply, demand = np.random.default_rng(0).dirichlet(np.ones(count), 2)
    sources, targets = uniform_points(roadmap, count, 0), uniform_points(roadmap, count, 1)
    return roadmap, sources, supply, targets, demand


def _ours(*problem: Roadmap | Points | Floats) -> tuple[float, float]:
    return timed(lambda: transport(*problem).cost, repeat=3)


def _pot(
    roadmap: Roadmap, sources: Points, supply: Floats, targets: Points, demand: Floats
) -> tuple[float, float, float]:
    """The time for the matrix, the time for the solve, and the cost."""
    from ot import emd2

    building, matrix = timed(lambda: distance_matrix(roadmap, sources, targets), repeat=2)
    solving, cost = timed(lambda: float(emd2(supply, demand, matrix, numItermax=10**9)))
    return building, solving, cost


if __name__ == "__main__":
    main(earth_mover, masses)
