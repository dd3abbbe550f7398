"""A small map for each vehicle of a fleet."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from roadmatch.arrays import Floats
from scp.model.geometry import take_lines
from scp.plot.captions import plain
from scp.plot.frame import Frame
from scp.plot.lengths import TABLE_ROWS, write
from scp.plot.look import Look
from scp.plot.room import Room
from scp.plot.scene import Scene
from scp.plot.sheet import one_path

LONGEST_CARDS = 12
"""If a fleet is too large for the full table, only this many longest routes get a map."""
NARROWEST = 8.0
"""The least width of a small map, in font sizes. Its caption needs that much."""


class _Grid(NamedTuple):
    columns: int
    cell: Floats
    map: Floats
    """The width and height of a map in points. Above it, its cell holds its caption."""
    height: float


class Cards:
    """A grid of small maps: one for each of the vehicles that drive most."""

    name = "the vehicles' own maps"

    def __init__(self, scene: Scene, frame: Frame) -> None:
        self._scene, self._frame = scene, frame
        routes = scene.plan.routes
        busy = [index for index, route in enumerate(routes) if len(route.order)]
        self._routes = busy
        if len(busy) > TABLE_ROWS:
            self._routes = sorted(busy, key=lambda index: -routes[index].length)[:LONGEST_CARDS]
        self._more = len(busy) - len(self._routes)

    def _grid(self, look: Look, width: float) -> _Grid:
        count, shape, em = max(len(self._routes), 1), self._frame.shape, look.small.size
        height = min(0.35 * width + 2.2 * count, 0.9 * width)
        wanted = max(math.sqrt(count * shape * width / height), min(count, 3), 2)
        most = max(int(width / (NARROWEST * em)), 1)
        columns = min(
            range(1, most + 1),
            key=lambda columns: -count % columns / columns + abs(columns / wanted - 1),
        )
        across = min(0.94 * width / columns, 0.5 * width / shape)
        cell = np.array([width / columns, across * shape + 2.3 * em])
        height = cell[1] * math.ceil(count / columns) + 1.6 * em * (self._more > 0)
        return _Grid(columns, cell, across * np.array([1, shape]), height)

    def height(self, look: Look, width: float, most: float) -> float:
        """The points that the grid needs at this width, or 0 if that is above `most`."""
        height = self._grid(look, width).height
        return height if height <= most else 0.0

    def draw(self, room: Room, look: Look) -> None:
        """Draw in a room of the height that this grid asked for."""
        scene, ax, font, grid = self._scene, room.ax, look.small, self._grid(look, room.size[0])
        ax.set_axis_off()
        ax.set(xlim=(0, room.size[0]), ylim=(-grid.height, 0))
        lines, tints = scene.segments.lines, look.map.series(len(scene.plan.routes))
        point = self._frame.size[0] / grid.map[0]
        lines = lines._replace(xy=self._frame.from_centre(lines.xy, point))
        driven = np.flatnonzero(scene.flows.loaded + scene.flows.empty)
        background = one_path(take_lines(lines, driven[:: len(driven) // 20_000 + 1]))
        thin = float(np.clip(grid.map[0] / 600, 0.15, 0.5))
        spread = 0.7 if scene.has_roads else 0.1  # Links cross, where roads only meet.
        for index, route in enumerate(self._routes):
            corner = grid.cell * (index % grid.columns, -(index // grid.columns))
            centre = corner + grid.map * (0.5, -0.5) - (0, 1.4 * font.size)
            trips = scene.route_trips(route)
            steps = np.ceil(6 * trips / (trips.max(initial=0.0) or 1.0))
            paths = [one_path(take_lines(lines, np.flatnonzero(steps == s))) for s in range(1, 7)]
            widths = [thin, *(thin * (0.6 + spread * np.arange(1, 7)))]
            colours = [look.page.road, *[tints[route]] * 6]
            moved = [
                Path(np.add(path.vertices, centre), path.codes) for path in [background, *paths]
            ]
            card = PathCollection(moved, facecolors="none", edgecolors=colours, linewidths=widths)
            card.set(capstyle="round", snap=False, rasterized=True, gid="card")
            ax.add_collection(card, False)
            length = f": {plain(scene.table[route][0], 24)}"
            spare = grid.cell[0] - 0.6 * font.size - font.width(length)
            name = font.cut(plain(scene.plan.routes[route].vehicle, 40), spare)
            text = font.cut(name + length, grid.cell[0] - 0.3 * font.size)
            write(ax, corner[0], corner[1] - 0.6 * font.size, text, font, look.page.ink)
        if self._more:
            text = f"The {len(self._routes)} longest of {len(self._routes) + self._more:,} routes"
            text = font.cut(text, room.size[0])
            write(ax, 0, 0.8 * font.size - grid.height, text, font, look.page.muted)
