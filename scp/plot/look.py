"""How a picture looks: its type, colours and lines, from the caller's style and the room."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.font_manager import font_scalings
from matplotlib.typing import ColorType

from scp.plot.colours import Colours
from scp.plot.lettering import Font
from scp.plot.printing import is_default

SMALLEST = 6.0
"""The smallest type in points, unless the style's own is smaller. Journals allow no less."""
_USUAL_LINE = 1.5  # Matplotlib's own lines.linewidth.


@dataclass(frozen=True)
class Look:
    title: Font
    text: Font
    legend: Font
    small: Font
    """Of notes, names and the small print."""
    label: Font
    """Of the names of the axes."""
    tick: Font
    map: Colours
    page: Colours
    """The colours round the map, where the background is the figure's."""
    weight: float
    """How much thicker than usual the style's lines are."""

    def shrunk(self, factor: float) -> "Look":
        """The same look in smaller type, though not below `SMALLEST`."""
        fonts = {
            name: replace(font, size=max(font.size * factor, min(font.size, SMALLEST)))
            for name, font in vars(self).items()
            if isinstance(font, Font)
        }
        return replace(self, **fonts)  # type: ignore[arg-type]


def look_for(width: float, height: float, ax: Axes | None = None) -> Look:
    """The look of a panel of this size in points, on `ax` or else in a new figure."""
    room = min(width, 1.4 * height)
    size = float(np.interp(room, (170, 250, 460), (6.5, 7, 9)))
    small, title = max(0.88 * size, SMALLEST), size * np.interp(room, (250, 460), (1.15, 1.4))
    if not is_default("font.size"):
        size = rcParams["font.size"]
        small, title = max(0.88 * size, min(size, SMALLEST)), size * font_scalings["large"]
    text = Font.of_style(size)

    def font(key: Any, usual: float) -> Font:
        wanted = usual if is_default(key) else rcParams[key]
        if isinstance(wanted, str):
            wanted = max(size * font_scalings[wanted], min(size, SMALLEST))
        return replace(text, size=float(wanted))

    weight = "bold" if is_default("axes.titleweight") else rcParams["axes.titleweight"]
    page = _opaque(rcParams["figure.facecolor"] if ax is None else _figure_colour(ax), "white")
    paper = _opaque(rcParams["axes.facecolor"] if ax is None else ax.get_facecolor(), page)
    if is_default("axes.facecolor") and to_rgba(paper) == to_rgba("white"):
        paper = page  # Nobody chose this white, and a map needs no box.
    return Look(
        replace(font("axes.titlesize", title), weight=weight),
        text,
        font("legend.fontsize", size),
        replace(text, size=small),
        font("axes.labelsize", size),
        font("xtick.labelsize", small),
        Colours(paper),
        Colours(page),
        float(np.clip(rcParams["lines.linewidth"] / _USUAL_LINE, 0.5, 1.6)),
    )


def _figure_colour(ax: Axes) -> ColorType:
    """A subfigure is clear unless it is given a colour."""
    return _opaque(ax.figure.get_facecolor(), ax.figure.figure.get_facecolor())


def _opaque(colour: ColorType, behind: ColorType) -> ColorType:
    return colour if to_rgba(colour)[3] >= 0.5 else behind
