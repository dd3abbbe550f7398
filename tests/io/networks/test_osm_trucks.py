import pytest

from scp.errors import InputError
from scp.io.networks import read_network
from scp.io.networks.osm_tags import Access, Vehicle, judge_way
from scp.io.networks.osm_tags.units import parse_size
from tests.io.networks.osm_files import STREET, metres, no_through, nodes_at, osm

pytest.importorskip("osmium")

TRUCK = Vehicle(height=4, weight=20, width=2.5, length=12)
CLOSED, LOCAL, OPEN = Access


@pytest.mark.parametrize(
    ("text", "dimension", "size"),
    [
        ("3.8", "height", 3.8), ("3,8 m", "height", 3.8), ("380cm", "width", 3.8),
        ("13'6\"", "height", 4.1148), ("13' 6''", "height", 4.1148), ("13′6″", "height", 4.1148),
        ("13 ft 6 in", "height", 4.1148), ("40 ft", "length", 12.192), ("12'", "height", 3.6576),
        ("7.5", "weight", 7.5), ("7,5t", "weight", 7.5), ("7500 kg", "weight", 7.5),
        ("10 st", "weight", 9.0718474), ("10 lt", "weight", 10.160469),
        ("10,000 lbs", "weight", 4.5359237), ("30 cwt", "weight", 1.5240704),
        ("3 t", "height", None), ("low", "height", None), ("-1", "weight", None),
    ],
)  # fmt: skip
def test_sizes_are_read_in_every_unit(text, dimension, size):
    assert parse_size(text, dimension) == pytest.approx(size)


@pytest.mark.parametrize(
    ("tags", "access"),
    [
        ({"maxheight": "4"}, OPEN),
        ({"maxheight": "3.9"}, CLOSED),
        ({"maxheight": "default"}, OPEN),
        ({"maxheight": "below_default"}, CLOSED),
        ({"maxheight": "none", "maxheight:physical": "3.9"}, CLOSED),
        ({"maxheight:lanes": "3.5|4.2"}, OPEN),
        ({"maxwidth": "2.2"}, CLOSED),
        ({"maxlength": "10"}, CLOSED),
        ({"maxweight": "22 st"}, CLOSED),
        ({"maxweight": "7.5", "maxweight:hgv": "30"}, OPEN),
        ({"maxweightrating:hgv": "7.5"}, CLOSED),
        ({"maxgcweight": "12"}, CLOSED),
        ({"maxweight:bus": "5"}, OPEN),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ destination"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:hgv:conditional": "none @ (delivery)"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:conditional": "12 @ delivery"}, CLOSED),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ (06:00-10:00)"}, CLOSED),
        ({"hgv": "no"}, CLOSED),
        ({"goods": "no"}, CLOSED),
        ({"hgv": "delivery"}, LOCAL),
        ({"hgv": "designated", "maxheight": "3"}, CLOSED),
        ({"hgv": "yes", "motor_vehicle": "no"}, OPEN),
        ({"motorcar": "no"}, CLOSED),
        ({"motorcar": "yes", "motor_vehicle": "no"}, CLOSED),
        ({"hgv:conditional": "no @ (weight>12)"}, CLOSED),
        ({"hgv:conditional": "no @ (weight>26)"}, OPEN),
        ({"hgv:conditional": "destination @ (length > 10 and weight > 7.5)"}, LOCAL),
        ({"hgv": "no", "hgv:conditional": "yes @ destination"}, LOCAL),
    ],
    ids=str,
)
def test_tags_decide_what_a_truck_may_do(tags, access):
    assert judge_way(STREET | tags, TRUCK).access == (access, access)


def test_limits_may_hold_in_one_direction():
    tags = STREET | {"maxweight:forward": "5", "hgv:backward": "destination"}
    assert judge_way(tags, TRUCK).access == (CLOSED, LOCAL)
    assert judge_way(STREET | {"oneway:hgv": "yes"}, TRUCK).drivable == (True, False)


def test_a_truck_is_heavy_unless_its_weight_says_otherwise():
    tags = STREET | {"hgv": "no", "maxspeed": "100", "maxspeed:hgv": "60"}
    light, unweighed = (judge_way(tags, Vehicle(height=3, weight=w)) for w in (3.5, 0))
    assert (light.access[0], light.kmh[0]) == (OPEN, 100)
    assert (unweighed.access[0], unweighed.kmh[0]) == (CLOSED, 60)


def test_under_the_profile_any_only_the_truck_s_own_rules_close_a_way():
    truck = TRUCK._replace(any_way=True)
    kinds = [{"access": "no"}, {"highway": "steps"}, {"hgv": "no"}, {"maxheight": "2"}]
    assert [judge_way(STREET | tags, truck).access[0] for tags in kinds] == [OPEN, OPEN, 0, 0]


def test_roads_keep_a_car_s_ids_unless_the_truck_fits_only_part_of_them(write, roads):
    ways = [
        ([1, 2, 3], STREET),
        ([2, 12], STREET | {"hgv": "no"}),
        ([21, 22], STREET),
        ([22, 23], STREET | {"maxheight": "3"}),
        ([23, 24], STREET | {"hgv": "destination"}),
    ]
    network = read_network(write("a.osm", osm(*ways)), truck={"height": "13'6\"", "weight": 40})
    assert {name: road[:2] for name, road in roads(network).items()} == {
        "101.1": ("1", "2"), "101.2": ("2", "3"), "103.1": ("21", "22"), "103.3": ("23", "24"),
    }  # fmt: skip
    assert nodes_at(network.closed.xy) == [2, 12, 22, 23]
    assert no_through(network) == {(23, 24), (24, 23)}


@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ({"barrier": "height_restrictor"}, True),
        ({"barrier": "height_restrictor", "maxheight": "4.5"}, False),
        ({"barrier": "gate", "maxwidth:physical": "2"}, True),
        ({"barrier": "gate", "hgv": "no"}, True),
        ({"maxheight": "3"}, True),
    ],
    ids=str,
)
def test_a_node_may_stop_a_truck(write, tags, blocks):
    path = write("a.osm", osm(([1, 2, 3], STREET), node_tags={2: tags}))
    assert read_network(path, truck="height=4, width=2,5").roadmap.road_count == 1 + blocks


def test_unreadable_limits_get_a_warning_and_timed_ones_a_note(write, roads, notes):
    way = ([1, 2, 3], STREET | {"maxheight": "low", "hgv:conditional": "no @ (22:00-06:00)"})
    path = write("a.osm", osm(way, node_tags={2: {"maxweight": "some"}}))
    assert roads(read_network(path))["101"][2] == pytest.approx(metres(1, 3))
    assert "passed over" not in notes.text
    read_network(path, truck="height=4,weight=40")
    assert '2 such limits: "maxweight=some", "maxheight=low"' in notes.text
    assert "passed over on 1 way" in notes.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"profile": "cars"}, "did you mean car"),
        ({"truck": "hieght=4"}, "did you mean height"),
        ({"truck": "height=-4"}, "must be above 0"),
        ({"truck": "height=0"}, "must be above 0"),
        ({"truck": "height=4t"}, "another unit must be named"),
        ({"truck": "weight=40000"}, "at most 1,000 tonnes"),
        ({"truck": {"weight": float("nan")}}, "must be above 0"),
        ({"truck": "height=4,height=3"}, "given twice"),
        ({"truck": "4"}, "write it as height=4,weight=40"),
        ({"truck": {}}, "has no size"),
    ],
    ids=str,
)
def test_a_bad_vehicle_is_refused(write, options, message):
    with pytest.raises(InputError, match=message):
        read_network(write("a.osm", osm(([1, 2], STREET))), **options)
