from itertools import pairwise, product

import numpy as np
import pytest

from scp.io.networks import read_network
from scp.model import limits
from tests.io.networks.osm_files import STREET, forbidden, osm, restriction

pytest.importorskip("osmium")

WEST, EAST, SOUTH, NORTH = 101, 102, 103, 104
ARMS = [([11, 12], STREET), ([13, 12], STREET), ([12, 2], STREET), ([12, 22], STREET)]
LEFT = {(11, 12, 22)}
ALL_FROM_WEST = {(11, 12, node) for node in (11, 13, 2, 22)}


@pytest.fixture
def turns(write):
    def turns(*relations, ways=ARMS, file=None, **options):
        text = osm(*ways, relations=relations, **(file or {}))
        return forbidden(read_network(write("a.osm", text), **options))

    return turns


def changed(way, **tags):
    return [(refs, own | tags if n == way else own) for n, (refs, own) in enumerate(ARMS, 101)]


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (restriction("no_left_turn", WEST, 12, NORTH), LEFT),
        (restriction("no_u_turn", WEST, 12, WEST), {(11, 12, 11)}),
        (restriction("only_left_turn", WEST, 12, NORTH), ALL_FROM_WEST - LEFT),
        (restriction("only_u_turn", WEST, 12, WEST), ALL_FROM_WEST - {(11, 12, 11)}),
        (restriction("no_entry", [WEST, EAST], 12, NORTH), LEFT | {(13, 12, 22)}),
        (restriction("no_exit", WEST, 12, [NORTH, SOUTH]), LEFT | {(11, 12, 2)}),
        (restriction("no_left_turn", WEST, [], NORTH), LEFT),
    ],
    ids=range(7),
)
def test_each_kind_forbids_its_turns(turns, notes, relation, expected):
    assert turns(relation) == expected
    assert "obeying 1 turn restriction" in notes.text
    assert "WARNING" not in notes.text


NO = "no_left_turn"


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ({"restriction": NO, "except": "bicycle;psv"}, "car van hgv"),
        ({"restriction": NO, "except": "psv; motorcar"}, "hgv"),
        ({"restriction": NO, "except": "hgv"}, "car van"),
        ({"restriction": NO, "except": "motor_vehicle"}, ""),
        ({"restriction:motorcar": NO}, "car van hgv"),
        ({"restriction:vehicle": NO}, "car van hgv"),
        ({"restriction:goods": NO}, "van hgv"),
        ({"restriction:hgv": NO}, "hgv"),
        ({"restriction:hgv": "none", "restriction": NO}, "car van"),
        ({"type": "restriction:hgv", "restriction": NO}, "hgv"),
        ({"type": "restriction:bus", "restriction": NO}, ""),
        ({"restriction:bicycle": NO}, ""),
        ({"restriction": "no_left_turn_on_red"}, ""),
        ({"restriction": NO, "hour_on": "7"}, "car van hgv"),
        ({"restriction": NO, "restriction:conditional": "none @ (Sa,Su)"}, "car van hgv"),
        ({"restriction:conditional": f"{NO} @ (Mo 07:00-09:00; Tu 8:00-9:00)"}, "car van hgv"),
        ({"restriction:conditional": f"{NO} @ (weight>7.5)"}, "hgv"),
    ],
    ids=str,
)
def test_a_restriction_binds_the_vehicles_that_it_names(turns, notes, tags, bound):
    for name, truck in (("car", None), ("van", "weight=3.5"), ("hgv", "weight=12")):
        found = turns(restriction("", WEST, 12, NORTH, **tags), truck=truck)
        assert found == (LEFT if name in bound else set())
    assert "WARNING" not in notes.text


def test_restrictions_for_certain_times_are_counted(turns, notes):
    assert turns(restriction(NO, WEST, 12, NORTH, time="7:00-9:00")) == LEFT
    assert "1 of them for certain times, but obeyed always" in notes.text


def test_ignoring_turns_is_noted(turns, notes):
    assert not turns(restriction(NO, WEST, 12, NORTH), ignore_turns=True)
    assert "are ignored" in notes.text
    assert "obeying" not in notes.text


@pytest.mark.parametrize(
    ("relation", "cause"),
    [
        (restriction(NO, WEST, 13, NORTH), "whose members do not meet"),
        (restriction(NO, WEST, [SOUTH], NORTH), "whose members do not meet"),
        (restriction(NO, WEST, 12, []), "without the members"),
        (restriction("left", WEST, 12, NORTH), "of no known kind"),
        (restriction("", WEST, 12, NORTH), "of no known kind"),
        (restriction("only_left_turn", WEST, 12, 999), "onto a way that is no road or is missing"),
        (restriction("only_straight_on", WEST, 12, EAST), "against a one-way road"),
        (restriction(NO, WEST, 12, [NORTH] * limits.MAX_RESTRICTION_MEMBERS), "with over 256"),
    ],
    ids=range(8),
)
def test_a_faulty_restriction_gets_a_warning_with_its_cause_and_id(turns, notes, relation, cause):
    assert not turns(relation, ways=changed(EAST, oneway="yes"))
    (warning,) = (record.message for record in notes.records if record.levelname == "WARNING")
    assert cause in warning
    assert "(relation 901)" in warning


def test_restrictions_that_touch_no_road_are_only_noted(turns, notes):
    relations = [
        restriction(NO, 999, 12, NORTH),
        restriction(NO, WEST, 12, 999),
        restriction(NO, WEST, 12, NORTH),
        restriction("only_left_turn", WEST, 11, 999),
    ]
    assert not turns(*relations, ways=changed(NORTH, access="private"))
    assert "4 on ways that are closed or outside the extract" in notes.text
    assert "WARNING" not in notes.text


def test_the_only_turn_stays_the_only_one_when_its_road_cannot_be_driven(turns):
    only, others = restriction("only_left_turn", WEST, 12, NORTH), ALL_FROM_WEST - LEFT
    assert turns(only, file={"missing": [22]}) == others
    assert turns(only, ways=changed(NORTH, access="private")) == others
    assert turns(only, ways=changed(NORTH, maxheight="3"), truck="height=4") == others


def test_the_kind_picks_the_turn_where_a_way_passes_the_junction(turns, notes):
    ways = [([11, 12, 13], STREET), ([12, 22], STREET), ([2, 12], STREET)]
    assert turns(restriction(NO, 101, 12, 102), ways=ways) == LEFT
    assert turns(restriction("no_right_turn", 101, 12, 102), ways=ways) == {(13, 12, 22)}
    only = restriction("only_right_turn", 103, 12, 101)
    assert turns(only, ways=ways) == {(2, 12, 11), (2, 12, 22), (2, 12, 2)}
    assert not turns(restriction("no_straight_on", 101, 12, 102), ways=ways)
    assert "leaves the turn in doubt" in notes.text


def test_a_loop_is_barred_at_both_of_its_ends(turns):
    ways = [([11, 12], STREET), ([12, 22, 13, 12], STREET)]
    assert turns(restriction(NO, 101, 12, 102), ways=ways) == LEFT | {(11, 12, 13)}
    found = turns(restriction("no_u_turn", 102, 12, 102), ways=ways)
    assert found == {(22, 12, 22), (13, 12, 13)}


def test_a_way_that_is_drawn_twice_is_no_way_round(write):
    more = ([22, 12], STREET), ([22, 32], STREET)
    text = osm(*ARMS, *more, relations=[restriction(NO, WEST, 12, NORTH)])
    network = read_network(write("a.osm", text))
    assert set(network.road_ids.take(network.rules.turns.roads)) == {"101", "104", "105"}


def test_a_turn_may_lie_inside_one_road(turns):
    ways = [([1, 2], STREET), ([3, 2], STREET), ([3, 4], STREET), ([4, 5], STREET)]
    assert turns(restriction("no_straight_on", 102, 2, 101), ways=ways) == {(3, 2, 1)}
    assert turns(restriction("no_entry", 101, [103, 102], 104), ways=ways) == {(1, 2, 3, 4, 5)}
    barrier = {"node_tags": {3: {"barrier": "block"}}}
    assert not turns(restriction("no_entry", 101, [103, 102], 104), ways=ways, file=barrier)


def test_no_u_turn_is_gained_where_a_street_has_a_road_for_each_direction(turns):
    ways = [*ARMS, ([22, 32], STREET | {"maxspeed:forward": "50"})]
    found = turns(restriction(NO, WEST, 12, NORTH), ways=ways, weight="travel_time")
    assert found == LEFT | {(12, 22, 12), (32, 22, 32)}


@pytest.mark.parametrize("seed", range(60))
def test_random_restrictions_forbid_the_paths_of_their_nodes(write, roads, seed):
    """Every way is one step on a grid, so the forbidden paths can be listed from the steps."""
    rng = np.random.default_rng(seed)
    grid = [10 * north + east for north, east in product(range(4), repeat=2)]
    steps = [(a, a + d) for a in grid for d in (1, 10) if a + d in grid and rng.random() < 0.7]
    steps = [steps[i][:: rng.choice([1, -1])] for i in rng.permutation(len(steps))]
    one_way = rng.random(len(steps)) < 0.2
    way_of = {step: n for n, step in enumerate(steps, 101)}
    way_of |= {step[::-1]: n for step, n in way_of.items() if not one_way[n - 101]}
    relations, expected = [], set()
    for _ in range(6):
        path = list(list(way_of)[rng.integers(len(way_of))])
        for _ in range(rng.integers(1, 5)):
            if onward := [b for a, b in way_of if a == path[-1] and b not in path]:
                path.append(int(rng.choice(onward)))
        if len(path) < 3:
            continue
        source, *between, target = (way_of[step] for step in pairwise(path))
        kind = rng.choice(["no_left_turn", "only_straight_on"])
        via = rng.permutation(between).tolist() or path[1]
        relations.append(restriction(kind, source, via, target))
        if kind == "no_left_turn":
            expected.add(tuple(path))
        else:
            for end in range(2, len(path)):
                exits = [b for a, b in way_of if a == path[end - 1] and b != path[end]]
                expected |= {(*path[:end], node) for node in exits}
    ways = [(step, STREET | {"oneway": int(one)}) for step, one in zip(steps, one_way, strict=True)]
    network = read_network(write("a.osm", osm(*ways, relations=relations)))
    junctions = set(map(int, network.node_ids))
    assert forbidden(network) == {p for p in expected if p[-1] != p[-3] or p[-2] in junctions}
    assert roads(network) == roads(read_network(write("b.osm", osm(*ways))))
