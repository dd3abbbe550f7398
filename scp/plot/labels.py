"""Find room on a map for numbers and names, so that none hides another."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats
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


class Marks(NamedTuple):
    """Marks on the sheet, and their widths in points."""

    xy: Floats
    sizes: Floats
    reach: float
    """How many of its own heights a label may move so as not to cover them."""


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
        self,
        xy: Floats,
        width: float,
        height: float,
        rivals: Floats | None = None,
        spared: Marks | None = None,
    ) -> Floats | None:
        """Take the nearest free spot for a label of this size, if there is one.

        A name is not tied to its point, so it stays close, and closer than to any of its `rivals`.
        The marks that are to be `spared` are covered only if no spot within their reach is clear.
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
        spots = spots[_clear(spots, self._boxes[:, :2], self._boxes[:, 2:] + half)]
        if not len(spots):
            return None
        spot = spots[0]
        if spared is not None:
            close = spots[np.hypot(*(spots - at).T) <= spared.reach * height]
            middles = self._in_points(spared.xy)
            clear = _clear(close, middles, spared.sizes[:, None] / 2 + half)
            spot = close[clear.argmax()] if clear.any() else spot
        self.reserve_points(spot[None], width, height)
        return turned(spot * extent.point + extent.frame.centre, -extent.frame.angle)

    def _in_points(self, xy: Floats) -> Floats:
        return self._extent.frame.from_centre(xy, self._extent.point)


def _clear(spots: Floats, middles: Floats, reach: Floats) -> Bools:
    """Which spots lie outside all the boxes that extend by `reach` from their `middles`."""
    low, high = spots.min(axis=0, initial=np.inf), spots.max(axis=0, initial=-np.inf)
    near = ((low - reach < middles) & (middles < high + reach)).all(axis=1)
    hits = (np.abs(spots[:, None] - middles[near]) < reach[near]).all(axis=2)
    return np.asarray(~hits.any(axis=1))
