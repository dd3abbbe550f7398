"""The options under "Time", and what a clock does to those under "Vehicles"."""

import json

import pytest

import scp
from scp.cli.options import ScenarioSource
from tests.cli.test_plan_command import planned, run

A, B = {"node": "a"}, {"node": "b"}
SPEED = ("--speed", "1 m/s")


@pytest.fixture
def rides(tmp_path):
    """Makes a scenario of three rides of 100 s, of which the first two overlap."""

    def rides(**keys):
        trips = (A, B, "8:00"), (A, B, "8:01"), (B, A, "9:00")
        demands = [dict(zip(("pickup", "delivery", "pickup_time"), t, strict=True)) for t in trips]
        network = {"unit": "m", "roads": [{"from": "a", "to": "b", "length": 100}]}
        path = tmp_path / "rides.json"
        path.write_text(json.dumps({"network": network, "demands": demands} | keys))
        return path

    return rides


@pytest.mark.parametrize(
    ("keys", "options", "ids", "fewest"),
    [
        ({}, {}, [], True),
        ({}, {"depot": "node:a"}, ["1"], True),
        ({}, {"end": "node:a"}, ["1"], True),
        ({}, {"max_length": 500}, ["1"], True),
        ({}, {"max_duration": "1 h"}, ["1"], True),
        ({}, {"max_duration": "1 h", "vehicles": 2}, ["1", "2"], False),
        ({"vehicles": [{"id": "x"}]}, {"depot": "node:a", "max_duration": "90"}, ["x"], False),
        ({"vehicles": [{"id": "x"}]}, {"fewest_vehicles": True}, ["x"], True),
        ({"fewest_vehicles": True}, {"vehicles": 3}, ["1", "2", "3"], False),
        ({"fewest_vehicles": False}, {"depot": "node:a"}, ["1"], False),
    ],
)
def test_the_fleet_under_a_clock(rides, keys, options, ids, fewest):
    scenario = ScenarioSource(speed="1 m/s", **options).load(rides(**keys))
    assert ([each.id for each in scenario.vehicles], scenario.finds_fewest) == (ids, fewest)
    assert scenario.objective == "total"


def test_the_options_reach_the_scenario(rides):
    options = {"loading": "1 min", "unloading": "30", "window": "0:10", "max_duration": "2 h"}
    scenario = ScenarioSource(speed="1 m/s", depot="node:b", **options).load(rides())
    times, place = scenario.demands.times, scp.Place(0, 100.0)
    assert (times.loading[0], times.unloading[0], times.pickup_latest[0]) == (60, 30, 29400)
    assert scenario.vehicles == (scp.Vehicle("1", place, place, max_duration=7200),)


@pytest.mark.parametrize("check_options", [(), ("--fewest-vehicles",), ("--vehicles", 2)])
def test_a_plan_is_checked_with_the_same_options(rides, tmp_path, check_options):
    options, path = (*SPEED, "--depot", "node:a"), tmp_path / "plan.json"
    summary = planned(rides(), *options, "-o", path)["summary"]
    assert (summary["vehicles"], summary["vehicles_bound"], summary["empty"]) == (2, 2, 100)
    assert run("check", rides(), path, *options, *check_options).exit_code == 0


def test_matching_says_that_it_ignores_times(rides):
    result = run("match", rides(), *SPEED)
    assert (result.exit_code, "ignores times" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], 'rides.json: demands[0] has "pickup_time"'),
        (["--times"], 'rides.json: the network is in "m", so a clock needs a speed'),
        *(
            ([flag, 5], f"{flag} needs a clock")
            for flag in ("--loading", "--unloading", "--window")
        ),
        (["--max-duration", 5], "--max-duration needs a clock"),
        (["--speed", "2.5,0.6"], "--speeds gives those along x and y"),
        (["--speeds", "18 km/h"], "the speed of driving is --speed"),
        (["--speed", 18], '--speed is "18", but needs its unit'),
        ([*SPEED, "--loading", "-5"], "cannot be negative"),
        ([*SPEED, "--max-duration", "0"], "--max-duration is 0, but must be positive"),
        ([*SPEED, "--date-order", "ymd"], "no date order 'ymd'"),
        ([*SPEED, "--date", "2025-03-04"], "no GTFS feed, so take no --date"),
        ([*SPEED, "--route-type", 3], "no GTFS feed, so take no --route-type"),
        ([*SPEED, "--vehicles", 2, "--fewest-vehicles"], "leave out --vehicles"),
        ([*SPEED, "--view", "schedule"], "give --plot FILE too"),
    ],
)
def test_bad_options_are_refused(rides, options, cause):
    result = run("plan", rides(), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
