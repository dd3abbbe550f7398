"""A fleet's table of lengths, and a small map for each of its vehicles."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from roadmatch.arrays import Floats
from scp.geometry import take_lines
from scp.plot import palette
from scp.plot.captions import counted, plain
from scp.plot.frame import Frame, turned
from scp.plot.scene import Scene
from scp.plot.sheet import LITERAL, new_axes, one_path, points_of
from scp.result import Plan
from scp.scenario import Scenario
from scp.units import format_length

TABLE_ROWS = 24
ROW_POINTS = 14.0
MAX_CARDS = 240


def plot_lengths(scenario: Scenario, plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw a table of the routes' lengths, with bars in the vehicles' colours; return the axes.

    A fleet of more than 24 vehicles gets a bar for each, longest first, and no rows of text.
    """
    scene = Scene(scenario, plan)
    ax = ax or new_axes(size=(9, 1.5 + 0.25 * min(len(plan.routes), TABLE_ROWS)))[0]
    draw_lengths(ax, scene)
    return ax


def table_height(scene: Scene) -> float:
    """The points that `draw_lengths` needs."""
    routes = len(scene.plan.routes)
    return ROW_POINTS * (routes + 1.3) if routes <= TABLE_ROWS else 90.0


def draw_lengths(ax: Axes, scene: Scene) -> None:
    """Draw the table, or for a large fleet its bars alone."""
    ax.set_axis_off()
    if len(scene.plan.routes) <= TABLE_ROWS:
        _table(ax, scene)
    else:
        _bars(ax, scene)


def _write(ax: Axes, x: float, y: float, text: str, **style: object) -> None:
    ax.text(x, y, text, {"size": 9, "color": palette.INK, "va": "center", **LITERAL, **style})


def _table(ax: Axes, scene: Scene) -> None:
    plan, width = scene.plan, points_of(ax)[0]
    names = [plain(route.vehicle, 20) for route in plan.routes]
    rows = [["Loads", "Length", "Empty", "Shift"][: 4 if plan.handling else 3]]
    for route, empty in zip(plan.routes, scene.route_empty, strict=True):
        lengths = route.length, empty, route.length + plan.handling * len(route.order)
        cells = [f"{len(route.order):,}", *(format_length(x, plan.unit) for x in lengths)]
        rows.append(cells[: len(rows[0])] if len(route.order) else ["idle"])
    edge = 14 + 6.2 * max([7, *map(len, names)]) + 36
    for y, (name, row) in enumerate(zip(["Vehicle", *names], rows, strict=True)):
        colour = palette.INK if y and len(row) > 1 else palette.MUTED
        _write(ax, 14, y, name, color=colour)
        for column, cell in enumerate(row):
            _write(ax, edge + 70 * column, y, cell, ha="right", color=colour)
    ys, left = np.arange(1, len(rows)), edge + 70 * (len(rows[0]) - 1) + 16
    ax.scatter(np.full(len(ys), 5), ys, s=50, marker="s", c=scene.colours, linewidths=0)
    lengths = np.array([route.length for route in plan.routes])
    scale = max(width - left, 20) / (lengths.max(initial=0.0) or 1.0)
    loaded = (lengths - scene.route_empty) * scale
    ax.barh(ys, loaded, 0.55, left, color=scene.colours, linewidth=0)
    ax.barh(ys, scene.route_empty * scale, 0.55, left + loaded, color=scene.colours, alpha=0.35)
    _write(ax, left, 0, "loaded, then empty (pale)", color=palette.MUTED)
    ax.axhline(0.5, color=palette.ROAD, linewidth=0.8)
    ax.set(xlim=(0, max(width, left + 20)), ylim=(len(rows) - 0.3, -0.6))


def _bars(ax: Axes, scene: Scene) -> None:
    plan = scene.plan
    lengths = np.array([route.length for route in plan.routes])
    order = np.argsort(-lengths, kind="stable")
    top = lengths.max() or 1.0
    width = min(0.75 * points_of(ax)[0] / len(order), 12)
    colours = [scene.colours[route] for route in order]
    ax.vlines(np.arange(len(order)), 0, lengths[order], colors=colours, linewidths=width)
    busy = lengths[[len(route.order) > 0 for route in plan.routes]]
    text = f"Route lengths of {counted(len(order), 'vehicle')}"
    if len(busy):
        spread = (busy.max(), np.median(busy), busy.min())
        texts = (format_length(float(length), plan.unit) for length in spread)
        text += ": longest {}, median {}, shortest {}".format(*texts)
    _write(ax, -0.5, 1.2 * top, text)
    ax.axhline(0, color=palette.FAINT, linewidth=0.8)
    ax.set(xlim=(-0.5, len(order) - 0.5), ylim=(-0.02 * top, 1.35 * top))


class Cards:
    """A grid of small maps, `width` points wide: one for each of the vehicles that drive most."""

    def __init__(self, scene: Scene, frame: Frame, width: float) -> None:
        self._scene, self._frame = scene, frame
        routes = scene.plan.routes
        busy = [index for index, route in enumerate(routes) if len(route.order)]
        self._more = max(len(busy) - MAX_CARDS, 0)
        self._routes = sorted(sorted(busy, key=lambda index: -routes[index].length)[:MAX_CARDS])
        count = max(len(self._routes), 1)
        height = min(0.35 * width + 2.2 * count, 0.9 * width)
        wanted = max(math.sqrt(count * frame.shape * width / height), min(count, 3), 2)
        self._columns = min(
            range(math.floor(wanted), math.ceil(wanted) + 3),
            key=lambda columns: -count % columns / columns + abs(columns / wanted - 1),
        )
        self._font = float(np.clip(width / self._columns / 13, 4, 8.5))
        self._map = width / self._columns * 0.94 * np.array([1, frame.shape])
        self._cell = np.array([width / self._columns, self._map[1] + 2.3 * self._font])
        self.height = self._cell[1] * math.ceil(count / self._columns) + 14 * (self._more > 0)

    def draw(self, ax: Axes) -> None:
        """Draw on axes of the size that this grid asked for."""
        scene = self._scene
        ax.set_axis_off()
        ax.set(xlim=(0, self._cell[0] * self._columns), ylim=(-self.height, 0))
        lines = scene.stretches.lines
        point = self._frame.size[0] / self._map[0]
        lines = lines._replace(xy=self._on_card(lines.xy, point))
        driven = np.flatnonzero(scene.flows.loaded + scene.flows.empty)
        background = one_path(take_lines(lines, driven[:: len(driven) // 20_000 + 1]))
        thin = float(np.clip(self._map[0] / 600, 0.15, 0.5))
        for index, route in enumerate(self._routes):
            corner = self._cell * (index % self._columns, -(index // self._columns))
            centre = corner + self._map * (0.5, -0.5) - (0, 1.4 * self._font)
            trips = scene.route_trips(route)
            steps = np.ceil(6 * trips / (trips.max() or 1.0))
            paths = [one_path(take_lines(lines, np.flatnonzero(steps == s))) for s in range(1, 7)]
            widths = [thin, *(thin * (0.6 + 0.7 * np.arange(1, 7)))]
            colours = [palette.ROAD, *[scene.colours[route]] * 6]
            skip = len(self._routes) > TABLE_ROWS  # On the smallest maps, grey roads only blur.
            moved = [Path(path.vertices + centre, path.codes) for path in [background, *paths]]
            card = PathCollection(
                moved[skip:], facecolors="none", edgecolors=colours[skip:], linewidths=widths[skip:]
            )
            card.set(capstyle="round", snap=False, rasterized=True, gid="card")
            ax.add_collection(card, False)
            self._caption(ax, corner, route)
        if self._more:
            text = f"{counted(self._more, 'vehicle')} with shorter routes not shown"
            _write(ax, 0, 7 - self.height, text, color=palette.MUTED)

    def _on_card(self, xy: Floats, point: float) -> Floats:
        return (turned(xy, self._frame.angle) - self._frame.centre) / point

    def _caption(self, ax: Axes, corner: Floats, index: int) -> None:
        plan = self._scene.plan
        length = format_length(plan.routes[index].length, plan.unit)
        room = max(int(self._cell[0] / (0.62 * self._font)) - len(length) - 2, 4)
        text = f"{plain(plan.routes[index].vehicle, room)}: {length}"
        _write(ax, corner[0], corner[1] - 0.6 * self._font, text, size=self._font)
