"""What stands above and below a map: its title, its legend and its notes, set for a width."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import ScaledTranslation

from scp.messages import note
from scp.plot.lettering import Font, columns_width
from scp.plot.look import Look
from scp.plot.printing import is_default

Entries = list[tuple[Line2D, str]]

MOST_TRIM = 0.45
"""The share of a panel's height that its words may take, if they can be made to."""

# A legend's measures, in font sizes.
_HANDLE, _HANDLE_GAP, _COLUMN_GAP, _ROW_GAP = 1.7, 0.5, 1.2, 0.3


class Words(NamedTuple):
    title: str = ""
    subtitle: str = ""
    entries: Sequence[tuple[Line2D, str]] = ()
    notes: Sequence[str] = ()
    """What a reader must know, such as the loads that are not shown. They are never left out."""
    aside: str = ""
    """A remark that is written only if it fits on one line."""

    def switched(self, title: str, legend: bool) -> "Words":
        """With this title, or with nothing above the map if it is empty, and maybe no legend."""
        words = self._replace(title=title, subtitle=self.subtitle if title else "")
        return words if legend else words._replace(entries=(), aside="")


class Trim:
    """The words of a panel, broken into lines. They take `top` and `bottom` points of height."""

    def __init__(self, words: Words, look: Look, width: float, lines: int | None = None) -> None:
        self.words, self.look = words, look
        self._title = look.title.wrap(words.title, width, lines)
        self._subtitle = look.text.wrap(words.subtitle, width)
        aside = words.aside if look.small.width(words.aside) <= width else ""
        self._notes = look.small.wrap("\n".join([aside, *words.notes]), width)
        self._gap = 0.45 * look.text.size
        self._under_title = self._gap + look.text.line * len(self._subtitle)
        self._under_title += 0.3 * self._gap * max(bool(self._subtitle), len(self._subtitle) - 1)
        self.top = self._under_title + look.title.line * len(self._title)
        self.top *= bool(self._title or self._subtitle)
        self._set_legend(width)
        self.bottom = self._legend_height + look.small.line * len(self._notes)
        self.bottom += self._gap * bool(self.bottom)

    def _set_legend(self, width: float) -> None:
        """Choose the fewest rows in which the legend fits."""
        font, entries = self.look.legend, self.words.entries
        key = (_HANDLE + _HANDLE_GAP) * font.size
        self._labels = [font.cut(label, width - key) for _, label in entries]
        self._columns, self._legend_height, self._row_gap = 1, 0.0, _ROW_GAP
        if not entries:
            return
        widths = [key + font.width(label) for label in self._labels]
        for rows in range(len(entries), 0, -1):
            columns = math.ceil(len(entries) / rows)
            if columns_width(widths, columns) + _COLUMN_GAP * font.size * (columns - 1) <= width:
                self._columns = columns
        rows = math.ceil(len(entries) / self._columns)
        thickest = max(key.get_linewidth() for key, _ in entries)
        self._row_gap = max(_ROW_GAP, thickest / font.size - 0.9)
        self._legend_height = rows * (1.08 + self._row_gap) * font.size

    def draw(
        self,
        ax: Axes,
        left: float,
        below: float,
        peers: Sequence["Trim"] = (),
        under: Axes | None = None,
    ) -> None:
        """Write round the axes, from `left` points left of them and `below` points under them.

        The title stands level with those of its `peers`. The legend may stand `under` other axes.
        """
        lift = max(trim._under_title for trim in (self, *peers)) - self._under_title
        look, colours = self.look, self.look.page
        if self._title:
            own = is_default("axes.titlecolor") or rcParams["axes.titlecolor"] == "auto"
            colour = colours.ink if own else rcParams["axes.titlecolor"]
            title = ax.set_title("", loc="left", y=1, va="bottom", color=colour)
            shift = _shift(ax, -left, lift + self._under_title)
            title.set(transform=ax.transAxes + shift, **look.title.set("\n".join(self._title)))
        if self._subtitle:
            text, at = "\n".join(self._subtitle), (-left, lift + self._gap)
            write_at(ax, text, look.text, (0, 1), at, va="bottom", color=colours.ink)
        ax, below = under or ax, below + self._gap
        if self._labels:
            legend = ax.legend(
                [key for key, _ in self.words.entries], [" "] * len(self._labels),
                loc="upper left", ncols=self._columns, fontsize=look.legend.size, frameon=False,
                bbox_to_anchor=(0, 0), bbox_transform=ax.transAxes + _shift(ax, -left, -below),
                borderpad=0, borderaxespad=0, handlelength=_HANDLE, handletextpad=_HANDLE_GAP,
                columnspacing=_COLUMN_GAP, labelspacing=self._row_gap, handleheight=0.7,
                numpoints=1, markerscale=1, shadow=False,
            )  # fmt: skip
            if is_default("legend.labelcolor"):
                for label in legend.get_texts():
                    label.set_color(colours.ink)
            for label, text in zip(legend.get_texts(), self._labels, strict=True):
                label.set(**look.legend.set(text))
        if self._notes:
            text, at = "\n".join(self._notes), (-left, -below - self._legend_height)
            write_at(ax, text, look.small, (0, 0), at, va="top", color=colours.muted)


def margins_of(trims: Sequence[Trim]) -> tuple[float, float]:
    """The points above and below maps that stand level with each other."""
    under = max(trim._under_title for trim in trims)
    top = max(trim.top and trim.top + under - trim._under_title for trim in trims)
    return top, max(trim.bottom for trim in trims)


def fit_words(
    words: Sequence[Words], look: Look, width: float, height: float, noun: str = "map"
) -> list[Trim]:
    """Set the words of panels of one size alike, and so that they leave room for the maps."""
    for trims, omitted in _ever_smaller(words, look, width):  # noqa: B007
        if sum(margins_of(trims)) <= MOST_TRIM * height:
            break
    if omitted:
        size = f"{width / 72:.2g} by {height / 72:.2g} inches"
        note(f"a {noun} of {size} has no room for {omitted}")
    return trims


def _ever_smaller(
    words: Sequence[Words], look: Look, width: float
) -> Iterator[tuple[list[Trim], str]]:
    """Ever more sparing settings of the words, each with what it leaves out."""
    for factor in (1, 0.9, 0.8, 0.7, 0.6, 0.0):
        yield [Trim(each, look.shrunk(factor), width) for each in words], ""
    look, omitted = look.shrunk(0), []
    if any(each.subtitle for each in words):
        omitted.append("the line under its title")
    words = [each._replace(subtitle="", aside="") for each in words]
    yield [Trim(each, look, width, 2) for each in words], " or ".join(omitted)
    if any(each.entries for each in words):
        omitted.append("its legend")
    yield [Trim(each._replace(entries=()), look, width, 2) for each in words], " or ".join(omitted)


def write_at(ax: Axes, text: str, font: Font, corner: Any, shift: Any, **style: Any) -> Annotation:
    """Write `shift` points away from a `corner` of the axes."""
    made = ax.annotate("", corner, tuple(shift), "axes fraction", "offset points")
    made.set(**{"zorder": 20, **font.set(text), **style})
    return made


def _shift(ax: Axes, right: float, up: float) -> ScaledTranslation:
    return ScaledTranslation(right / 72, up / 72, ax.figure.dpi_scale_trans)
