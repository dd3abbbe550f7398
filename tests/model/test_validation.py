"""A file, a graph and a hand-made scenario keep the same rules."""

import json
from dataclasses import replace

import networkx as nx
import pytest

import scp


def from_file(write, handling, limit):
    roads = [{"from": "a", "to": "b", "length": 1}]
    keys = {"handling": handling, "vehicles": [{"max_length": limit}]}
    return scp.load(
        write("s.json", json.dumps({"network": {"roads": roads}, "demands": []} | keys))
    )


def from_graph(write, handling, limit):
    vehicles = [{"max_length": limit}]
    return scp.from_graph(nx.Graph(["ab"]), [], [], None, handling=handling, vehicles=vehicles)


def by_hand(write, handling, limit):
    vehicles = (scp.Vehicle("1", max_length=limit),)
    return replace(scp.generate.scenario("line:1", 0), handling=handling, vehicles=vehicles)


@pytest.mark.parametrize("make", [from_file, from_graph, by_hand])
@pytest.mark.parametrize(
    ("handling", "limit", "cause"),
    [
        (-2, 1, "handling is -2, but must be from 0"),
        (1e300, 1, "handling is 1e.300, but must be from 0 to 1e250"),
        ("5", 1, "handling is .*5.*, but must be"),
        (True, 1, "handling is [Tt]rue, but must be"),
        (0, -1, r"max_length\W* is -1, but must be (a )?positive"),
        (0, "5", r"max_length\W* is .*5.*, but must be"),
    ],
)
def test_each_way_in_refuses_the_same_values(write, make, handling, limit, cause):
    assert scp.plan(make(write, 2, 1)).handling == 2
    with pytest.raises(scp.InputError, match=cause):
        scp.plan(make(write, handling, limit))
