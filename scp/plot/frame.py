"""The part of the sheet that a map shows, and which way up."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats
from scp.geometry import line_lengths
from scp.plot.layout import Layout


class Frame(NamedTuple):
    """The sheet is turned anticlockwise by `angle`. The frame's `centre` and `size` come after."""

    angle: float
    centre: Floats
    size: Floats

    @property
    def shape(self) -> float:
        """Height over width."""
        return float(self.size[1] / self.size[0])


def turned(xy: Floats, angle: float) -> Floats:
    """The points `xy`, turned anticlockwise about the origin."""
    return xy @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def frame_around(layout: Layout, xy: Floats, *, may_turn: bool) -> Frame:
    """The frame around `xy`. With `may_turn`, a long and narrow region of the Earth lies level."""
    if not len(xy):
        return Frame(0.0, np.zeros(2), np.array([1.0, 0.4]))
    angle = _levelling_angle(layout, xy) if may_turn and layout.has_north else 0.0
    xy = turned(xy, angle)
    size = np.ptp(xy, axis=0)
    least = 0.0 if layout.is_diagram else 3 * float(np.median(line_lengths(layout.lines, None)))
    size = np.maximum(size, max(0.1 * size.max(), least) or 1.0)
    return Frame(angle, (xy.min(axis=0) + xy.max(axis=0)) / 2, size)


def _levelling_angle(layout: Layout, xy: Floats) -> float:
    sample = xy[:: len(xy) // 5000 + 1]
    angles = np.radians(np.arange(-90, 90))
    sizes = np.array([np.ptp(turned(sample, angle), axis=0) for angle in angles])
    best, upright = sizes[:, 1].argmin(), sizes[90]
    if sizes[best, 0] <= 2 * sizes[best, 1] or upright[1] <= 0.7 * upright[0] or layout.is_diagram:
        return 0.0
    # A street grid that would be nearly level is made exactly so.
    first = layout.lines.first
    steps = (layout.lines.xy[first[1:] - 1] - layout.lines.xy[first[:-1]]) @ np.array([1, 1j])
    grid = (np.abs(steps) * np.exp(4j * (np.angle(steps) + angles[best]))).sum()
    tilt = np.angle(grid) / 4
    is_grid = abs(grid) > 0.3 * np.abs(steps).sum() and abs(tilt) < np.radians(12)
    return float(angles[best] - tilt * is_grid)
