"""A fleet's table of lengths."""

import math

import numpy as np
from matplotlib.axes import Axes

from scp.io import palette
from scp.messages import alike, counted
from scp.model import Plan, Scenario
from scp.plot.captions import plain
from scp.plot.scene import Scene
from scp.plot.sheet import LITERAL, new_axes, points_of

TABLE_ROWS = 24
ROW_POINTS = 14.0
MAX_LISTED = 240
COMPACT_ROW_POINTS = 10.5
BARS_POINTS = 76.0


def plot_lengths(scenario: Scenario, plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw a table of the routes' lengths, with bars. Above 24 vehicles it is a compact one.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.
    Returns: The axes.
    Raises:
        InputError: The plan is for another scenario.
    """
    scene = Scene(scenario, plan)
    ax = ax or new_axes(size=(9, table_height(scene, 600) / 50))[0]
    draw_lengths(ax, scene)
    return ax


def table_height(scene: Scene, width: float) -> float:
    """The points of height that `draw_lengths` needs at this width."""
    routes = len(scene.plan.routes)
    if routes <= TABLE_ROWS:
        return ROW_POINTS * (routes + 1.3)
    listed, columns = _listed(scene, width)
    return BARS_POINTS + COMPACT_ROW_POINTS * math.ceil(len(listed) / columns)


def draw_lengths(ax: Axes, scene: Scene) -> None:
    """Draw the table in the form that suits the size of the fleet."""
    ax.set_axis_off()
    if len(scene.plan.routes) <= TABLE_ROWS:
        _table(ax, scene)
    else:
        _compact_table(ax, scene)


def write(ax: Axes, x: float, y: float, text: str, **style: object) -> None:
    ax.text(
        x, y, text, {"size": 9, "color": palette.INK, "va": "center_baseline", **LITERAL, **style}
    )


def _table(ax: Axes, scene: Scene) -> None:
    plan, width = scene.plan, points_of(ax)[0]
    names = [plain(route.vehicle, 20) for route in plan.routes]
    rows = [["Loads", "Length", "Empty", "Shift"][: 4 if plan.handling else 3]]
    for route, texts in zip(plan.routes, scene.table, strict=True):
        cells = [f"{len(route.order):,}", *texts]
        rows.append(cells[: len(rows[0])] if len(route.order) else ["idle"])
    edge = 14 + 6.2 * max([7, *map(len, names)]) + 36
    for y, (name, row) in enumerate(zip(["Vehicle", *names], rows, strict=True)):
        colour = palette.INK if y and len(row) > 1 else palette.MUTED
        write(ax, 14, y, name, color=colour)
        for column, cell in enumerate(row):
            write(ax, edge + 70 * column, y, cell, ha="right", color=colour)
    ys, left = np.arange(1, len(rows)), edge + 70 * (len(rows[0]) - 1) + 16
    ax.scatter(np.full(len(ys), 5), ys, s=50, marker="s", c=scene.colours, linewidths=0)
    lengths = np.array([route.length for route in plan.routes])
    scale = max(width - left, 20) / (lengths.max(initial=0.0) or 1.0)
    loaded = (lengths - scene.route_empty) * scale
    ax.barh(ys, loaded, 0.55, left, color=scene.colours, linewidth=0)
    ax.barh(ys, scene.route_empty * scale, 0.55, left + loaded, color=scene.colours, alpha=0.35)
    write(ax, left, 0, "loaded, then empty (pale)", color=palette.MUTED)
    ax.axhline(0.42, color=palette.ROAD, linewidth=0.8)
    ax.set(xlim=(0, max(width, left + 20)), ylim=(len(rows) - 0.3, -0.6))


def _listed(scene: Scene, width: float) -> tuple[list[int], int]:
    """The routes that a large fleet's table lists, longest first, and its number of columns."""
    routes = scene.plan.routes
    order = sorted(range(len(routes)), key=lambda index: -routes[index].length)[:MAX_LISTED]
    letters = max(len(plain(routes[i].vehicle, 14)) + len(scene.table[i][0]) for i in order)
    return order, max(int(width / (36 + 4.6 * letters)), 1)


def _compact_table(ax: Axes, scene: Scene) -> None:
    """A bar for every vehicle, and under the bars their names and lengths in columns."""
    plan, width = scene.plan, points_of(ax)[0]
    lengths = np.array([route.length for route in plan.routes])
    order = np.argsort(-lengths, kind="stable")
    pitch, base = width / len(order), BARS_POINTS - 12
    tops = base - (base - 18) * lengths[order] / (lengths.max() or 1.0)
    colours = [scene.colours[route] for route in order]
    middles = pitch * (np.arange(len(order)) + 0.5)
    ax.vlines(middles, base, tops, colors=colours, linewidths=min(0.75 * pitch, 12))

    listed, columns = _listed(scene, width)
    text = f"Route lengths of {counted(len(order), 'vehicle')}"
    if len(busy := lengths[[len(route.order) > 0 for route in plan.routes]]):
        spread = alike([busy.max(), float(np.median(busy)), busy.min()], plan.unit)
        text += ": longest {}, median {}, shortest {}".format(*spread)
    write(ax, 0, 7, text + f". The {len(listed)} longest are listed." * (len(listed) < len(order)))
    column, row = np.divmod(np.arange(len(listed)), math.ceil(len(listed) / columns))
    xs, ys = column * width / columns, BARS_POINTS + COMPACT_ROW_POINTS * row
    ax.scatter(xs + 4, ys, s=36, marker="s", c=colours[: len(listed)], linewidths=0)
    for x, y, index in zip(xs, ys, listed, strict=True):
        route = plan.routes[index]
        write(ax, x + 11, y, plain(route.vehicle, 14), size=7.5, color=palette.MUTED)
        length = scene.table[index][0] if len(route.order) else "idle"
        write(ax, x + width / columns - 16, y, length, size=7.5, ha="right")
    ax.set(xlim=(0, width), ylim=(table_height(scene, width), 0))
