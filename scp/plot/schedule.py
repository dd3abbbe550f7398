"""The schedule view: the vehicles against time, above the number of them that are in use."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from roadmatch.arrays import Floats, Ints
from scp.messages import InputError, counted, warn
from scp.model import Plan, Scenario
from scp.model.plan import loads_named
from scp.plot import captions
from scp.plot.arrange import blank_figure, check_axes, edge_of, wanted_size
from scp.plot.axes import style_axes
from scp.plot.look import Look, look_for
from scp.plot.printing import Size
from scp.plot.room import Room, own_room, room_round
from scp.plot.scene import Scene
from scp.plot.shifts import Rows, ShiftChart, rows_for, state_colours, usual_height
from scp.plot.stops import marker_key
from scp.plot.switches import Switches
from scp.plot.time_axis import TimeTicks, time_ticks
from scp.plot.timeline import LOADED, STATES, Timeline, Usage
from scp.plot.trim import Entries, Trim, Words, fit_words, write_at

USUAL_WIDTH = 760.0
STEPS_A_POINT = 1.5
"""How finely the vehicles in use are drawn."""
LEAST_CHART = 0.15
"""The share of its room that a chart keeps, however many words there are."""
_GAP = 0.65  # From an axis to its labels, in font sizes.
_PROOF = {"load": ("D", "a load of the proof"), "link": ("o", "a link of the proof")}


def plot_schedule(
    scenario: Scenario,
    plan: Plan,
    *,
    axes: Sequence[Axes] | None = None,
    size: Size | None = None,
    title: bool | str = True,
    legend: bool = True,
    labels: bool | None = None,
) -> Sequence[Axes]:
    """Draw two charts on one time axis: what each vehicle does, and how many are in use.

    Args:
        scenario, plan: The plan, and the scenario that it was made for. It must have a clock.
        axes: Two Matplotlib axes, one above the other. The default is a new pyplot figure.
        size: The size of a new figure, as in `save`.
        labels: False to write no ids on the loads' bars. Otherwise those that fit are written.
        title, legend: As in `save`.
    Returns: The two axes. Their x is the time in seconds, as in the routes' `pickup_times`.
    Raises:
        InputError: The scenario has no clock, the plan is for another scenario, or an option
            cannot apply.
    """
    if axes is not None and (count := np.size(np.array(axes, object))) != 2:
        raise InputError(f"the schedule view needs 2 axes, not {count}")
    charts = Charts(Scene(scenario, plan, "schedule"), Switches(title, legend, labels))
    if axes is None:
        return charts.draw_new(size, shown=True)
    upper, lower = np.array(axes, object).flat
    check_axes([upper, lower], size)
    charts.draw_on(room_round(upper, titled=bool(title)), room_round(lower, titled=False))
    return axes


class _Margins(NamedTuple):
    """The points above the upper chart, between the two, and below the lower one."""

    top: float
    between: float
    bottom: float


class Charts:
    """The two charts of a plan, with their title and their legend."""

    def __init__(self, scene: Scene, switches: Switches) -> None:
        self._scene, self._plan, self._switches = scene, scene.plan, switches
        self._timeline = timeline = Timeline(scene)
        proof = scene.plan.certificate
        named = {"load": proof.loads, "link": proof.links} if proof and proof.vehicles > 1 else {}
        known, order = scene.scenario.demands.ids, timeline.demand
        self._proof = {kind: loads_named(ids, known, order) for kind, ids in named.items() if ids}
        first, last = timeline.span
        spare = 0.012 * (last - first) if last - first >= 1 else 1.0
        self._limits = first - spare, last + spare

    def draw_new(self, size: Size | None, *, shown: bool) -> list[Axes]:
        """Draw in a new figure, which is pyplot's if it is to be `shown`."""
        width, height = wanted_size(size)
        width = width or USUAL_WIDTH
        edge = edge_of(min(width, 2 * (height or np.inf)))
        inner, look = width - 2 * edge, look_for(width, height or np.inf)
        upper = usual_height(len(self._plan.routes), look, inner)
        lower = max(min(0.19 * inner, upper), 7 * look.tick.size)
        trim = self._trim(look, inner, upper)
        if height is not None:
            share = max(upper / (upper + lower), 0.5)
            for _ in range(2):  # The height of the rows decides a note, and that their height.
                trim = self._trim(look, inner, upper, height - 2 * edge)
                free = max(height - 2 * edge - sum(self._margins(trim)), LEAST_CHART * height)
                upper, lower = share * free, (1 - share) * free
        margins = self._margins(trim)
        height = height or 2 * edge + upper + lower + sum(margins)
        figure = blank_figure(np.array([width, height]), shown=shown)
        figure.subplots_adjust(
            edge / width, edge / height, 1 - edge / width, 1 - edge / height, 0, 0
        )
        ratios = [margins.top + upper + margins.between, lower + margins.bottom]
        axes = list(figure.subplots(2, height_ratios=ratios))
        self._draw(own_room(axes[0]), own_room(axes[1]), trim, look)
        return axes

    def draw_on(self, upper: Room, lower: Room) -> None:
        """Draw on a caller's axes."""
        width, height = min(upper.size[0], lower.size[0]), upper.size[1] + lower.size[1]
        look = look_for(width, height, upper.ax)
        trim = self._trim(look, width, upper.size[1], height)
        self._draw(upper, lower, self._trim(look, width, upper.size[1] - trim.top, height), look)

    def _trim(self, look: Look, width: float, upper: float, height: float = np.inf) -> Trim:
        """The words round rows that are `upper` points high, in a picture of this height."""
        plan, switches = self._plan, self._switches
        notes = [rows_for(self._scene, self._timeline, look, width, upper).remark]
        words = Words(
            captions.heading(self._scene.scenario, plan),
            captions.figures(plan),
            self._keys(look),
            [*notes, captions.left_out(plan)],
            captions.proof_remark(plan) if self._proof else "",
        )
        words = words.switched(switches.heading(words.title), switches.legend)
        return fit_words([words], look, width, height, "chart")[0]

    def _margins(self, trim: Trim) -> _Margins:
        font = trim.look.tick
        ticks = _GAP * font.size + font.line * (1 + (self._timeline.origin is not None))
        return _Margins(trim.top, 1.4 * font.size, ticks + trim.bottom)

    def _levels(self) -> list[tuple[int, str, Any]]:
        """The lines across the vehicles in use: each one's height, its meaning and its dashes."""
        plan, bound = self._plan, self._plan.vehicles_bound
        if not plan.vehicles:
            return []
        used = counted(plan.vehicles, "vehicle")
        if bound is not None and bound >= plan.vehicles:
            return [(plan.vehicles, f"{used}, the fewest", "solid")]
        least = [] if bound is None else [(bound, f"at least {bound:,} needed", (0, (3, 2)))]
        return [(plan.vehicles, f"{used} used", "solid"), *least]

    def _keys(self, look: Look) -> Entries:
        colours, timeline = look.map, self._timeline
        seen = {*np.unique(timeline.spells.state).tolist(), *[LOADED] * bool(self._plan.demands)}
        bar: dict[str, Any] = {"lw": 0.8 * look.legend.size, "solid_capstyle": "butt", "ls": "-"}
        entries = [
            (Line2D([], [], color=colour, marker="", **bar), name)
            for state, (name, colour) in enumerate(zip(STATES, state_colours(colours), strict=True))
            if state in seen
        ]
        for _, name, dashes in self._levels():
            entries.append((Line2D([], [], color=look.page.ink, lw=1, ls=dashes, marker=""), name))
        for kind in self._proof:
            marker, name = _PROOF[kind]
            face = look.page.ink if kind == "load" else look.page.paper
            entries.append((marker_key(look, marker, 0.55, face, look.page.ink), name))
        return entries

    def _draw(self, upper: Room, lower: Room, trim: Trim, usual: Look) -> None:
        look, margins = trim.look, self._margins(trim)
        font, width = look.tick, min(upper.size[0], lower.size[0])
        sizes = np.array([upper.size[1], lower.size[1]])
        wanted = sizes - (margins.top + margins.between, margins.bottom)
        heights = np.maximum(wanted, LEAST_CHART * sizes)
        if (wanted < heights - 0.01).any():
            shown = f"{width / 72:.2g} by {sizes.sum() / 72:.2g} inches"
            warn(f"{shown} is too small for the charts, so some words may be cut off")
        rows = rows_for(self._scene, self._timeline, usual, width, heights[0])
        top, levels = _count_ticks(self._plan.vehicles, heights[1], look)
        widest = max(map(font.width, [*rows.names.values(), *levels.values()]))
        left, right = look.label.line + (_GAP + 0.4) * font.size + widest, 0.8 * font.size
        across = max(width - left - right, LEAST_CHART * width)
        upper.set_back(np.array([left, margins.between, right, margins.top]))
        lower.set_back(np.array([left, margins.bottom, right, 0]))
        ticks = time_ticks(*self._limits, self._timeline.origin, font, across, right)
        for room, names, height, titles in (
            (upper, rows.names, heights[0], ("Vehicle",)),
            (lower, levels, heights[1], ("Vehicles in use", "In use")),
        ):
            self._set_axes(room.ax, ticks, look, labelled=room is lower)
            _set_ticks(room.ax.yaxis, names, look)
            _name_axis(room.ax, titles, look, left, height)
        lower.ax.set_ylim(0, top)
        self._draw_rows(upper.ax, rows, look, np.array([across, heights[0]]))
        self._draw_usage(lower.ax, self._timeline.usage(int(STEPS_A_POINT * across) + 1), look)
        trim.draw(upper.ax, left, margins.bottom - trim.bottom, under=lower.ax)

    def _set_axes(self, ax: Axes, ticks: TimeTicks, look: Look, *, labelled: bool) -> None:
        style_axes(ax, look, 1.0)
        ax.set(xlim=self._limits, aspect="auto", axisbelow=True)
        _set_ticks(ax.xaxis, dict(zip(*ticks, strict=True)) if self._plan.demands else {}, look)
        ax.tick_params(labelbottom=labelled, direction="out")
        if not rcParams["axes.grid"]:
            ax.xaxis.grid(color=look.map.ground, linewidth=0.7, linestyle="-")
        if not labelled:
            ax.yaxis.grid(False)

    def _draw_rows(self, ax: Axes, rows: Rows, look: Look, size: Floats) -> None:
        chart, colours = ShiftChart(ax, self._scene, self._timeline, rows, look, size), look.map
        chart.bars()
        marked: Ints = np.concatenate([np.empty(0, np.int64), *self._proof.values()])
        if self._switches.labels is not False:
            chart.name_loads(marked, 0.6 * chart.mark_size)
        for kind, loads in self._proof.items():
            face, edge = (colours.ink, colours.paper)[:: 1 if kind == "load" else -1]
            style = {"marker": _PROOF[kind][0], "gid": f"proof-{kind}s"}
            chart.mark(loads, facecolors=face, edgecolors=edge, **style)

    def _draw_usage(self, ax: Axes, usage: Usage, look: Look) -> None:
        colours, tops = look.map, usage.counts.cumsum(axis=1)
        # Each band reaches down to the axis, under the next, so that no seam shows between them.
        for state, colour in reversed(list(enumerate(state_colours(colours)))):
            if usage.counts[:, state].any():
                style: dict[str, Any] = {"facecolor": colour, "linewidth": 0, "zorder": 3}
                band = ax.stairs(tops[:, state], usage.times, fill=True, snap=False, **style)
                band.set_gid(f"in-use-{STATES[state].replace(' ', '-')}")
        for level, _, dashes in self._levels():
            ax.axhline(level, color=colours.ink, lw=1, ls=dashes, marker="", zorder=4, gid="fleet")
        if (proof := self._plan.certificate) and "load" in self._proof:
            times, size = (
                np.unique(self._timeline.loaded[self._proof["load"]]),
                0.45 * look.legend.size,
            )
            style = {"facecolors": colours.ink, "linewidths": 0}
            heights = np.full(len(times), proof.vehicles)
            ax.scatter(times, heights, size**2, marker="D", zorder=5, clip_on=False, **style)


def _count_ticks(vehicles: int, height: float, look: Look) -> tuple[float, dict[int, str]]:
    """The top of the axis of the vehicles in use, and its ticks."""
    top, bins = 1.1 * max(vehicles, 1), int(np.clip(height / (2 * look.tick.size), 1, 6))
    locator = MaxNLocator(bins, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    counts = [round(count) for count in locator.tick_values(0, top) if 0 <= count <= top]
    counts = counts if len(counts) > 1 else [0, vehicles]
    return top, {count: f"{count:,}" for count in counts}


def _set_ticks(axis: Axis, labels: dict[Any, str], look: Look) -> None:
    """Fix the ticks. Their labels are shown as they are written, whatever the style."""
    axis.set_minor_locator(NullLocator())
    settings = [look.tick.set(label) for label in labels.values()]
    axis.set_ticks(list(labels), [each["text"] for each in settings])
    for tick, each in zip(axis.get_major_ticks(), settings, strict=True):
        tick.label1.set(**each)


def _name_axis(ax: Axes, titles: Sequence[str], look: Look, left: float, height: float) -> None:
    """Write the first title that fits, `left` points left of the axes."""
    if title := next((each for each in titles if look.label.width(each) <= height), ""):
        style = {"rotation": 90, "ha": "left", "va": "center", "color": look.page.muted}
        write_at(ax, title, look.label, (0, 0.5), (-left, 0), **style)
