"""Mark pickups, deliveries, starts, ends and depots, and number the stops as room allows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from roadmatch.arrays import Bools, Floats
from scp.costs.legs import Legs
from scp.messages import warn
from scp.model.geometry import positions
from scp.plot.frame import Extent
from scp.plot.labels import Marks
from scp.plot.look import SMALLEST, Look
from scp.plot.scene import Scene
from scp.plot.sheet import Sheet
from scp.plot.trim import Entries

NUMBERED_DELIVERIES = 30
"""In a plan of more loads than this, deliveries have no numbers."""
HUB_STOPS = 6
"""Without roads, a place with more stops than this gets no numbers."""
NEAR_SHARE, MAP_SHARE = 0.05, 0.026
"""Numbers may cover this share of the ground near the stops, or this share of the whole map."""
FEW_LOADS, FEW_SHARE = 20, 0.08
"""So few loads all get a number, as long as that covers at most this share of their ground."""
CROWDED_REACH = 2.3
"""Among many dots, a number moves at most this many of its widths to keep clear of them."""
TIE_DOT = 0.35
"""The size, in font sizes, of the dot that marks a stop whose number has moved aside."""
STEPS = (1, 2, 5, 10, 20, 50, 100, 200)
"""If not all loads can have a number, every second one has, or every fifth, and so on."""

_KINDS = ("pickups", "deliveries")
_TERMINI = {"start": ("*", 1.55), "end": ("X", 1.0), "depot": ("D", 0.85)}


def _termini(scene: Scene) -> dict[str, Floats]:
    groups = zip(_TERMINI, (*scene.termini, scene.depots), strict=True)
    return {name: xy for name, xy in groups if len(xy)}


def mark_termini(sheet: Sheet, scene: Scene) -> None:
    """Draw the depots and where routes start and end."""
    groups, colours = _termini(scene), sheet.look.map
    size = float(np.clip(22 / max(sum(map(len, groups.values())), 1) ** 0.35, 4, 11))
    size *= max(sheet.zoom, 0.6)
    for name, xy in groups.items():
        marker, scale = _TERMINI[name]
        style = {"facecolors": colours.ink, "edgecolors": colours.paper, "linewidths": size / 14}
        sheet.marks(xy, scale * size, marker=marker, zorder=9, gid=name, **style)
        sheet.labels.reserve(xy, 1.15 * size)


def termini_keys(scene: Scene, look: Look) -> Entries:
    return [
        (marker_key(look, _TERMINI[name][0], 0.83 * _TERMINI[name][1], look.page.ink), name)
        for name in _termini(scene)
    ]


def stop_keys(look: Look, pickup: str = "pickup") -> Entries:
    colours = look.page
    return [
        (marker_key(look, "o", 0.8, colours.ink), pickup),
        (marker_key(look, "s", 0.62, colours.paper, colours.ink), "delivery"),
    ]


def marker_key(
    look: Look, marker: str | Path, scale: float, face: str, edge: str = "none"
) -> Line2D:
    """A marker for the legend, `scale` times as large as its letters."""
    size = scale * look.legend.size
    return Line2D([], [], ls="", marker=marker, ms=size, mfc=face, mec=edge, mew=size / 7)


def _digits_key(look: Look) -> Line2D:
    digits = TextPath((0, 0), "123", prop=FontProperties(family=["DejaVu Sans"], weight="bold"))
    middle = digits.get_extents().get_points().mean(axis=0)
    centred = Path(digits.vertices - middle, digits.codes)
    return marker_key(look, centred, 1.6, look.page.ink)


class Stops:
    """A plan's pickups as discs and its deliveries as open squares, numbered in driving order.

    `labels` is True to number all loads, False for none, and None for as many as suit the room.
    """

    def __init__(self, scene: Scene, look: Look, extent: Extent, labels: bool | None) -> None:
        self._scene, self._look, self._forced = scene, look, bool(labels)
        legs, loads = scene.legs, np.flatnonzero(scene.legs.loaded)
        self._route = scene.route[loads]
        self._numbers = np.arange(len(loads)) - np.searchsorted(self._route, self._route) + 1
        ends = (legs.starts[loads], legs.ends[loads])[: 2 - scene.only_visits]
        self._xy = np.stack([scene.at(points) for points in ends])
        usual = float(np.clip(30 / len(loads) ** 0.27, 8, 14)) * extent.zoom
        self._dot = max(0.45 * usual, 2.0)
        size = max(0.58 * usual, min(look.small.size, SMALLEST))
        self._font = replace(look.small, size=size, weight="bold")

        self._numbered = np.full(self._xy.shape[:2], labels is not False)
        if not scene.has_roads:  # A load from a hub has its number at its delivery.
            places = np.stack([points.roads for points in ends])
            self._numbered &= np.bincount(places.ravel())[places] <= HUB_STOPS
            self._numbered[0] |= self._forced & ~self._numbered.any(axis=0)
        self._step = 1
        most = np.inf if labels else self._most_badges(extent)
        if len(loads) > NUMBERED_DELIVERIES or self._numbered.sum() > most:
            self._numbered[1:] &= ~self._numbered[0]
            self._thin_out(most)

    def _most_badges(self, extent: Extent) -> float:
        """How many numbers leave the tour in sight. Stops that crowd together get fewer."""
        side = self._badge(int(self._numbers.max()))
        cell = 4.5 * side
        cells = np.unique(self._xy.reshape(-1, 2) // (cell * extent.point), axis=0)
        near = min(len(cells) * cell**2, extent.size.prod())
        disc, loads = 0.8 * side**2, len(self._numbers)
        most = max(NEAR_SHARE * near, MAP_SHARE * extent.size.prod()) / disc
        ground = (extent.frame.size / extent.point).prod()
        are_few = loads <= min(FEW_LOADS, FEW_SHARE * ground / disc)
        return float(max(most, loads * are_few))

    def _thin_out(self, most: float) -> None:
        """Keep the numbers of every so many loads. The first shows which way a lone tour goes."""
        for self._step in STEPS:
            kept = self._numbers % self._step == 0
            kept[0] |= not self._scene.is_fleet
            if (self._numbered & kept).sum() <= most:
                self._numbered &= kept
                return
        self._numbered[:] = False

    def _badge(self, number: int) -> float:
        """The width of the disc that holds a number."""
        return self._font.size * max(1.62, 0.7 * len(str(number)) + 0.42)

    @property
    def keys(self) -> Entries:
        """The numbers have an entry of their own, since either kind of stop may bear them."""
        name, noun = ("stop", "stop") if self._scene.only_visits else ("pickup", "load")
        entries = stop_keys(self._look, name)[: len(self._xy)]
        if self._numbered.any():
            some = f"order of every {self._step}{'nd' if self._step == 2 else 'th'} {noun}"
            entries.append((_digits_key(self._look), "driving order" if self._step == 1 else some))
        return entries

    def draw(self, sheet: Sheet) -> None:
        scene, colours = self._scene, sheet.look.map
        tints = colours.series(len(scene.plan.routes)) if scene.is_fleet else [colours.ink]
        own = np.array(tints)[self._route]
        shown = [
            self._badges(sheet, kind, xy, numbered, own)
            for kind, xy, numbered in zip(_KINDS, self._xy, self._numbered, strict=False)
        ]
        for kind, xy, done in list(zip(_KINDS, self._xy, shown, strict=False))[::-1]:
            _dots(sheet, xy[~done], own[~done].tolist(), self._dot, kind)
            sheet.labels.reserve(np.unique(xy[~done], axis=0), self._dot)
        if self._forced and (missing := np.count_nonzero(~np.any(shown, axis=0))):
            warn(f"the picture has no room for {missing:,} of the order labels; make it larger")

    def _marks_beside(self, sheet: Sheet, xy: Floats) -> Marks:
        """The stops that the number at `xy` should leave in sight. Numbers may share a place."""
        is_here = (np.abs(self._xy - xy) <= sheet.point).all(axis=2)
        others = ~(is_here & self._numbered)
        sizes = np.where(self._numbered, TIE_DOT * self._font.size, self._dot)
        is_crowded = (sizes**2).sum() > FEW_SHARE * sheet.size.prod()
        return Marks(self._xy[others], sizes[others], CROWDED_REACH if is_crowded else np.inf)

    def _badges(self, sheet: Sheet, kind: str, xy: Floats, numbered: Bools, own: Any) -> Bools:
        """Draw numbered markers, and say which. One that gives way is tied to its point."""
        colours, placed = sheet.look.map, np.full_like(xy, np.nan)
        sizes = np.array([self._badge(number) for number in self._numbers.tolist()])
        for load in np.flatnonzero(numbered):
            side, marks = 1.06 * sizes[load], self._marks_beside(sheet, xy[load])
            spot = sheet.labels.place(xy[load], side, side, spared=marks)
            if spot is not None:
                placed[load] = spot
                ink = colours.text_on(own[load]) if kind == "pickups" else colours.ink
                sheet.text(spot, str(self._numbers[load]), self._font, color=ink, zorder=8)
        shown = ~np.isnan(placed[:, 0])
        moved = (np.abs(placed - xy) > sheet.point).any(axis=1)
        if moved.any():
            ties = list(np.stack([xy[moved], placed[moved]], axis=1))
            sheet.lines(ties, colors=colours.ink, linewidths=0.08 * self._font.size, zorder=6)
            sheet.marks(xy[moved], TIE_DOT * self._font.size, color=colours.ink, lw=0, zorder=6)
        _dots(sheet, placed[shown], own[shown].tolist(), sizes[shown], kind, zorder=7.5)
        return np.asarray(shown)


def mark_plain_stops(sheet: Sheet, legs: Legs, colours: Sequence[str], size: float) -> None:
    """Draw the stops with no numbers. `colours` has an entry for each load."""
    for kind, points in (("deliveries", legs.ends), ("pickups", legs.starts)):
        _dots(sheet, positions(sheet.layout.network, points[legs.loaded]), colours, size, kind)


def _dots(
    sheet: Sheet, xy: Floats, colours: Sequence[str], size: Any, kind: str, zorder: float = 7
) -> None:
    paper = sheet.look.map.paper
    edge = np.minimum(size / 6, 0.4 + 0.6 * sheet.zoom)
    style: dict[str, Any] = {"linewidths": edge, "zorder": zorder, "gid": kind}
    if kind == "pickups":
        sheet.marks(xy, size + 0.7 * edge, marker="o", fc=colours, ec=paper, **style)
    else:
        sheet.marks(xy, size * 0.88, marker="s", fc=paper, ec=colours, **style)
