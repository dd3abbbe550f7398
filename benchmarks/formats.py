"""Reading large networks, and writing and checking large plans."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import scp
from benchmarks.harness import Setup, isolated, main, report, timed, uniform_points
from scp.io.networks import read_network
from scp.model import Demands, Ids

_GEOJSON = (
    '{"type":"Feature","properties":{"length":%s},'
    '"geometry":{"type":"LineString","coordinates":[[%s,%s],[%s,%s]]}}'
)
_GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="x" for="node" attr.name="x" attr.type="double"/>'
    '<key id="y" for="node" attr.name="y" attr.type="double"/>'
    '<key id="l" for="edge" attr.name="length" attr.type="double"/>'
    '<graph edgedefault="undirected">\n%s%s</graph></graphml>'
)


def _write_grid(folder: Path, side: int) -> list[Path]:
    """One grid of streets in each format."""
    import osmium

    grid = np.arange(side * side).reshape(side, side)
    tails = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()].tolist()
    heads = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()].tolist()
    lengths = np.random.default_rng(0).uniform(55, 65, len(tails)).round(2).tolist()
    edges = list(zip(tails, heads, lengths, strict=True))
    xy = [(round(24 + n % side / 1e3, 6), round(60 + n // side / 2e3, 6)) for n in range(side**2)]
    features = ",\n".join(_GEOJSON % (size, *xy[a], *xy[b]) for a, b, size in edges)
    node = '<node id="%d"><data key="x">%s</data><data key="y">%s</data></node>\n'
    edge = '<edge source="%d" target="%d"><data key="l">%s</data></edge>\n'
    nodes = "".join(node % (number, *place) for number, place in enumerate(xy))
    texts = {
        "a.csv": "from,to,length\n" + "".join(f"{a},{b},{size}\n" for a, b, size in edges),
        "a_net.tntp": "".join(f"{a}\t{b}\t900\t{size}\t;\n" for a, b, size in edges),
        "a.geojson": f'{{"type":"FeatureCollection","features":[{features}]}}',
        "a.graphml": _GRAPHML % (nodes, "".join(edge % each for each in edges)),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    with (folder / "a.opl").open("w") as file:
        file.writelines(f"n{number + 1} x{x} y{y}\n" for number, (x, y) in enumerate(xy))
        for number, (a, b, _) in enumerate(edges, 1):
            file.write(f"w{number} Thighway=residential Nn{a + 1},n{b + 1}\n")
    with osmium.SimpleWriter(str(folder / "a.osm.pbf")) as writer:
        osmium.apply(str(folder / "a.opl"), writer)
    return [folder / name for name in (*texts, "a.osm.pbf")]


def _read(path: Path) -> tuple[float, int]:
    return timed(lambda: read_network(path).roadmap.road_count)


def networks(setup: Setup) -> None:
    """A million roads in each format, each read by a new process."""
    with TemporaryDirectory() as folder:
        for path in _write_grid(Path(folder), 70 if setup.quick else 708):
            (seconds, roads), peak = isolated(_read, path)
            report(f"{roads:,} roads from {path.suffix}, {peak / 1e6:,.0f} MB", ours=seconds)


def _random_plan(setup: Setup, count: int) -> tuple[scp.Plan, scp.Scenario]:
    """Loads in a random order, so that every leg is long. The figures are not measured."""
    ends = (uniform_points(setup.network.roadmap, count, seed) for seed in (1, 2))
    demands = Demands(Ids.numbered(count), *ends, np.ones(count, np.int64))
    route = scp.Route("1", np.random.default_rng(3).permutation(count), 0.0, demands.ids)
    figures = dict.fromkeys(("loaded", "empty", "lower_bound", "matching", "cycles", "seconds"), 0)
    plan = scp.Plan(routes=(route,), optimal=False, method="random", **figures)
    return plan, scp.Scenario(setup.network, demands)


def _seconds(setup: Setup, task: str, count: int) -> float:
    plan, scenario = _random_plan(setup, count)
    if task == "check":
        order = plan.routes[0].demands
        return timed(lambda: scp.check(scenario, order))[0]
    with TemporaryDirectory() as folder:
        return timed(lambda: scp.save_plan(plan, scenario, Path(folder) / f"a{task}"))[0]


def plans(setup: Setup) -> None:
    """Writing and checking a plan at two sizes, to show that the time is linear."""
    for task, count in ((".json", 10**6), (".csv", 10**5), (".geojson", 10**4), ("check", 10**5)):
        count //= 100 if setup.quick else 1
        _seconds(setup, task, count // 10)
        for size in (count, 10 * count):
            report(f"{task}, {size:,} loads", ours=_seconds(setup, task, size))


if __name__ == "__main__":
    main(networks, plans)
