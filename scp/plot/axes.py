"""Labelled axes, for maps that have no roads to go by, and the floor of a crane's aisle."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from roadmatch.arrays import Floats
from scp.plot.frame import Extent
from scp.plot.layout import DEGREES, Layout
from scp.plot.lettering import LINE
from scp.plot.look import Look
from scp.plot.printing import is_default

MOST_TICKS = 9
_TICK, _PAD = 0.35, 0.3  # The length of a tick, and the gaps beside its label, in font sizes.


class _Ticks(NamedTuple):
    locator: MaxNLocator
    label: Callable[[float], str]
    widest: float
    """The points of the widest label."""


def _ticks(layout: Layout, extent: Extent, look: Look, axis: int) -> _Ticks:
    """As many ticks along x (0) or y (1) as have room for their labels."""
    low, high = extent.corners[:, axis] / layout.scale[axis] + layout.origin[axis]
    floor = _floor(layout) if axis else None

    def label(value: float) -> str:
        if layout.axes == DEGREES:
            return _degrees(value, ("EW", "NS")[axis])
        return "" if floor is not None and value < floor else _number(value)

    steps = [1, 1.5, 2, 3, 6, 10] if layout.axes == DEGREES else [1, 2, 5, 10]
    for bins in range(MOST_TICKS, 0, -1):
        locator = MaxNLocator(bins, steps=steps, min_n_ticks=min(bins, 2))
        values = np.asarray(locator.tick_values(low, high))
        shown = values[(low <= values) & (values <= high)]
        widest = max((look.tick.width(label(value)) for value in shown), default=0.0)
        needed = 2.2 * look.tick.size if axis else widest + 1.3 * look.tick.size
        if (values[1] - values[0]) / (high - low) * extent.size[axis] >= needed:
            break
    return _Ticks(locator, label, widest)


def _floor(layout: Layout) -> float | None:
    return None if layout.floor is None else layout.floor / layout.scale[1] + layout.origin[1]


def axis_margins(layout: Layout, extent: Extent, look: Look) -> Floats:
    """The points that the axes take left of, below, right of and above the map."""
    x, y = (_ticks(layout, extent, look, axis) for axis in (0, 1))
    em = look.tick.size
    around = (_TICK + 2 * _PAD) * em + LINE * look.label.size
    return np.array([around + y.widest, around + 1.1 * em, x.widest / 2, 0.6 * em])


def style_axes(ax: Axes, look: Look, zoom: float) -> None:
    """Show the axes and their ticks, in grey unless the style has other colours."""
    page, em = look.page, look.tick.size
    ax.set_axis_on()
    if is_default("axes.edgecolor") and is_default("axes.linewidth"):
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set(color=page.faint, linewidth=0.8 * zoom)
    if is_default("xtick.color"):
        ax.tick_params(color=page.faint, labelcolor=page.muted, width=0.8 * zoom)
    ax.tick_params(labelsize=em, length=_TICK * em, pad=_PAD * em)
    ax.tick_params(labelfontfamily=list(look.tick.families))


def draw_axes(ax: Axes, layout: Layout, extent: Extent, look: Look) -> None:
    """Show the axes of the network's own x and y."""
    assert layout.axes is not None
    page, em = look.page, look.tick.size
    style_axes(ax, look, extent.zoom)
    colour: Any = page.muted if is_default("axes.labelcolor") else rcParams["axes.labelcolor"]
    for index, (axis, name) in enumerate(zip((ax.xaxis, ax.yaxis), layout.axes, strict=True)):
        ticks = _ticks(layout, extent, look, index)
        name = name if look.label.width(name) <= extent.size[index] else "xy"[index]
        axis.set_label_text(name, color=colour).set(**look.label.set(name))
        axis.labelpad = _PAD * em
        axis.set_major_locator(ticks.locator)
        axis.set_major_formatter(FuncFormatter(lambda value, _, f=ticks.label: f(value)))
    if layout.axes == DEGREES and not rcParams["axes.grid"]:
        ax.grid(color=look.map.road, linewidth=0.4)
    ax.set_axisbelow(True)
    if (floor := _floor(layout)) is not None:
        depth = 7 * extent.zoom * extent.point / layout.scale[1]
        ax.axhspan(floor - depth, floor, color=look.map.ground, linewidth=0, zorder=0.5)
        ax.axhline(floor, color=look.map.muted, lw=1.6 * extent.zoom, zorder=1.2, gid="floor")


def _number(value: float) -> str:
    """A coordinate in full. Matplotlib's common offset would stand in the subtitle's place."""
    return f"{value + 0.0:,.12g}"


def _degrees(value: float, signs: str) -> str:
    """A longitude or latitude with its letter. There is no latitude beyond the poles.

    >>> _degrees(190, "EW"), _degrees(180, "EW"), _degrees(-7.5, "NS"), _degrees(120, "NS")
    ('170°W', '180°', '7.5°S', '')
    """
    if signs == "NS" and abs(value) > 90:
        return ""
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{signs[int(value < 0)] if value % 180 else ''}"
