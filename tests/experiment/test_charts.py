"""Figures of made-up results, whose curves are known."""

import math
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from scipy import stats

import scp
from scp import experiment
from scp.experiment import Results, Row
from scp.experiment.charts import comparisons, report
from scp.experiment.charts.options import checked_options
from scp.experiment.charts.variables import variables_of

MANIFEST = experiment.load(Path(__file__).with_name("v1")).manifest
PLOTS = [name for name in experiment.__all__ if name.startswith("plot_")]
EXCESS = {"auto": 0.0, "largearcs": 0.01, "py:greedy": 0.2}


def made_up(
    folder=Path("made-up"),
    networks=("square:1",),
    patterns=("uniform",),
    sizes=(10, 100, 1000),
    fleets=(None,),
    methods=tuple(EXCESS),
):
    """The n-th pattern's lengths are n times the first's, and a seed changes all methods alike."""
    rows = []
    every = product(networks, enumerate(patterns, 1), sizes, fleets, range(3), methods)
    for network, (n, pattern), size, fleet, seed, method in every:
        bound = n * size * (1 + seed)
        length = bound * (1 + EXCESS.get(method, 0.5))
        law = math.sqrt(size * (math.log(size) if "square" in network else 1))
        figures = {"length": length, "empty": 0.4 * law, "lower_bound": bound / (fleet or 1)}
        figures |= {"longest": fleet and length / fleet, "optimal": length == bound, "cycles": 3}
        times = {"seconds": size / length, "match_seconds": 1e-6 * size * math.log(size)}
        run = {"network": network, "pattern": pattern, "size": size, "seed": seed}
        rows.append(Row(**run, method=method, vehicles=fleet, **figures, **times))
    return Results(folder, tuple(rows), {}, MANIFEST, ())


def new_axes(size=(3.5, 2.6)):
    return Figure(size, layout="constrained").add_subplot()


def lines_of(ax):
    return [line.get_xydata() for line in ax.get_lines()]


def assert_readable(figure):
    """No text is clipped, overprinted or below 6 points."""
    figure.draw_without_rendering()
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for ax in figure.axes:
        texts += [child for child in ax.get_children() if isinstance(child, Text)]
        texts += ax.get_legend().texts if ax.get_legend() else []
        for axis in (ax.xaxis, ax.yaxis):
            texts += [axis.label, *(tick.label1 for tick in axis._update_ticks())]
    boxes = {text: text.get_window_extent().padded(-1) for text in texts if text.get_text().strip()}
    for text, box in boxes.items():
        assert text.get_fontsize() >= 6, text
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for one, other in combinations(boxes, 2):
        assert not boxes[one].overlaps(boxes[other]), (one, other)


@pytest.mark.parametrize(
    ("swept", "names"),
    [
        ({}, ["size"]),
        ({"sizes": [9]}, ["size"]),
        ({"sizes": [9], "patterns": ["hubs:out=0.1", "hubs", "uniform"]}, ["out"]),
        ({"networks": ["square:1", "square:1,metric=manhattan"]}, ["size", "metric"]),
        (
            {"networks": ["grid:2x2", "grid:3x3"], "fleets": [1, 2]},
            ["size", "rows-x-columns", "vehicles"],
        ),
        ({"networks": ["grid:2x2", "grid:3x2"]}, ["size", "rows"]),
        ({"networks": ["city:9,oneway=0", "city:20,oneway=1", "a.json", "grid:?"]}, ["size"]),
        ({"patterns": ["short", "short:2"]}, ["size"]),
        ({"methods": ["py:f,size=1", "py:f,size=2", "auto"]}, ["size", "method.size"]),
    ],
)
def test_what_was_swept_is_found_from_the_rows(swept, names):
    assert [variable.name for variable in variables_of(made_up(**swept).rows)] == names


def test_curves_run_against_a_parameter_or_the_fleet():
    patterns = [f"hotspots:3,spread={spread}" for spread in (0.3, 0.02, 0.1)]
    results = made_up(patterns=patterns, sizes=[50], fleets=[1, 4])
    where = {"method": "auto", "vehicles": 4}
    ax = experiment.plot_length(results, ax=new_axes(), where=where)
    assert np.allclose(lines_of(ax), [[(0.02, 4), (0.1, 6), (0.3, 2)]])
    assert (ax.get_xlabel(), ax.get_xscale()) == ("spread", "log")
    where = {"method": ["auto"], "pattern": np.array(patterns[:1])}
    ax = experiment.plot_longest(results, ax=new_axes(), against="vehicles", where=where)
    assert np.allclose(lines_of(ax), [[(1, 2), (4, 0.5)]])


def test_the_laws_are_drawn_through_runs_that_follow_them():
    for network in ("square:1", "line:1"):
        results = made_up(networks=[network], methods=["auto"])
        (level,) = lines_of(experiment.plot_empty_law(results, ax=new_axes()))
        assert level[:, 1] == pytest.approx(0.4)
        for plot in (experiment.plot_empty, experiment.plot_matching_time):
            means, _, law = lines_of(plot(results, ax=new_axes()))
            assert law == pytest.approx(means)
    with pytest.raises(scp.InputError, match="no finished run has a value for empty_law"):
        experiment.plot_empty_law(made_up(patterns=["commute"]), ax=new_axes())


def test_a_paired_comparison_has_the_interval_of_the_paired_test():
    rng = np.random.default_rng(0)
    rows = made_up(sizes=[10], methods=["auto", "largearcs"]).rows
    rows = [replace(row, length=row.length * rng.uniform(1, 1.1)) for row in rows]
    lone = replace(rows[1], seed=9)
    measure = comparisons.paired([*rows, lone], "auto")
    (curves,) = measure.curves([*rows, lone], variables_of(rows)[0], {}).values()
    base, other = np.reshape([row.length for row in rows], (3, 2)).T
    interval = stats.ttest_rel(other / base, np.ones(3)).confidence_interval()
    assert (*curves.means["largearcs"].low, *curves.means["largearcs"].high) == pytest.approx(
        interval
    )


def test_a_narrow_axis_leaves_numbers_out_and_cuts_none(monkeypatch):
    monkeypatch.setitem(EXCESS, "largearcs", 2e-7)
    spreads = [f"hotspots:3,spread={n * 0.0001234:g}" for n in range(1, 8)]
    results = made_up(patterns=spreads, sizes=[10])
    for plot in (experiment.plot_profile, experiment.plot_length):
        ax = plot(results, ax=new_axes())
        texts = [label.get_text() for label in ax.get_xticklabels()]
        assert len(texts) >= 3
        shown = [float(text.removesuffix("%")) / (100 if "%" in text else 1) for text in texts]
        assert shown == pytest.approx(ax.get_xticks())
        assert_readable(ax.figure)


def test_a_profile_counts_failures_against_a_method_and_only_shared_instances():
    rows = list(made_up(sizes=[10]).rows)
    rows[0] = Row(
        **{key: getattr(rows[0], key) for key in ("network", "pattern", "size", "seed")},
        method="auto",
        status="failed",
    )
    ratios = comparisons.profile(rows[:-1], "length")
    assert ratios["auto"].tolist() == [1, math.inf]
    assert ratios["largearcs"] == pytest.approx([1, 1.01])
    assert ratios["py:greedy"] == pytest.approx([1.2 / 1.01, 1.2])
    ax = experiment.plot_profile(replace(made_up(), rows=tuple(rows[:-1])), ax=new_axes())
    assert [steps[-1, 1] for steps in lines_of(ax)[::2]] == [0.5, 1, 1]


def test_a_swept_plugin_stays_apart_from_its_plain_self_and_can_be_chosen():
    results = made_up(sizes=[10], methods=["py:greedy", "py:greedy,n=1", "py:greedy,n=20", "auto"])
    ax = experiment.plot_ratio(results, ax=new_axes(), where={"method": "py:greedy"})
    curves = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    assert np.allclose(curves["py:greedy"].get_xydata(), [(1, 1.2), (20, 1.2)])
    assert np.allclose(curves["py:greedy,n=…"].get_xydata(), [(1, 1.5), (20, 1.5)])
    ax = experiment.plot_ratio(results, ax=new_axes(), where={"n": 20, "size": np.array(10)})
    assert ax.get_legend_handles_labels()[1] == ["auto", "py:greedy", "py:greedy,n=20", "optimal"]
    assert results.table(parameters=True)["n"].to_pylist()[:4] == [None, 1, 20, None]


def test_a_mean_over_the_seeds_that_did_not_fail_is_no_part_of_a_curve(caplog):
    def fails(row):
        return row.method == "largearcs" or (row.method, row.size, row.seed) == ("auto", 10, 2)

    rows = [replace(row, status="failed") if fails(row) else row for row in made_up().rows]
    ax = experiment.plot_length(replace(made_up(), rows=tuple(rows)), ax=new_axes())
    curve, cross, _ = lines_of(ax)
    assert np.allclose(curve[:, 1], [np.nan, 2, 2], equal_nan=True)
    assert cross.tolist() == [[10, 1.5]]
    texts = [text.get_text() for text in ax.get_legend().texts]
    assert texts == ["auto", "py:greedy", "largearcs: failed", "some runs failed"]
    assert "10 runs of auto, largearcs failed" in caplog.text


def test_a_plugin_is_set_against_the_best_bound_of_its_instance():
    (best,) = made_up(sizes=[10], methods=["auto"]).rows[:1]
    same = replace(best, method="py:same", lower_bound=best.length / 2, optimal=False)
    longer = replace(same, method="py:longer", length=best.length * 1.1)
    shared = comparisons.with_shared_bounds([same, best, longer])
    assert [(row.lower_bound, row.optimal) for row in shared] == [(10, True)] * 2 + [(10, False)]
    textbook = [best, replace(same, method="largearcs")]
    assert comparisons.with_shared_bounds(textbook) == textbook


@pytest.mark.parametrize(("more", "is_optimal"), [(0.0, True), (1e-4, True), (1.0, False)])
def test_a_whole_unit_above_a_proven_tour_is_never_optimal(more, is_optimal):
    (best,) = made_up(sizes=[10], methods=["auto"]).rows[:1]
    best = replace(best, length=5e9, empty=4e9, lower_bound=5e9)
    own = replace(best, method="py:own", length=5e9 + more, lower_bound=1e9, optimal=False)
    assert comparisons.with_shared_bounds([own, best])[0].optimal == is_optimal
    assert (comparisons.excess(own, best) == 0) == is_optimal


def test_runs_outside_the_only_sweep_are_drawn_too(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MEASURES", report.MEASURES[:1])
    results = made_up(
        tmp_path, patterns=["hubs:1", "hubs:2", "uniform"], sizes=[9], methods=["auto"]
    )
    report.write_report(results, checked_options(format="svg"))
    assert {path.stem for path in tmp_path.glob("figures/*")} == {"ratio", "ratio-by-size"}


def test_markers_show_and_labels_stay_on_the_page_with_no_help_from_the_caller():
    with mpl.style.context("seaborn-v0_8"):
        ax = experiment.plot_time(made_up(), ax=Figure((3.5, 2.5)).add_subplot())
    assert_readable(ax.figure)
    assert all(line.get_markeredgewidth() > 0 for line in ax.get_legend_handles_labels()[0])
    assert not any("…" in text.get_text() for text in ax.get_legend().texts)


@pytest.mark.parametrize("name", PLOTS)
def test_each_figure_is_readable_on_axes_of_a_columns_width(name):
    results, before = made_up(fleets=[2]), dict(dict.items(mpl.rcParams))
    ax = new_axes()
    assert getattr(experiment, name)(results, ax=ax) is ax
    assert_readable(ax.figure)
    assert dict(dict.items(mpl.rcParams)) == before
    bare = getattr(experiment, name)(results, ax=new_axes(), title=False, legend=False)
    assert (bare.get_title(), bare.get_legend()) == ("", None)


def test_a_figure_takes_the_callers_style():
    style = {"font.size": 7, "lines.linewidth": 2.5, "axes.prop_cycle": "cycler(color='rgm')"}
    with mpl.rc_context(style):
        ax = experiment.plot_paired(made_up(), ax=new_axes(), title="$mine")
    assert [(line.get_color(), line.get_lw()) for line in ax.lines] == [(c, 2.5) for c in "rgm"]
    assert (ax.get_title(), ax.xaxis.label.get_fontsize()) == ("$mine", 7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"against": "spread"}, "no swept variable 'spread'"),
        ({"where": {"sizes": 10}}, "did you mean size"),
        ({"where": {"size": 11}}, "no run has the size 11; they have 10, 100, 1000"),
        ({"baseline": "greedy"}, "did you mean py:greedy"),
        ({"size": 100}, "ax is given"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    with pytest.raises(scp.InputError, match=cause):
        experiment.plot_paired(made_up(), ax=new_axes(), **arguments)


def test_a_report_takes_a_size_and_a_format_and_goes_on_in_further_figures(tmp_path, monkeypatch):
    def figure_bytes(figure, format, dpi):
        if format == "png":
            assert_readable(figure)
        return real(figure, format, dpi)

    real = report.figure_bytes
    monkeypatch.setattr(report, "figure_bytes", figure_bytes)
    monkeypatch.setattr(report, "MEASURES", [m for m in report.MEASURES if m.name == "empty"])
    networks = [f"square:1,metric={metric}" for metric in ("euclidean", "manhattan", "chebyshev")]
    results = made_up(tmp_path, networks, ["uniform"], methods=["auto", "py:greedy"])
    with mpl.rc_context({"figure.facecolor": "yellow", "savefig.bbox": "tight"}):
        report.write_report(results, checked_options("3.5x2.5", ["svg", "png"], dpi=100))
    assert {path.suffix for path in tmp_path.glob("figures/*")} == {".png", ".svg"}
    names = {path.stem for path in tmp_path.glob("figures/*")}
    assert names >= {"empty", "empty-2", "empty-by-metric", "paired", "profile", "profile_time"}
    for path in tmp_path.glob("figures/*.png"):
        pixels = imread(path)
        assert (pixels.shape[:2], pixels[0, 0].tolist()) == ((250, 350), [1, 1, 0, 1])
