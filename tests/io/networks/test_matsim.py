import gzip
import json

import networkx as nx
import numpy as np
import pytest

import scp
from scp.errors import InputError
from scp.io.networks import read_network

HEAD = '<?xml version="1.0"?>\n<!DOCTYPE network SYSTEM "network_v2.dtd">\n'


def attributes(**values):
    items = "".join(f'<attribute name="{k}" class="x">{v}</attribute>' for k, v in values.items())
    return f"<attributes>{items}</attributes>"


def link(name, tail, head, length=100, more='freespeed="10" modes="car"', inside=""):
    return f'<link id="{name}" from="{tail}" to="{head}" length="{length}" {more}>{inside}</link>\n'


def document(*links, about=""):
    nodes = "".join(f'<node id="{n}" x="{500000 + n}" y="6600000"/>' for n in range(6))
    return (
        f"{HEAD}<network>{about}<nodes>{nodes}</nodes><links>\n{''.join(links)}</links></network>"
    )


def test_links_are_directions_with_lengths_and_speeds(write, roads):
    links = link("a", 0, 1), link("b", 1, 0, more='freespeed="20"'), link("c", 1, 2, 30)
    text = document(*links, about=attributes(coordinateReferenceSystem="EPSG:32635"))
    path = write("network.xml.gz", gzip.compress(text.encode()))
    network = read_network(path)
    assert roads(network) == {"a": ("0", "1", 100, False), "c": ("1", "2", 30, True)}
    assert (network.crs, network.unit) == ("EPSG:32635", "m")
    timed = read_network(path, weight="travel_time")
    assert (timed.roadmap.lengths.tolist(), timed.unit) == (pytest.approx([10, 5, 3]), "s")


def test_the_profile_decides_on_links_that_are_not_for_cars(write, notes):
    rail = link("rail", 1, 2, more='freespeed="Infinity" modes="pt,cable_car"')
    about = attributes(coordinateReferenceSystem="Atlantis")
    path = write("a.xml", document(link("a", 0, 1), rail, about=about))
    assert list(read_network(path, profile="car").road_ids) == ["a"]
    assert "WARNING" not in notes.text
    assert read_network(path, weight="travel_time").roadmap.lengths == pytest.approx([10, 0])
    assert "--profile car" in notes.text


@pytest.mark.parametrize("seed", range(6))
def test_forbidden_turns_agree_with_the_line_graph(write, seed):
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(6) for b in range(6) if (a - b) % 6 in (1, 5, 3)]
    length = {pair: 10 + (7 * min(pair) + 3 * max(pair)) % 11 for pair in pairs}
    turns = nx.line_graph(nx.DiGraph(pairs))
    barred = [t for t in turns.edges if t[1][1] == t[0][0] or rng.random() < 0.25]
    barred = [(a, b) for a, b in barred if (a[1] - a[0]) % 6 != 1 or (b[1] - b[0]) % 6 != 1]
    turns.remove_edges_from(barred)
    turns.add_edges_from([(a, (a, b)) for a, b in pairs] + [((a, b), str(b)) for a, b in pairs])
    links = []
    for pair in pairs:
        after = {"car": [[f"{b[0]}{b[1]}"] for a, b in barred if a == pair], "bus": [["01"]]}
        inside = attributes(disallowedNextLinks=json.dumps(after))
        links.append(link(f"{pair[0]}{pair[1]}", *pair, length[pair], inside=inside))
    trips = [(a, b) for a in range(6) for b in range(6) if a != b]
    table = "pickup_node,delivery_node\n" + "".join(f"{a},{b}\n" for a, b in trips)
    scenario = scp.load(network=write("a.xml", document(*links)), demands=write("t.csv", table))

    def cost(_, step, __):
        return length.get(step, 0)

    truth = sum(nx.shortest_path_length(turns, a, str(b), cost) for a, b in trips)
    assert scp.plan(scenario, method="largearcs").loaded == pytest.approx(truth)


def test_a_turn_that_cannot_be_used_is_reported(write, notes):
    inside = attributes(disallowedNextLinks='{"car": [["gone"], ["a"], ["b"]]}')
    network = read_network(
        write("a.xml", document(link("a", 0, 1, inside=inside), link("b", 1, 2)))
    )
    assert network.rules.turns.roads.tolist() == [0, 1]
    assert "passed over 2 such turn restrictions" in notes.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document(), "no roads"),
        (document(link("a", 0, 9)), 'line 4: the file has no node "9"'),
        (document(link("a", 0, 1, "far")), 'line 4: length is "far"'),
        (document(link("a", 0, 1))[:-5], "ends too early"),
        (document(link("a", 0, 1, inside=attributes(disallowedNextLinks="[1]"))), "not JSON"),
    ],
    ids=range(5),
)
def test_bad_input_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"a\.xml.*{message}"):
        read_network(write("a.xml", text))
