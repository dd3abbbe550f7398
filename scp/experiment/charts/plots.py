"""Each figure of the report as a function that draws on the caller's axes."""

from collections.abc import Sequence
from typing import Protocol

from matplotlib.axes import Axes

from scp.experiment.charts import comparisons, measures, profiles
from scp.experiment.charts.curves import (
    Drawn,
    curve_names,
    draw_curves,
    exponent_texts,
    method_entries,
    places_of,
    scale_x,
)
from scp.experiment.charts.labels import Entry, points_of
from scp.experiment.charts.measures import Measure
from scp.experiment.charts.pens import DASHES, Pens
from scp.experiment.charts.selection import ResultsSource, Where, chosen, loaded, name_of
from scp.experiment.charts.sheets import titled
from scp.experiment.charts.target import Target
from scp.experiment.charts.variables import SIZE, VEHICLES, Variable, variables_of
from scp.experiment.plugins.functions import Function
from scp.experiment.results import Results, Row, families_of
from scp.messages import InputError, check_choice, counted, first_few, warn
from scp.plot.printing import Size

_ARGUMENTS = """
    Args:
        results: What `run` or `load` returned, or a results folder.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.{own}
        where: The runs to draw, as a value or a list of values for any of "network", "pattern",
            "size", "seed", "method", "vehicles" and a swept parameter. The default is all runs.
        size: For a new figure, its width in inches, its width and height, or a text like "89mm".
        title: False for no title, or the text to show in place of ours.
        legend: False for no legend.
    Returns: The axes.
    Raises:
        InputError: An argument is wrong, or no run has a value to draw.
    """
_AGAINST = """
        against: What the x-axis shows: "size", "vehicles", or a swept parameter such as "spread".
            The default is the size if it was swept, and else the first thing that was."""
_BASELINE = """
        baseline: The method that the others are set against. The default is "auto" if it ran, and
            else the method that is best most often."""
_OF = """
        of: What is compared: "length" or "time". For a fleet, the length is its longest route's."""


class MeasurePlot(Protocol):
    def __call__(
        self,
        results: ResultsSource,
        *,
        ax: Axes | None = None,
        against: str | None = None,
        where: Where = None,
        size: "Size | None" = None,
        title: bool | str = True,
        legend: bool = True,
    ) -> Axes: ...


def _documented(summary: str | None, own_arguments: str) -> str:
    return f"{summary}\n{_ARGUMENTS.format(own=own_arguments)}"


def _plot_of(measure: Measure, summary: str) -> MeasurePlot:
    def plot(
        results: ResultsSource,
        *,
        ax: Axes | None = None,
        against: str | None = None,
        where: Where = None,
        size: "Size | None" = None,
        title: bool | str = True,
        legend: bool = True,
    ) -> Axes:
        results = loaded(results)
        target = Target(ax, size, title, legend)
        return _draw(measure, results, where, against, target)

    plot.__name__ = plot.__qualname__ = f"plot_{measure.name}"
    plot.__doc__ = _documented(summary, _AGAINST)
    return plot


plot_ratio = _plot_of(measures.RATIO, "Draw each method's length over the proven lower bound.")
plot_gap = _plot_of(measures.GAP, "Draw each method's share above the lower bound, on a log axis.")
plot_optimal = _plot_of(measures.OPTIMAL, "Draw the share of each method's plans proven optimal.")
plot_cycles = _plot_of(measures.CYCLES, "Draw the matching's cycles, beside the harmonic number.")
plot_length = _plot_of(measures.LENGTH, "Draw the length per demand, beside its predicted limit.")
plot_longest = _plot_of(measures.LONGEST, "Draw a fleet's longest route per demand.")
plot_empty = _plot_of(measures.EMPTY, "Draw the empty distance on a log axis, beside its law.")
plot_empty_law = _plot_of(measures.EMPTY_LAW, "Draw the empty distance over √M or √(M log M).")
plot_time = _plot_of(measures.TIME, "Draw each method's run time on a log axis.")
plot_matching_time = _plot_of(measures.MATCHING_TIME, "Draw the time to match, beside M log M.")


def plot_paired(
    results: ResultsSource,
    *,
    ax: Axes | None = None,
    against: str | None = None,
    baseline: str | Function | None = None,
    where: Where = None,
    size: "Size | None" = None,
    title: bool | str = True,
    legend: bool = True,
) -> Axes:
    """Draw by how much each method's plan is longer than a baseline's for the same instance."""
    results = loaded(results)
    measure = comparisons.paired(
        results.rows, comparisons.choose_baseline(results.rows, name_of(baseline))
    )
    target = Target(ax, size, title, legend)
    return _draw(measure, results, where, against, target)


def plot_profile(
    results: ResultsSource,
    *,
    ax: Axes | None = None,
    of: str = "length",
    where: Where = None,
    size: "Size | None" = None,
    title: bool | str = True,
    legend: bool = True,
) -> Axes:
    """Draw on what share of the instances each method is within a margin of the best method."""
    results, target = loaded(results), Target(ax, size, title, legend)
    if not (ratios := comparisons.profile(chosen(results.rows, where), of)):
        raise InputError("no instance was solved, and tried by every method; choose with where=")
    with target.axes() as ax:
        pens = Pens(row.method for row in results.rows)
        profiles.draw_profile(ax, ratios, of, pens, points_of(ax)[0])
        legends = [[*method_entries(ratios, {}, pens).values()]]
        target.label(ax, profiles.title(ratios), profiles.X_LABELS[of], profiles.Y_LABEL, legends)
    return ax


plot_paired.__doc__ = _documented(plot_paired.__doc__, _AGAINST + _BASELINE)
plot_profile.__doc__ = _documented(plot_profile.__doc__, _OF)


def _draw(
    measure: Measure, results: Results, where: Where, against: str | None, target: Target
) -> Axes:
    rows = chosen(comparisons.with_shared_bounds(results.rows), where)
    variable = _variable(rows, against)
    if not (settings := measure.curves(rows, variable, families_of(results))):
        raise InputError(f"no finished run has a value for {measure.name} against {variable.name}")
    if len(settings) > len(DASHES):
        left_out = list(map(str, settings))[len(DASHES) :]
        warn(
            f"one Axes has room for {len(DASHES)} settings, so these are left out: "
            f"{first_few(left_out, limit=2)}; choose with where="
        )
        settings = dict(list(settings.items())[: len(DASHES)])
    if measure.by_method and (failed := [row.method for row in rows if row.status == "failed"]):
        warn(
            f"{counted(len(failed), 'run')} of {first_few(sorted(set(failed)))} failed; the means "
            "of the other seeds may flatter a method, and are drawn as crosses"
        )
    (first, *others), units = settings, {each.unit for each in settings.values()} - {""}
    title = measure.title if others else titled(first, measure, "")
    y = measure.label(settings) + (f" ({' or '.join(sorted(units))})" if units else "")
    with target.axes() as ax:
        pens = Pens(row.method for row in results.rows).covering(curve_names(settings.values()))
        drawn = draw_curves(ax, measure, variable, settings, pens)
        scale_x(ax, variable, places_of(settings), points_of(ax)[0])
        target.label(ax, title, variable.label, y, [_legend(drawn, pens, i) for i in (0, 1, None)])
    return ax


def _variable(rows: Sequence[Row], against: str | None) -> Variable:
    swept = variables_of(rows)
    variables = {each.name: each for each in (*swept, SIZE, VEHICLES)}
    if against is not None:
        check_choice("swept variable", against, list(variables))
    variable = variables[against or swept[0].name]
    if apart := {f"{row.pattern} on {row.network}" for row in rows if not variable.spots(row)}:
        warn(f"left out, as they have no {variable.name} to sweep: {first_few(sorted(apart))}")
    return variable


def _legend(drawn: Drawn, pens: Pens, form: int | None) -> list[Entry]:
    """The entries, with the exponents in this of their forms, or with none."""
    entries = method_entries(drawn.methods, drawn.missing, pens)
    for method, law in drawn.fits.items() if form is not None else ():
        entries[method] = f"{method}, {exponent_texts(law)[form or 0]}", pens.of(method)
    return [*entries.values(), *drawn.others.items(), *drawn.laws]
