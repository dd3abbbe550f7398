"""From an OpenStreetMap file to plans, exports and pictures that make no forbidden turn.

The truth here reads the map with code of its own, and works on the map's nodes and ways.
"""

import json
import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import scp
from roadmatch.arrays import owners
from scp.model.scenario import without_rules
from scp.plot.layout import layout_of
from scp.plot.scene import Scene
from tests.io.networks.osm_files import STREET, metres, osm, place, restriction

osmium = pytest.importorskip("osmium")

SCENARIOS = Path(__file__).parents[1] / "scenarios"
HEADER = "pickup_lon,pickup_lat,delivery_lon,delivery_lat\n"


@pytest.fixture(scope="module")
def restrictions():
    """Each restriction on cars: whether it is `only`, and the points before, at and after it."""
    points, ways, found = {}, {}, []
    for item in osmium.FileProcessor(SCENARIOS / "helsinki.osm.pbf"):
        if item.is_node():
            points[item.id] = round(item.lon, 7), round(item.lat, 7)
        elif item.is_way():
            ways[item.id] = [points.get(node.ref) for node in item.nodes]
        elif "restriction" in item.tags and "motorcar" not in item.tags.get("except", ""):
            roles = {member.role: member for member in item.members}
            assert roles["via"].type == "n"
            via, sides = points.get(roles["via"].ref), [roles[role].ref for role in ("from", "to")]
            if via and all(way in ways for way in sides):
                near = [ways[way][1 if ways[way][0] == via else -2] for way in sides]
                found.append((item.tags["restriction"].startswith("only"), near[0], via, near[1]))
    assert len(found) > 35
    return found


def forbidden_legs(lines, restrictions):
    """The lines that make a forbidden turn. Their first and last points lie between vertices."""

    def is_on(point, via, toward):
        along, away = np.subtract(toward, via), np.subtract(point, via)
        return along @ away > 0 and abs(along[0] * away[1] - along[1] * away[0]) < 2e-7 * np.hypot(
            *along
        )

    at, bad = defaultdict(list), 0
    for only, before, via, after in restrictions:
        at[via].append((only, before, after))
    for line in lines:
        line = [*map(tuple, line)]
        line = [point for point, last in zip(line, [None, *line], strict=False) if point != last]
        bad += any(
            is_on(a, via, before) and is_on(b, via, after) != only
            for a, via, b in zip(line, line[1:], line[2:], strict=False)
            for only, before, after in at[via]
            if before and after
        )
    return bad


def exported_legs(scenario, plan, folder):
    scp.save_plan(plan, scenario, folder / "legs.geojson")
    features = json.loads((folder / "legs.geojson").read_text())["features"]
    shapes = [feature["geometry"] for feature in features]
    return [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]


@pytest.fixture(scope="module")
def near_restrictions(restrictions, tmp_path_factory):
    """A table of 300 loads, whose ends lie up to some 60 m from restricted junctions."""
    rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("trips") / "trips.csv"
    ends = rng.choice([via for _, _, via, _ in restrictions], 600) + rng.uniform(
        -1, 1, (600, 2)
    ) * (1e-3, 5e-4)
    np.savetxt(path, ends.reshape(-1, 4), "%.6f", ",", header=HEADER.strip(), comments="")
    return {"network": SCENARIOS / "helsinki.osm.pbf", "demands": path, "max_snap": 500}


def test_no_leg_in_helsinki_makes_a_forbidden_turn(near_restrictions, restrictions, tmp_path):
    scenario, free = (scp.load(**near_restrictions, ignore_turns=each) for each in (False, True))
    plan, unruled = scp.plan(scenario), scp.plan(free)
    legs = exported_legs(scenario, plan, tmp_path)
    assert (len(legs), forbidden_legs(legs, restrictions)) == (600, 0)
    assert forbidden_legs(exported_legs(free, unruled, tmp_path), restrictions) > 50
    assert plan.gap <= 0.001
    assert scp.check(scenario, plan).ok
    assert not scp.check(scenario, unruled).ok

    scp.save_plan(plan, scenario, tmp_path / "tour.gpx")
    tracks = re.findall(r"<trkseg>(.*?)</trkseg>", (tmp_path / "tour.gpx").read_text(), re.S)
    driven = {
        (float(x), float(y)) for y, x in re.findall(r'lat="(.*?)" lon="(.*?)"', "".join(tracks))
    }
    assert driven == {tuple(point) for leg in legs for point in leg}

    scp.save(scenario, tmp_path / "saved.json")
    assert scp.plan(scp.load(tmp_path / "saved.json")).length == plan.length


def test_a_plan_that_ignored_the_rules_opens_and_is_measured_again(
    near_restrictions, tmp_path, notes
):
    scenario = scp.load(**near_restrictions)
    free = without_rules(scenario)
    unruled, path = scp.plan(free), tmp_path / "plan.json"
    scp.save_plan(unruled, free, path)
    opened, verdict = scp.load_plan(path, scenario), scp.check(scenario, path)
    assert opened.routes[0].order.tolist() == unruled.routes[0].order.tolist()
    assert opened.length == verdict.plan.length > unruled.length
    assert not opened.optimal
    assert "its order is kept" in notes.text
    assert "only with --ignore-turns" in verdict.faults[-1]


def test_an_error_says_when_the_rules_leave_no_way(tmp_path):
    roads = [{"id": a + b, "from": a, "to": b, "length": 1} for a, b in ("ab", "bc")]
    demand = {"id": "box", "pickup": {"node": "a"}, "delivery": {"node": "c"}}
    network = {"roads": roads, "no_through": [{"node": "b"}]}
    text = json.dumps({"version": 2, "network": network, "demands": [demand]})
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(scp.UnreachableError, match=r'"box".*--ignore-turns lifts them'):
        scp.plan(scp.load(tmp_path / "s.json"))
    assert scp.plan(scp.load(tmp_path / "s.json", ignore_turns=True)).length == 4


def test_an_error_says_when_the_rules_leave_no_order(tmp_path):
    roads = [{"id": end, "from": "x", "to": end, "length": 2} for end in "ab"]
    demands = [
        {"pickup": {"node": end}, "delivery": {"road": end, "offset": 1}} for end in ("a", "b")
    ]
    network = {"roads": roads, "no_through": [{"node": "x"}]}
    text = json.dumps({"version": 2, "network": network, "demands": demands, "vehicles": [{}]})
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(scp.UnreachableError, match="--ignore-turns lifts them"):
        scp.plan(scp.load(tmp_path / "s.json"))


def test_a_fleet_obeys_them_too(near_restrictions, restrictions, tmp_path):
    scenario = scp.load(**near_restrictions)
    depot = scp.Place(scenario.demands.pickups.roads[0], scenario.demands.pickups.offsets[0])
    vehicles = tuple(scp.Vehicle(str(number), depot, depot) for number in range(4))
    scenario = replace(scenario, vehicles=vehicles, objective="longest")
    plan = scp.plan(scenario, time_limit=0.5)
    assert forbidden_legs(exported_legs(scenario, plan, tmp_path), restrictions) == 0
    assert scp.check(scenario, plan).ok


def test_the_demo_obeys_them(restrictions, tmp_path):
    scenario = scp.load(SCENARIOS / "helsinki.json")
    assert forbidden_legs(exported_legs(scenario, scp.plan(scenario), tmp_path), restrictions) == 0


def random_town(rng):
    """Blocks of a grid with a way for each side, some one-way, and restrictions along walks."""
    grid = nx.relabel_nodes(nx.grid_2d_graph(3, 4), lambda node: 10 * node[0] + node[1])
    sides = [side[:: rng.choice([1, -1])] for side in grid.edges if rng.random() < 0.9]
    oneway = rng.random(len(sides)) < 0.2
    way = {side[::step]: 101 + i for i, side in enumerate(sides) for step in (1, -1)}
    streets, walks = nx.Graph(sides), []
    for _ in range(rng.integers(2, 10)):
        walk = [*sides[rng.integers(len(sides))][:: rng.choice([1, -1])]]
        for _ in range(rng.choice([1, 1, 2, 3])):
            walk.append(int(rng.choice([*streets[walk[-1]]])))
        ways = [way[step] for step in pairwise(walk)]
        if len(set(walk)) == len(walk) or len(ways) == 2:
            walks.append((rng.random() < 0.25, walk, ways))
    arcs = {*sides, *(side[::-1] for side, is_one in zip(sides, oneway, strict=True) if not is_one)}
    walks = [each for each in walks if arcs.issuperset(pairwise(each[1]))]
    kinds = {(True, False): "only_straight_on", (False, False): "no_left_turn"}
    kinds |= {(True, True): "only_u_turn", (False, True): "no_u_turn"}
    text = osm(
        *(
            (side, STREET | {"oneway": "yes" if is_one else "no"})
            for side, is_one in zip(sides, oneway, strict=True)
        ),
        relations=[
            restriction(kinds[only, ways[0] == ways[-1]], ways[0], ways[1:-1] or walk[1], ways[-1])
            for only, walk, ways in walks
        ],
    )
    return text, streets, arcs, [(only, tuple(walk)) for only, walk, _ in walks]


def line_graph(streets, arcs, rules):
    """A state is the last four nodes. A stop in the middle of a side is a source and a sink."""

    def may(path):
        onward = [node for node in streets[path[-2]] if (path[-2], node) in arcs]
        if len(path) > 2 and path[-3] == path[-1] and len(streets[path[-2]]) == len(onward) == 2:
            return False
        for only, walk in rules:
            begun = (
                path[-size - 1 : -1] == walk[:size] and path[-1] != walk[size]
                for size in range(2, len(walk))
            )
            if any(begun) if only else path[-len(walk) :] == walk:
                return False
        return True

    graph, todo = nx.DiGraph(), [*arcs]
    for arc in arcs:
        graph.add_edge(("from", frozenset(arc)), arc, weight=metres(*arc) / 2)
    for state in todo:
        for step in ((state[-1], node) for node in streets[state[-1]]):
            if step in arcs and may(path := (*state, step[1])):
                todo += [path[-4:]] * (path[-4:] not in graph)
                graph.add_edge(state, path[-4:], weight=metres(*step))
                graph.add_edge(state, ("to", frozenset(step)), weight=metres(*step) / 2)
    return graph


@pytest.mark.parametrize("seed", [*range(60), 228, 437, 729])  # Those forbid a turn inside a road.
def test_small_towns_agree_with_enumeration_on_the_line_graph(seed, tmp_path):
    rng = np.random.default_rng(seed)
    text, streets, arcs, rules = random_town(rng)
    graph = line_graph(streets, arcs, rules)
    core = max(nx.strongly_connected_components(graph), key=len)
    sides = sorted({tuple(sorted(state[-2:])) for state in core if len(core) > 1})
    stops = [frozenset(sides[i]) for i in rng.integers(len(sides), size=12)]
    legs = np.zeros((12, 12))
    for row, start in enumerate(stops):
        lengths = nx.single_source_dijkstra_path_length(graph, ("from", start))
        legs[row] = [0 if end == start else lengths["to", end] for end in stops]
    tours = np.array([(0, *rest) for rest in permutations(range(1, 6))])
    best = legs[0::2, 1::2].trace() + legs[1::2, 0::2][tours, np.roll(tours, -1, 1)].sum(1).min()

    middles = np.reshape([np.mean([*map(place, stop)], axis=0) for stop in stops], (-1, 4))
    np.savetxt(tmp_path / "trips.csv", middles, "%.7f", ",", header=HEADER.strip(), comments="")
    (tmp_path / "town.osm").write_text(text)
    plan = scp.plan(scp.load(network=tmp_path / "town.osm", demands=tmp_path / "trips.csv"))
    assert (plan.length, plan.optimal) == (pytest.approx(best, rel=1e-5), True)


@pytest.mark.parametrize("seed", [258, 299, 365, 396, 474])
def test_turns_beside_nodes_that_coincide_are_saved_and_obeyed(seed, tmp_path):
    rng = np.random.default_rng(seed)
    text = random_town(rng)[0]
    for node in (10 * rng.integers(3) + rng.integers(3) for _ in range(3)):
        moved = '<node id="{}" lon="{}" lat="{}"'.format(node + 1, *place(node))
        text = re.sub(rf'<node id="{node + 1}" lon=".*?" lat=".*?"', moved, text)
    (tmp_path / "town.osm").write_text(text)
    scenario = scp.generate.scenario(tmp_path / "town.osm", 8)
    scp.save(scenario, tmp_path / "saved.json")
    saved = scp.load(tmp_path / "saved.json")
    assert saved.network.rules.turns.roads.tolist() == scenario.network.rules.turns.roads.tolist()
    assert scp.plan(saved).length == scp.plan(scenario).length


@pytest.mark.parametrize("small", [False, True])
def test_the_flow_map_counts_the_paths_that_obey_the_rules(small, tmp_path):
    scenario = scp.load(SCENARIOS / "helsinki.json")
    if small:  # Its few roads are drawn in many segments.
        (tmp_path / "town.osm").write_text(random_town(np.random.default_rng(1))[0])
        scenario = scp.generate.scenario(tmp_path / "town.osm", 50)
    scene, roadmap = Scene(scenario, scp.plan(scenario)), scenario.network.roadmap
    paths, roads = scene.paths, scene.segments.roads
    assert len(roads) > roadmap.road_count or not small
    loaded = scene.legs.loaded[owners(paths.first)]
    street = layout_of(scenario.network).street
    driven = np.abs(paths.ends - paths.starts) / roadmap.lengths[paths.roads]
    truth = np.bincount(street[paths.roads], driven * loaded, roadmap.road_count)
    assert np.bincount(roads, scene.flows.loaded) / np.bincount(roads) == pytest.approx(truth)
    assert np.abs(paths.ends - paths.starts).sum() == pytest.approx(scene.plan.length)
