"""The room that axes have in their figure, and how a map is set back in it to leave margins."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from roadmatch.arrays import Floats

OVERHANG = np.array([24.0, 24.0, 10.0, 18.0])
"""The points left of, below, right of and above axes that their ticks and title usually take."""
EDGE = 3.0
"""Points that stay clear along a figure's edge, and on each side of the line between two axes."""


class Room(NamedTuple):
    """The rectangle that a panel may fill: the axes' own, and an overhang on each side."""

    ax: Axes
    size: Floats
    """Its width and height in points."""
    overhang: Floats

    def set_back(self, margins: Floats) -> None:
        """Keep the axes these points from the room's left, bottom, right and top."""
        locator: Any = _SetBack(self.ax, margins - self.overhang)
        self.ax.set_axes_locator(locator)
        self.ax.apply_aspect(locator(self.ax, None))
        cell = self.ax.get_subplotspec()
        if cell is not None and cell.get_gridspec().get_geometry() != (1, 1):
            self.ax.add_artist(_Placeholder())


def own_room(ax: Axes) -> Room:
    """The rectangle of the axes and no more."""
    return Room(ax, np.diff(_in_points(ax, _place(ax)), axis=0)[0], np.zeros(4))


def room_round(ax: Axes, *, titled: bool) -> Room:
    """The rectangle of a caller's axes, and what is free of the usual margins round them."""
    engine = ax.figure.figure.get_layout_engine()
    if engine is not None and ax.get_subplotspec() is not None:
        return _laid_out(ax, titled)
    low, high = _in_points(ax, _place(ax))
    whole = _in_points(ax, Bbox.unit())
    free = np.r_[low - whole[0], whole[1] - high] - EDGE
    if ax not in ax.figure.axes:  # An inset lies on other axes.
        free[:] = 0
    for neighbour in ax.figure.axes:
        other = _in_points(neighbour, _place(neighbour))
        gaps = np.r_[low - other[1], other[0] - high]
        # The neighbour's own ticks are on its left and below it, and may take all of that gap.
        shares = gaps * (0.7, 0.5, 0.0, 0.5) - EDGE / 2
        for side in np.flatnonzero(gaps > -0.01):
            if gaps[1 - side % 2 :: 2].max() < 0:
                free[side] = min(free[side], shares[side])
    overhang = np.clip(free, 0, OVERHANG * (1, 1, 1, titled))
    return Room(ax, high - low + overhang[:2] + overhang[2:], overhang)


def _laid_out(ax: Axes, titled: bool) -> Room:
    """The room that the figure's layout engine is going to give. No axes are moved for good."""
    figure = ax.figure.figure
    engine = figure.get_layout_engine()
    assert engine is not None
    before = [(a, a.get_position(original=True), a.get_in_layout()) for a in figure.axes]
    ax.set_axis_off()
    engine.execute(figure)
    below, above = _row_margins(ax)
    size, overhang = own_room(ax).size, np.array([0, below, 0, above * titled])
    for each, position, in_layout in before:
        each.set_position(position)
        each.set_in_layout(in_layout)
    return Room(ax, size + overhang[:2] + overhang[2:], overhang)


def _row_margins(ax: Axes) -> tuple[float, float]:
    """The points below and above axes that the layout keeps for the charts in their row.

    Words that go no further than those charts' ticks and titles take no room from other axes.
    """
    below, above, own = 0.0, 0.0, ax.get_subplotspec()
    assert own is not None
    for other in ax.figure.axes:
        cell = other.get_subplotspec()
        if other is ax or cell is None or cell.get_gridspec() is not own.get_gridspec():
            continue
        # Empty axes may yet become a map, and then their ticks are gone.
        is_chart = other.axison and other.has_data() and other.get_in_layout()
        if not is_chart or (drawn := other.get_tightbbox(for_layout_only=True)) is None:
            continue
        low, high = _in_points(other, other.get_position(original=True))[:, 1]
        bottom, top = drawn.intervaly * 72 / ax.figure.dpi
        below = max(below, (low - bottom) * (cell.rowspan.stop == own.rowspan.stop))
        above = max(above, (top - high) * (cell.rowspan.start == own.rowspan.start))
    return below, above


def _place(ax: Axes) -> Bbox:
    """Where the caller put the axes, in shares of their figure."""
    locator = _callers_locator(ax)
    return ax.get_position(original=True) if locator is None else locator(ax, None)


def _callers_locator(ax: Axes) -> Any:
    locator = ax.get_axes_locator()
    return locator.outer if isinstance(locator, _SetBack) else locator


def _in_points(ax: Axes, box: Bbox) -> Floats:
    """The lower left and upper right corner of a box that is given in shares of the figure."""
    return np.asarray(box.transformed(ax.figure.transSubfigure).get_points() * 72 / ax.figure.dpi)


class _Placeholder(Artist):
    """Claims the axes' whole cell of a grid, or `tight_layout` would give blank parts away."""

    def __init__(self) -> None:
        super().__init__()
        self.set_clip_on(False)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        assert isinstance(self.axes, Axes)
        return _place(self.axes).transformed(self.axes.figure.transSubfigure)


class _SetBack:
    """An axes locator. The axes keep their place in the caller's grid, and draw inside it."""

    def __init__(self, ax: Axes, margins: Floats) -> None:
        self.outer = _callers_locator(ax)
        self._ax, self._margins = ax, margins
        self._title = ax.title  # Clearing the axes gives them a new one.

    def __call__(self, ax: Axes, renderer: Any) -> Bbox:
        box = _place(ax)
        if ax.title is not self._title:
            return box
        shares = self._margins.reshape(2, 2) / np.diff(_in_points(ax, Bbox.unit()), axis=0)
        # If the figure is made much smaller afterwards, the margins give way.
        shares /= np.maximum(shares.sum(axis=0) / np.multiply(0.9, box.size), 1)
        return Bbox(box.get_points() + shares * [[1], [-1]])

    def get_subplotspec(self) -> Any:
        """`tight_layout` asks a locator for this."""
        return self._ax.get_subplotspec()
