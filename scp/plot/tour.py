"""The map of a plan, or of a network."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from scp.messages import InputError, check_choice, counted
from scp.model import Network, Plan, Scenario
from scp.plot import captions
from scp.plot.arrange import Drawing, Subject, draw_new, draw_on
from scp.plot.flow_map import draw_flows, flow_keys, flow_widths
from scp.plot.frame import Extent, frame_around
from scp.plot.layout import layout_of
from scp.plot.leg_lines import draw_legs, leg_key, line_width
from scp.plot.look import Look
from scp.plot.names import name_network
from scp.plot.printing import Size
from scp.plot.scene import Scene
from scp.plot.sheet import Sheet
from scp.plot.stops import Stops, mark_termini, termini_keys
from scp.plot.switches import Switches
from scp.plot.trim import Words

ORDER_LISTED = 40
"""More ids than this never fit on the line that lists the order."""


def plot_plan(
    scenario: Scenario,
    plan: Plan,
    *,
    ax: Axes | None = None,
    view: Literal["auto", "legs", "flow"] = "auto",
    size: Size | None = None,
    title: bool | str = True,
    legend: bool = True,
    labels: bool | None = None,
    turn: bool | float = False,
) -> Axes:
    """Draw a plan on its map, in the current Matplotlib style and for the room that it has.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.
        view: "legs" draws every leg, "flow" the traffic, and "auto" chooses by size.
        size: The size of a new figure, as in `save`.
        title, legend, labels, turn: As in `save`.
    Returns: The axes. Unless the map is turned, their data coordinates are the network's x and y.
    Raises:
        InputError: The plan does not fit the scenario or the view, or an option cannot apply.
    """
    check_choice("view", view, ("auto", "legs", "flow"))
    switches = Switches(title, legend, labels, turn)
    return _plot(plan_map(Scene(scenario, plan, view), switches), ax, size, switches)


def plot_network(
    scenario: Scenario | Network,
    *,
    ax: Axes | None = None,
    size: Size | None = None,
    title: bool | str = False,
    labels: bool = True,
    turn: bool | float = False,
) -> Axes:
    """Draw the roads alone, or the places of a matrix or a metric.

    Args:
        scenario: A network, or the scenario whose network is drawn.
        ax: The Matplotlib axes to draw on. The default is a new pyplot figure.
        size: The size of a new figure, as in `save`.
        title: True for the scenario's name and the network's size, or a text of your own.
        labels: Whether the nodes, roads or places of a small network are named.
        turn: As in `save`.
    Returns: The axes.
    Raises:
        InputError: There is no network to draw, or an option cannot apply.
    """
    if not isinstance(scenario, Scenario | Network):
        given = type(scenario).__name__
        raise InputError(f"plot_network needs a Network or a Scenario, not {given}")
    network = scenario if isinstance(scenario, Network) else scenario.network
    switches, layout = Switches(title, False, labels, turn), layout_of(network)
    whole = layout.lines.xy if network.has_roads else np.r_[layout.lines.xy, layout.nodes]
    name = "" if isinstance(scenario, Network) else captions.plain(scenario.name, 60)
    places = counted(len(layout.nodes) - layout.corners, "place")
    parts = counted(network.roadmap.road_count, "road") if network.has_roads else places
    words = Words(switches.heading(f"{name}: {parts}" if name else parts))

    def draw(sheets: list[Sheet]) -> None:
        sheets[0].roads(alone=True)
        if switches.labels is not False:
            name_network(sheets[0])

    subject = Subject(
        layout, frame_around(layout, whole, switches.turn), lambda *_: ([words], draw)
    )
    return _plot(subject, ax, size, switches)


def _plot(subject: Subject, ax: Axes | None, size: Size | None, switches: Switches) -> Axes:
    if ax is None:
        return draw_new(subject, size, shown=True)[0]
    draw_on([ax], subject, size, titled=bool(switches.title))
    return ax


def plan_map(scene: Scene, switches: Switches) -> Subject:
    """The map of a plan, with its title and legend."""
    plan = scene.plan
    if switches.labels and scene.as_flow:
        raise InputError("a flow map has no order labels; choose the view legs, or leave them out")

    def compose(look: Look, extent: Extent) -> Drawing:
        body = _bare_map if not plan.demands else _flow_map if scene.as_flow else _leg_map
        (words,), draw_body = body(scene, look, extent, switches)
        words = words._replace(
            title=captions.heading(scene.scenario, plan),
            subtitle=captions.figures(plan),
            entries=[*words.entries, *termini_keys(scene, look)],
            notes=[*words.notes, captions.left_out(plan)],
        )

        def draw(sheets: list[Sheet]) -> None:
            sheets[0].roads(most=1.0 if scene.as_flow else 2.2)
            mark_termini(sheets[0], scene)
            draw_body(sheets)

        return [words.switched(switches.heading(words.title), switches.legend)], draw

    room = 1.0 if plan.demands <= 50 else 1.3 if scene.as_flow else 1.5
    room = room if scene.layout.floor is None else max(room, 1.3)
    frame = frame_around(scene.layout, scene.outline, switches.turn)
    return Subject(scene.layout, frame, compose, roominess=room)


def _bare_map(*_: object) -> Drawing:
    return [Words()], lambda sheets: name_network(sheets[0])


def _flow_map(scene: Scene, look: Look, extent: Extent, switches: Switches) -> Drawing:
    widths = flow_widths(scene, extent)
    entries, widening = flow_keys(widths, look)

    def draw(sheets: list[Sheet]) -> None:
        sheet, colours = sheets[0], look.map
        draw_flows(sheet, scene.flows, widths)
        if not scene.has_roads:
            named = scene.layout.nodes[captions.named_places(scene.layout)]
            style = {"edgecolors": colours.paper, "linewidths": 0.8 * sheet.zoom, "zorder": 5}
            sheet.marks(named, 6 * sheet.zoom, color=colours.ink, **style)
            sheet.labels.reserve(named, 12 * sheet.zoom)
            name_network(sheet)

    return [Words(entries=entries, notes=[widening, scene.flow_remark])], draw


def _leg_map(scene: Scene, look: Look, extent: Extent, switches: Switches) -> Drawing:
    stops = Stops(scene, look, extent, switches.labels)
    keys = (look.page.muted,) * 2 if scene.is_fleet else (look.page.loaded, look.page.empty)
    entries = [
        (leg_key(look, keys[0], loaded=True), "loaded"),
        (leg_key(look, keys[1], loaded=False), "empty"),
        *stops.keys,
    ]

    def draw(sheets: list[Sheet]) -> None:
        sheet = sheets[0]
        if scene.is_fleet:
            colours = np.array(look.map.series(len(scene.plan.routes)))[scene.route]
        else:
            colours = np.where(scene.legs.loaded, look.map.loaded, look.map.empty)
        lines = draw_legs(sheet, scene, scene.legs, colours.tolist(), line_width(sheet, scene))
        stops.draw(sheet)
        name_network(sheet, lines)

    listed = not scene.is_fleet and switches.labels is not False
    return [Words(entries=entries[scene.only_visits :], aside=_order(scene.plan) * listed)], draw


def _order(plan: Plan) -> str:
    """The demands' ids in driving order, if there are few."""
    if not 1 < plan.demands <= ORDER_LISTED:
        return ""
    return "Order of demands: " + " → ".join(captions.plain(i, 24) for i in plan.routes[0].demands)
