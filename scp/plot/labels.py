"""Find room on a map for numbers and names, so that none hides another."""

import numpy as np

from roadmatch.arrays import Floats
from scp.plot.frame import Extent, turned

RINGS, NAME_RINGS = 11, 5
"""The most rings of spots round a point that are tried, for a number and for a name."""

# Where a label may go, in label heights from its point: on it, then on ever wider rings.
_SPOTS = np.concatenate(
    [[0j]]
    + [
        (0.45 + 0.6 * ring) * 1j * np.exp(2j * np.pi * np.arange(12 * ring) / (12 * ring))
        for ring in range(1, RINGS + 1)
    ]
)


class Labels:
    """What is taken of a map, as upright boxes. Positions are on the sheet and sizes in points."""

    def __init__(self, extent: Extent) -> None:
        self._extent = extent
        self._boxes = np.empty((0, 4))
        """The middle of each, in points from the map's, then half its width and height."""

    def reserve(self, xy: Floats, width: float, height: float | None = None) -> None:
        """Keep clear a box round each of `xy`."""
        self.reserve_points(self._in_points(xy), width, width if height is None else height)

    def reserve_points(self, middles: Floats, width: float, height: float) -> None:
        """As `reserve`, in points from the middle of the map."""
        halves = np.tile([width / 2, height / 2], (len(middles), 1))
        self._boxes = np.r_[self._boxes, np.c_[middles, halves]]

    def place(
        self, xy: Floats, width: float, height: float, rivals: Floats | None = None
    ) -> Floats | None:
        """Take the nearest free spot for a label of this size, if there is one.

        A name is not tied to its point, so it stays close, and closer than to any of its `rivals`.
        """
        rings = RINGS if rivals is None else NAME_RINGS
        extent, half = self._extent, np.array([width, height]) / 2
        at, steps = self._in_points(xy), _SPOTS[: 1 + 6 * rings * (rings + 1)]
        # A wide label must go further to the side to clear its point.
        aside = height * steps.real + (width - height) / 2 * np.cos(np.angle(steps)) * (steps != 0)
        spots = at + np.column_stack([aside, height * steps.imag])
        spots = spots[(np.abs(spots) + half < extent.size / 2).all(axis=1)]
        if rivals is not None:
            gaps = np.abs(spots[:, None] - np.r_[at[None], self._in_points(rivals)]) - half
            apart = np.linalg.norm(np.maximum(gaps, 0), axis=2)
            spots = spots[apart[:, 0] <= apart.min(axis=1) + 1]
        middles, reach = self._boxes[:, :2], self._boxes[:, 2:] + half
        near = (np.abs(middles - at) < reach + width + height * abs(steps[-1])).all(axis=1)
        hits = (np.abs(spots[:, None] - middles[near]) < reach[near]).all(axis=2).any(axis=1)
        if hits.all():
            return None
        spot = spots[hits.argmin()]
        self.reserve_points(spot[None], width, height)
        return turned(spot * extent.point + extent.frame.centre, -extent.frame.angle)

    def _in_points(self, xy: Floats) -> Floats:
        frame = self._extent.frame
        return (turned(xy, frame.angle) - frame.centre) / self._extent.point
