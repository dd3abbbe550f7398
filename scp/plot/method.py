"""The method in three maps: the matching, its cycles, and the joined tour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import concatenate
from scp.costs import costs_of
from scp.costs.legs import Legs
from scp.messages import InputError, alike, counted, format_length
from scp.model import Plan, Scenario
from scp.plot.arrange import Drawing, Subject, draw_new, draw_on
from scp.plot.captions import heading, left_out, quality
from scp.plot.flow_map import draw_flows, flow_keys, flow_widths
from scp.plot.frame import Extent, frame_around
from scp.plot.leg_lines import draw_legs, leg_key, line_width
from scp.plot.links import Links
from scp.plot.look import Look
from scp.plot.printing import Size
from scp.plot.scene import LEG_LOADS, Scene
from scp.plot.sheet import Sheet
from scp.plot.stops import (
    Stops,
    mark_plain_stops,
    mark_termini,
    marker_key,
    stop_keys,
    termini_keys,
)
from scp.plot.switches import Switches
from scp.plot.trim import Entries, Words
from scp.tour.cycles import find_cycles

NAMED_CYCLES = 3
"""On a flow map, this many cycles have their own colour, and the others share one."""


class _Matching(NamedTuple):
    """The loaded leg of each load, then the empty leg that the matching gives each."""

    legs: Legs
    cycle: Ints
    """The cycle of each leg, numbered from the one with most loads."""
    cost: float

    @property
    def empty(self) -> Legs:
        """The empty legs alone."""
        legs, half = self.legs, slice(len(self.cycle) // 2, None)
        return Legs(legs.starts[half], legs.ends[half], legs.loaded[half], legs.demand[half])


def plot_method(
    scenario: Scenario,
    plan: Plan,
    *,
    axes: Sequence[Axes] | None = None,
    size: Size | None = None,
    title: bool | str = True,
    legend: bool = True,
    labels: bool | None = None,
    turn: bool | float = False,
) -> Sequence[Axes]:
    """Draw three maps: the matching, its cycles, and the plan.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        axes: Three Matplotlib axes to draw on. The default is a new pyplot figure.
        size: The size of a new figure, as in `save`.
        title: False for no titles, or a text of your own to stand above those of the maps.
        labels: True to number the loads of the third map in driving order.
        legend, turn: As in `save`.
    Returns: The three axes.
    Raises:
        InputError: The plan is for another scenario, not all stops can reach each other, or an
            option cannot apply.
    """
    if axes is not None and (count := np.size(np.array(axes, object))) != 3:
        raise InputError(f"the method view needs 3 axes, not {count}")
    switches = Switches(title, legend, labels, turn)
    subject = method_maps(Scene(scenario, plan), switches, alone=axes is None)
    if axes is None:
        return draw_new(subject, size, shown=True)
    draw_on(list(np.array(axes, object).flat), subject, size, titled=bool(title))
    return axes


def method_maps(scene: Scene, switches: Switches, *, alone: bool = True) -> Subject:
    """The three maps. Unless they are `alone` in their figure, there is no title over them all."""
    if switches.labels and scene.as_flow:
        raise InputError(
            f"above {LEG_LOADS} loads the method view shows flow maps, which have no order labels"
        )
    plan, matching = scene.plan, _match(scene)
    frame = frame_around(scene.layout, scene.outline, switches.turn)
    titles = _titles(scene, matching)
    if not alone and switches.heading(""):
        titles[0] = f"{switches.heading('')}\n{titles[0][0]}", titles[0][1]

    def compose(look: Look, extent: Extent) -> Drawing:
        words, draw_body = [Words()] * 3, None
        if plan.demands and scene.as_flow:
            words, draw_body = _flow_maps(scene, matching, look, extent)
        elif plan.demands:
            stops = Stops(scene, look, extent, True) if switches.labels else None
            words, draw_body = _leg_maps(scene, matching, look, stops)
        words[2] = words[2]._replace(
            entries=[*words[2].entries, *termini_keys(scene, look)],
            notes=[*words[2].notes, left_out(plan)],
        )

        def draw(sheets: list[Sheet]) -> None:
            for sheet in sheets:
                sheet.roads(most=1.5)
            mark_termini(sheets[2], scene)
            if draw_body:
                draw_body(sheets)

        return [
            each._replace(subtitle=line).switched(title if switches.title else "", switches.legend)
            for each, (title, line) in zip(words, titles, strict=True)
        ], draw

    usual = f"{heading(scene.scenario, plan)}, length {format_length(plan.length, plan.unit)}"
    room = 1.0 if plan.demands <= 20 else 1.3
    return Subject(scene.layout, frame, compose, 3, switches.heading(usual), room)


def _titles(scene: Scene, matching: _Matching) -> list[tuple[str, str]]:
    """The title of each map, and the line under it."""
    plan, sizes = scene.plan, np.bincount(matching.cycle, minlength=1) // 2
    cost, empty = alike([matching.cost, plan.empty], plan.unit)
    largest = f", the largest with {counted(sizes[0], 'load')}" if len(sizes) > 1 else ""
    least = "as for a closed tour" if scene.scenario.vehicles else "the least possible"
    third = "3  Join them into " + ("routes" if scene.is_fleet else "one tour")
    if scene.scenario.clock is not None:  # Such a plan is not made from these cycles.
        least, third = "as for a closed tour with no clock", "3  The plan, which keeps to the times"
    return [
        ("1  Match each delivery to a pickup", f"{cost} empty, {least}"),
        ("2  Follow the cycles", counted(int(np.count_nonzero(sizes)), "cycle") + largest),
        (third, f"{empty} empty · {quality(plan)}"),
    ]


def _match(scene: Scene) -> _Matching:
    """The least-cost matching of the loads that the plan serves."""
    if not scene.plan.demands:
        return _Matching(scene.legs, np.empty(0, np.int64), 0.0)
    demands, costs = scene.scenario.demands, costs_of(scene.scenario.network)
    demand = np.sort(scene.legs.demand[scene.legs.loaded])
    pickups, deliveries = demands.pickups[demand], demands.deliveries[demand]
    if scene.has_roads and not costs.complete(deliveries, pickups):
        raise InputError(
            "the method view shows the cycles of a closed tour, but these roads allow none: "
            "not all stops can reach each other; choose another view"
        )
    repeats = np.unique(demand, return_counts=True)[1]
    successor = costs.assign(deliveries, pickups, repeats).successor
    cycle = find_cycles(successor).label
    legs = Legs(
        concatenate(pickups, deliveries),
        concatenate(deliveries, pickups[successor]),
        np.arange(2 * len(demand)) < len(demand),
        np.r_[demand, demand[successor]],
    )
    rank = np.argsort(np.argsort(-np.bincount(cycle), kind="stable"))
    cost = costs.lengths(deliveries, pickups[successor]).sum()
    if np.isinf(cost):
        raise InputError(
            "the method view shows the cycles of a closed tour, but the matrix forbids too many "
            "legs for one; choose another view"
        )
    return _Matching(legs, np.tile(rank[cycle], 2), float(cost))


def _leg_maps(scene: Scene, matching: _Matching, look: Look, stops: Stops | None) -> Drawing:
    legs, loads, colours, page = matching.legs, scene.plan.demands, look.map, look.page

    def draw(sheets: list[Sheet]) -> None:
        width = line_width(sheets[0], scene)
        size = 2 * max(sheets[0].zoom, 0.7) + 1.9 * width
        draw_legs(sheets[0], scene, matching.empty, [colours.empty] * loads, width)
        mark_plain_stops(sheets[0], legs, [colours.ink] * loads, size)

        tints = np.array(colours.series(matching.cycle.max() + 1))[matching.cycle].tolist()
        draw_legs(sheets[1], scene, legs, tints, width)
        mark_plain_stops(sheets[1], legs, tints[:loads], size)

        kept = np.where(_kept_from_matching(scene, matching), colours.empty, colours.ink)
        tints = np.where(scene.legs.loaded, colours.loaded, kept).tolist()
        draw_legs(sheets[2], scene, scene.legs, tints, width)
        if stops:
            stops.draw(sheets[2])
        else:
            mark_plain_stops(sheets[2], scene.legs, [colours.ink] * loads, size)

    def key(colour: str, label: str) -> tuple[Line2D, str]:
        return leg_key(look, colour, loaded=label == "loaded"), label

    cycles = [key(page.muted, "loaded"), key(page.muted, "empty")]
    joined = [key(page.loaded, "loaded"), key(page.empty, "matched"), key(page.ink, "changed")]
    legends = cycles[scene.only_visits :], joined[scene.only_visits :]
    first = [key(page.empty, "empty"), *stop_keys(look)]
    return [Words(entries=entries) for entries in (first, *legends)], draw


def _kept_from_matching(scene: Scene, matching: _Matching) -> list[bool]:
    """For each leg of the plan, whether the matching has a leg between the same two points."""

    def ends(legs: Legs) -> list[tuple[float, ...]]:
        columns = legs.starts.roads, legs.starts.offsets, legs.ends.roads, legs.ends.offsets
        return list(map(tuple, np.column_stack([*columns, legs.loaded]).tolist()))

    matched = set(ends(matching.legs))
    return [leg in matched for leg in ends(scene.legs)]


def _flow_maps(scene: Scene, matching: _Matching, look: Look, extent: Extent) -> Drawing:
    legs, loads, flows = matching.legs, scene.plan.demands, scene.flows
    widths, cycle = flow_widths(scene, extent), matching.cycle[:loads]
    if scene.has_roads:
        trips = scene.segments.trips(legs.starts[loads:], legs.ends[loads:])
        matched, omitted = flows._replace(loaded=0 * trips, empty=trips), ""
    else:
        links = Links(scene.scenario.network, matching.empty)
        matched, omitted = links.flows, links.remark

    def draw(sheets: list[Sheet]) -> None:
        draw_flows(sheets[0], matched, widths)
        _cycle_dots(sheets[1], scene.at(legs.starts[:loads]), cycle)
        draw_flows(sheets[2], flows, widths)

    entries, widening = flow_keys(widths, look)
    return [
        Words(entries=[entry for entry in entries if "empty" in entry[1]], notes=[omitted]),
        Words(entries=_cycle_keys(cycle, look)),
        Words(entries=entries, notes=[widening, scene.flow_remark]),
    ], draw


def _cycle_dots(sheet: Sheet, pickups: Floats, cycle: Ints) -> None:
    """Show cycles by their pickups, since their bands would mix. Small cycles get large dots."""
    group = np.minimum(cycle, NAMED_CYCLES)
    colours = sheet.look.map.series(NAMED_CYCLES + 1)
    for index, loads in enumerate(np.bincount(group).tolist()):
        xy = pickups[group == index][:: loads // 30_000 + 1]
        size = float(np.clip(0.15 * np.sqrt(sheet.size.prod() / len(xy)), 0.7, 5 * sheet.zoom))
        style = {"linewidths": 0, "zorder": 3, "rasterized": len(xy) > 5000, "gid": "pickups"}
        sheet.marks(xy, size, color=colours[index], **style)


def _cycle_keys(cycle: Ints, look: Look) -> Entries:
    colours = look.map.series(NAMED_CYCLES + 1)
    entries: Entries = []
    for index, loads in enumerate(np.bincount(np.minimum(cycle, NAMED_CYCLES)).tolist()):
        label = f"pickups of a cycle of {loads:,}" if index == 0 else f"of {loads:,}"
        if index == NAMED_CYCLES and cycle.max() > index:
            label = f"of {cycle.max() + 1 - index:,} smaller cycles"
        entries.append((marker_key(look, "o", 0.6, colours[index]), label))
    return entries
