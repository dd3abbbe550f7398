"""Lay out the report's figures: panels in a grid, with shared labels and one legend."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from roadmatch.arrays import Floats
from scp.experiment.charts import profiles
from scp.experiment.charts.curves import (
    curve_names,
    draw_curves,
    exponent_texts,
    method_entries,
    places_of,
    scale_x,
)
from scp.experiment.charts.labels import (
    HANDLE,
    Entry,
    add_legend,
    first_with_room,
    font_of,
    legend_on,
    write,
)
from scp.experiment.charts.measures import EMPTY_LAW, Curves, Measure, law_name
from scp.experiment.charts.options import Options
from scp.experiment.charts.pens import Pens
from scp.experiment.charts.variables import Setting, Variable
from scp.plot.lettering import columns_width
from scp.plot.printing import Style, house_style

STYLE: dict[str, Any] = {
    "axes.titlesize": "medium",
    "figure.labelsize": "medium",
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.3,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.1,
}
"""What the figures look like wherever the caller's style is silent."""

MOST_PANELS = 40
"""The panels of one figure."""
_PANEL = 3.3, 2.2  # A panel's usual width and height, in inches.
_NARROWEST_PANEL = 2.3  # If the height is left open, no panel is made narrower than this.
_SMALLEST_PANEL = 1.6, 1.2
_MARGINS = 0.3, 0.55  # For the labels of the axes, and the legend.
_TICK_INCHES = 0.5  # What the labels of the y-axis take from a panel's width.


class Panel(NamedTuple):
    name: Setting
    settings: Mapping[Setting, Curves]


class Grid(NamedTuple):
    rows: int
    columns: int
    width: float
    height: float

    @property
    def panel_points(self) -> tuple[float, float]:
        """About how large each pair of axes is."""
        width = (self.width - _MARGINS[0]) / self.columns - _TICK_INCHES
        return 72 * width, 72 * ((self.height - _MARGINS[1]) / self.rows - 0.4)


def capacity(options: Options) -> int:
    """How many panels fit into one figure."""
    if options.width is None or options.height is None:
        return MOST_PANELS if options.width is None else 8 * _most_columns(options.width, False)
    return min(_most_rows(options.height) * _most_columns(options.width, True), MOST_PANELS)


def grid_for(count: int, patterns: int, options: Options) -> Grid:
    """If it is a handy number, there is a column for each pattern, so that a row is one network."""
    columns = patterns if 2 <= patterns <= 4 else math.ceil(math.sqrt(count))
    width, height = options.width, options.height
    if width is None:
        width = max(min(columns, count) * _PANEL[0], 4.2) + _MARGINS[0]
    elif height is None:
        columns = min(max(columns, int(width / _PANEL[0])), _most_columns(width, False))
    else:
        columns = max(
            range(math.ceil(count / _most_rows(height)), _most_columns(width, True) + 1),
            key=lambda n: min(width / n / _PANEL[0], height / math.ceil(count / n) / _PANEL[1]),
        )
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    tall = min(max((width - _MARGINS[0]) / columns * _PANEL[1] / _PANEL[0], 1.6), 1.5 * _PANEL[1])
    return Grid(rows, columns, width, height or rows * tall + _MARGINS[1])


def _most_rows(height: float) -> int:
    return max(int((height - _MARGINS[1]) / _SMALLEST_PANEL[1]), 1)


def _most_columns(width: float, is_tight: bool) -> int:
    least = _SMALLEST_PANEL[0] if is_tight else _NARROWEST_PANEL
    return min(max(int((width - _MARGINS[0]) / least + 1e-9), 1), 5)


@contextmanager
def styled(grid: Grid, style: Style | None) -> Iterator[None]:
    """Make and save a figure under this. Small panels get small type."""
    width, height = grid.panel_points
    size = float(np.interp(min(width, 2 * height), (80, 190), (6.5, 8.5)))
    sizes = {"font.size": round(size, 1), "lines.markersize": 0.7 * size}
    with house_style(STYLE | sizes, style):
        yield


def letter(index: int) -> str:
    """The name of a panel that has no title: (a) to (z), then (aa) and so on."""
    return f"({ascii_lowercase[index % 26] * (1 + index // 26)})"


def curve_figure(
    measure: Measure,
    variable: Variable,
    panels: Sequence[Panel],
    grid: Grid,
    pens: Pens,
    options: Options,
) -> Figure:
    figure, width, drawings = _new_figure(grid), grid.panel_points[0], []
    every = {setting: curves for panel in panels for setting, curves in panel.settings.items()}
    pens, places = pens.covering(curve_names(every.values())), places_of(every)
    for index, (name, settings) in enumerate(panels):
        ax = figure.add_subplot(grid.rows, grid.columns, index + 1)
        drawings.append(draw_curves(ax, measure, variable, settings, pens))
        scale_x(ax, variable, places, width)
        if options.title or len(panels) > 1:
            unit = next(iter(settings.values())).unit
            title = titled(name, measure, unit) if options.title else letter(index)
            write(ax.set_title(" ", loc="left"), title, "axes.titlesize", width, 3)
    methods = [method for drawn in drawings for method in drawn.methods]
    missing = {method: why for drawn in drawings for method, why in drawn.missing.items()}
    others = {words: pen for drawn in drawings for words, pen in drawn.others.items()}
    entries = [*method_entries(methods, missing, pens).values(), *others.items()]
    _finish(figure, grid, variable.label, measure.label(every), entries * options.legend)
    for ax, drawn in zip(figure.axes, drawings, strict=True) if options.legend else ():
        # A small panel gets shorter exponents, or none. The page has them in full.
        fits = [(exponent_texts(law), pens.of(method)) for method, law in drawn.fits.items()]
        legends = [[(texts[i], pen) for texts, pen in fits] + drawn.laws for i in (0, 1)]
        add_legend(ax, first_with_room(ax, [*legends, drawn.laws]))
    return figure


def titled(name: Setting, measure: Measure, unit: str) -> str:
    law = f"; law {law_name(name.network)}" if measure is EMPTY_LAW else ""
    return f"{name}{law}" + (f" ({unit})" if unit else "")


def profile_figure(
    ratios: Mapping[str, Floats], of: str, grid: Grid, pens: Pens, options: Options
) -> Figure:
    figure = _new_figure(grid)
    ax: Axes = figure.add_subplot()
    width = grid.panel_points[0]
    profiles.draw_profile(ax, ratios, of, pens, width)
    if options.title:
        write(ax.set_title(" ", loc="left"), profiles.title(ratios), "axes.titlesize", width)
    entries = [*method_entries(ratios, {}, pens).values()] * options.legend
    _finish(figure, grid, profiles.X_LABELS[of], profiles.Y_LABEL, entries)
    return figure


def _new_figure(grid: Grid) -> Figure:
    """It has no layout engine, whatever the style says, since one would run for each format."""
    return Figure((grid.width, grid.height), layout="none")  # type: ignore[arg-type]


def _finish(figure: Figure, grid: Grid, x_label: str, y_label: str, entries: list[Entry]) -> None:
    """Add what the panels share, and fix the layout."""
    width, height, (ax, *others) = 72 * grid.width - 8, 72 * grid.height, figure.axes
    if others:
        write(figure.supxlabel(" "), x_label, "figure.labelsize", width)
        write(figure.supylabel(" "), y_label, "figure.labelsize", 0.8 * height)
    else:
        write(ax.set_xlabel(" "), x_label, "axes.labelsize", grid.panel_points[0])
        write(ax.set_ylabel(" "), y_label, "axes.labelsize", 0.7 * height)
    if entries:
        font = font_of("legend.fontsize")
        widths = [font.width(words) + HANDLE * font.size for words, _ in entries]
        columns = max(
            (n for n in range(1, len(entries) + 1) if columns_width(widths, n) <= width), default=1
        )
        legend_on(figure, entries, font, width, loc="outside upper center", ncols=columns)
    ConstrainedLayoutEngine().execute(figure)
