"""What a tool says about directions and costs is read, or else it gets a warning."""

import json

import networkx as nx
import numpy as np
import pytest
import shapely

from scp.errors import InputError
from scp.io.networks import read_network
from tests.io.networks.line_formats import FORMATS, save_lines

A, B, C = (10.001, 50.001), (10.004, 50.001), (10.004, 50.003)


@pytest.mark.parametrize(
    ("text", "weight", "warning"),
    [
        ("from,to,cost,rcost\n1,2,5,-1", None, '"rcost" looks like the cost of driving backward'),
        ("from,to,cost,cost_reverse\n1,2,5,-1", None, "call it reverse_cost"),
        ("from,to,length,reverse_cost\n1,2,5,-1", None, "call it reverse_length"),
        ("from,to,FT_Minutes,TF_Minutes\n1,2,5,9", "FT_Minutes", '"TF_Minutes"'),
        ("from,to,time_ab,time_ba\n1,2,5,9", "time_ab", '"time_ba"'),
        ("from,to,time_ab,time_ba\n1,2,5,9", "time", ""),
        ("from,to,length,oneway,cost_ab,cost_ba\n1,2,5,0,1,2", None, ""),
        ("from,to,length,cost,reverse_cost\n1,2,5,1,2", None, ""),
        ("from,to,length,is_directed\n1,2,5,true", None, '"is_directed" looks like a direction'),
        ("from,to,length,car_backward\n1,2,5,Forbidden", None, '"car_backward"'),
        ("from,to,length,both_ways\n1,2,5,false", None, '"both_ways"'),
        ("from,to,length,both_ways\n1,2,5,true", None, ""),
        ("from_node_id,to_node_id,length,free_speed\n1,2,5,50", None, "those of GMNS"),
        ("from_node_id,to_node_id,length,directed\n1,2,5,\n2,3,5,1", None, "empty in 1 row"),
        ("from,to,length\n1,2.00,5\n2,x,5", None, '"2.00" and "2"'),
        ("from,to,length\nT\u00f6l,2,5\n2,To\u0308l,5", None, "differ only by"),
    ],
)
def test_a_doubtful_table_gets_a_warning_and_a_clean_one_none(write, notes, text, weight, warning):
    read_network(write("a.csv", text), weight=weight)
    assert warning in notes.text
    assert ("WARNING" in notes.text) == bool(warning)


def test_a_lone_row_with_the_dir_flag_0_is_two_way(write, notes):
    text = "from_node_id,to_node_id,dir_flag,length\n1,2,0,5\n2,3,1,5\n3,2,1,6\n"
    assert read_network(write("a.csv", text)).roadmap.oneway.tolist() == [False, True, True]
    assert "dir_flag is 0 for 1 road" in notes.text


def test_a_prohibitive_cost_closes_its_direction_under_another_weight(write):
    text = "source,target,length,cost,reverse_cost\n1,2,5,5,1e9\n2,3,5,1e6,5\n3,4,5,9e5,2e6\n"
    roadmap = read_network(write("a.csv", text)).roadmap
    assert (roadmap.oneway.tolist(), roadmap.tails.tolist()) == ([1, 1, 0], [0, 2, 2])


def test_a_row_with_words_that_name_columns_is_not_the_header(write):
    path = write("a.csv", "from,to,kind,km,note\na,b,two-way,1,bridge\nb,c,x,5,\n")
    assert read_network(path, weight="km").roadmap.lengths.tolist() == [1, 5]


@pytest.mark.parametrize("kind", ["graphml", "csv"])
def test_osmnx_with_all_oneway_has_an_edge_for_each_way_already_turned(tmp_path, kind):
    tags = [{"oneway": "-1"}, {"oneway": "yes"}, {"oneway": "no"}, {}, {"junction": "roundabout"}]
    graph, path = nx.DiGraph(), tmp_path / f"a.{kind}"
    rows = ["u,v,key,osmid,reversed,length,oneway,junction"]
    for n, own in enumerate(tags):
        graph.add_edge(n, n + 1, osmid=n, reversed="False", length=5, **own)
        rows.append(f"{n},{n + 1},0,{n},False,5,{own.get('oneway', '')},{own.get('junction', '')}")
    nx.write_graphml(graph, path) if kind == "graphml" else path.write_text("\n".join(rows))
    roadmap = read_network(path).roadmap
    assert roadmap.oneway.tolist() == [True, True, False, False, True]
    assert roadmap.tails.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("kind", "data", "warning"),
    [
        (nx.Graph, {"direction": "forward"}, "looks like a direction"),
        (nx.DiGraph, {"cost": 1, "reverse_cost": 2}, "whatever its reverse cost says"),
        (nx.DiGraph, {"oneway": -1}, "oneway closes or reverses 1 directed edge"),
    ],
)
def test_graphml_data_that_contradict_the_edges_get_a_warning(tmp_path, notes, kind, data, warning):
    nx.write_graphml(kind([(1, 2, {"length": 5, **data})]), tmp_path / "a.graphml")
    read_network(tmp_path / "a.graphml")
    assert warning in notes.text


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize(
    ("fields", "weight", "lengths"),
    [
        ({"code": 1, "cost": 2, "reverse_cost": 3}, "cost", [2, 3]),
        ({"cost": 2, "reverse_cost": 3, "cost_s": 4, "reverse_cost_s": 5}, "cost_s", [4, 5]),
        ({"a_node": 1, "b_node": 2, "travel_time_ab": 6, "travel_time_ba": 7}, "time", [6, 7]),
        ({"travel_time_am": 8, "travel_time_pm": 9}, "travel_time_pm", [8]),
    ],
)
def test_names_that_a_shapefile_cuts_alike(tmp_path, notes, fields, weight, lengths):
    values, path = [np.array([value]) for value in fields.values()], tmp_path / "a.shp"
    wkb, about = shapely.to_wkb([shapely.LineString([A, B])]), {"geometry_type": "LineString"}
    pytest.importorskip("pyogrio").raw.write(path, wkb, values, [*fields], crs="EPSG:4326", **about)
    assert read_network(path, weight=weight).roadmap.lengths.tolist() == lengths
    assert ('or "travel_t_1"; name one with --weight' in notes.text) == (len(lengths) == 1)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(("other", "warning"), [(222, "length is 0 m"), (0, "0 for every road")])
def test_a_long_line_of_length_0_gets_a_warning(tmp_path, notes, kind, other, warning):
    read_network(save_lines(tmp_path, kind, ([A, B], {"length": 0}), ([B, C], {"length": other})))
    assert warning in notes.text


def test_degrees_that_are_called_metres_are_named_as_the_cause(tmp_path, notes):
    with pytest.raises(InputError, match="no roads"):
        read_network(save_lines(tmp_path, "geojson", ([A, B], {})), crs="EPSG:3067")
    assert "look like longitude and latitude" in notes.text


def test_matsim_is_known_after_any_comment(write):
    nodes = '<node id="1" x="0" y="0"/><node id="2" x="5" y="0"/>'
    link = '<link id="a" from="1" to="2" length="5"/>'
    text = f"<!-- a -> <b> -->\n<network><nodes>{nodes}</nodes><links>{link}</links></network>"
    assert list(read_network(write("a.xml", text)).road_ids) == ["a"]


def test_an_overpass_node_with_half_a_position_is_refused(write):
    text = json.dumps({"elements": [{"type": "node", "id": 1, "lon": None, "lat": 50}]})
    with pytest.raises(InputError, match="element 1: it needs both lon and lat"):
        read_network(write("a.json", text))
