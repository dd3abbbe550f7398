"""Draw traffic as bands whose widths are in proportion to the number of trips."""

from typing import NamedTuple

import numpy as np
from matplotlib.lines import Line2D

from roadmatch.arrays import Floats
from scp.messages import counted
from scp.model.geometry import line_lengths
from scp.plot.captions import widening
from scp.plot.flows import Flows, band_scales
from scp.plot.frame import Extent
from scp.plot.links import widest_link
from scp.plot.look import Look
from scp.plot.rounding import round_number
from scp.plot.scene import Scene
from scp.plot.sheet import Sheet
from scp.plot.trim import Entries


class Widths(NamedTuple):
    """The points of width that one trip adds, and the trips of the widest band."""

    loaded: float
    empty: float
    most: tuple[float, float]


def flow_widths(scene: Scene, extent: Extent) -> Widths:
    """Widths with which the busiest road is as wide as the density of roads allows."""
    flows, area = scene.flows, extent.size.prod()
    loaded, empty = band_scales(flows)
    most = flows.loaded.max(initial=0.0), flows.empty.max(initial=0.0)
    if not scene.has_roads:
        widest = widest_link(flows, area, extent.point) * extent.zoom
        return Widths(widest * loaded, widest * empty, most)
    shares = loaded * flows.loaded + empty * flows.empty
    lengths = line_lengths(flows.lines, None) / extent.point
    spacing = area / max(lengths[shares > 0].sum(), 1.0)
    filling = 0.16 * area / max(lengths @ shares, 1.0)
    widest = float(np.clip(min(1.15 * spacing, filling), 1.5 * extent.zoom, 22 * extent.zoom))
    return Widths(widest * loaded, widest * empty, most)


def draw_flows(sheet: Sheet, flows: Flows, widths: Widths) -> None:
    """Draw empty traffic as a dark core, with loaded traffic as light bands on its two sides."""
    has_roads, colours = sheet.layout.network.has_roads, sheet.look.map
    cap = "butt" if has_roads and len(sheet.layout.street) <= 2 else "round"
    least = 0.04 if has_roads else 0.15
    empty = _visible(flows.empty * widths.empty, least)
    loaded = _visible(flows.loaded * widths.loaded, least) + empty * (flows.loaded > 0)
    sheet.bands(flows.lines, loaded, colours.loaded_flow, zorder=3, gid="loaded", capstyle=cap)
    sheet.bands(flows.lines, empty, colours.empty_flow, zorder=4, gid="empty", capstyle=cap)


def _visible(widths: Floats, least: float) -> Floats:
    return np.where(widths > 0, np.maximum(widths, least), 0.0)


def flow_keys(widths: Widths, look: Look) -> tuple[Entries, str]:
    """Sample bands for the legend, and a remark if the two kinds have different scales."""
    entries: Entries = []
    kinds = ("loaded", look.page.loaded_flow), ("empty", look.page.empty_flow)
    row = 1.25 * look.legend.size
    for (name, colour), per_trip, most in zip(kinds, widths[:2], widths.most, strict=True):
        if most > 0:
            large = round_number(max(min(most, row / per_trip), 1))
            small = round_number(max(large / 5, 1))
            small = small if small * per_trip >= 0.3 else large  # A finer line would not be seen.
            for trips in dict.fromkeys([int(small), int(large)]):
                width = trips * per_trip
                key = Line2D([], [], color=colour, lw=width, ls="-", solid_capstyle="butt")
                entries.append((key, counted(trips, f"{name} trip")))
    times = round(widths.empty / widths.loaded)
    return entries, widening(times)
