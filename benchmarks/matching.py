"""`roadmatch.match` beside other exact solvers, and how it scales."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Setup, isolated, main, peak_memory, report, timed, uniform_points
from benchmarks.peers import lemon
from roadmatch import Matching, Points, Roadmap, match, verify
from roadmatch.matching.transcribe.cut import cut_at
from roadmatch.matching.transcribe.layout import lay_out
from roadmatch.routing import distance_matrix
from scp import generate


def network_simplex(setup: Setup) -> None:
    """match, pairs included, beside LEMON's solve alone on the roads cut at every point."""
    city, side = setup.city, 60 if setup.quick else 300
    cases = [("city", city, 10, None), ("city", city, 100, None), ("city", city, 1000, 1)]
    if not setup.quick:
        cases += [("city", city, 10_000, None), ("city", city, 100_000, 60)]
    cases.append((f"{side} × {side} grid", _grid(side), side**2 // 9, None if setup.quick else 3))
    for name, roadmap, count, target in cases:
        ours = theirs = 0.0
        draws = 5 if count <= 1000 else 3
        for draw in range(draws):
            sides = _sides(roadmap, count, draw)
            seconds, cost = _timed_match(roadmap, *sides)
            peer_seconds, peer_cost = min(lemon(roadmap, *sides) for _ in range(_repeats(seconds)))
            _same(cost, peer_cost)
            ours, theirs = ours + seconds / draws, theirs + peer_seconds / draws
        work = f"{count:,} pairs, {name}, mean of {draws} draws"
        report(work, ours=ours, peer="LEMON", theirs=theirs, target=target)


def other_solvers(setup: Setup) -> None:
    """match beside SciPy, POT and OR-Tools. Their matrix or cut graph is given to them free."""
    city = setup.city
    for count in (10, 100, 1000) if setup.quick else (10, 100, 1000, 5000, 20_000):
        sides = _sides(city, count)
        seconds, cost = _timed_match(city, *sides)
        peers = [("OR-Tools", _or_tools)]
        if count <= 5000:
            peers = [("SciPy", _scipy), ("POT", _pot), *peers]
        for name, solver in peers:
            (peer_seconds, peer_cost), _ = isolated(solver, city, *sides)
            _same(cost, peer_cost)
            report(f"{count:,} pairs", ours=seconds, peer=name, theirs=peer_seconds)


def sorting(setup: Setup) -> None:
    """match on a 10 × 10 grid beside np.argsort of as many floats as there are points."""
    grid, count = _grid(10), 100_000 if setup.quick else 1_000_000
    floats = np.random.default_rng(0).random(2 * count)
    seconds, _ = _timed_match(grid, *_sides(grid, count))
    theirs, _ = timed(lambda: np.argsort(floats), repeat=3)
    report(f"{count:,} pairs", ours=seconds, peer="argsort", theirs=theirs, target=1 / 3)


def scaling(setup: Setup) -> None:
    """Time, and the whole process's peak memory, as the pairs grow tenfold."""
    for count in (10_000, 100_000) if setup.quick else (100_000, 1_000_000, 10_000_000):
        (seconds, peak), _ = isolated(_uniform_run, setup.city, count)
        report(f"{count:,} pairs, city", ours=seconds)
        limit = {"peer": "limit", "theirs": 1000, "target": 1} if count == 1_000_000 else {}
        report(f"{count:,} pairs, city, peak memory", ours=peak / 1e6, unit="MB", **limit)


def large_network(setup: Setup) -> None:
    """match on a grid of a million roads."""
    grid = _grid(70 if setup.quick else 708)
    for count in (100, grid.road_count // 10):
        (seconds, peak), _ = isolated(_uniform_run, grid, count)
        work = f"{count:,} pairs, {grid.road_count:,} roads"
        report(work, ours=seconds)
        report(f"{work}, peak memory", ours=peak / 1e6, unit="MB")


def lopsided(setup: Setup) -> None:
    """match on points that crowd together, beside as many uniform points."""
    city, count = setup.city, 10_000 if setup.quick else 1_000_000
    sources, targets = _sides(city, count)
    uniform, _ = _timed_match(city, sources, targets)
    for name, sides in _crowds(city, sources, targets):
        seconds, _ = _timed_match(city, *sides)
        report(f"{count:,} pairs, {name}", ours=seconds, peer="uniform", theirs=uniform)


def unequal(setup: Setup) -> None:
    """match(unequal=True), beside SciPy's solve alone where its matrix fits."""
    city = setup.city
    for few, many in [(1000, 2000)] if setup.quick else [(1000, 2000), (5000, 5500)]:
        sides = uniform_points(city, few, 0), uniform_points(city, many, 1)
        (seconds, cost), (theirs, peer_cost) = _timed_match(city, *sides), _scipy(city, *sides)
        _same(cost, peer_cost)
        report(f"{few:,} to {many:,}", ours=seconds, peer="SciPy", theirs=theirs)
    count = 2000 if setup.quick else 100_000
    sources = uniform_points(city, count, 0)
    for name, few, many in (
        ("uniform", sources, count + 10),
        ("uniform", sources, 2 * count),
        ("sources at one end", _at_one_end(city, sources), 2 * count),
    ):
        seconds, _ = _timed_match(city, few, uniform_points(city, many, 1))
        report(f"{count:,} to {many:,}, {name}", ours=seconds)


def _grid(side: int) -> Roadmap:
    return generate.network(f"grid:{side}x{side},jitter=0.5").roadmap


def _sides(roadmap: Roadmap, count: int, draw: int = 0) -> tuple[Points, Points]:
    return uniform_points(roadmap, count, 2 * draw), uniform_points(roadmap, count, 2 * draw + 1)


def _at_one_end(roadmap: Roadmap, points: Points) -> Points:
    """As many points, on the twentieth of the roads that lies nearest to a remote one."""
    middles = Points(np.arange(roadmap.road_count), roadmap.lengths / 2)
    remote = int(distance_matrix(roadmap, middles[0], middles).argmax())
    near = np.argsort(distance_matrix(roadmap, middles[remote], middles)[0])
    roads = near[points.roads % (roadmap.road_count // 20)]
    return Points(roads, np.random.default_rng(0).random(len(roads)) * roadmap.lengths[roads])


def _crowds(
    roadmap: Roadmap, sources: Points, targets: Points
) -> Iterator[tuple[str, tuple[Points, Points]]]:
    road = np.full(len(sources), roadmap.lengths.argmax())
    offsets = np.random.default_rng(0).random((2, len(road))) * roadmap.lengths.max()
    same = sources[np.zeros(len(sources), np.int64)]
    yield "sources at one end", (_at_one_end(roadmap, sources), targets)
    yield "sources at one point", (same, targets)
    yield "all on one road", (Points(road, offsets[0]), Points(road, offsets[1]))
    yield "all at one point", (same, same)


def _repeats(seconds: float) -> int:
    return 3 if seconds < 0.015 else 1


def _timed_match(roadmap: Roadmap, sources: Points, targets: Points) -> tuple[float, float]:
    """The time, with the roadmap built anew, and the cost. The result's proof is checked."""
    arrays = roadmap.tails, roadmap.heads, roadmap.lengths, roadmap.oneway

    def work() -> tuple[Roadmap, Matching]:
        copy = Roadmap(*arrays)
        return copy, match(copy, sources, targets, unequal=True)

    _load_kernels()
    seconds, (copy, matching) = timed(work)
    if seconds < 1:
        seconds = min(seconds, timed(work, repeat=2)[0])
    if not verify(copy, sources, targets, matching):
        raise AssertionError("the matching is not optimal")
    return seconds, matching.cost


def _uniform_run(roadmap: Roadmap, count: int) -> tuple[float, int]:
    sides = _sides(roadmap, count)
    _load_kernels()
    return timed(lambda: match(roadmap, *sides))[0], peak_memory()


def _load_kernels() -> None:
    match(Roadmap([0], [1], [1]), Points([0], [0]), Points([0], [1]))


def _same(cost: float, peer_cost: float) -> None:
    if not math.isclose(cost, peer_cost, rel_tol=1e-7):
        raise AssertionError(f"the costs differ: {cost} and the peer's {peer_cost}")


def _scipy(roadmap: Roadmap, sources: Points, targets: Points) -> tuple[float, float]:
    from scipy.optimize import linear_sum_assignment

    matrix = distance_matrix(roadmap, sources, targets)
    seconds, pairs = timed(lambda: linear_sum_assignment(matrix), 3 if len(matrix) <= 1000 else 1)
    return seconds, float(matrix[pairs].sum())


def _pot(roadmap: Roadmap, sources: Points, targets: Points) -> tuple[float, float]:
    from ot import emd2

    matrix, ones = distance_matrix(roadmap, sources, targets), np.ones(len(sources))
    repeat = 3 if len(matrix) <= 1000 else 1
    return timed(lambda: float(emd2(ones, ones, matrix, numItermax=10**9)), repeat)


def _or_tools(roadmap: Roadmap, sources: Points, targets: Points) -> tuple[float, float]:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    roads, node, _ = cut_at(roadmap, lay_out(roadmap, sources, targets))
    back = ~roads.oneway
    lengths = np.r_[roads.lengths, roads.lengths[back]]
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        np.r_[roads.tails, roads.heads[back]],
        np.r_[roads.heads, roads.tails[back]],
        np.full(len(lengths), len(sources)),
        np.rint(lengths * (1e11 / roads.lengths.sum())).astype(np.int64),
    )
    supply = np.bincount(node, np.repeat([1, -1], len(sources))).astype(np.int64)
    solver.set_nodes_supplies(np.arange(len(supply)), supply)
    seconds, status = timed(solver.solve)
    if status != solver.OPTIMAL:
        raise AssertionError(f"OR-Tools ended with {status}")
    return seconds, float(solver.flows(arcs) @ lengths)


if __name__ == "__main__":
    main(network_simplex, other_solvers, sorting, scaling, large_network, lopsided, unequal)
