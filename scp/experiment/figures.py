"""A measure against M, with a panel for each network and pattern."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator, PercentFormatter

from roadmatch.arrays import Floats, Ints
from scp.experiment.measures import EVERY_METHOD, Measure
from scp.experiment.results import Family
from scp.experiment.statistics import Curve, fit

STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "figure.labelsize": 9.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#ebebeb",
    "grid.linewidth": 0.6,
    "pdf.fonttype": 42,
}
# Okabe and Ito's colours suit colour-blind readers, and the markers suit greyscale print.
_LOOKS = {
    "largearcs": ("#D55E00", "o"),
    "auto": ("#0072B2", "s"),
    "exact": ("#009E73", "D"),
    "smallarcs": ("#CC79A7", "^"),
    "fhk": ("#E69F00", "v"),
    EVERY_METHOD: ("#0072B2", "o"),
}
_THEORY: dict[str, Any] = {"color": "#222222", "linestyle": (0, (4, 2.5)), "linewidth": 0.9}
_FIT: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
_PANEL_INCHES = (3.3, 2.2)


class Panel(NamedTuple):
    family: Family
    curves: dict[str, Curve]


def draw(measure: Measure, panels: list[Panel]) -> Figure:
    """The measure's figure. Make and save it under `STYLE`."""
    columns = _columns(panels)
    rows = math.ceil(len(panels) / columns)
    size = (max(columns * _PANEL_INCHES[0], 4.2) + 0.4, rows * _PANEL_INCHES[1] + 0.7)
    figure = Figure(size, layout="constrained")
    for index, panel in enumerate(panels):
        first = figure.axes[0] if index else None
        ax = figure.add_subplot(rows, columns, index + 1, sharex=first)
        _draw_panel(ax, measure, panel)
    _label_close_sizes(figure.axes[0], panels)
    figure.supxlabel("demands, M")
    figure.supylabel(measure.axis)
    methods = dict.fromkeys(method for panel in panels for method in panel.curves)
    handles = [Line2D([], [], label=method, **_look(method)) for method in methods]
    if measure.theory:
        handles.append(Line2D([], [], label=measure.theory_label, **_THEORY))
    if measure.is_fitted:
        handles.append(Line2D([], [], label="fitted power law", color="#222222", **_FIT))
    figure.legend(handles=handles, loc="outside upper center", ncols=3 * columns)
    return figure


def _columns(panels: list[Panel]) -> int:
    """A column for each pattern where that is a handy number, so that a row is one network."""
    patterns = len({panel.family.pattern for panel in panels})
    if 2 <= patterns <= 4 and len(panels) <= 40:
        return patterns
    return math.ceil(math.sqrt(len(panels)))


def _label_close_sizes(ax: Axes, panels: list[Panel]) -> None:
    """Put ticks at the sizes themselves where too few powers of ten lie among them."""
    sizes = sorted({int(m) for panel in panels for c in panel.curves.values() for m in c.sizes})
    if sizes and sizes[-1] < 100 * sizes[0]:
        ticks = sizes[:1]
        for size in sizes:
            if size > ticks[-1] * (sizes[-1] / sizes[0]) ** 0.25:  # Room for the labels.
                ticks.append(size)
        ax.set_xticks(ticks, [f"{size:,}" for size in ticks])


def _draw_panel(ax: Axes, measure: Measure, panel: Panel) -> None:
    family = panel.family
    unit = f" ({family.unit})" if measure.is_length and family.unit else ""
    title = f"{family.pattern} on {family.network}{unit}"
    ax.set_title(textwrap.fill(title, 46, max_lines=3), loc="left", parse_math=False)
    ax.set_xscale("log")
    ax.xaxis.set_minor_locator(NullLocator())
    drawn = [name for name, means in panel.curves.items() if _draw_curve(ax, measure, name, means)]
    if not drawn:
        text = "always 0" if panel.curves else "no results"
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", color="#666666")
        ax.set_yticks([])
        return
    if measure.theory:
        sizes = np.concatenate([means.sizes for means in panel.curves.values()])
        low, high = sizes.min(), sizes.max()
        span = np.geomspace(low, high, 60) if low < high else np.array([low / 2, high * 2])
        if (values := measure.theory(span, family.limit)) is not None:
            ax.plot(span, values, zorder=1.9, **_THEORY)
    if measure.is_fitted:
        _draw_fits(ax, {name: panel.curves[name] for name in drawn})
        if ax.dataLim.y1 > 100 * ax.dataLim.y0:  # Enough labels; minor ticks are slow to draw.
            ax.yaxis.set_minor_locator(NullLocator())
    if measure.is_share:
        ax.set_ylim(-0.04, 1.04)
        ax.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_curve(ax: Axes, measure: Measure, method: str, means: Curve) -> bool:
    """Draw the means and their band. False where a log axis can show none of them."""
    shown = means.mean > 0 if measure.is_fitted else np.ones(len(means.mean), np.bool_)
    if not shown.any():
        return False
    look = _look(method)
    ax.plot(means.sizes, np.where(shown, means.mean, np.nan), **look)
    if measure.is_fitted:
        ax.set_yscale("log")
    _draw_band(ax, means.sizes, np.where(shown, means.low, np.nan), means.high, look["color"])
    return True


def _draw_band(ax: Axes, sizes: Ints, low: Floats, high: Floats, color: str) -> None:
    """Draw the confidence band. A size that has no neighbour with an interval gets a bar."""
    ax.fill_between(sizes, low, high, color=color, alpha=0.16, linewidth=0)
    known = np.pad(np.isfinite(low), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any():
        ax.vlines(sizes[alone], low[alone], high[alone], color=color, alpha=0.16, linewidth=6)


def _draw_fits(ax: Axes, curves: dict[str, Curve]) -> None:
    handles = []
    for method, means in curves.items():
        if law := fit(means):
            color = _look(method)["color"]
            ends = law.sizes[[0, -1]] * [0.5, 2.0]
            ax.plot(ends, law.scale * ends**law.exponent, color=color, **_FIT)
            handles.append(Line2D([], [], label=f"exponent {law}", **_look(method)))
    if handles:
        ax.legend(handles=handles, fontsize=7.5, handlelength=1.4, borderaxespad=0.2)


def _look(method: str) -> dict[str, Any]:
    """Markers are hollow and of two sizes, so that equal curves both stay visible."""
    color, marker = _LOOKS.get(method, ("#666666", "x"))
    size = 3.2 if marker == "o" else 5
    return {"color": color, "marker": marker, "ms": size, "mfc": "none", "mew": 1, "lw": 1.1}
