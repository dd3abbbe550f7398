"""Draw legs one by one: in lanes, with arrows, solid when loaded and dashed when empty."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from roadmatch.arrays import Bools, Floats, Ints, owners
from roadmatch.routing import Paths
from scp.costs.driving import leg_paths
from scp.costs.legs import Legs
from scp.model.geometry import trace
from scp.plot.lanes import assign_lanes, shift_line
from scp.plot.links import lines_between, link_lanes
from scp.plot.look import Look
from scp.plot.scene import Scene
from scp.plot.sheet import Sheet

DASHES = (0, (2.2, 1.2))
THINNEST = 0.3
"""A line of fewer points than this may be lost in print."""
_ARROW = np.array([1.9, -1.5 + 1.55j, -0.7, -1.5 - 1.55j])


def line_width(sheet: Sheet, scene: Scene) -> float:
    """The width in points that leaves room for the plan's legs, on its busy roads too."""
    room, zoom = sheet.size.prod() ** 0.2, sheet.zoom
    width = 0.3 * room / scene.plan.demands**0.3
    if scene.has_roads:
        abreast = np.bincount(sheet.layout.street[scene.paths.roads])
        busy = np.quantile(abreast[abreast > 0], 0.9) if len(abreast) else 1.0
        is_flat = np.ptp(sheet.layout.lines.xy[:, 1]) < sheet.frame.size[1] / 4
        bundle = room * ((4.0 if is_flat else 2.0) if sheet.layout.is_diagram else 0.75) / busy
        width, least, most = min(width, bundle * zoom), 0.6, 2.4
    else:
        least, most = 1.4 if scene.only_visits else 0.6, 2.0
    return max(float(np.clip(width, least * zoom, most * zoom)) * sheet.look.weight, THINNEST)


def draw_legs(
    sheet: Sheet, scene: Scene, legs: Legs, colours: Sequence[str], width: float
) -> list[Floats]:
    """Draw these legs of the scene's network, and return their lines."""
    network, leg = scene.scenario.network, np.arange(len(colours))
    if scene.has_roads:
        paths = scene.paths if legs is scene.legs else leg_paths(network, legs.starts, legs.ends)
        lines = _lane_lines(sheet, paths, width)
    else:
        first, (cuts, xy) = lines_between(network, legs.starts.roads, legs.ends.roads)
        leg, lanes = owners(first), link_lanes(legs, np.unique(colours, return_inverse=True)[1])
        lines = _beside(sheet, np.split(xy, cuts[1:])[:-1], lanes[leg], width)
    _draw_lines(sheet, lines, legs.loaded[leg], [colours[each] for each in leg.tolist()], width)
    return lines


def _beside(sheet: Sheet, lines: list[Floats], lanes: Ints, width: float) -> list[Floats]:
    """The lines of legs without roads. Only those that another would hide are moved aside."""
    shifts = 2.1 * width * sheet.point * lanes
    return [
        shift_line(xy, np.full(len(xy), by), sheet.point, 1 + width) if by else xy
        for xy, by in zip(lines, shifts, strict=True)
    ]


def _lane_lines(sheet: Sheet, paths: Paths, width: float) -> list[Floats]:
    """A line for each leg, in its lanes. A leg that does not move has no vertices."""
    lanes = assign_lanes(sheet.layout, paths)
    pieces = trace(sheet.layout.network, paths._replace(first=np.arange(len(lanes) + 1)))
    apart = 2.6 if sheet.layout.is_diagram else 2.1 if len(paths.first) <= 30 else 1.6
    shifts = np.repeat(lanes * apart * width, np.diff(pieces.first))
    # Lanes close up so as to stay on the map, and those that still would not lie along its edge.
    room = np.maximum(sheet.clearance(pieces.xy) - 1.5 * width, width)
    squeeze = max(1 / (np.abs(shifts) / room).max(initial=1.0), 1.25 / apart)
    shifts = np.clip(squeeze * shifts, -room, room) * sheet.point
    cuts = pieces.first[paths.first[1:-1]]
    legs = zip(np.split(pieces.xy, cuts), np.split(shifts, cuts), strict=True)
    lines = [shift_line(xy, by, sheet.point, 1 + width) if len(xy) else xy for xy, by in legs]
    return lines[: len(paths.first) - 1]


def _draw_lines(
    sheet: Sheet, lines: Sequence[Floats], loaded: Bools, colours: Sequence[str], width: float
) -> None:
    paper = sheet.look.map.paper
    for kind, name in ((True, "loaded"), (False, "empty")):
        legs = [leg for leg in np.flatnonzero(loaded == kind).tolist() if len(lines[leg])]
        if not legs:
            continue
        drawn, order = [lines[leg] for leg in legs], 3 if kind else 4
        style: dict[str, Any] = {} if kind else {"linestyles": [DASHES], "capstyle": "butt"}
        sheet.lines(drawn, colors=paper, linewidths=2 * width, zorder=2)
        own = [colours[leg] for leg in legs]
        sheet.lines(drawn, colors=own, linewidths=width, zorder=order, gid=name, **style)
        arrows = [_arrows(sheet, line, width) for line in drawn]
        heads = PolyCollection(
            list(np.concatenate(arrows)),
            facecolors=np.repeat(own, [len(of_leg) for of_leg in arrows]).tolist(),
            edgecolors=paper,
            linewidths=0.15 * width,
        )
        heads.set(transform=sheet.transform, zorder=order + 0.5, gid=f"{name}-arrows")
        sheet.ax.add_collection(heads, False)


def _arrows(sheet: Sheet, line: Floats, width: float) -> Floats:
    """Arrowheads along a line: one for a short leg, and none if it would hide the leg."""
    points = line @ np.array([1, 1j])
    run = np.r_[0, np.cumsum(np.abs(np.diff(points)))] / sheet.point
    size = 0.75 * (max(sheet.zoom, 0.8) + width)
    count = 0 if run[-1] < 9 * size else 1 + int(run[-1] / (170 * sheet.zoom))
    along = run[-1] * (np.arange(count) + 0.55) / max(count, 1)
    behind, at, ahead = (np.interp(along + step, run, points) for step in (-size, 0, size))
    heading = np.exp(1j * np.angle(ahead - behind))
    corners = at[:, None] + heading[:, None] * _ARROW * size * sheet.point
    return np.stack([corners.real, corners.imag], axis=-1)


def leg_key(look: Look, colour: str, *, loaded: bool) -> Line2D:
    """A leg for the legend."""
    width = 0.2 * look.legend.size
    return Line2D([], [], color=colour, lw=width, ls="-" if loaded else DASHES, marker="")
