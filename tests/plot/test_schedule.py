"""The charts of timed plans, and the maps and the page of such plans."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from matplotlib import pyplot, style
from matplotlib.figure import Figure

import scp
from scp.model.plan import Certificate
from scp.plot import captions, plot_schedule, save
from scp.plot.lettering import Font
from scp.plot.scene import Scene
from scp.plot.time_axis import time_ticks
from scp.plot.timeline import Timeline
from tests.plot.legibility import drawn_texts, faults
from tests.plot.timetables import checked, deliveries, shuttles


@pytest.fixture(autouse=True)
def _closed():
    yield
    pyplot.close("all")


def bars(ax, name):
    """The row, the start and the end of each bar of one kind."""
    (drawn,) = (each for each in ax.collections if each.get_gid() == name)
    boxes = [box for path in drawn.get_paths() for box in path.vertices.reshape(-1, 5, 2)]
    return sorted((round(b[:4, 1].mean()), b[:4, 0].min(), b[:4, 0].max()) for b in boxes)


def texts(ax):
    return " ".join(text.get_text().replace("\n", " ") for text in drawn_texts(ax.figure))


def test_the_bars_are_the_day_that_was_worked_out_by_hand():
    rows, in_use = plot_schedule(*deliveries())
    assert bars(rows, "driving-empty") == [(0, 900, 1000), (0, 1290, 1390), (0, 2500, 2700)]
    assert bars(rows, "loading-or-unloading") == [(0, 1000, 1060), (0, 1260, 1290)]
    assert bars(rows, "driving-loaded") == [(0, 1060, 1260), (0, 2000, 2400), (1, 1100, 1400)]
    assert bars(rows, "waiting") == [(0, 1390, 2000), (0, 2400, 2500)]
    assert [label.get_text() for label in rows.get_yticklabels()] == ["van", "$truck$", "spare"]
    assert rows.get_xlim() == in_use.get_xlim()
    bands = {band.get_gid(): band.get_data() for band in in_use.patches}
    for time, loaded, total in ((950, 0, 1), (1200, 2, 2), (1300, 1, 2), (1500, 0, 1)):
        for name, count in (("driving-loaded", loaded), ("waiting", total)):
            values, edges, _ = bands[f"in-use-{name}"]
            assert values[np.searchsorted(edges, time) - 1] == count


def test_coarse_steps_keep_the_peak_and_show_true_counts():
    scenario, plan = shuttles(40, 12)
    starts = scenario.demands.times.pickup_earliest
    ends = starts + scenario.demands.times.duration
    under_way = ((starts <= starts[:, None]) & (starts[:, None] < ends)).sum(axis=1)
    usage = Timeline(Scene(scenario, plan)).usage(25)
    assert len(usage.counts) == 25
    assert usage.counts[:, 0].max() == under_way.max()
    assert usage.counts.sum(axis=1).max() <= 40


@pytest.mark.parametrize(
    ("vehicles", "size", "look"),
    [(1, 2, "default"), (12, 3.5, "grayscale"), (12, (3.5, 2.5), "default"),
     (105, None, "dark_background"), (105, (7, 4), "ggplot"), (1762, None, "classic")],
)  # fmt: skip
def test_every_text_is_legible(vehicles, size, look):
    with style.context(look):
        axes = plot_schedule(*shuttles(vehicles, 3, "2024-03-04"), size=size)
        assert faults(axes[0].figure) == []
        assert "2024-03-04" in texts(axes[0])
        assert ("of the 1,762 vehicles" in texts(axes[0])) == (vehicles == 1762)


def test_on_a_callers_axes():
    axes = Figure(figsize=(7, 5), layout="constrained").subplots(2)
    plot_schedule(*shuttles(12, 3), axes=axes, title="Mine")
    assert faults(axes[0].figure) == []
    assert axes[0].bbox.intervalx == pytest.approx(axes[1].bbox.intervalx)
    with pytest.raises(scp.InputError, match="needs 2 axes"):
        plot_schedule(*deliveries(), axes=axes[0])


def test_ticks_are_round_times_with_each_date_once():
    font = Font.of_style(8)
    assert time_ticks(82_000, 91_000, None, font, 110, 20).labels == ["23:00", "24:00", "25:00"]
    ticks = time_ticks(80_000, 89_000, datetime(2024, 2, 28, 0, 40), font, 150, 30)
    assert ticks.labels == ["23:00\n2024-02-28", "00:00\n2024-02-29", "01:00"]
    assert ticks.times == [80_400, 84_000, 87_600]


def test_the_proof_is_marked_and_only_what_is_proven_is_claimed():
    scenario, plan = shuttles(4, 2)
    proof = Certificate(("0-0", "1-0", "2-1", "3-1"), ("0-1",))
    plan = replace(plan, vehicles_bound=3, certificate=proof, optimal=True)
    rows, in_use = plot_schedule(scenario, plan)
    marks = {each.get_gid(): each.get_offsets().tolist() for each in rows.collections}
    assert marks["proof-links"] == [[plan.routes[0].pickup_times[1], 0]]
    assert [row for _, row in marks["proof-loads"]] == [0, 1, 2, 3]
    assert [line.get_ydata()[0] for line in in_use.lines] == [4, 3]
    assert "optimal (proven) with up to 4 vehicles" in captions.figures(plan)
    assert "at least 3 are needed" in texts(rows)
    assert "fewest" not in texts(rows)
    assert "the fewest (proven)" in captions.figures(replace(plan, vehicles_bound=4))


def test_files_are_small_and_repeatable(tmp_path):
    many = shuttles(150, 40)
    for name in ("a.svg", "b.svg", "a.pdf"):
        save(*many, tmp_path / name, view="schedule")
        assert (tmp_path / name).stat().st_size < 1_000_000
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_the_schedule_is_the_default_only_where_there_are_no_coordinates(tmp_path):
    for planned, is_chart in ((deliveries(), True), (shuttles(3, 2), False)):
        save(*planned, tmp_path / "auto.svg")
        assert ("in-use-" in (tmp_path / "auto.svg").read_text()) == is_chart


@pytest.mark.parametrize("view", ["legs", "flow", "method", "schedule"])
def test_every_view_takes_skipped_loads_and_a_plan_that_serves_none(tmp_path, view):
    scenario, plan = shuttles(3, 2)
    for kept in (2, 0):
        routes = {route.vehicle: route.demands for route in plan.routes[:kept]}
        save(scenario, checked(scenario, routes), tmp_path / "plan.svg", view=view)
        words = " ".join(re.findall("<!-- (.*) -->", (tmp_path / "plan.svg").read_text()))
        assert f"{6 - 2 * kept} loads skipped" in words
        assert "Join" not in words


def test_hundreds_of_open_routes_get_no_marks_on_the_map():
    assert [len(xy) for xy in Scene(*shuttles(105, 3, "2024-03-04")).termini] == [105, 105]
    assert [len(xy) for xy in Scene(*shuttles(201, 1)).termini] == [0, 0]


def test_refusals(tmp_path, helsinki):
    with pytest.raises(scp.InputError, match="has no clock"):
        plot_schedule(*helsinki)
    with pytest.raises(scp.InputError, match="cannot be turned"):
        save(*deliveries(), tmp_path / "a.png", view="schedule", turn=True)
    with pytest.raises(scp.InputError, match="the schedule view is a picture"):
        save(*deliveries(), tmp_path / "a.html", view="schedule")
