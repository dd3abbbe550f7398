"""The axes that a `plot_` function draws on: the caller's, or those of a new figure."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from scp.experiment.charts.labels import Entry, add_legend, first_with_room, points_of, write
from scp.experiment.charts.sheets import Grid, styled
from scp.messages import InputError
from scp.plot.printing import Size, inches

_USUAL_SIZE = 5.0, 3.5
_EDGE_POINTS = 2.0


class Target(NamedTuple):
    """Where and how a caller wants a figure."""

    ax: Axes | None
    size: "Size | None"
    title: bool | str
    legend: bool

    @contextmanager
    def axes(self) -> Iterator[Axes]:
        """A new figure looks like those of the report. The caller's axes keep their own look."""
        if self.ax is None:
            from matplotlib import pyplot

            width, height = _USUAL_SIZE if self.size is None else inches(self.size)
            height = height or width * _USUAL_SIZE[1] / _USUAL_SIZE[0]
            with styled(Grid(1, 1, width, height), None):
                yield pyplot.subplots(figsize=(width, height), layout="constrained")[1]
        elif not isinstance(self.ax, Axes):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(self.ax).__name__}")
        elif self.size is not None:
            advice = 'where={"size": M} chooses runs'
            raise InputError(f"size is that of a new figure, but ax is given; {advice}")
        else:
            yield self.ax

    def label(self, ax: Axes, title: str, x: str, y: str, legends: Sequence[list[Entry]]) -> None:
        """Add the texts. Of `legends`, the first that has room is used, or else the last."""
        width, height = points_of(ax)
        if self.title:
            words = self.title if isinstance(self.title, str) else title
            write(ax.set_title(" "), words, "axes.titlesize", width, 3)
        write(ax.set_xlabel(" "), x, "axes.labelsize", width)
        write(ax.set_ylabel(" "), y, "axes.labelsize", height)
        if (engine := ax.figure.figure.get_layout_engine()) is not None:
            engine.execute(ax.figure.figure)  # The legend depends on the room.
        else:
            _keep_inside(ax)
        if self.legend:
            add_legend(ax, first_with_room(ax, legends))


def _keep_inside(ax: Axes) -> None:
    """Shrink the axes by as much as their labels would stick out of the figure."""
    page, drawn = ax.figure.bbox.padded(-_EDGE_POINTS * ax.figure.dpi / 72), ax.get_tightbbox()
    if drawn is None or ax.get_axes_locator() is not None:
        return
    over = np.maximum((drawn.get_points() - page.get_points()) * [[-1], [1]], 0)
    box = Bbox(ax.get_window_extent().get_points() + over * [[1], [-1]])
    if over.any() and min(box.width, box.height) > 0:
        ax.set_position(box.transformed(ax.figure.transSubfigure.inverted()))
        ax.set_in_layout(True)  # A later `tight_layout` may still move them.
