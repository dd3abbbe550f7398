"""Edge tables as other tools write them."""

import networkx as nx
import numpy as np
import pytest
import shapely

import scp
from roadmatch.network.roadmap import points_at
from scp.errors import InputError
from scp.io.networks import read_network
from tests.io.networks.line_formats import FORMATS, save_lines
from tests.truth import true_matrix

A, B, C, D = (10, 50), (10.001, 50), (10.002, 50), (10.001, 50.001)


def random_streets(seed):
    """Each street has two nodes, a length, and a time for each direction or None."""
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(7) for b in range(a)]
    for number, index in enumerate(rng.permutation(len(pairs))[:12]):
        length, ahead, back = rng.integers(1, 50, 3).tolist()
        yield (*pairs[index], length, *[(ahead, back), (ahead, None), (None, back)][number % 3])


def arcs(a, b, ahead, back):
    return [arc for arc in ((a, b, ahead), (b, a, back)) if arc[2]]


def per_direction(row):
    return lambda n, a, b, length, ahead, back: [
        row.format(n=f"{n}{u}", u=u, v=v, m=length, s=time, one=not (ahead and back), rev=u != a)
        for u, v, time in arcs(a, b, ahead, back)
    ]


def pgrouting(n, a, b, length, ahead, back):
    code = 2 if ahead and back else 1 if ahead else -1
    return [f"{n},{a},{b},{length / 1e5},{length},{ahead or -1},{back or -1},{code}"]


def aequilibrae(n, a, b, length, ahead, back):
    return [f"{n},{a},{b},{bool(ahead) - bool(back)},{length},cw,{ahead or ''},{back or ''}"]


WRITERS = {
    "u,v,key,oneway,reversed,length,travel_time": per_direction("{u},{v},0,{one},{rev},{m},{s}"),
    "link_id,from_node_id,to_node_id,directed,length,time": per_direction("{n},{u},{v},,{m},{s}"),
    "link_id,from_node_id,to_node_id,dir_flag,length,time": per_direction("{n},{u},{v},1,{m},{s}"),
    "from_node,to_node,distance,travel_time,source_edge_id": per_direction("{u},{v},{m},{s},{n}"),
    "gid,source,target,length,length_m,cost_s,reverse_cost_s,one_way": pgrouting,
    "link_id,a_node,b_node,direction,distance,modes,travel_time_ab,travel_time_ba": aequilibrae,
    "from,to,length,time": per_direction("{u},{v},{m},{s}"),
}


@pytest.mark.parametrize("header", WRITERS)
@pytest.mark.parametrize("weight", [None, "travel_time"])
@pytest.mark.parametrize("seed", range(2))
def test_distances_are_those_of_the_streets_that_were_written(write, header, weight, seed):
    streets, graph = list(random_streets(seed)), nx.DiGraph()
    for a, b, length, ahead, back in streets:
        graph.add_weighted_edges_from(
            (str(u), str(v), time if weight else length) for u, v, time in arcs(a, b, ahead, back)
        )
    rows = [row for n, street in enumerate(streets) for row in WRITERS[header](n, *street)]
    path = write("a.csv", "\n".join([header, *rows]))
    network = read_network(path, weight=weight, directed=header.startswith("from,"))
    points = points_at(network.roadmap, np.arange(len(network.node_ids)))
    truth = nx.floyd_warshall_numpy(graph, list(network.node_ids))
    assert true_matrix(network.roadmap, points, points).tolist() == truth.tolist()


def test_an_osmnx_table_with_a_row_for_each_street_stays_two_way(write, notes):
    path = write("a.csv", "u,v,key,oneway,length\n1,2,0,False,5\n2,3,0,True,5\n3,2,0,True,9\n")
    assert read_network(path).roadmap.oneway.tolist() == [False, True, True]
    assert "WARNING" not in notes.text
    assert read_network(path, directed=True).roadmap.oneway.all()
    assert "1 road with no opposite row that oneway marks as two-way" in notes.text


def test_costs_close_a_direction_beside_a_flag_and_other_reverse_columns_do_not(write):
    text = "source,target,km,cost,reverse_cost,oneway\n1,2,1,1,1000000,\n2,3,1,1,-1,no\n3,4,1,1,1,"
    assert read_network(write("a.csv", text), weight="km").roadmap.oneway.tolist() == [1, 1, 0]
    text = "link_id,reverse_link_id,from,to,length\n1,-1,a,b,1\n"
    assert not read_network(write("a.csv", text)).roadmap.oneway.any()


def test_an_open_direction_needs_its_weight(write):
    path = write("a.csv", "a_node,b_node,direction,time_ab,time_ba\n1,2,0,5,\n")
    with pytest.raises(InputError, match="line 2: time_ba is empty"):
        read_network(path, weight="time")


@pytest.mark.parametrize("form", ["{ewkb}", r"\x{ewkb}", '"SRID=32635;{wkt}"'])
def test_postgis_geometries_give_their_system(write, form):
    def cell(shape):
        ewkb = shapely.to_wkb(shapely.set_srid(shape, 32635), hex=True, include_srid=True)
        return form.format(ewkb=ewkb, wkt=shape.wkt)

    line = shapely.LineString([(5e5, 6.6e6), (500300, 6600400)])
    drawn = read_network(write("a.csv", f"source,target,the_geom\n1,2,{cell(line)}\n"))
    rows = [f"{n}.0,{cell(shapely.Point(xy))}\n" for n, xy in enumerate(line.coords, 1)]
    nodes = write("n.csv", "id,the_geom\n" + "".join(rows))
    for network in (drawn, read_network(write("b.csv", "source,target\n1,2\n"), nodes=nodes)):
        assert network.crs == "EPSG:32635"
        assert network.roadmap.lengths == pytest.approx([500], rel=1e-3)


@pytest.mark.parametrize(
    ("header", "mark", "plain"),
    [
        ("node_id,x_coord,y_coord,node_type", "centroid", "signal"),
        ("node_id,x,y,is_centroid", "1", "0"),
        ("node_index,pos_x,pos_y,is_stop_only", "True", "False"),
    ],
)
def test_no_route_passes_through_a_node_that_its_table_calls_a_zone(write, header, mark, plain):
    files = {
        "network": write("a.csv", "from,to,length\n1,2,1\n2,3,1\n1,3,50\n"),
        "nodes": write("n.csv", f"{header}\n1,0,0,{plain}\n2,1,0,{mark}\n3,2,0,{plain}\n"),
        "demands": write("t.csv", "pickup_node,delivery_node\n1,3\n3,2\n"),
    }
    assert scp.plan(scp.load(**files)).loaded == 51
    assert scp.plan(scp.load(**files, ignore_turns=True)).loaded == 3


@pytest.mark.parametrize(
    ("header", "car", "walk"),
    [
        ("from_node_id,to_node_id,allowed_uses", "auto;bike", "WALK"),
        ("a_node,b_node,modes", "ct", "w"),
    ],
)
def test_a_list_of_modes_follows_the_profile(write, notes, header, car, walk):
    path = write("a.csv", f"{header},length\n1,2,{walk},5\n2,3,{car},5\n3,4,,5\n")
    assert list(read_network(path, profile="car").road_ids) == ["2", "3"]
    assert "WARNING" not in notes.text
    assert read_network(path).roadmap.road_count == 3
    assert "--profile car" in notes.text


@pytest.mark.parametrize("kind", FORMATS)
def test_directed_makes_each_line_one_direction(tmp_path, notes, kind):
    path = save_lines(tmp_path, kind, ([A, B], {}), ([B, A], {}), ([B, C], {}))
    assert read_network(path, directed=True).roadmap.oneway.tolist() == [False, True]
    assert "WARNING" not in notes.text
    assert not read_network(path).roadmap.oneway.any()
    assert "add --directed" in notes.text


def test_options_are_refused_where_they_mean_nothing(write):
    path = write("a.json", '{"roads": [{"id": "r", "from": 1, "to": 2, "length": 5}]}')
    for options in ({"directed": True}, {"layer": "roads"}):
        with pytest.raises(InputError, match=f"option {next(iter(options))} does not apply"):
            read_network(path, **options)
    with pytest.raises(InputError, match='no profile "bike"'):
        read_network(path, profile="bike")


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("nested", [False, True])
def test_tags_hold_for_each_part_of_a_line(tmp_path, roads, kind, nested):
    features = [
        ([A, B, C], {"highway": "service", "access": "destination", "maxspeed": "36"}),
        ([B, D], {"highway": "steps"}),
        ([C, D], {"highway": "primary", "junction": "roundabout", "tunnel": "yes"}),
        ([D, A], {"highway": "residential", "maxheight": "3"}),
    ]
    features = [(line, {"tags": tags} if nested else tags) for line, tags in features]
    path = save_lines(tmp_path, kind, *features)
    every, cars = read_network(path, profile="any"), read_network(path, profile="car")
    assert roads(cars) == {name: road for name, road in roads(every).items() if name != "2"}
    assert cars.roadmap.oneway.tolist() == [False, False, True, False]
    assert [side.roads.tolist() for side in cars.rules.no_through] == [[0, 1], [0, 1]]
    assert cars.no_stopping.roads.tolist() == [2]
    truck = read_network(path, truck="height=4", weight="travel_time")
    assert list(truck.road_ids) == ["1.1", "1.2", "3"]
    assert truck.roadmap.lengths[:2] == pytest.approx(cars.roadmap.lengths[:2] / 10)
    assert truck.closed.xy.tolist() == [list(D), list(A)]


def denied(between=None, **when):
    return {"access_type": "denied", "when": when or None, "between": between}


def allowed(**when):
    return {"access_type": "allowed", "when": when, "between": None}


HIGH = [{"dimension": "height", "comparison": "greater_than", "value": 12, "unit": "ft"}]
BOTH, AHEAD, BACK = ("1", "2", False), ("1", "2", True), ("2", "1", True)


@pytest.mark.parametrize("kind", FORMATS)
def test_overture_rules_hold_where_and_for_whom_they_are_stated(tmp_path, roads, kind):
    def first_half(rules, **options):
        main = {"id": "m", "subtype": "road", "class": "primary", "access_restrictions": rules}
        side = {"id": "s", "subtype": "road", "class": "residential"}
        path = save_lines(tmp_path, kind, ([A, B, C], main), ([B, D], side))
        road = roads(read_network(path, **{"profile": "car"} | options)).get("m.1")
        return road and (*road[:2], road[3])

    assert first_half([denied(heading="backward")]) == AHEAD
    assert first_half([denied(heading="forward"), allowed(heading="forward", mode=["bus"])]) == BACK
    assert first_half([denied([0.5, 1.0], heading="backward")]) == BOTH
    assert first_half([denied([0.1, 0.2], heading="backward")]) == AHEAD
    assert first_half([denied(mode=["bicycle"]), denied(during="Su")]) == BOTH
    assert first_half([denied(), allowed(using=["at_destination"])]) == BOTH
    assert first_half([denied(mode=["motor_vehicle"])]) is None
    assert first_half([allowed(recognized=["as_private"])]) is None
    assert first_half([denied(), denied(heading="backward")], profile="any") == AHEAD
    assert first_half([denied(vehicle=HIGH)], truck="height=3.5") == BOTH
    assert first_half([denied(vehicle=HIGH)], truck="height=4") is None
    assert first_half([denied(mode=["hgv"])], truck="weight=20") is None
    with pytest.raises(InputError, match="not Overture's rules"):
        first_half([{"access_type": "denied", "between": "all"}])
