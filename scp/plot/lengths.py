"""A fleet's table of lengths."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from scp.messages import alike, counted, note
from scp.model import Plan, Scenario
from scp.plot.arrange import blank_figure, check_axes, edge_of, wanted_size
from scp.plot.captions import heading, plain
from scp.plot.lettering import Font
from scp.plot.look import Look, look_for
from scp.plot.printing import Size
from scp.plot.room import Room, own_room, room_round
from scp.plot.scene import Scene
from scp.plot.switches import Switches
from scp.plot.trim import Trim, Words

TABLE_ROWS = 24
"""A larger fleet gets the compact table."""
MAX_LISTED = 240
USUAL_WIDTH = 600.0

# Heights in font sizes: of a row at its usual, least and most, and of a large fleet's bars.
_ROW, _TIGHT_ROW, _LOOSE_ROW, _BARS = 1.55, 1.3, 2.4, 6.0


def plot_lengths(
    scenario: Scenario,
    plan: Plan,
    *,
    ax: Axes | None = None,
    size: Size | None = None,
    title: bool | str = False,
    legend: bool = True,
) -> Axes:
    """Draw a table of the routes' lengths, with bars. Above 24 vehicles it is a compact one.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.
        size: The size of a new figure, as in `save`.
        title: True for the scenario's name, or a text of your own.
        legend: Whether words over the bars say what they show.
    Returns: The axes.
    Raises:
        InputError: The plan is for another scenario, or an option cannot apply.
    """
    switches = Switches(title, legend)
    table = Table(Scene(scenario, plan), legend)
    words = Words(switches.heading(heading(scenario, plan)))
    if ax is None:
        width, height = wanted_size(size)
        width = width or USUAL_WIDTH
        edge, look = edge_of(width), look_for(width, np.inf)
        inner = width - 2 * edge
        height = height or table.height(look, inner) + Trim(words, look, inner).top + 2 * edge
        figure = blank_figure(np.array([width, height]), shown=True)
        figure.subplots_adjust(edge / width, edge / height, 1 - edge / width, 1 - edge / height)
        room = own_room(figure.add_subplot())
    else:
        check_axes([ax], size)
        room = room_round(ax, titled=bool(title))
        look = look_for(room.size[0], np.inf, ax)
    trim = Trim(words, look, room.size[0])
    room.set_back(np.array([0, 0, 0, trim.top]))
    trim.draw(room.ax, 0, 0)
    table.draw(room._replace(size=room.size - (0, trim.top)), look)
    return room.ax


def write(ax: Axes, x: float, y: float, text: str, font: Font, colour: str, **style: Any) -> None:
    ax.text(x, y, "", color=colour, va="center_baseline", **style).set(**font.set(text))


class Table:
    """The routes' lengths, in the form that suits the size of the fleet and the room."""

    name = "the table of vehicles"

    def __init__(self, scene: Scene, legend: bool = True) -> None:
        self._scene, self._plan, self._legend = scene, scene.plan, legend
        self._lengths = np.array([route.length for route in scene.plan.routes])
        self._longest_first = np.argsort(-self._lengths, kind="stable")

    def height(self, look: Look, width: float, most: float = np.inf) -> float:
        """The points that the table needs at this width, or 0 if it cannot do with `most`."""
        if self._full_font(look, most):
            return min(_ROW * look.legend.size * (len(self._lengths) + 1.3), most)
        font = look.small
        head = self._head(font, width)
        rows = math.ceil(min(len(self._lengths), MAX_LISTED) / self._columns(font, width))
        if head + 2 * _TIGHT_ROW * font.size > most:
            return 0.0
        # Even with the height left open, the list is no taller than it is wide.
        return min(head + _BARS * font.size + rows * _TIGHT_ROW * font.size, most, head + width)

    def draw(self, room: Room, look: Look) -> None:
        """Draw with a data unit of one point, from the top left."""
        ax, (width, height) = room.ax, room.size
        ax.set_axis_off()
        if font := self._full_font(look, height):
            self._full(ax, look, font, width, height)
        else:
            self._compact(ax, look, width, height)
        ax.set(xlim=(0, width), ylim=(height, 0), aspect="auto")

    def _full_font(self, look: Look, height: float) -> Font | None:
        """The largest type in which a row for every vehicle fits, if there is one."""
        size = height / (len(self._lengths) + 1.3) / _TIGHT_ROW
        font = look.shrunk(min(size / look.legend.size, 1)).legend
        return font if len(self._lengths) <= TABLE_ROWS and font.size <= 1.001 * size else None

    def _full(self, ax: Axes, look: Look, font: Font, width: float, height: float) -> None:
        plan, colours, em = self._plan, look.page, font.size
        rows = [["Loads", "Length", "Empty", "Shift"][: 4 if plan.handling else 3]]
        for route, texts in zip(plan.routes, self._scene.table, strict=True):
            cells = [f"{len(route.order):,}", *(plain(text, 24) for text in texts)]
            rows.append(cells[: len(rows[0])] if len(route.order) else ["idle", "", "", ""])
        names = ["Vehicle", *(plain(route.vehicle, 20) for route in plan.routes)]
        gap = float(np.clip(width / 22, em, 3 * em))
        widths = [gap + max(map(font.width, cells)) for cells in zip(*rows, strict=False)]
        columns = list(range(len(widths)))
        wanted = max(map(font.width, names))
        for spared in (2, 0, 3):  # In a narrow table the length is the last to go.
            if spared in columns and np.take(widths, columns).sum() > width - 6.5 * em:
                columns.remove(spared)
        numbers = np.take(widths, columns)
        named = min(wanted, max(0.3 * width, 5 * em), width - 1.5 * em - numbers.sum())
        edges = 1.5 * em + named + np.cumsum(numbers)
        pitch = min(height / (len(rows) + 0.3), _LOOSE_ROW * em)
        ys = pitch * (np.arange(len(rows)) + 0.55)
        for y, name, row in zip(ys, names, rows, strict=True):
            colour = colours.ink if y > ys[0] and row[1] else colours.muted
            write(ax, 1.5 * em, y, font.cut(name, named + 0.01), font, colour)
            for edge, column in zip(edges, columns, strict=True):
                write(ax, edge, y, row[column], font, colour, ha="right")
        tints = look.map.series(len(plan.routes))
        ax.scatter(np.full(len(tints), 0.55 * em), ys[1:], (0.8 * em) ** 2, tints, marker="s", lw=0)
        ax.axhline(ys[0] + 0.45 * pitch, color=colours.road, linewidth=0.8, ls="-")
        left = edges[-1] + 0.7 * gap
        if width - left < 3 * em:
            return
        scale = (width - left) / (self._lengths.max(initial=0.0) or 1.0)
        empty, thick = self._scene.route_empty * scale, min(0.55 * pitch, em)
        loaded = self._lengths * scale - empty
        ax.barh(ys[1:], loaded, thick, left, color=tints, linewidth=0)
        ax.barh(ys[1:], empty, thick, left + loaded, color=tints, alpha=0.35, linewidth=0)
        keys = ("loaded, then empty (pale)", "pale is empty", "") if self._legend else ("",)
        key = next(key for key in keys if font.width(key) <= width - left)
        write(ax, left, ys[0], key, font, colours.muted)

    def _cells(self, index: int) -> tuple[str, str]:
        route = self._plan.routes[index]
        length = plain(self._scene.table[index][0], 24) if len(route.order) else "idle"
        return plain(route.vehicle, 14), length

    def _columns(self, font: Font, width: float) -> int:
        listed = map(self._cells, self._longest_first[:MAX_LISTED].tolist())
        widest = max(font.width(name + length) for name, length in listed)
        return max(int((width + font.size) / (widest + 3.5 * font.size)), 1)

    def _summary(self, listed: int) -> str:
        plan, lengths = self._plan, self._lengths
        parts = []
        if self._legend:
            parts.append(f"Route lengths of {counted(len(lengths), 'vehicle')}")
            if len(busy := lengths[[len(route.order) > 0 for route in plan.routes]]):
                spread = alike([busy.max(), float(np.median(busy)), busy.min()], plan.unit)
                parts[0] += plain(": longest {}, median {}, shortest {}".format(*spread))
        return ". ".join(parts + [f"The {listed} longest are listed."] * (listed < len(lengths)))

    def _head(self, font: Font, width: float) -> float:
        """The points that the summary takes at most."""
        return font.line * len(font.wrap(self._summary(len(self._lengths) - 1), width))

    def _compact(self, ax: Axes, look: Look, width: float, height: float) -> None:
        """A bar for every vehicle, and under the bars their names and lengths in columns."""
        font, colours, order = look.small, look.page, self._longest_first
        em, head, columns = font.size, self._head(font, width), self._columns(font, width)
        pitch = _TIGHT_ROW * em
        bars = min(_BARS * em, 0.4 * max(height - head, 0))
        rows = max(int((height - head - bars) / pitch + 0.001), 0)
        listed = order[: min(rows * columns, MAX_LISTED)].tolist()
        if len(listed) < min(len(order), MAX_LISTED):
            note(f"the table has room for {len(listed)} of the {len(order):,} vehicles")
        for row, line in enumerate(font.wrap(self._summary(len(listed)), width)):
            write(ax, 0, (row + 0.5) * font.line, line, font, colours.ink)
        tints = np.array(look.map.series(len(order)))[order].tolist()
        base, step = head + 0.9 * bars, width / len(order)
        tops = base - 0.8 * bars * self._lengths[order] / (self._lengths.max() or 1.0)
        middles = step * (np.arange(len(order)) + 0.5)
        ax.vlines(middles, base, tops, colors=tints, linewidths=min(0.75 * step, 12))
        if not listed:
            return
        column, place = np.divmod(np.arange(len(listed)), math.ceil(len(listed) / columns))
        across = (width + em) / columns
        xs, ys = column * across, head + bars + pitch * (place + 0.5)
        ax.scatter(xs + 0.45 * em, ys, (0.8 * em) ** 2, tints[: len(listed)], marker="s", lw=0)
        for x, y, index in zip(xs, ys, listed, strict=True):
            name, length = self._cells(index)
            name = font.cut(name, across - 3 * em - font.width(length))
            write(ax, x + 1.3 * em, y, name, font, colours.muted)
            write(ax, x + across - 1.3 * em, y, length, font, colours.ink, ha="right")
