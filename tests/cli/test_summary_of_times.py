"""What the summary, the repr and the notebook say about vehicles and times."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone

import scp
from scp.cli.summary import summary
from scp.messages.proofs import certificate_words
from scp.model.plan import Certificate
from tests.timed import on_line


def alone(scenario, **changes):
    """The plan with a vehicle for each load."""
    plan = scp.check(scenario, [[name] for name in scenario.demands.ids], time_limit=0).plan
    return replace(plan, **changes)


def flat(text):
    return " ".join(text.split())


def test_the_day_names_the_offset_of_its_times():
    origin = datetime(2025, 3, 30, tzinfo=timezone(timedelta(hours=2)))
    scenario = on_line([(0, 900)], pickup_time=[29400], origin=origin)
    assert "last delivery 08:25; all in UTC+02:00" in flat(summary(scenario, scp.plan(scenario)))


def test_loads_under_way_at_once():
    scenario = on_line([(0, 900)] * 6, pickup_time=[29400, 29410, 29500, 29600, 29650, 29690])
    plan = scp.plan(scenario)
    text = flat(summary(scenario, plan))
    assert "6 loads on 6 vehicles vehicles 6; the fewest (proven)" in text
    assert 'At 08:15, 6 loads are under way at once: "a", "b", "c", "d" and 2 more. A .json' in text
    assert "first pickup 08:10, last delivery 08:29:50" in text
    assert "optimal (proven) with up to 6 vehicles" in text
    assert "6 loads are under way" in plan._repr_html_()
    assert "6 vehicles, the fewest (proven)" in repr(plan)


def test_loads_that_are_too_far_apart():
    scenario = on_line([(0, 60), (9000, 9060)], origin=datetime(2015, 6, 2), pickup_time=[0, 60])
    assert certificate_words(scp.plan(scenario)) == (
        "No vehicle can serve two of these 2 loads, which start from 2015-06-02 00:00 to 00:01, "
        "since after any of them it cannot reach another in time, directly or by way of other "
        'loads: "a", "b".'
    )


def test_loads_with_a_link_between_them():
    stops = [(0, 0), (0, 0), (0, 9000), (9000, 9000), (9000, 9000)]
    scenario = on_line(stops, pickup_time=[0, 0, 60, 120, 120], duration=[60] * 5)
    plan = alone(scenario, certificate=Certificate(tuple("abde"), ("c",)))
    assert certificate_words(plan) == (
        "No vehicle can serve two of these 4 loads, which start from 00:00 to 00:02, unless it "
        'serves this link between them, so 4 - 1 = 3 are needed. The loads are "a", "b", "d", '
        '"e". The link is the load "c".'
    )


def test_a_count_that_is_not_proven_is_not_called_the_fewest():
    scenario = on_line([(0, 900)] * 4, ids=["<b>", *"xyz"], pickup_time=[0, 0, 1800, 3600])
    plan = alone(scenario, vehicles_bound=3, certificate=Certificate(("<b>", "x")))
    for text in (flat(summary(scenario, plan)), repr(plan), plan._repr_html_()):
        assert "at least 3 are needed" in text
        assert "with up to 4 vehicles" in text
        assert "fewest" not in text
    assert "only 2 vehicles; the bound of 3 has other grounds" in certificate_words(plan)
    assert "<b>" not in plan._repr_html_()


def test_a_route_starts_and_ends_at_its_depot():
    scenario = on_line([(0, 600), (900, 1200)], pickup_time=[30000, 28800])
    depot = scp.Place(int(scenario.demands.deliveries.roads[0]), 0.0)
    scenario = replace(scenario, vehicles=tuple(scp.Vehicle(n, depot, depot) for n in "uv"))
    text = summary(scenario, scp.check(scenario, [["b"], []]).plan)
    assert flat(text).endswith("start end u 1 1,200 07:55:00 08:15:00 v 0 0")


def test_no_load_served():
    scenario = on_line([(0, 600)], pickup_time=[0])
    plan = scp.check(scenario, {"routes": [], "skipped": [{"demand": "a"}]}).plan
    text = summary(scenario, plan)
    assert text.startswith("0 loads served; 1 skipped\n  NOT SERVED")
    assert "vehicles" not in text + repr(plan) + plan._repr_html_()
