"""A map on Matplotlib axes: its extent, its roads and what stands on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from roadmatch.arrays import Bools, Floats, owners
from scp.model import Polylines
from scp.model.geometry import take_lines
from scp.plot.axes import draw_axes
from scp.plot.captions import plain
from scp.plot.frame import Extent, turned
from scp.plot.labels import Labels
from scp.plot.layout import BACKGROUND_PLACES, Layout
from scp.plot.lettering import Font
from scp.plot.look import Look
from scp.plot.rounding import round_number
from scp.plot.trim import write_at

SCALE_SHARE = 0.25
"""The most of a map's width that its scale bar takes."""


def one_path(lines: Polylines) -> Path:
    """All lines as one path, which draws far faster than a path for each."""
    codes = np.full(len(lines.xy), Path.LINETO)
    codes[lines.first[:-1][np.diff(lines.first) > 0]] = Path.MOVETO
    return Path(lines.xy, codes)


class Sheet:
    """Axes that show a layout. Its methods take positions on the sheet and sizes in points.

    Under the extent are `foot` more points, for the scale bar and the small print. Unless the
    frame is turned, the axes' data coordinates are the network's own x and y.
    """

    def __init__(self, ax: Axes, layout: Layout, extent: Extent, look: Look, foot: float) -> None:
        self.ax, self.layout, self.look, self.labels = ax, layout, look, Labels(extent)
        self.frame, self.size, self.point, self.zoom = extent
        frame, to_data = self.frame, Affine2D()
        if not frame.angle:
            to_data.scale(*1 / layout.scale).translate(*layout.origin)
        self._corners = extent.corners - [(0, foot * self.point), (0, 0)]
        low, high = to_data.transform(self._corners)
        self.transform = Affine2D().rotate(frame.angle) + to_data + ax.transData
        aspect = 1.0 if frame.angle else layout.scale[1] / layout.scale[0]
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=aspect)
        ax.set_axis_off()
        if layout.axes:
            draw_axes(ax, layout, extent, look)
        elif look.map.paper != look.page.paper:  # Axes that are off show no background.
            style: dict[str, Any] = {"fc": look.map.paper, "lw": 0, "zorder": 0, "gid": "paper"}
            ax.add_artist(Rectangle((0, 0), 1, 1, transform=ax.transAxes, **style))

    def shows(self, lines: Polylines) -> Bools:
        """Which lines may cross the map. A line that lies wholly beyond one edge cannot."""
        place, line = turned(lines.xy, self.frame.angle), owners(lines.first)
        within = np.column_stack([place > self._corners[0], place < self._corners[1]]).T
        counts = [np.bincount(line[side], minlength=len(lines.first) - 1) for side in within]
        return np.asarray(np.all(counts, axis=0))

    def clearance(self, xy: Floats) -> Floats:
        """The points from each position to the nearest edge of the map."""
        from_middle = np.abs(self.frame.from_centre(xy, self.point))
        return np.asarray((self.size / 2 - from_middle).min(axis=1))

    def lines(self, lines: Sequence[Floats], **style: Any) -> None:
        """Draw lines that each have their own colour or width."""
        style = {"capstyle": "round", "joinstyle": "round", "linestyles": "solid", **style}
        self.ax.add_collection(LineCollection(lines, transform=self.transform, **style), False)

    def bands(self, lines: Polylines, widths: Floats, colour: Any, **style: Any) -> None:
        """Draw many lines of one colour. Widths are rounded to steps of 4%, to share paths."""
        shown = np.flatnonzero((widths > 0) & self.shows(lines))
        steps = np.rint(np.log(widths[shown]) / 0.04)
        kinds = np.unique(steps)
        paths, path_widths = [], []
        for step in kinds:
            chosen = shown[steps == step]
            for start in range(0, len(chosen), 5000):  # Agg refuses a path of too many cells.
                paths.append(one_path(take_lines(lines, chosen[start : start + 5000])))
                path_widths.append(np.exp(0.04 * step))
        style = {"capstyle": "round", "joinstyle": "round", "snap": False, **style}
        bands = PathCollection(
            paths, facecolors="none", edgecolors=colour, linewidths=path_widths, **style
        )
        bands.set(transform=self.transform, rasterized=len(shown) > 100_000)
        self.ax.add_collection(bands, False)

    def roads(self, most: float = 2.2, *, alone: bool = False) -> None:
        """Draw the network in grey: the thinner the denser it is, and darker if it is `alone`."""
        lines, colours = self.layout.lines, self.look.map
        if not self.layout.network.has_roads:
            self._places(alone)
            return
        own = self.layout.street == np.arange(len(self.layout.street))
        density = np.count_nonzero(own & self.shows(lines)) / self.size.prod()
        width = np.clip(0.065 / np.sqrt(density + 1e-9), 0.2, most * self.zoom)
        colour = colours.faint if alone else colours.road
        self.bands(lines, width * own, colour, zorder=1, gid="roads")

    def _places(self, alone: bool) -> None:
        """Draw a crane's rack or a square's sides, and the places unless they crowd a plan."""
        layout, colours = self.layout, self.look.map
        nodes = layout.nodes[layout.corners :]
        if bars := len(layout.lines.first) - 1:
            colour, name = (colours.faint, "square") if layout.corners else (colours.road, "rack")
            self.bands(layout.lines, np.full(bars, 0.7 * self.zoom), colour, zorder=1, gid=name)
        if len(nodes) <= BACKGROUND_PLACES or alone:
            spacing = np.sqrt(self.size.prod() / max(len(nodes), 1))
            size = np.clip(0.15 * spacing, 0.7, 4.5 * self.zoom)
            style = {"linewidths": 0, "zorder": 1.5, "rasterized": len(nodes) > 5000}
            self.marks(nodes, size, color=colours.faint, gid="places", **style)

    def marks(self, xy: Floats, size: float | Floats, **style: Any) -> None:
        """Draw markers that are `size` points across."""
        if len(xy):
            style = {"marker": "o", "transform": self.transform, **style}
            self.ax.scatter(xy[:, 0], xy[:, 1], s=size**2, **style)

    def text(self, xy: Floats, text: str, font: Font, **style: Any) -> None:
        made = self.ax.text(xy[0], xy[1], "", transform=self.transform, clip_on=True)
        made.set(**font.set(text))
        made.set(**{"ha": "center", "va": "center_baseline", **style})

    def furnish(self, small_print: str) -> None:
        """Add the scale bar, the north arrow of a turned map, and the small print."""
        colours = self.look.map
        if self.layout.unit is not None:
            self._scale_bar(self.layout.unit)
        if self.frame.angle:
            self._north_arrow()
        if small_print:
            backing = {"facecolor": colours.paper, "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
            style = {"ha": "right", "va": "bottom", "color": colours.muted, "bbox": backing}
            write_at(self.ax, small_print, self.look.small, (1, 0), (-2, 2), **style)

    def _north_arrow(self) -> None:
        font, colour = self.look.small, self.look.map.muted
        side = 4.6 * font.size
        north = turned(np.array([0.0, 3 * font.size]), self.frame.angle)
        style = {"ha": "center", "va": "center", "color": colour, "gid": "north"}
        letter = write_at(self.ax, "N", font, (1, 1), (north - side) / 2, **style)
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0.8, "shrinkB": 0.75 * font.size}
        self.ax.annotate(
            "", (0.5, 0.5), tuple(-north), letter, "offset points", zorder=20,
            arrowprops={**arrow, "mutation_scale": 1.1 * font.size},
        )  # fmt: skip
        self.labels.reserve_points((self.size[None] - side) / 2, side, side)

    def _scale_bar(self, unit: str) -> None:
        font, colours = self.look.small, self.look.map
        length = round_number(min(SCALE_SHARE * self.size[0], 110) * self.point)
        number, unit = (length / 1000, "km") if unit == "m" and length >= 1000 else (length, unit)
        text = font.cut(plain(f"{number:,.12g} {unit}".strip()), scale_room(self.size[0], font))
        width = length / (1.0 if self.frame.angle else self.layout.scale[0])
        bar = AnchoredSizeBar(
            self.ax.get_xaxis_transform(), width, "", "lower left", pad=0.25, borderpad=0,
            sep=0.25 * font.size, size_vertical=0.18 * font.size / self.size[1], label_top=True,
            color=colours.ink, fontproperties={"size": font.size}, fill_bar=True,
        )  # fmt: skip
        bar.txt_label.get_children()[0].set(**font.set(text))
        bar.size_bar.get_children()[0].set(linewidth=0)
        bar.patch.set(edgecolor="none", facecolor=colours.paper, alpha=0.85)
        bar.set(zorder=20, gid="scale")
        self.ax.add_artist(bar)


def scale_room(width: float, font: Font) -> float:
    """The most points that the scale bar and its label take of a map this wide."""
    return max(SCALE_SHARE * width, min(8.5 * font.size, 0.9 * width))
