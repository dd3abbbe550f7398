"""What pictures and the page say about a plan."""

import math
import re

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.messages import alike, counted, first_few, format_quality
from scp.messages.plans import fleet_scope, has_times, unserved
from scp.messages.proofs import count_words
from scp.model import Plan, Scenario
from scp.model.places import has_name
from scp.plot.layout import Layout

NAMED_PLACES = 40
"""The names of a matrix's or a metric's places are drawn if there are at most this many."""
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str, limit: int = 200) -> str:
    """A user's text on one line, with no character that SVG or UTF-8 forbids, cut to `limit`.

    >>> plain("north\\tdepot, gate 12", 12)
    'north depot…'
    """
    text = _UNPRINTABLE.sub(" ", text[: limit + 1])
    return text if len(text) <= limit else text[: limit - 1] + "…"


def heading(scenario: Scenario, plan: Plan) -> str:
    """The scenario's name, and how much there is to do."""
    name, parts = plain(scenario.name, 60), [counted(plan.demands, "load")]
    if name.startswith(f"{plan.demands:,} ") and scenario.made_by:
        parts = []  # A generated scenario's name counts them already.
    if len(plan.routes) > 1:
        idle = sum(not len(route.order) for route in plan.routes)
        parts.append(counted(len(plan.routes), "vehicle") + (f" ({idle:,} idle)" if idle else ""))
    return ": ".join(filter(None, [name, ", ".join(parts)]))


def figures(plan: Plan) -> str:
    """The lengths and the gap, on one line."""
    length, empty, longest = alike([plan.length, plan.empty, plan.longest], plan.unit)
    lengths = f"Length {length}, of which {empty} empty"
    proven = quality(plan)
    if plan.objective == "longest":
        proven = f"longest {'shift' if plan.handling else 'route'} {longest}, {proven}"
    fewest = fleet_size(plan) and f"number of vehicles: {fleet_size(plan)}"
    return " · ".join(filter(None, [lengths, proven, fewest]))


def quality(plan: Plan) -> str:
    """What is proven about the objective, and among which plans."""
    words = format_quality(plan.optimal, plan.gap)
    if plan.optimal or math.isfinite(plan.gap):
        words += fleet_scope(plan) + ", for the loads served" * (
            has_times(plan) and bool(plan.skipped)
        )
    return words


def fleet_size(plan: Plan) -> str:
    """What is proven about the number of vehicles, if the fewest were asked for."""
    return count_words(plan) if plan.vehicles_bound is not None and plan.demands else ""


def proof_remark(plan: Plan) -> str:
    """What the marked loads of the plan's certificate show."""
    assert plan.certificate is not None
    loads, links = len(plan.certificate.loads), len(plan.certificate.links)
    claim = f"The proof names {loads:,} loads. No vehicle can serve two of them"
    if not links:
        return f"{claim}."
    which = "its link" if links == 1 else f"one of its {links:,} links"
    return f"{claim} without {which} between them, so {loads - links:,} are needed."


def widening(times: int) -> str:
    """The remark that empty trips are drawn `times` as wide as loaded ones, if that is above 1."""
    factor = "twice" if times == 2 else f"{times:,} times"
    return f"An empty trip is drawn {factor} as wide as a loaded one." if times > 1 else ""


def thinning(kind: str, trips: Floats, shown: Bools) -> str:
    """The remark that only some of the links with these trips are shown, if that is so."""
    if not trips[~shown].any():
        return ""
    drawn, every = np.count_nonzero(shown), np.count_nonzero(trips)
    if trips.max() == trips[trips > 0].min():
        return f"{kind} legs: a random {drawn:,} of {every:,} links are drawn."
    share = f"{min(100 * trips @ shown / trips.sum(), 99):.2g}% of the trips"
    return f"{kind} legs: {drawn:,} of {every:,} links are drawn, busiest first, with {share}."


def left_out(plan: Plan) -> str:
    """The loads that no route serves, or nothing if there are none."""
    if not plan.skipped:
        return ""
    loads = counted(unserved(plan.skipped), "load")
    ids = [plain(entry.demand, 16) for entry in plan.skipped[:3]]
    return f"{loads} skipped and not shown: {first_few(ids, len(plan.skipped))}"


def small_print(layout: Layout) -> str:
    """How far the map can be trusted, and whose data it shows."""
    kind, point = ("Diagram", "node") if layout.network.has_roads else ("Schematic", "place")
    parts = [f"{kind}, not to scale"] if layout.is_schematic else []
    if layout.guessed:
        parts.append(f"{counted(layout.guessed, point)} without coordinates placed by estimate")
    if layout.floor is not None and layout.scale[1] != 1:
        parts.append("The two axes differ in scale")
    return " · ".join(filter(None, [*parts, plain(layout.network.credit)]))


def named_places(layout: Layout) -> Ints:
    """The places of a matrix or a metric whose names are drawn."""
    named = np.flatnonzero(has_name(layout.network))[layout.corners :]
    return named if len(named) <= NAMED_PLACES else named[:0]
