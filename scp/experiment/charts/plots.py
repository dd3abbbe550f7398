"""Each figure of the report as a function that draws on the caller's axes."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from scp.experiment.charts import comparisons, measures, profiles
from scp.experiment.charts.curves import draw_curves, method_entries, places_of, scale_x
from scp.experiment.charts.labels import Entry, add_legend, points_of, write
from scp.experiment.charts.measures import Measure
from scp.experiment.charts.pens import DASHES, Pens
from scp.experiment.charts.sheets import titled
from scp.experiment.charts.variables import SIZE, VEHICLES, variables_of
from scp.experiment.results import Results, Row, families_of, load
from scp.experiment.spec import Run
from scp.messages import InputError, check_choice, first_few, warn
from scp.plot.printing import Size, inches

ResultsSource: TypeAlias = Results | str | os.PathLike[str]
Where: TypeAlias = Mapping[str, Any] | None

_USUAL_SIZE = 5.0, 3.5
_ARGUMENTS = """
    Args:
        results: What `run` or `load` returned, or a results folder.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.{own}
        where: The runs to draw, as a value or a list of values for any of "network", "pattern",
            "size", "seed", "method" and "vehicles". The default is all runs.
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


class _Target(NamedTuple):
    """Where and how a caller wants a figure."""

    ax: Axes | None
    size: "Size | None"
    title: bool | str
    legend: bool

    def axes(self) -> Axes:
        if self.ax is not None:
            if not isinstance(self.ax, Axes):
                raise InputError(f"ax must be one Matplotlib Axes, not {type(self.ax).__name__}")
            if self.size is not None:
                raise InputError(
                    'size is that of a new figure, but ax is given; where={"size": M} chooses runs'
                )
            return self.ax
        from matplotlib import pyplot

        width, height = _USUAL_SIZE if self.size is None else inches(self.size)
        shape = width, height or width * _USUAL_SIZE[1] / _USUAL_SIZE[0]
        return pyplot.subplots(figsize=shape, layout="constrained")[1]

    def label(self, ax: Axes, title: str, x: str, y: str, entries: list[Entry]) -> Axes:
        width, height = points_of(ax)
        if self.title:
            words = self.title if isinstance(self.title, str) else title
            write(ax.set_title(" "), words, "axes.titlesize", width, 3)
        write(ax.set_xlabel(" "), x, "axes.labelsize", width)
        write(ax.set_ylabel(" "), y, "axes.labelsize", height)
        if self.legend:
            if (engine := ax.figure.figure.get_layout_engine()) is not None:
                engine.execute(ax.figure.figure)  # The legend's corner depends on the room.
            add_legend(ax, entries)
        return ax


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
        results = _loaded(results)
        target = _Target(ax, size, title, legend)
        return _draw(measure, results, _chosen(results, where), against, target)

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
    baseline: str | None = None,
    where: Where = None,
    size: "Size | None" = None,
    title: bool | str = True,
    legend: bool = True,
) -> Axes:
    """Draw by how much each method's plan is longer than a baseline's for the same instance."""
    results = _loaded(results)
    measure = comparisons.paired(results.rows, comparisons.choose_baseline(results.rows, baseline))
    target = _Target(ax, size, title, legend)
    return _draw(measure, results, _chosen(results, where), against, target)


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
    results, target = _loaded(results), _Target(ax, size, title, legend)
    if not (ratios := comparisons.profile(_chosen(results, where), of)):
        raise InputError("no instance was solved, and tried by every method; choose with where=")
    ax, pens = target.axes(), Pens(row.method for row in results.rows)
    profiles.draw_profile(ax, ratios, of, pens, points_of(ax)[0])
    entries = method_entries(list(ratios), pens, {})
    return target.label(
        ax, profiles.title(ratios), profiles.X_LABELS[of], profiles.Y_LABEL, entries
    )


plot_paired.__doc__ = _documented(plot_paired.__doc__, _AGAINST + _BASELINE)
plot_profile.__doc__ = _documented(plot_profile.__doc__, _OF)


def _draw(
    measure: Measure, results: Results, rows: list[Row], against: str | None, target: _Target
) -> Axes:
    swept = variables_of(rows)
    variables = {each.name: each for each in (*swept, SIZE, VEHICLES)}
    if against is not None:
        check_choice("swept variable", against, list(variables))
    variable = variables[against or swept[0].name]
    if not (settings := measure.curves(rows, variable, families_of(results))):
        raise InputError(f"no finished run has a value for {measure.name} against {variable.name}")
    if len(settings) > len(DASHES):
        left_out = list(map(str, settings))[len(DASHES) :]
        warn(
            f"one pair of axes shows {len(DASHES)} settings, so these are left out: "
            f"{first_few(left_out, limit=2)}; choose with where="
        )
        settings = dict(list(settings.items())[: len(DASHES)])
    ax, pens = target.axes(), Pens(row.method for row in results.rows)
    drawn = draw_curves(ax, measure, variable, settings, pens)
    scale_x(ax, variable, places_of(settings), points_of(ax)[0])
    (first, *others), units = settings, {each.unit for each in settings.values()}
    title = measure.title if others else titled(first, measure, "")
    y = measure.axis + (f" ({' or '.join(sorted(units - {''}))})" if any(units) else "")
    entries = method_entries(drawn.methods, pens, drawn.fits) + drawn.settings + drawn.theories
    return target.label(ax, title, variable.label, y, entries)


def _loaded(results: ResultsSource) -> Results:
    if not isinstance(results, Results | str | os.PathLike):
        raise InputError(f"results must be Results or a folder, not {type(results).__name__}")
    return results if isinstance(results, Results) else load(results)


def _chosen(results: Results, where: Where) -> list[Row]:
    if not isinstance(where, Mapping | None):
        raise InputError('where must be a dict, such as {"network": "square:1"}')
    rows = list(results.rows)
    for column, wanted in (where or {}).items():
        check_choice("column", column, Run._fields)
        is_list = isinstance(wanted, Sequence | set | np.ndarray) and not isinstance(wanted, str)
        values = list(wanted) if is_list else [wanted]
        present = list(dict.fromkeys(getattr(row, column) for row in rows))
        if missing := [value for value in values if value not in present]:
            has = first_few(list(map(repr, present)), limit=10)
            raise InputError(f"where: no run has the {column} {missing[0]!r}; they have {has}")
        rows = [row for row in rows if getattr(row, column) in values]
    if not rows:
        raise InputError(f"{results.folder}: there is no run to draw")
    return rows
