"""The part of the sheet that a map shows, and which way up."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats
from scp.messages import InputError
from scp.model.geometry import line_lengths
from scp.plot.layout import Layout

FLATTEST_DIAGRAM = 0.2
"""The least height of a diagram over its width. A straight line has this room for its lanes."""
DIAGRAM_LEEWAY = 1.6
"""A small network has many lanes along its outer roads, and names beside them."""
FULL_SIZE = 430.0
"""On a map whose sides are shorter than this many points on average, lines and marks shrink."""


class Frame(NamedTuple):
    """A view of the sheet: turned anticlockwise by `angle`, then cut to `centre` and `size`."""

    angle: float
    centre: Floats
    size: Floats
    leeway: float = 1.0
    """How much wider than usual the margin round it is."""

    def from_centre(self, xy: Floats, unit: float) -> Floats:
        """Positions on the sheet, turned with the frame, in `unit`s from its centre."""
        return (turned(xy, self.angle) - self.centre) / unit

    def margin(self, size: Floats) -> float:
        """The points between the frame and the edge of a map of this size."""
        return self.leeway * float(np.clip(0.045 * np.sqrt(size.prod()), 5, 24))

    @property
    def span(self) -> float:
        return float(self.size.max())

    @property
    def shape(self) -> float:
        """Height over width."""
        return float(self.size[1] / self.size[0])


class Extent(NamedTuple):
    """A frame in the middle of a map that is `size` points wide and high."""

    frame: Frame
    size: Floats
    point: float
    """The length on the sheet of one point."""
    zoom: float
    """The factor of at most 1 by which lines and marks shrink with the map."""

    @property
    def corners(self) -> Floats:
        """The lower left and the upper right corner on the turned sheet."""
        return np.asarray(self.frame.centre + np.outer((-0.5, 0.5), self.size * self.point))

    def trimmed(self) -> "Extent":
        """Without the blank room beside the frame, though at least half as wide as it is high."""
        size = self.frame.size / self.point + 2 * self.frame.margin(self.size)
        return self._replace(size=np.minimum(np.maximum(size, (size[1] / 2, 0)), self.size))


def extent_of(frame: Frame, size: Floats) -> Extent:
    """The frame as large as it can be on a map of this size."""
    point = float((frame.size / np.maximum(size - 2 * frame.margin(size), size / 2)).max())
    zoom = np.clip((frame.size.mean() / point / FULL_SIZE) ** 0.55, 0.4, 1)
    return Extent(frame, size, point, float(zoom))


def turned(xy: Floats, angle: float) -> Floats:
    """The points `xy`, turned anticlockwise about the origin."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(xy @ np.array([[cos, sin], [-sin, cos]]))


def check_turn(layout: Layout, turn: bool | float) -> None:
    """Refuse to turn a map on which no arrow could show north."""
    if turn and not layout.has_north:
        raise InputError(
            "only a map with a coordinate system and a scale bar can be turned, since an arrow "
            "must show north; this one is drawn with y up"
        )


def frame_around(layout: Layout, xy: Floats, turn: bool | float = False) -> Frame:
    """The frame around `xy`, turned by `turn` degrees, or so as to lie level if that is True."""
    check_turn(layout, turn)
    if not len(xy):
        return Frame(0.0, np.zeros(2), np.array([1.0, 0.4]))
    angle = _levelling_angle(layout, xy) if turn is True else float(np.radians(turn % 360.0))
    low, high = _bounds(turned(xy, angle), turned(layout.lines.xy, angle))
    size = high - low
    if layout.floor is not None:
        least = 0.0
    elif layout.is_diagram or not layout.network.has_roads:
        least = FLATTEST_DIAGRAM * size.max()
    else:
        least = 3 * float(np.median(line_lengths(layout.lines, None)))
    size = np.maximum(size, max(0.1 * size.max(), least) or 1.0)
    has_lanes = layout.is_diagram and layout.network.has_roads
    return Frame(angle, (low + high) / 2, size, DIAGRAM_LEEWAY if has_lanes else 1.0)


def _bounds(xy: Floats, roads: Floats) -> tuple[Floats, Floats]:
    """The corners of the box round `xy`, widened where a little more takes in the last roads."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    slack = 0.2 * (high - low)
    near = np.concatenate([xy, roads[((low - slack <= roads) & (roads <= high + slack)).all(1)]])
    between = (low <= near) & (near <= high)
    ranges = near[between[:, 1], 0], near[between[:, 0], 1]
    outer_low, outer_high = (np.array([end(r) for r in ranges]) for end in (np.min, np.max))
    return (
        np.where(low - outer_low < 0.9 * slack, outer_low, low),
        np.where(outer_high - high < 0.9 * slack, outer_high, high),
    )


def _levelling_angle(layout: Layout, xy: Floats) -> float:
    """The rotation that makes the region least tall, or 0 if it is flat enough as it is."""
    sample = xy[:: len(xy) // 5000 + 1]
    angles = np.radians(np.arange(-90, 90))
    sizes = np.array([np.ptp(turned(sample, angle), axis=0) for angle in angles])
    (width, height), best = sizes[90], sizes[:, 1].argmin()
    if height <= 0.7 * width:
        return 0.0
    if sizes[best, 0] <= 2.5 * sizes[best, 1]:
        return float(angles[0]) if height > 1.5 * width else 0.0
    # A street grid that would be nearly level is made exactly so.
    first = layout.lines.first
    steps = (layout.lines.xy[first[1:] - 1] - layout.lines.xy[first[:-1]]) @ np.array([1, 1j])
    tilts = np.angle(np.exp(4j * (np.angle(steps) + angles[best]))) / 4
    level = np.abs(tilts) < np.radians(12)
    is_grid = np.abs(steps[level]).sum() > 0.5 * np.abs(steps).sum()
    return float(angles[best] - (np.median(tilts[level]) if is_grid else 0.0))
