"""The chart of vehicles against time: a row for each vehicle, with a bar for all that it does."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from roadmatch.arrays import Floats, Ints
from scp.plot.captions import plain
from scp.plot.colours import Colours
from scp.plot.look import Look
from scp.plot.rounding import round_number
from scp.plot.scene import Scene
from scp.plot.timeline import LOADED, STATES, WAITING, Timeline

LEAST_PITCH, SAMPLE_PITCH = 1.5, 2.6
"""The points of a row. If not all vehicles get the first, a sample of them gets the second."""
VECTOR_BARS = 6000
"""More bars than this are an image, also in SVG and PDF."""
NAMED_LOADS = 400
"""The most bars that get their demand's id."""
_EDGE = 0.35  # Above the first row and below the last, in font sizes.
_THIN = 0.7  # The points of a load that takes no time, and of the gap between two loads.


class Rows(NamedTuple):
    """The routes that get a row, from the top, and the names of some of the rows."""

    routes: Ints
    names: dict[int, str]
    remark: str


def state_colours(colours: Colours) -> list[str]:
    """A colour for each of the `STATES`."""
    return [colours.loaded, colours.loaded_flow, colours.empty, colours.road]


def usual_height(vehicles: int, look: Look, width: float) -> float:
    """The points that the rows get if the picture's height is left open."""
    roomy = (2.1 * vehicles + 2 * _EDGE) * look.tick.size
    return max(min(roomy, 0.4 * width + 1.5 * vehicles, 0.75 * width), 3.5 * look.tick.size)


def rows_for(scene: Scene, timeline: Timeline, look: Look, width: float, height: float) -> Rows:
    """All routes in the plan's order if each has room for its name, and else by their starts."""
    font, routes, busy = look.tick, np.arange(len(scene.plan.routes)), timeline.busy
    remark, height = "", max(height - 2 * _EDGE * font.size, 0.6 * height)
    if len(routes) * font.line > height:
        routes = busy[np.argsort(timeline.starts[busy], kind="stable")]
        if len(routes) * LEAST_PITCH > height:
            step = math.ceil(len(routes) * SAMPLE_PITCH / height)
            routes = routes[min(step, len(routes)) - 1 :: step]
            remark = (
                f"The rows show 1 in {step:,} of the {len(busy):,} vehicles, in the order in which "
                "they start. The lower chart counts all."
            )
    pitch = height / max(len(routes), 1)
    every = 1 if pitch >= font.line else int(round_number(5 * font.line / pitch))
    names = {
        row: font.cut(plain(scene.plan.routes[routes[row]].vehicle, 24), 0.2 * width)
        for row in range(every - 1, len(routes), every)
    }
    return Rows(routes, names, remark)


class ShiftChart:
    """Draws on axes of `size` points, whose x is the time and whose y counts the rows."""

    def __init__(
        self, ax: Axes, scene: Scene, timeline: Timeline, rows: Rows, look: Look, size: Floats
    ) -> None:
        self._ax, self._scene, self._timeline, self._look = ax, scene, timeline, look
        count = max(len(rows.routes), 1)
        edge = min(_EDGE * look.tick.size / size[1], 0.2)
        spare = count * edge / (1 - 2 * edge)
        ax.set_ylim(count - 0.5 + spare, -0.5 - spare)
        self._row = np.full(len(scene.plan.routes), -1)
        self._row[rows.routes] = np.arange(len(rows.routes))
        self._pitch, self._point = (
            size[1] / (count + 2 * spare),
            float(np.ptp(ax.get_xlim())) / size[0],
        )
        self._thick = min(0.76 if self._pitch > 5 else 0.8, 2.2 * look.small.size / self._pitch)

    def bars(self) -> None:
        """A waiting vehicle is a thin bar. A load stays visible however short it is."""
        timeline, colours = self._timeline, state_colours(self._look.map)
        spells, loads = timeline.spells, self._row[timeline.route] >= 0
        row = self._row[spells.route]
        is_image = np.count_nonzero(row >= 0) > VECTOR_BARS
        for state in reversed(range(len(STATES))):
            own = (spells.state == state) & (row >= 0)
            bars, thick = (row[own], spells.start[own], spells.end[own]), self._thick
            if state == LOADED and not is_image:
                bars = self._load_bars(np.flatnonzero(loads))
            if state == WAITING and self._pitch > 5:
                thick *= 0.4
            style: dict[str, Any] = {"facecolors": colours[state], "linewidths": 0, "snap": False}
            drawn = PathCollection(_rectangles(*bars, thick), **style)
            drawn.set(zorder=3, rasterized=is_image, gid=STATES[state].replace(" ", "-"))
            self._ax.add_collection(drawn, False)

    def _load_bars(self, loads: Ints) -> tuple[Ints, Floats, Floats]:
        """A bar that the next load's would touch ends a little early, if it is long enough."""
        timeline, thin = self._timeline, _THIN * self._point
        start, end = timeline.loaded[loads], timeline.at_delivery[loads]
        row = self._row[timeline.route[loads]]
        touches = (np.roll(start, -1) - end < thin / 2) & (np.roll(row, -1) == row)
        touches &= (np.roll(start, -1) > start) & (end - start > 4 * thin)
        return row, start, np.maximum(end - thin * touches, start + thin)

    def name_loads(self, taken: Ints, inset: float) -> None:
        """Write ids on the bars that have room. A mark takes `inset` points of those `taken`."""
        timeline, font, colours = self._timeline, self._look.small, self._look.map
        if self._thick * self._pitch < 1.15 * font.size:
            return
        start, end = timeline.loaded.copy(), timeline.at_delivery
        start[taken] += inset * self._point
        room = (end - start) / self._point - 0.4 * font.size
        loads = np.flatnonzero((room > font.size) & (self._row[timeline.route] >= 0))
        if len(loads) > NAMED_LOADS:
            return
        ids = self._scene.scenario.demands.ids.take(timeline.demand[loads])
        for load, name in zip(loads.tolist(), (plain(each, 60) for each in ids), strict=True):
            if font.width(name) <= room[load]:
                at = (start[load] + end[load]) / 2, self._row[timeline.route[load]]
                text = self._ax.text(*at, "", ha="center", va="center_baseline", zorder=5)
                text.set(color=colours.text_on(colours.loaded), **font.set(name))

    @property
    def mark_size(self) -> float:
        return float(np.clip(0.55 * self._pitch, 3, 0.75 * self._look.legend.size))

    def mark(self, loads: Ints, **style: Any) -> None:
        """Put a marker where the bar of each of these loads begins."""
        row = self._row[self._timeline.route[loads]]
        times, size = self._timeline.loaded[loads][row >= 0], self.mark_size
        self._ax.scatter(times, row[row >= 0], size**2, linewidths=size / 7, zorder=6, **style)


def _rectangles(row: Ints, start: Floats, end: Floats, thick: float) -> list[Path]:
    """The bars in a few paths, which draw far faster than one for each."""
    top, bottom = row - thick / 2, row + thick / 2
    corners = np.column_stack([start, top, end, top, end, bottom, start, bottom])
    parts = (corners[first : first + 2000] for first in range(0, len(corners), 2000))
    return [Path.make_compound_path_from_polys(part.reshape(-1, 4, 2)) for part in parts]
