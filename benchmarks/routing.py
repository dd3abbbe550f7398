"""Distances, matrices and paths. Each time includes the preparation, on a new roadmap."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import Setup, isolated, main, report, timed, uniform_points
from roadmatch import Points, Roadmap, distances
from roadmatch.routing import distance_matrix, shortest_paths, traffic
from scp import generate

SAMPLE = 100  # Starts from which SciPy searches. Its time is scaled up to all of them.


def _compile() -> None:
    roadmap = generate.network("oneway-grid:50x50,jitter=0.5").roadmap
    a, b = _legs(roadmap, 2000)
    for function in (distances, shortest_paths, traffic):
        function(roadmap, a, b)


def _legs(roadmap: Roadmap, count: int) -> tuple[Points, Points]:
    return uniform_points(roadmap, count, 1), uniform_points(roadmap, count, 2)


def grid(setup: Setup) -> None:
    """Pairs on a grid with random lengths, beside one SciPy Dijkstra from each start."""
    side, count = (60, 5_000) if setup.quick else (300, 100_000)
    roadmap = generate.network(f"grid:{side}x{side},jitter=0.5").roadmap
    a, b = _legs(roadmap, count)
    _compile()
    ours, found = timed(lambda: distances(roadmap, a, b))

    tails, heads, lengths = roadmap.tails, roadmap.heads, roadmap.lengths
    ends = np.r_[tails, heads].astype(np.int32), np.r_[heads, tails].astype(np.int32)
    graph = csr_array((np.r_[lengths, lengths], ends))
    a, b = a[:SAMPLE], b[:SAMPLE]
    theirs, from_tails = timed(lambda: dijkstra(graph, indices=tails[a.roads]))
    # SciPy starts at nodes, so the check takes a second search, which is not charged to it.
    from_heads = dijkstra(graph, indices=heads[a.roads]) + (lengths[a.roads] - a.offsets)[:, None]
    nodes, rows = np.minimum(from_tails + a.offsets[:, None], from_heads), np.arange(SAMPLE)
    truth = np.minimum.reduce(
        [
            nodes[rows, tails[b.roads]] + b.offsets,
            nodes[rows, heads[b.roads]] + lengths[b.roads] - b.offsets,
            np.where(a.roads == b.roads, np.abs(a.offsets - b.offsets), np.inf),
        ]
    )
    np.testing.assert_allclose(found[:SAMPLE], truth, rtol=1e-12)
    work, peer = f"{count:,} pairs, {side} × {side} grid", f"SciPy (scaled from {SAMPLE} starts)"
    report(
        work,
        ours=ours,
        peer=peer,
        theirs=theirs * count / SAMPLE,
        target=None if setup.quick else 30,
    )


def city(setup: Setup) -> None:
    """What a plan, an export and a picture ask of the city."""
    scale = 100 if setup.quick else 1
    many, side = 1_000_000 // scale, 300 if setup.quick else 3000
    a, b = _legs(setup.city, 10 * many)
    windows = [
        slice(start, start + 200) for start in range(0, 1000 if setup.quick else 20_000, 200)
    ]
    jobs = {
        **{
            f"{count:,} pairs": lambda roads, n=count: distances(roads, a[:n], b[:n])
            for count in (many // 10, many, 10 * many)
        },
        f"a matrix of {side:,} × {side:,}": lambda roads: distance_matrix(
            roads, a[:side], b[:side]
        ),
        f"a matrix of 5 × {many:,}": lambda roads: distance_matrix(roads, a[:5], b[:many]),
        f"{len(windows)} matrices of 200 × 200": lambda roads: [
            distance_matrix(roads, a[window], b[window]) for window in windows
        ],
        f"{many // 10:,} paths": lambda roads: shortest_paths(
            roads, a[: many // 10], b[: many // 10]
        ),
        f"the traffic of {many:,} legs": lambda roads: traffic(roads, a[:many], b[:many]),
    }
    _compile()
    for work, job in jobs.items():
        report(work, ours=timed(lambda job=job, roads=setup.city: job(roads))[0])


def region(setup: Setup) -> None:
    """Pairs on a generated network of a million roads."""
    nodes, count = (5_000, 1_000) if setup.quick else (500_000, 100_000)
    roadmap = generate.network(f"city:{nodes}").roadmap
    _compile()
    (first, second), peak = isolated(_twice, roadmap, count)
    report(f"{count:,} pairs, {roadmap.road_count:,} roads", ours=first)
    report("the same, once the roadmap is prepared", ours=second)
    report("peak memory", ours=peak / 1e6, unit="MB")


def _twice(roadmap: Roadmap, count: int) -> list[float]:
    a, b = _legs(roadmap, count)
    return [timed(lambda: distances(roadmap, a, b))[0] for _ in range(2)]


if __name__ == "__main__":
    main(grid, city, region)
