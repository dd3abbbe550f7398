"""The clock, hours, skills and counts in scenario files, in dicts and from Python."""

import json
import math
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from jsonschema import Draft202012Validator

import scp
from scp.io.schema import schema_json
from scp.model.clock import TIME_DEFAULTS, Needs, Times
from tests.io.samples import refused

INF = math.inf
A, B = {"node": "a"}, {"node": "b"}
NETWORKS = {
    "roads": {"unit": "m", "roads": [{"from": "a", "to": "b", "length": 900}]},
    "matrix": {"unit": "m", "places": ["a", "b"], "matrix": [[0, 5], [7, 0]]},
    "metric": {
        "unit": "m",
        "metric": "euclidean",
        "places": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 3, "y": 4}],
    },
}
SPEED = {"speed": "18 km/h"}


def day(*demands, network="roads", **keys):
    rows = [{"pickup": A, "delivery": B, **each} for each in demands or [{}]]
    return {"network": NETWORKS[network], "clock": SPEED, "demands": rows} | keys


def meaning(scenario):
    """All that a scenario says about time and skills, as plain values."""
    demands = scenario.demands
    times, needs = demands.times or Times.of(len(demands)), demands.needs
    columns = {key: list(map(repr, getattr(times, key).tolist())) for key in TIME_DEFAULTS}
    wanted = [needs.sets[kind] for kind in needs.kind] if needs else [set()] * len(demands)
    return columns, wanted, scenario.vehicles, scenario.clock, scenario.finds_fewest


@pytest.mark.parametrize("network", NETWORKS)
def test_every_key_is_read(put, network):
    ride = {"pickup_time": "8:15", "delivery_time": "08:45", "loading": 60}
    box = {"delivery_earliest": "10:00", "delivery_latest": 43200, "needs": ["reefer"]}
    van = {"id": "t", "depot": B, "earliest": "6:00", "latest": "25:10", "max_duration": "10 h"}
    clock = SPEED | {"loading": "15 min", "unloading": 30}
    vehicles = [van | {"skills": "reefer; lift"}]
    given = day(ride, box, network=network, vehicles=vehicles, clock=clock, version=2)
    Draft202012Validator(json.loads(schema_json("scenario"))).validate(given)
    scenario = scp.load(put("s.json", given))
    times, place = scenario.demands.times, scp.Place(0, 900) if network == "roads" else (1, 0)
    assert times.pickup_earliest.tolist() == [29700, -INF]
    assert times.pickup_latest.tolist() == [29700, INF]
    assert (times.delivery_earliest[1], times.delivery_latest[1]) == (36000, 43200)
    assert (times.loading.tolist(), times.unloading.tolist()) == ([60, 900], [30, 30])
    assert times.duration[0] == 1740
    assert scenario.demands.needs.met_by(frozenset()).tolist() == [True, False]
    hours = 21600, 90600, 36000
    assert scenario.vehicles == (scp.Vehicle("t", place, place, INF, *hours, {"lift", "reefer"}),)
    assert (scenario.clock, scenario.pace) == (scp.Clock("18 km/h"), 0.2)
    assert not scenario.finds_fewest


def test_vehicles_and_demands_share_one_origin():
    hours = {"earliest": "2025-03-03 22:00", "latest": "2025-03-04T11:00"}
    scenario = scp.load(day({"pickup_time": "2025-03-04 08:00"}, vehicles=[hours]))
    assert scenario.clock.origin == datetime(2025, 3, 3)
    assert scenario.demands.times.pickup_earliest[0] == 32 * 3600
    assert (scenario.vehicles[0].earliest, scenario.vehicles[0].latest) == (22 * 3600, 35 * 3600)


def test_a_dict_takes_the_times_of_python():
    typed = day(
        {"pickup_time": datetime(2025, 3, 4, 8, 15), "loading": timedelta(minutes=2)},
        {"pickup_earliest": np.datetime64("2025-03-05T09"), "pickup_latest": INF, "needs": {"x"}},
        {"pickup_time": pd.Timestamp("2025-03-04 10:00:00.5"), "duration": np.timedelta64(3, "m")},
        vehicles=[{"earliest": time(6, 30), "max_duration": pd.Timedelta(hours=9)}],
        clock=SPEED | {"origin": date(2025, 3, 4)},
    )
    plain = day(
        {"pickup_time": 29700, "loading": 120},
        {"pickup_earliest": 118800, "needs": "x"},
        {"pickup_time": 36000.5, "duration": 180},
        vehicles=[{"earliest": 23400, "max_duration": 32400}],
        clock=SPEED | {"origin": "2025-03-04"},
    )
    assert meaning(scp.load(typed)) == meaning(scp.load(plain))


def test_counts_make_like_vehicles_with_no_clock():
    vehicles = [
        {"id": "van", "count": 2, "depot": A, "end": B},
        {"count": 2},
        {"id": 9, "count": 1},
    ]
    fleet = scp.load(day(vehicles=vehicles, clock=None)).vehicles
    assert [each.id for each in fleet] == ["van-1", "van-2", "3", "4", "9"]
    assert [(each.start, each.end) for each in fleet[:3]] == [((0, 0), (0, 900))] * 2 + [
        (None,) * 2
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (day({}, {"loading": 5}, clock=None), 'demands[1] has "loading", but there is no'),
        (
            day(vehicles=[{}, {"latest": 5}], clock=None),
            'vehicles[1] has "latest", but there is no',
        ),
        (day(clock={}), 'the network is in "m", so a clock needs a speed'),
        (day(clock={"speed": 18}), 'clock.speed is "18.0", but needs its unit'),
        (day(clock={"sped": 1}), 'did you mean "speed"?'),
        (day(clock=True), "clock is true, but must be an object"),
        (day(clock=SPEED | {"window": "soon"}), 'clock.window is "soon", not a duration'),
        (day(clock=SPEED | {"origin": "8:00"}), 'clock.origin is "8:00", not a date'),
        (day({"pickup_tiem": 5}), 'did you mean "pickup_time"?'),
        (day({"deadline": 5}), 'did you mean "delivery_latest"?'),
        (day({"skills": "x"}), 'did you mean "needs"?'),
        (day(vehicles=[{"maxDuration": 5}]), 'did you mean "max_duration"?'),
        (day(vehicles=[{"count": 0}]), "vehicles[0].count is 0, but must be 1 or more"),
        (day(vehicles=[{"count": 1.5}]), "must be whole"),
        (day(vehicles=[{"count": 10**15}]), "vehicles, but the limit is 100,000"),
        (day(vehicles=[{"count": 60_000}] * 2), "120,000 vehicles, but the limit"),
        (day(vehicles=[{"id": "x" * 9999, "count": 9999}]), "characters in copied ids"),
        (day(vehicles=[{"id": "a", "count": 2}, {"id": "a-2"}]), "vehicles[0] and vehicles[1]"),
        (day(vehicles=[{"depot": A, "start": A, "end": B}]), '"depot" would have no effect'),
        (day(vehicles=[{"depot": {"node": "z"}}]), '(vehicles[0]): the depot node "z"'),
        (day(vehicles=[{"earliest": "dawn"}]), '(vehicles[0]): earliest is "dawn", not a time'),
        (day(vehicles=[{"earliest": "22:00", "latest": "6:00"}]), "22:00 to 06:00, end before"),
        (day(vehicles=[{"max_duration": 0}]), "max_duration is 0, but must be positive"),
        (day(vehicles=[{"latest": "03/04/2025 9:00"}]), "--date-order"),
    ],
)
def test_a_bad_key_is_refused_by_its_place(put, given, message):
    with refused("s.json", message):
        scp.load(put("s.json", given))


def test_the_lack_of_a_speed_is_told_before_the_table_is_opened(put):
    with refused("n.json", "needs a speed"):
        scp.load(network=put("n.json", NETWORKS["roads"]), demands="absent.csv", times=True)


def test_a_date_for_a_table_is_told_before_the_lack_of_a_speed(trips):
    with refused("trips.csv", "not a GTFS feed"):
        trips("pickup_node,delivery_node\na,b\n", network=NETWORKS["roads"], date=date(2025, 3, 4))


def test_arguments_give_the_clock_or_override_it():
    rides = {"pickup_time": "03/04/2025 8:00"}, {"pickup_time": "03/04/2025 9:00", "loading": 5}
    options = {"loading": timedelta(minutes=1), "window": "10 min", "date_order": "mdy"}
    for clock in (None, {"speed": "1 m/s", "loading": 7}):
        scenario = scp.load(day(*rides, clock=clock), speed="2 m/s", max_duration="8 h", **options)
        assert scenario.clock == scp.Clock("2 m/s", datetime(2025, 3, 4))
        assert scenario.demands.times.loading.tolist() == [60, 5]
        assert scenario.demands.times.pickup_latest.tolist() == [29400, 33000]
        assert scenario.finds_fewest
        assert [each.max_duration for each in scenario.vehicles] == [28800]


def test_a_file_of_version_1_keeps_its_own_keys(put, said):
    own = {"duration": 5, "needs": "forklift"}, {"loading": {"dock": 4}, "pickup_name": "Mill"}
    for demands in (own, own[:1]):
        van = {"count": 3, "start": A, "depot": B, "latest": "17:00"}
        scenario = scp.load(put("s.json", day(*demands, vehicles=[van], version=1, clock=None)))
        assert (scenario.demands.times, scenario.demands.needs, scenario.clock) == (None,) * 3
        assert scenario.vehicles == (scp.Vehicle("1", scp.Place(0, 0.0)),)
    assert said.text.count('some of them need "version": 2') == 2


def test_a_file_of_version_1_may_be_given_a_clock():
    with_key = scp.load(day({"duration": 5}, version=1))
    with_option = scp.load(day({"duration": 5}, version=1, clock=None), **SPEED)
    assert scp.load(day(version=1, clock=None, fewest_vehicles=True)).finds_fewest
    assert with_key.demands.times.duration[0] == with_option.demands.times.duration[0] == 5


def test_a_key_near_a_new_one_is_a_typo_only_where_new_keys_are_used(said):
    given = day({"pickup_name": "Mill"})
    with pytest.raises(scp.InputError, match='did you mean "pickup_time"'):
        scp.load(given)
    del given["clock"]
    assert len(scp.load(given).demands) == 1
    assert 'no effect: "pickup_name"' in said.text


def random_day(rng, network):
    size = 12

    def some(low, high):
        return np.where(rng.random(size) < 0.6, rng.uniform(low, high, size), np.nan)

    earliest = some(-1e3, 1e5)
    times = Times.of(
        size,
        pickup_earliest=earliest,
        pickup_latest=earliest + rng.choice([0, 0.1, np.nan], size),
        delivery_earliest=some(0, 1e5),
        delivery_latest=some(2e5, 3e5),
        **{key: some(0, 99) for key in ("loading", "unloading", "duration")},
    )
    needs = Needs((frozenset(), frozenset("ab"), frozenset(["a;b"])), rng.integers(0, 3, size))
    zone = timezone(timedelta(hours=-3.5))
    origin = [None, datetime(2025, 3, 4), datetime(2025, 3, 4, 6, 0, 1, 5, zone)][rng.integers(3)]
    van = scp.Vehicle("v", earliest=rng.random(), max_duration=rng.uniform(1, 9), skills={"a;b"})
    base = scp.load(day(*[{}] * size, network=network))
    return replace(
        base,
        demands=replace(base.demands, times=times, needs=needs),
        vehicles=(van,),
        clock=scp.Clock("12 mph", origin),
        fewest_vehicles=bool(rng.integers(2)),
    )


@pytest.mark.parametrize("inline", [0, 100])
@pytest.mark.parametrize("network", NETWORKS)
def test_saving_loses_nothing(tmp_path, monkeypatch, network, inline):
    monkeypatch.setattr("scp.io.scenario.write.INLINE_DEMANDS", inline)
    rng, schema = (
        np.random.default_rng(0),
        Draft202012Validator(json.loads(schema_json("scenario"))),
    )
    for _ in range(6):
        scp.save(scenario := random_day(rng, network), path := tmp_path / "s.json")
        assert meaning(scp.load(path)) == meaning(scenario)
    schema.validate(saved := json.loads(path.read_text()))
    assert (saved["version"], "file" in saved["demands"]) == (2, not inline)


@pytest.mark.parametrize(
    ("keys", "version"),
    [
        ({"vehicles": [{"count": 2, "depot": A, "skills": []}], "fewest_vehicles": False}, 1),
        ({"vehicles": [{"skills": ["x"]}]}, 2),
        ({"vehicles": [{"max_length": 9}], "fewest_vehicles": True}, 2),
        ({"demands": [{"pickup": A, "delivery": B, "needs": "x"}]}, 2),
        ({"clock": SPEED}, 2),
    ],
)
def test_a_saved_file_has_the_lowest_version_that_can_hold_it(tmp_path, keys, version):
    scp.save(scenario := scp.load(day(clock=None) | keys), path := tmp_path / "s.json")
    assert json.loads(path.read_text())["version"] == version
    assert meaning(scp.load(path)) == meaning(scenario)


def test_times_are_not_saved_without_their_clock(tmp_path):
    with pytest.raises(scp.InputError, match="no clock"):
        scp.save(replace(scp.load(day({"loading": 5})), clock=None), tmp_path / "s.json")


@pytest.mark.parametrize(
    ("name", "array", "message"),
    [
        ("needs", [5], "out of range"),
        ("need_sets", np.frombuffer(b"[1]", np.uint8), "not a list of lists"),
        ("loading", [1.0, 2.0], "wrong type or size"),
        ("loading", [-1.0], "cannot be negative"),
    ],
)
def test_a_damaged_archive_is_refused(tmp_path, monkeypatch, name, array, message):
    monkeypatch.setattr("scp.io.scenario.write.INLINE_DEMANDS", 0)
    scp.save(scp.load(day({"loading": 5, "needs": "x"})), tmp_path / "s.json")
    with np.load(path := tmp_path / "s.saved-demands.npz") as archive:
        arrays = dict(archive) | {name: array}
    np.savez(path, **arrays)
    with refused(path.name, message):
        scp.load(tmp_path / "s.json")


def from_graph(**keys):
    return scp.from_graph(nx.path_graph(2), [0, 1], [1, 0], None, **keys)


def from_matrix(**keys):
    return scp.from_matrix([[0, 1], [1, 0]], [0, 1], [1, 0], **keys)


def from_points(**keys):
    return scp.from_points([(0, 0), (1, 0)], [(1, 0), (0, 0)], **keys)


@pytest.mark.parametrize(
    ("build", "depot"), [(from_graph, 0), (from_matrix, 0), (from_points, (0, 0))]
)
def test_the_builders_read_what_a_file_would(build, depot):
    van = {
        "id": "v",
        "count": 2,
        "earliest": "2025-03-04 6:00",
        "max_duration": "8 h",
        "skills": ["x"],
    }
    scenario = build(
        unit="m",
        clock=SPEED | {"unloading": "1 min"},
        times={"pickup_time": ["2025-03-05 8:00", None], "loading": np.array([np.nan, 5])},
        needs=[None, {"x"}],
        vehicles=[van | {"depot": depot}],
    )
    rows = {"pickup_time": "2025-03-05 8:00"}, {"loading": 5, "needs": "x"}
    same = day(*rows, clock=SPEED | {"unloading": 60}, vehicles=[van | {"depot": A}])
    assert meaning(scenario) == meaning(scp.load(same))


MOMENTS = pd.Series(pd.to_datetime(["2025-03-04 08:00", None]))


@pytest.mark.parametrize(
    "column",
    [
        MOMENTS,
        MOMENTS.to_numpy().astype("datetime64[h]"),
        MOMENTS.dt.tz_localize("Europe/Helsinki"),
        MOMENTS - pd.Timestamp("2025-03-04"),
        pd.Series([28800, None], dtype="Int64"),
        np.array([8, "NaT"], "timedelta64[h]"),
        [time(8), math.nan],
    ],
    ids=range(7),
)
def test_a_column_of_times_may_have_any_type(column):
    scenario = from_matrix(times={"pickup_time": column})
    assert scenario.demands.times.pickup_latest.tolist() == [28800, INF]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"times": {"pickup_time": [1]}}, 'times["pickup_time"] has 1'),
        ({"times": {"pickup_tim": [1, 2]}}, "pickup_time"),
        ({"times": [1, 2]}, "times must be a dict"),
        ({"times": {"loading": 5}}, "must be a sequence"),
        ({"times": {"loading": [1, True]}}, 'times["loading"][1] is of the type bool'),
        ({"times": {"pickup_time": [1, "x"]}}, 'entry 1 of times: pickup_time is "x"'),
        ({"clock": "18 km/h"}, "clock must be a Clock or a dict"),
        ({"clock": {"sped": 1}}, "speed"),
        ({"clock": scp.Clock(), "unit": "m"}, "needs a speed"),
        ({"needs": ["x"]}, "needs has 1"),
        ({"needs": [1.5, None]}, "needs"),
        ({"vehicles": [{"latest": 5}]}, 'vehicles[0] has "latest"'),
        ({"vehicles": [{"count": "2"}]}, "vehicles[0].count"),
    ],
)
def test_a_bad_argument_of_a_builder_is_refused(keys, message):
    with refused(message):
        from_matrix(**keys)
