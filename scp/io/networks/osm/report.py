"""Tell how an OpenStreetMap file was read."""

from collections import Counter
from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools
from scp.io.networks.osm.extract import Extract, Ways
from scp.io.networks.osm.layout import Layout, links
from scp.io.networks.osm.restrictions import Cause, Restrictions
from scp.io.networks.osm_tags import Vehicle
from scp.io.networks.osm_tags.report import tell_of_doubts
from scp.messages import counted, first_few, note, warn

_HARMLESS = (Cause.OTHER_VEHICLES, Cause.NO_ROAD)


def tell_of_ways(
    path: Path, extract: Extract, layout: Layout, closed: Bools, vehicle: Vehicle
) -> None:
    ways, drivable = extract.ways, layout.drivable
    judged = [kind.way for kind in ways.kinds]
    ferry = ways.spread([way.is_ferry for way in judged])
    on_road = np.repeat(drivable, np.diff(ways.lines.first))
    missing = np.isnan(ways.lines.xy[:, 0])
    present = ways.refs[on_road & ~missing]
    facts = [f"read {counted(int(drivable.sum()), 'drivable way')}"]
    if count := int((drivable & ferry).sum()):
        facts[0] += f" with {counted(count, 'ferry route')}"
    if count := int(closed.sum()):
        facts.append(f"left out {count:,} closed to {'the truck' if vehicle.is_truck else 'cars'}")
    if count := len(np.unique(ways.refs[on_road & missing])):
        facts.append(f"cut them at {counted(count, 'node')} outside the extract")
    if count := int(np.isin(extract.barriers, present).sum()):
        facts.append(f"closed {counted(count, 'barrier')}")
    if count := int((ferry & ~drivable).sum()):
        facts.append(f"left out {counted(count, 'ferry route')}")
    note(f"{path}: {', '.join(facts)}")
    undecided = np.flatnonzero(ways.spread([way.undecided for way in judged]))
    if ids := ways.ids[undecided[links(ways, undecided, drivable)]].tolist():
        warn(
            f"{path}: left out {counted(len(ids), 'ferry route')} between roads, because no tag "
            f"such as motor_vehicle=yes says that cars are carried: way {first_few(ids)}"
        )
    nodes = np.array(list(extract.unreadable), np.int64)
    at_nodes = (text for n in nodes[np.isin(nodes, present)] for text in extract.unreadable[n])
    tell_of_doubts(path, judged, np.bincount(ways.kind, None, len(judged)), Counter(at_nodes))


def tell_of_rules(path: Path, found: Restrictions, local: int) -> None:
    """Tell of the restrictions, and of the number of ways that are for `local` traffic only."""
    facts = []
    if found.used:
        facts.append(f"obeying {counted(found.used, 'turn restriction')}")
    if found.timed:
        facts[0] += f" ({found.timed:,} of them for certain times, but obeyed always)"
    if not found.used and not found.unused:
        facts.append("it holds no turn restrictions")
    if idle := [f"{len(found.unused[c]):,} {c.value}" for c in _HARMLESS if c in found.unused]:
        facts.append(f"turn restrictions not used: {' and '.join(idle)}")
    if local:
        facts.append(f"{counted(local, 'way')} closed to through traffic")
    if facts:
        note(f"{path}: {'; '.join(facts)}")
    if faults := {cause: ids for cause, ids in found.unused.items() if cause not in _HARMLESS}:
        total = counted(sum(map(len, faults.values())), "turn restriction")
        causes = (
            f"{len(ids):,} {cause.value} (relation {first_few(ids, limit=3)})"
            for cause, ids in faults.items()
        )
        warn(f"{path}: {total} cannot be used, so a route may break the rule: {'; '.join(causes)}")


def tell_of_times(path: Path, ways: Ways, layout: Layout) -> None:
    judged = [kind.way for kind in ways.kinds]
    known = [
        way.seconds is not None or all(np.array(way.limited) >= way.drivable) for way in judged
    ]
    rows = np.unique(layout.segments.line)
    share = 1 - ways.spread(known)[rows[layout.drivable[rows]]].mean()
    note(
        f"{path}: travel times are in seconds at the speed limit, with no stops or traffic; "
        f"{share:.0%} of the ways have no limit and take the usual speed of their kind"
    )
