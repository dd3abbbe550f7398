import gzip

import networkx as nx
import numpy as np
import pytest

from roadmatch.network.roadmap import points_at
from scp.errors import InputError
from scp.io.networks import read_network
from scp.model import geometry
from tests.truth import true_matrix

BEND = "LINESTRING (24.0 60.0, 24.0005 60.0002, 24.001 60.0)"
BEND_BACK = "LINESTRING (24.001 60.0, 24.0005 60.0002, 24.0 60.0)"
OTHER_BACK = "LINESTRING (24.001 60.0, 24.0005 59.9998, 24.0 60.0)"


def text_of(graph):
    return "\n".join(nx.generate_graphml(graph))


def osmnx_style(*edges):
    """Every value is a string, and parallel edges are told apart by keys that repeat."""
    graph = nx.MultiDiGraph(crs="epsg:4326", created_with="OSMnx 2.0.0")
    graph.add_node(1, x="24.0", y="60.0")
    graph.add_node(2, x="24.001", y="60.0")
    graph.add_edges_from(edges)
    return text_of(graph)


def document(body, default="directed"):
    keys = '<key id="w" for="edge" attr.name="weight"/><key id="g" attr.name="geometry"/>'
    return f'<graphml>{keys}\n<graph edgedefault="{default}">\n{body}\n</graph></graphml>'


def edge(weight="1", ends='source="a" target="b"', more=""):
    return f'<edge {ends}><data key="w">{weight}</data>{more}</edge>'


def test_opposite_edges_of_one_shape_and_weight_are_one_two_way_road(write, roads):
    text = osmnx_style(
        (1, 2, {"length": "71.5", "geometry": BEND}),
        (2, 1, {"length": "71.5", "geometry": OTHER_BACK}),
        (2, 1, {"length": "71.50000000000001", "geometry": BEND_BACK}),
        (2, 1, {"length": "80", "geometry": BEND_BACK}),
    )
    network = read_network(write("a.graphml", text))
    assert roads(network) == {
        "1-2": ("1", "2", 71.5, False),
        "2-1.1": ("2", "1", 71.5, True),
        "2-1.2": ("2", "1", 80, True),
    }
    assert geometry.road_lines(network).xy[[1, 4], 1].tolist() == [60.0002, 59.9998]
    assert (network.crs, network.unit) == ("EPSG:4326", "m")
    assert "OpenStreetMap" in network.credit


def test_a_loop_and_its_reverse_are_one_two_way_road(write, roads):
    ring = ["24.0 60.0", "24.0 60.001", "23.999 60.001", "24.0 60.0"]
    loops = [
        {"length": "9", "geometry": f"LINESTRING ({', '.join(r)})"} for r in (ring, ring[::-1])
    ]
    text = osmnx_style(*[(1, 1, data) for data in loops], (1, 2, {"length": "56"}))
    assert roads(read_network(write("a.graphml", text)))["1-1"] == ("1", "1", 9, False)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(8))
def test_distances_agree_with_networkx(write, kind, seed):
    rng, graph = np.random.default_rng(seed), kind()
    for a, b in rng.integers(6, size=(18, 2)):
        graph.add_edge(f"n-{a}", f"n-{b}", cost=[1, 2, 2.5][rng.integers(3)])
    network = read_network(write("a.graphml", text_of(graph)))
    truth, names = nx.floyd_warshall(graph, "cost"), list(network.node_ids)
    points = points_at(network.roadmap, np.arange(len(names)))
    assert network.coordinates is None
    assert true_matrix(network.roadmap, points, points).tolist() == [
        [truth[a][b] for b in names] for a in names
    ]


@pytest.mark.parametrize(
    ("data", "seconds"),
    [
        ({"travel_time": "4.5", "speed_kph": "10"}, 4.5),
        ({"speed_kph": "36.0"}, 10),
        ({"maxspeed": "['72', '36']", "highway": "primary"}, 10),
        ({"highway": "['primary', 'residential']"}, 12),
    ],
)
def test_travel_time_is_read_or_derived(write, data, seconds):
    path = write("a.graphml", osmnx_style((1, 2, {"length": "100", **data})))
    network = read_network(path, weight="travel_time")
    assert (network.roadmap.lengths[0], network.unit) == (pytest.approx(seconds), "s")


def test_a_projected_graph_keeps_its_crs_and_is_measured_in_metres(write):
    graph = nx.Graph([(1, 2)], crs="+proj=utm +zone=35 +ellps=WGS84 +datum=WGS84 +units=m")
    graph.add_nodes_from([(1, {"x": 4e5, "y": 667e4}), (2, {"x": 400300.0, "y": 6670400.0})])
    network = read_network(write("a.graphml", text_of(graph)))
    assert network.roadmap.lengths[0] == pytest.approx(500, rel=1e-3)
    assert geometry.to_lonlat(network, network.coordinates)[0] == pytest.approx(
        [25.2, 60.15], abs=0.1
    )


def test_a_line_drawn_from_target_to_source_is_turned(write):
    graph = nx.Graph([(1, 2, {"geometry": BEND_BACK})])
    graph.add_nodes_from([(1, {"lon": 24.0, "lat": 60.0}), (2, {"lon": 24.001, "lat": 60.0})])
    network = read_network(write("a.graphml", text_of(graph)))
    assert network.crs == "EPSG:4326"
    assert network.shapes.xy[:, 0].tolist() == [24.0, 24.0005, 24.001]


def test_defaults_prefixes_edge_ids_and_mixed_directions_are_read(write, roads, notes):
    text = """<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
      <g:key id="k" for="edge" attr.name="Length (km)"><g:default>3</g:default></g:key>
      <g:graph edgedefault="undirected"><g:node id="alone"/>
        <g:edge id="high" source="a" target="007"/>
        <g:edge id="low" source="007" target="7" directed="true">
<g:data key="k"> 4 </g:data></g:edge>
      </g:graph></g:graphml>"""
    network = read_network(write("a.xml.gz", gzip.compress(text.encode("utf-16"))))
    assert roads(network) == {"high": ("a", "007", 3, False), "low": ("007", "7", 4, True)}
    assert network.unit == "km"
    assert 'left out 1 node with no edge: "alone"' in notes.text


def test_a_declared_code_page_is_honoured(write):
    text = '<?xml version="1.0" encoding="windows-1250"?>' + document(edge()).replace(
        '"a"', '"Łódź"'
    )
    assert read_network(write("a.graphml", text.encode("cp1250"))).node_ids[0] == "Łódź"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        (document(edge())[:-12], "line 4: not valid XML: the file ends too early"),
        ("<html><body/></html>", 'not GraphML: the document is "html"'),
        (document(""), "no roads"),
        (document(edge("-2")), "line 3: weight is -2, but it cannot be negative"),
        (document(edge("nan")), 'line 3: weight is "nan", not a number'),
        (document(edge() + '\n<edge source="b" target="c"/>'), "line 4: weight is empty"),
        (document('<edge source="a" target="b"/>'), "no length and no coordinates"),
        (document(edge(ends='source="a"')), "line 3: this edge has no target"),
        (document(edge(ends='source="a" target=""')), "line 3: this edge has an empty target"),
        (document('<node id="a"/>\n<node id="a"/>' + edge()), 'line 4: node "a" stands twice'),
        (document(edge(more='<data key="g">POINT (1 2)</data>')), "not one WKT LINESTRING"),
        (document("<hyperedge/>"), "a hyperedge is not a road"),
        (document(edge() + "</graph><graph>"), "a second graph"),
        (document(edge(), "both"), 'edgedefault is "both"'),
        ('<!DOCTYPE x [<!ENTITY e "text">]>' + document(edge()), "entities are not read"),
        (osmnx_style((1, 2, {})).replace("epsg:4326", "flat"), "not a known coordinate system"),
        (osmnx_style((1, 2, {})).replace(">60.0<", ">6e6<"), "is no longitude and latitude"),
    ],
    ids=range(18),
)
def test_bad_input_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"a\.graphml.*{message}"):
        read_network(write("a.graphml", text))


def test_an_unknown_weight_lists_the_attributes(write):
    with pytest.raises(InputError, match=r'did you mean "weight"\? \(they have: "weight"\)'):
        read_network(write("a.graphml", document(edge())), weight="wieght")


def test_options_meant_for_the_trips_do_not_change_a_graph(write, roads):
    graph = nx.Graph([("Töölö", "b", {"length": "1.250"})])
    path = write("a.graphml", "\n".join(nx.generate_graphml(graph)).replace("&#246;", "ö"))
    network = read_network(path, encoding="cp1251", decimal=",")
    assert list(roads(network).values()) == [("Töölö", "b", 1.25, False)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("{'init': 'epsg:4326'}", "EPSG:4326"),
        ("{u'init': u'epsg:4326', 'no_defs': True}", "EPSG:4326"),
        ("+init=epsg:4326 +no_defs", "EPSG:4326"),
        (
            "{'datum': 'WGS84', 'proj': 'utm', 'zone': 35, 'south': True, 'units': 'm'}",
            "EPSG:32735",
        ),
    ],
)
def test_the_crs_is_read_as_old_osmnx_wrote_it(write, old, new):
    text = osmnx_style((1, 2, {"length": "56"})).replace("epsg:4326", old)
    assert geometry.parse_crs(read_network(write("a.graphml", text)).crs).equals(new)


def test_two_way_edges_with_no_opposite_get_a_warning(write, notes):
    def oneway(*edges, **options):
        notes.clear()
        graph = nx.DiGraph((a, b, {"length": 1, "oneway": flag}) for a, b, flag in edges)
        return read_network(write("a.graphml", text_of(graph)), **options).roadmap.oneway.tolist()

    assert oneway((1, 2, "no"), (2, 3, "yes")) == [False, True]
    assert "read as a two-way road, or as one-way with --directed" in notes.text
    assert oneway((1, 2, "no"), (2, 1, "no"), (2, 3, "no")) == [False, True]
    assert "these stay one-way" in notes.text
    assert oneway((1, 2, "no"), (2, 3, "yes"), directed=True) == [True, True]
    assert "WARNING" not in notes.text


def test_opposite_edges_with_no_edgedefault_get_a_warning(write, notes):
    body = edge() + edge(ends='source="b" target="a"') + edge(ends='source="b" target="c"')
    path = write("a.graphml", document(body).replace(' edgedefault="directed"', ""))
    assert read_network(path, directed=True).roadmap.oneway.tolist() == [False, True]
    assert "WARNING" not in notes.text
    assert not read_network(path).roadmap.oneway.any()
    assert "no edgedefault" in notes.text


def test_the_tags_of_an_osmnx_graph_follow_the_profile(write, roads):
    tags = {"length": "56", "highway": "service", "motor_vehicle:backward": "no", "oneway": "False"}
    text = osmnx_style(
        (1, 2, tags | {"reversed": "False"}),
        (2, 1, tags | {"reversed": "True"}),
        (2, 1, {"length": "60", "highway": "['steps', 'footway']"}),
    )
    assert roads(read_network(write("a.graphml", text), profile="car")) == {
        "1-2": ("1", "2", 56, True)
    }
