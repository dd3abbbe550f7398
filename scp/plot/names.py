"""Name the nodes and roads of a small network, or the few places of a matrix or a metric."""

from collections.abc import Sequence

import numpy as np
from matplotlib.patheffects import withStroke

from roadmatch.arrays import Floats
from scp.messages import format_length
from scp.model.geometry import take_lines
from scp.plot.captions import named_places, plain
from scp.plot.sheet import Sheet

NAMED_ROADS = 8
"""In a network of up to this many roads, the roads are named too."""
NAME_SHARE = 0.12
"""Names that would cover more of the map than this are left out."""


def name_network(sheet: Sheet, drawn: Sequence[Floats] = ()) -> None:
    """Write the names that there is room for, clear of the lines in `drawn`."""
    layout, network, labels = sheet.layout, sheet.layout.network, sheet.labels
    roadmap, colours = network.roadmap, sheet.look.map
    if network.has_roads and not layout.is_diagram:
        return
    nodes = np.unique([roadmap.tails, roadmap.heads]) if network.has_roads else named_places(layout)
    if not len(nodes):
        return
    xy = layout.nodes[nodes]
    sheet.marks(xy, 5 * sheet.zoom, color=colours.faint, linewidths=0, zorder=1.5)
    # Among many straight legs, a name that avoided them all would stray from its place.
    for line in drawn if network.has_roads or len(drawn) * len(nodes) <= 200 else ():
        labels.reserve(_along(line, 3 * sheet.point), 3)
    labels.reserve(xy, 5 * sheet.zoom)
    names = [plain(network.node_ids[node], 12) for node in nodes.tolist()]
    colour = colours.muted if network.has_roads else colours.ink
    left = _write(sheet, xy, names, NAME_SHARE * sheet.size.prod(), color=colour, style="italic")
    if not network.has_roads or roadmap.road_count > NAMED_ROADS:
        return
    middles, names = [], []
    for road in np.flatnonzero(roadmap.lengths > 0).tolist():
        line = take_lines(layout.lines, np.array([road])).xy
        labels.reserve(_along(line, 3 * sheet.point), 3)
        middles.append((line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2)
        way = ", one-way" if roadmap.oneway[road] else ""
        length = plain(format_length(roadmap.lengths[road], network.unit), 24)
        length = length if network.unit else f"length {length}"
        names.append(f"{plain(network.road_ids[road], 12)}\n{length}{way}")
    _write(sheet, np.array(middles), names, left, color=colour)


def _write(sheet: Sheet, xy: Floats, names: list[str], area: float, **style: str) -> float:
    """Write the names if together they take no more than `area`, and return what is left of it."""
    font = sheet.look.small
    sizes = [(font.width(name) + 3, font.line * (1 + name.count("\n")) + 1) for name in names]
    area -= sum(width * height for width, height in sizes)
    halo = [withStroke(linewidth=0.27 * font.size, foreground=sheet.look.map.paper)]
    halo = [] if font.tex else halo  # It would thin TeX's letters away.
    for at, name, size in zip(xy, names, sizes, strict=True):
        if area >= 0 and (spot := sheet.labels.place(at, *size, xy)) is not None:
            sheet.text(spot, name, font, va="center", path_effects=halo, zorder=5, **style)
    return area


def _along(line: Floats, step: float) -> Floats:
    """Points along a line, at most `step` apart."""
    if len(line) < 2:
        return line
    run = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
    along = np.linspace(0, run[-1], int(run[-1] / step) + 2)
    return np.column_stack([np.interp(along, run, column) for column in line.T])
