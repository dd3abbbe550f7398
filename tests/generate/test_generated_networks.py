import networkx as nx
import numpy as np
import pytest
import shapely

import scp
from scp import generate

RECIPES = [
    "line:2.5",
    "circle:3",
    "grid:1x2",
    "grid:4x7,block=100,jitter=0.5",
    *(f"oneway-grid:{rows}x{columns}" for rows in range(1, 6) for columns in range(2, 6)),
    "oneway-grid:4x1",
    "radial:1x1",
    "radial:2x2",
    "radial:3x7,block=50",
    "city:2",
    "city:3,oneway=1",
    "city:200",
    "city:200,oneway=1",
    "tree:2",
    "tree:100",
    "warehouse:1",
    "warehouse:2,oneway=1",
    "warehouse:5x3,oneway=1,depth=30,spacing=4",
]


def as_graph(roadmap):
    graph = nx.DiGraph(zip(roadmap.tails, roadmap.heads, strict=True))
    back = ~roadmap.oneway
    graph.add_edges_from(zip(roadmap.heads[back], roadmap.tails[back], strict=True))
    return graph


def lines_of(network):
    ends = network.coordinates[np.c_[network.roadmap.tails, network.roadmap.heads]]
    shapes = [[]] * len(ends)
    if network.shapes:
        shapes = np.split(network.shapes.xy, network.shapes.first[1:-1])
    return [shape if len(shape) else end for shape, end in zip(shapes, ends, strict=True)], ends


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_network_is_strongly_connected_and_has_coordinates(recipe):
    for seed in range(3):
        network = generate.network(recipe, seed=seed)
        graph = as_graph(network.roadmap)
        assert nx.is_strongly_connected(graph)
        assert network.coordinates.shape == (len(graph), 2) == (len(network.node_ids), 2)
        assert np.isfinite(network.coordinates).all()


@pytest.mark.parametrize("recipe", [recipe for recipe in RECIPES if "jitter" not in recipe])
def test_lengths_are_those_of_the_drawn_roads(recipe):
    network = generate.network(recipe)
    lines, ends = lines_of(network)
    drawn = [shapely.LineString(line).length for line in lines]
    assert drawn == pytest.approx(network.roadmap.lengths, rel=1e-3)
    assert np.allclose([line[[0, -1]] for line in lines], ends)


@pytest.mark.parametrize("recipe", ["line:2.5", "circle:2.5"])
def test_a_line_or_circle_is_one_two_way_road(recipe):
    roadmap = generate.network(recipe).roadmap
    assert (roadmap.lengths.tolist(), roadmap.oneway.tolist()) == ([2.5], [False])


def test_a_grid_is_the_lattice_and_jitter_spreads_its_lengths():
    roadmap = generate.network("grid:6x9,block=10,jitter=0.3").roadmap
    assert nx.is_isomorphic(as_graph(roadmap).to_undirected(), nx.grid_2d_graph(6, 9))
    assert 7 <= roadmap.lengths.min() < 8
    assert 12 < roadmap.lengths.max() <= 13


def test_one_way_streets_alternate():
    network = generate.network("oneway-grid:4x6")
    _, ends = lines_of(network)
    assert network.roadmap.oneway.all()
    for (x, y), step in zip(ends[:, 0], ends[:, 1] - ends[:, 0], strict=True):
        assert step.tolist() in ([(-1) ** y, 0], [0, -((-1) ** x)])


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_a_city_is_planar_and_has_the_chosen_share_of_one_way_roads(share):
    network = generate.network(f"city:300,oneway={share}", seed=4)
    assert shapely.MultiLineString(lines_of(network)[0]).is_simple
    assert network.roadmap.oneway.sum() == round(share * network.roadmap.road_count)


def test_a_share_that_would_cut_the_city_apart_is_lowered_aloud(caplog):
    assert not generate.network("city:2,oneway=1").roadmap.oneway.any()
    assert "stay two-way" in caplog.text


def test_a_tree_has_no_cycle():
    assert nx.is_tree(as_graph(generate.network("tree:300").roadmap).to_undirected())


def test_the_seed_draws_the_network_unless_the_recipe_has_its_own():
    def lengths(recipe, seed):
        return generate.network(recipe, seed=seed).roadmap.lengths.tolist()

    assert lengths("city:30", 1) == lengths("city:30", 1) != lengths("city:30", 2)
    assert lengths("city:30,seed=1", 2) == lengths("city:30", 1)


def test_a_recipe_may_be_typed_loosely():
    assert generate.network(" Grid: 3 X 4, Block = 2 ").roadmap.lengths.tolist() == [2] * 17


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ("gird:3x3", "did you mean grid"),
        ("", "choose from line"),
        ("grid", "rows is missing"),
        ("grid:5", "columns is missing"),
        ("grid:1x1", "from 2 to"),
        ("grid:2.5x2", "rows must be a whole number"),
        ("grid:3x3x3", "not understood"),
        ("grid:100000x100000", "nodes, not 10,000,000,000"),
        ("grid:3x3,jiter=1", "did you mean jitter"),
        ("grid:3x3,rows=4", "given twice"),
        ("line:0", "length must be"),
        ("line:nan", "length must be"),
        ("city:50,oneway=30", "from 0 to 1"),
        ("warehouse:1,oneway=1", "second aisle"),
        ("missing.graphml", "no such file"),
        (7, "not int"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_cause(recipe, cause):
    with pytest.raises(scp.InputError, match=cause):
        generate.network(recipe)
