import json
from dataclasses import replace

import numpy as np
import pytest

import scp
from scp.io.plan import plan_file
from scp.io.plan.plan_file import plan_json
from scp.model import Ids


def with_later_keys(path, vehicles):
    """The file's bytes, with the keys that the summary has gained at its end."""
    later = b',\n    "vehicles": %d,\n    "vehicles_bound": null' % vehicles
    return path.read_bytes().replace(b'\n  },\n  "routes"', later + b'\n  },\n  "routes"')


def test_a_version_1_tour_opens_whole(tour, v1):
    plan, _ = tour
    assert plan.routes[0].demands == ["d1", "d2", "007", "007"]
    assert (plan.length, plan.optimal, plan.phases) == (590, True, {"measure": 0.05, "match": 0.2})
    assert plan_json(plan) == with_later_keys(v1 / "plan.json", 1)


def test_a_version_1_fleet_opens_whole(fleet, v1):
    plan, _ = fleet
    assert (plan.objective, plan.longest, plan.skipped[0].demand) == ("longest", 65, "5")
    assert plan_json(plan) == with_later_keys(v1 / "fleet-plan.json", 4)


def test_an_infinite_gap_is_null_and_opens_again(tour, write):
    plan, scenario = tour
    data = plan_json(replace(plan, lower_bound=np.float64(0), optimal=np.False_))
    assert json.loads(data, parse_constant=pytest.fail)["summary"]["gap"] is None
    assert scp.load_plan(write("plan.json", data), scenario).gap == float("inf")


@pytest.mark.parametrize("ids", [Ids.numbered(7, -3), Ids(['"', "a,b", "\\", "ö", "\n", "07", ""])])
def test_ids_stay_text_across_chunks(tour, monkeypatch, ids):
    monkeypatch.setattr(plan_file, "_CHUNK", 3)
    order = np.array([6, 0, 5, 1, 4, 2, 3, 3])
    plan = replace(tour[0], routes=(scp.Route("1", order, 1.0, ids),))
    assert json.loads(plan_json(plan))["routes"][0]["demands"] == ids.take(order)


def test_a_plan_of_another_scenario_is_refused(v1, write, fleet):
    with pytest.raises(scp.InputError, match=r"plan\.json: the plan does not fit this scenario"):
        scp.load_plan(v1 / "plan.json", fleet[1])
    moved = (v1 / "scenario.json").read_text().replace('"offset": 20', '"offset": 30')
    with pytest.raises(scp.InputError, match="claims the length 590, but it is 610"):
        scp.load_plan(v1 / "plan.json", scp.load(write("moved.json", moved)))


def test_a_bare_order_opens_with_a_bound(tour, write):
    plan = scp.load_plan(write("plan.json", '["d2", "d1", "007", "007"]'), tour[1])
    assert (plan.length, plan.lower_bound, plan.optimal) == (1140, 590, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ('{"routes": [{"demands": ["d1"', "ends too early"),
        ("{}", 'needs the key "routes"'),
        ("7", "must be an object"),
        ('{"version": 2, "routes": []}', "version 2"),
        ('{"network": {}, "demands": []}', "this is a scenario, not a plan"),
        ('{"routes": [{"demands": [1.5]}]}', r"routes\[0\]\.demands\[0\] is 1\.5"),
        ('{"routes": [{"demands": [], "lenght": 3}]}', 'did you mean "length"'),
        ('{"routes": [], "skipped": [{"demand": 1, "count": -1}]}', "count is -1"),
        ("[" * 100 + "]" * 100, "levels of nesting"),
    ],
    ids=range(10),
)
def test_an_unreadable_plan_is_refused_by_name(tour, write, text, message):
    with pytest.raises(scp.InputError, match=rf"bad\.json.*{message}"):
        scp.load_plan(write("bad.json", text), tour[1])
