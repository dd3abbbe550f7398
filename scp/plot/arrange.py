"""Fit maps and their words into a caller's axes, or into a new figure that is shaped for them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from roadmatch.arrays import Floats
from scp.messages import InputError, note, warn
from scp.plot.axes import axis_margins
from scp.plot.captions import small_print
from scp.plot.frame import Extent, Frame, extent_of
from scp.plot.layout import Layout
from scp.plot.look import Look, look_for
from scp.plot.printing import Size, inches, is_default
from scp.plot.room import Room, own_room, room_round
from scp.plot.sheet import Sheet, scale_room
from scp.plot.trim import Trim, Words, fit_words, margins_of

PAGE_HEIGHT = 540.0
"""If the height is left open, maps that are narrower than this are together no taller."""
TALLEST_SHAPE = 1.6
"""If the height is left open, a map is at most this many times as tall as it is wide."""
SCREEN_HEIGHT = 700.0
"""If no size is given at all, a map of few loads is no taller than this."""
PARTS_SHARE = 0.33
"""The most of a figure of a given height that tables and small maps take."""
LEAST_MAP = 0.1
"""The share of a panel that its map keeps, however many words there are."""

Drawing = tuple[list[Words], Callable[[list[Sheet]], None]]
"""The words of each map, and a function that draws the maps."""


class Subject(NamedTuple):
    """One map, or several of the same ground."""

    layout: Layout
    frame: Frame
    compose: Callable[[Look, Extent], Drawing]
    """Decides what to draw on maps of about this extent."""
    panels: int = 1
    heading: str = ""
    """The title over all maps of a new figure."""
    roominess: float = 1.0
    """How much larger than usual the picture is, if no size is given."""


class Part(Protocol):
    """What stands under a map in a figure of its own, such as a table."""

    name: str

    def height(self, look: Look, width: float, most: float) -> float:
        """The points that it needs, or 0 if it cannot do with `most`."""

    def draw(self, room: Room, look: Look) -> None: ...


def check_axes(axes: Sequence[Axes], size: Size | None) -> None:
    """Refuse what is no Matplotlib axes, and a size for axes that have one."""
    for ax in axes:
        if not isinstance(ax, Axes):
            raise InputError(f"a plot is drawn on Matplotlib axes, not on {type(ax).__name__}")
        if ax.name != "rectilinear":
            raise InputError(f"a plot is drawn on plain axes, not on {ax.name} ones")
    if size is not None:
        raise InputError("size is for a new figure, and the given axes have theirs; give only one")


def draw_on(axes: Sequence[Axes], subject: Subject, size: Size | None, *, titled: bool) -> None:
    """Draw on a caller's axes."""
    check_axes(axes, size)
    rooms = [room_round(ax, titled=titled) for ax in axes]
    width, height = np.min([room.size for room in rooms], axis=0)
    look = look_for(width, height, axes[0])
    _draw(rooms, subject, look, _composed(subject, look, width, height))


def _composed(subject: Subject, look: Look, width: float, height: float) -> Drawing:
    """What is drawn on panels of this size. The height of their words is not known, but guessed."""
    size = np.array([width, height - min(8 * look.text.size, 0.3 * height)])
    return subject.compose(look, extent_of(subject.frame, size))


def _draw(
    rooms: Sequence[Room], subject: Subject, look: Look, drawing: Drawing, *, sparing: bool = True
) -> None:
    """Draw the maps. Without `sparing`, the rooms are known to be high enough for all words."""
    layout, (words, draw) = subject.layout, drawing
    width, height = np.min([room.size for room in rooms], axis=0)
    foot, in_foot, words = _footing(layout, look, width, words)
    trims = fit_words(words, look, width, height if sparing else np.inf)
    top, bottom = margins_of(trims)
    if top + bottom + foot > (1 - LEAST_MAP) * height:
        size_text = f"{width / 72:.2g} by {height / 72:.2g} inches"
        warn(f"{size_text} is too small for a map and its notes, so some words may be cut off")
    sheets = []
    for room, trim in zip(rooms, trims, strict=True):
        size = np.maximum(room.size - (0, top + bottom + foot), LEAST_MAP * room.size)
        extent, ticks = _extent(subject, trim.look, size)
        # Spare height is no margin, so that it gives way if the caller's layout changes.
        aside = (size[0] - extent.size[0] - ticks[0] - ticks[2]) / 2
        sheets.append(Sheet(room.ax, layout, extent, trim.look, foot))
        room.set_back(np.add(ticks, (aside, bottom, aside, top)))
        trim.draw(room.ax, ticks[0] + aside, ticks[1], trims)
    sheets[-1].furnish(in_foot)
    draw(sheets)


def _extent(subject: Subject, look: Look, size: Floats) -> tuple[Extent, Floats]:
    """The map in a box of this size, and the points that its axes take on its four sides."""
    frame, ticks = subject.frame, np.zeros(4)
    if subject.layout.axes is None:
        return extent_of(frame, size), ticks
    for _ in range(3):  # The room for the ticks changes the map's extent, and that the ticks.
        extent = extent_of(frame, np.maximum(size - ticks[:2] - ticks[2:], 0.2 * size)).trimmed()
        used, ticks = ticks, np.maximum(ticks, axis_margins(subject.layout, extent, look))
    return extent, used


def _footing(
    layout: Layout, look: Look, width: float, words: list[Words]
) -> tuple[float, str, list[Words]]:
    """The height of the maps' foot, the small print if it fits there, and the other words."""
    text, font, has_scale = small_print(layout), look.small, layout.unit is not None
    if layout.axes or font.width(text) + 10 + has_scale * scale_room(width, font) > width:
        last = words[-1]._replace(notes=[*words[-1].notes, text])
        text, words = "", [*words[:-1], last]
    return (2 if has_scale else 1.6 * bool(text)) * font.size, text, words


def wanted_size(size: Size | None) -> tuple[float | None, float | None]:
    """The width and height in points that the caller or the style asks for."""
    if size is None and is_default("figure.figsize"):
        return None, None
    width, height = inches(rcParams["figure.figsize"] if size is None else size)
    return 72 * width, None if height is None else 72 * height


def edge_of(width: float) -> float:
    """The blank points round a new figure. One for a column has the page's margins round it."""
    return float(np.interp(width, (250, 700), (3, 12)))


def blank_figure(size: Floats, *, shown: bool) -> Figure:
    """A figure of this size in points. If it is to be `shown`, it is pyplot's."""
    options: dict[str, Any] = {"figsize": tuple(size / 72), "layout": "none"}
    if not shown:
        return Figure(**options)
    from matplotlib import pyplot

    return pyplot.figure(**options)


def draw_new(
    subject: Subject, size: Size | None, parts: Sequence[Part] = (), *, shown: bool
) -> list[Axes]:
    """Draw in a new figure, and return the axes of the maps and then of the parts."""
    width, height = wanted_size(size)
    columns, sparing = _columns(subject, width, height), height is not None
    rows = subject.panels // columns
    is_free, width = width is None, width or _usual_width(subject, columns)
    edge = edge_of(min(width, 2 * (height or np.inf)))
    gap = 4 + edge
    inner = width - 2 * edge
    across = (inner - gap * (columns - 1)) / columns
    look = look_for(across, np.inf if height is None else height / rows)
    most = None if height is None else max(int(0.2 * height / look.title.line), 1)
    lines = look.title.wrap(subject.heading, inner, most)
    head = look.title.line * len(lines) + 0.6 * gap * bool(lines)
    heights = _part_heights(parts, look, inner, np.inf if height is None else PARTS_SHARE * height)
    rest = 2 * edge + head + gap * (rows - 1) + sum(gap + part for part in heights.values())

    if height is None:
        tallest = min(max(PAGE_HEIGHT, width) / rows - 50 * (rows > 1), TALLEST_SHAPE * across)
        if is_free:
            tallest = SCREEN_HEIGHT * subject.roominess
        down, drawing = _natural_height(subject, look, across, tallest)
        height = rest + rows * down
    else:
        down = max((height - rest) / rows, LEAST_MAP * height)
        drawing = _composed(subject, look, across, down)

    figure = blank_figure(np.array([width, height]), shown=shown)
    ratios = [*[down] * rows, *heights.values()]
    figure.subplots_adjust(
        edge / width, edge / height, 1 - edge / width, 1 - (edge + head) / height,
        gap / across, gap / float(np.mean(ratios)),
    )  # fmt: skip
    axes = list(figure.subplots(len(ratios), columns, squeeze=False, height_ratios=ratios).flat)
    if lines:
        title = figure.text(edge / width, 1 - edge / height, "", va="top", color=look.page.ink)
        title.set(**look.title.set("\n".join(lines)))
    _draw([own_room(ax) for ax in axes[: subject.panels]], subject, look, drawing, sparing=sparing)
    for part, ax in zip(heights, axes[subject.panels :], strict=True):
        part.draw(own_room(ax), look)
    return axes


def _columns(subject: Subject, width: float | None, height: float | None) -> int:
    """Whether several maps stand side by side, or above each other in one column."""
    count, shape = subject.panels, subject.frame.shape
    if width is None or height is None:
        return 1 if shape < 0.42 or (width or np.inf) < 125 * count else count
    words = 55.0  # About what a panel's title and legend take.
    beside = min(width / count - 15, (height - 1.5 * words) / shape)
    return count if beside >= min(width, (height / count - words) / shape) else 1


def _usual_width(subject: Subject, columns: int) -> float:
    """The width in points at which the subject is easy to read on a screen."""
    shape, room, axis = subject.frame.shape, subject.roominess, 36 * bool(subject.layout.axes)
    if columns > 1:
        return columns * (float(np.clip(480 / shape, 290, 340 * room)) + 16 + axis)
    if subject.layout.is_diagram:
        return 500.0 + axis
    # A square map is kept smaller, so that all shapes have about the same area.
    return float(np.clip(540 * room / shape**0.6, 460, 680 * room)) + 24 + axis


def _natural_height(
    subject: Subject, look: Look, width: float, tallest: float
) -> tuple[float, Drawing]:
    """The height of a panel whose map has the shape of its frame, and what is drawn on it."""
    ticks = _extent(subject, look, np.array([width, tallest]))[1]
    across = width - ticks[0] - ticks[2]
    margin = subject.frame.margin(np.array([across, min(across * subject.frame.shape, tallest)]))
    down = min((across - 2 * margin) * subject.frame.shape + 2 * margin, tallest)
    down += 3 * look.small.size * (subject.layout.is_diagram and subject.frame.shape < 0.5)
    drawing = subject.compose(look, extent_of(subject.frame, np.array([across, down])))
    foot, _, words = _footing(subject.layout, look, width, drawing[0])
    trim = sum(margins_of([Trim(each, look, width) for each in words]))
    return down + foot + ticks[1] + ticks[3] + trim, drawing


def _part_heights(
    parts: Sequence[Part], look: Look, width: float, most: float
) -> dict[Part, float]:
    """The height of each part that there is room for."""
    heights: dict[Part, float] = {}
    for part in parts:
        if height := part.height(look, width, most - sum(heights.values())):
            heights[part] = height
        else:
            note(f"the picture has no room for {part.name}; give it only a width, or more height")
    return heights
