"""Titles, ticks and legends that fit their axes, and that hide no curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from roadmatch.arrays import Floats
from scp.plot.lettering import Font
from scp.plot.look import SMALLEST

Entry = tuple[str, dict[str, Any]]
"""A line of a legend: its text, and the properties of its sample."""

HANDLE = 3.2
"""The font sizes that a legend's sample takes, with the gaps beside it."""
_CORNERS: tuple[Any, ...] = ("upper left", "upper right", "lower right", "lower left")
_MOST_LEGEND = 0.55  # A legend that would take more of the axes' height gets smaller type.
_CLEARANCE = 0.035  # The share of the axes that stays free round a legend.


def font_of(setting: Any) -> Font:
    """The style's font for a kind of text, such as "axes.titlesize"."""
    return Font.of_style(FontProperties(size=rcParams[setting]).get_size_in_points())


def write(text: Text, words: str, setting: str, width: float, lines: int = 2) -> None:
    """Set a text as it is written, broken into lines of `width` points."""
    font = font_of(setting)
    text.set(**font.set("\n".join(font.wrap(words, width, lines))))


def points_of(ax: Axes) -> Floats:
    """The width and the height of the axes."""
    return np.multiply(ax.get_window_extent().size, 72 / ax.figure.dpi)


def shortened(names: Sequence[str], width: float) -> list[str]:
    """These names, cut to stand side by side in `width` points. Numbers must never be cut."""
    font = font_of("xtick.labelsize")
    return [font.cut(name, max(width / len(names), 5 * font.size)) for name in names]


def set_ticks(ax: Axes, places: Sequence[float], words: Sequence[str], width: float) -> None:
    """Label as many of these places on the x-axis as have room in `width` points."""
    font, scale = font_of("xtick.labelsize"), ax.xaxis.get_transform()
    low, high = scale.transform(np.array(ax.get_xlim()))
    at = (scale.transform(np.array(places, float)) - low) / (high - low) * width
    shown: dict[float, str] = {}
    end = -np.inf
    for place, word, middle in zip(places, words, at, strict=True):
        if middle - (half := font.width(word) / 2) > end + font.size / 2:
            shown[place], end = word, middle + half
    ax.set_xticks(
        list(shown), [font.set(word)["text"] for word in shown.values()], parse_math=False
    )


def legend_on(
    parent: Any, entries: Sequence[Entry], font: Font, width: float, **where: Any
) -> Legend:
    """A legend on axes or a figure, whose texts are cut to fit a column of `width` points."""
    samples: list[Artist] = [Line2D([], [], **pen) for _, pen in entries]
    spacing = {"handlelength": 1.9, "handletextpad": 0.5, "columnspacing": 0.8, "labelspacing": 0.3}
    legend: Legend = parent.legend(
        samples, [" "] * len(entries), fontsize=font.size, borderaxespad=0.2, **spacing, **where
    )
    for text, (words, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(**font.set(font.cut(words, width - HANDLE * font.size)))
    return legend


def first_with_room(ax: Axes, legends: Sequence[Sequence[Entry]]) -> Sequence[Entry]:
    """The first legend that fits into the axes whole, in the smallest type, or else the last."""
    fitting = (each for each in legends if not each or _largest_type(ax, each) >= SMALLEST)
    return next(fitting, legends[-1])


def _largest_type(ax: Axes, entries: Sequence[Entry]) -> float:
    (width, height), font = points_of(ax), font_of("legend.fontsize")
    widest = max(font.width(words) for words, _ in entries) / font.size + HANDLE
    return float(min(width / (widest + 1.2), _MOST_LEGEND * height / (1.4 * len(entries) + 0.6)))


def add_legend(ax: Axes, entries: Sequence[Entry]) -> None:
    """Put a legend into the clearest corner. If none is free, extend the y-axis to make room."""
    if not entries:
        return
    size = min(font_of("legend.fontsize").size, max(_largest_type(ax, entries), SMALLEST))
    legend = legend_on(ax, entries, Font.of_style(size), points_of(ax)[0] - size, loc=_CORNERS[0])
    legend.set_in_layout(False)
    wide, high = legend.get_window_extent().transformed(ax.transAxes.inverted()).size
    wide, high = wide + _CLEARANCE, high + _CLEARANCE
    x, y = _drawn_points(ax).T
    needs = {}
    for corner in _CORNERS:
        under = y[x < wide] if corner.endswith("left") else y[x > 1 - wide]
        reach = under.max(initial=0) if corner.startswith("upper") else 1 - under.min(initial=1)
        stretch = reach / max(1 - high, 0.2)
        if stretch <= 1 or corner.startswith("upper"):
            needs[corner] = stretch
    corner = min(needs, key=lambda each: needs[each])
    legend.set_loc(corner)
    if needs[corner] > 1:
        top = ax.transData.inverted().transform(ax.transAxes.transform((0, needs[corner])))[1]
        ax.set_ylim(top=top)


def _drawn_points(ax: Axes) -> Floats:
    """Points all along the curves, as shares of the axes."""
    ax.set_ylim(ax.get_ylim())  # This settles the automatic limits.
    ax.set_xlim(ax.get_xlim())
    points, steps = [np.zeros((0, 2))], np.linspace(0, 1, 24)[:, None, None]
    for line in ax.get_lines():
        corners = (line.get_transform() - ax.transAxes).transform(line.get_path().vertices)
        points += [corners, (corners[:-1] + steps * np.diff(corners, axis=0)).reshape(-1, 2)]
    every = np.concatenate(points)
    return every[((every >= 0) & (every <= 1)).all(axis=1)]
