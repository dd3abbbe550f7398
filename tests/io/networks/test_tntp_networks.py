import pytest

from scp.errors import InputError
from scp.io.networks import columns, read_network

NET = """<NUMBER OF ZONES> 1\t\t
<NUMBER OF NODES> 3
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 4
<ORIGINAL HEADER>~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\tB\t;
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;
\t1\t2\t900\t10\t1.5\t0.15\t;
\t2\t1\t900\t10\t2.5\t0.15\t;
~ a comment
\t2\t3\t900\t20\t3\t0.15\t;
\t3\t1\t900\t30\t4\t0.15\t;
"""
ROADS = {"1": ("1", "2", 10, False), "3": ("2", "3", 20, True), "4": ("3", "1", 30, True)}


@pytest.mark.parametrize(
    "text",
    [
        NET,
        NET.replace("\t", "  ").replace("  ;", ";").replace("\n", "\r\n"),
        NET.replace("init_node\tterm_node", "Init node \tTerm node "),
        NET[NET.index("\t1\t2") :],
    ],
    ids=["tabs", "spaces", "old header", "bare"],
)
def test_links_are_one_way_roads_numbered_by_position(write, roads, notes, text):
    assert roads(read_network(write("Town_net.tntp", text))) == ROADS
    assert "WARNING" not in notes.text


@pytest.mark.parametrize("weight", ["free_flow_time", "travel_time"])
def test_weight_picks_a_column_and_the_original_header_gives_its_unit(write, weight):
    path = write("Town_net.tntp", NET)
    network = read_network(path, weight=weight)
    assert (network.roadmap.lengths.tolist(), network.unit) == ([1.5, 2.5, 3, 4], "min")
    assert read_network(path).unit == "ft"


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("Town_node.tntp", "Node\tX\tY\t;\n"),
        ("town_Nodes.tntp", ""),
        ("Town_node.tntp", "~ n x y\n"),
    ],
)
def test_the_node_file_beside_it_is_found(write, name, header):
    write(name, header + "3\t5\t6\t;\n1 1 2 ;\n2\t3\t4\n")
    write("Other_node.tntp", "1 9 9\n")
    network = read_network(write("Town_net.tntp", NET))
    assert network.coordinates.tolist() == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NET[: NET.index("\t3\t1")], "NUMBER OF LINKS is 4, but the file has 3"),
        (NET.replace("\t900\t20", "\t20"), "line 12.*has 5 values, but this file's lines have 6"),
        (NET.replace("\t20\t", "\tfar\t"), 'line 12: length is "far"'),
        (NET[: NET.index("\t1\t2")], "no roads"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n 2 : 5.0;\n", "trips file"),
        ("Node X Y ;\n1 5 6 ;\n", "the network is in the _net file"),
    ],
    ids=range(6),
)
def test_bad_input_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"a\.tntp.*{message}"):
        read_network(write("a.tntp", text))


def test_long_columns_give_the_same_roads(write, roads, monkeypatch):
    path = write("a_net.tntp", "1 2 900 6.5 ;\n2 1 900 6.5 ;\n2 3 900 1e3 ;\n")
    expected = {"1": ("1", "2", 6.5, False), "3": ("2", "3", 1000, True)}
    assert roads(read_network(path)) == expected
    monkeypatch.setattr(columns, "_MANY", 0)
    assert roads(read_network(path)) == expected


def test_the_nodes_below_the_first_thru_node_are_zones(write, notes):
    path = write("a_net.tntp", NET.replace("NODE> 2", "NODE> 3"))
    network = read_network(path)
    assert network.node_ids.take(network.rules.zones) == ["1", "2"]
    assert read_network(path, ignore_turns=True).rules is None
    assert "with --ignore-turns, routes may pass" in notes.text
    assert read_network(write("a_net.tntp", NET.replace("NODE> 2", "NODE> 1"))).rules is None


@pytest.mark.parametrize("end", ["\t;", ";", ""])
@pytest.mark.parametrize(
    ("cell", "empty", "count"),
    [
        ("\t900\t", "\t\t", 1),
        ("\t900\t", "\t\t", 4),
        ("\t3\t0.15", "\t3\t", 1),
        ("\t2.5\t", "\t\t", 1),
    ],
)
def test_an_empty_cell_in_an_unused_column_shifts_nothing(write, roads, end, cell, empty, count):
    text = NET.replace(cell, empty, count).replace("\t;", end)
    assert roads(read_network(write("a_net.tntp", text))) == ROADS


def test_an_empty_weight_is_refused(write):
    with pytest.raises(InputError, match="line 12: length is empty"):
        read_network(write("a_net.tntp", NET.replace("\t20\t", "\t\t")))
