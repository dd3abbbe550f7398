"""What OpenStreetMap's tags mean for the rows of a table, whichever format it came from."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools, Floats
from scp.io.networks.options import Options
from scp.io.networks.osm_tags import Access, Tags, Vehicle, Way, judge_way, vehicle_of
from scp.io.networks.osm_tags.access import stated_direction
from scp.io.networks.osm_tags.report import tell_of_doubts
from scp.io.networks.tag_columns import OWN_ONEWAY, is_needed, read_tags
from scp.io.table import Table
from scp.messages import counted, note, warn

__all__ = ["RoadTags", "check_options", "is_needed", "tags_of"]


@dataclass(frozen=True)
class RoadTags:
    """What the tags say of each row. Two columns stand for forward and backward."""

    open: Bools
    """The directions that the profile and the truck allow, whichever way the traffic runs."""
    direction: Bools
    says_direction: Bools
    """The rows in which `direction` holds, in place of the table's own column oneway."""
    no_through: Bools
    no_stopping: Bools
    kmh: Floats
    """NaN where a row has neither a speed limit nor a kind."""
    estimated: Bools
    """The rows whose speed is the usual one of their kind."""
    closed: Bools
    """The rows that are made for cars but closed to this vehicle, for `EdgeRules.closed`."""
    seconds: Floats
    """The duration of a ferry, which goes before its speed. NaN for the other rows."""


def check_options(options: Options, path: Path) -> None:
    """Refuse a bad profile or truck."""
    vehicle_of(options, path, "any")


def tags_of(table: Table, options: Options) -> RoadTags | None:
    """What the table's OpenStreetMap tags mean, or None if it has none."""
    path, vehicle = table.path, vehicle_of(options, table.path, "any")
    found = read_tags(table)
    if found is None:
        if vehicle.is_truck or not vehicle.any_way:
            option = "--truck" if vehicle.is_truck else "--profile car"
            warn(
                f"{path}: {option} has no effect, because the roads have no OpenStreetMap tags "
                "such as highway, access or maxheight"
            )
        return None
    distinct, rows = found.parts, found.rows
    ways = [_judge(parts, vehicle, found.has_kinds) for parts in distinct]
    directions = [_direction(parts, vehicle) for parts in distinct]
    access = np.array([way.access for way in ways]).reshape(-1, 2)[rows]
    limited = np.array([way.limited for way in ways]).reshape(-1, 2)
    has_kind = np.array([bool({"highway", "route"} & parts[0].keys()) for parts in distinct])
    tags = RoadTags(
        open=access > Access.CLOSED,
        direction=np.array([each or (True, True) for each in directions])[rows],
        says_direction=np.array([each is not None for each in directions])[rows],
        no_through=access == Access.LOCAL,
        no_stopping=np.array([way.no_stopping for way in ways])[rows],
        kmh=np.where(limited | has_kind[:, None], [way.kmh for way in ways], np.nan)[rows],
        estimated=(has_kind & ~limited.all(axis=1))[rows],
        closed=np.array([way.is_street and not any(way.access) for way in ways])[rows],
        seconds=np.array([way.seconds or math.nan for way in ways])[rows],
    )
    counts = np.bincount(rows)
    if vehicle.any_way and options.profile is None:
        barred = [not all(_judge(parts, Vehicle(), found.has_kinds).access) for parts in distinct]
        if count := int(counts[barred].sum()):
            warn(
                f"{path}: every line is read as a road, but the tags close {count:,} of them to "
                "cars; leave those out with --profile car, or keep them with --profile any"
            )
    _explain(path, tags, vehicle)
    if undecided := int(counts[[way.undecided for way in ways]].sum()):
        warn(f"{path}: left out {counted(undecided, 'ferry route')} with no tag that admits cars")
    tell_of_doubts(path, ways, counts)
    return tags


def _judge(parts: list[Tags], vehicle: Vehicle, has_kinds: bool) -> Way:
    """The strictest reading of a row that was joined from several ways."""
    ways = [
        judge_way(tags if has_kinds else {"highway": "road", **tags}, vehicle) for tags in parts
    ]
    if len(ways) == 1:
        return ways[0]
    limits = [way for way in ways if any(way.limited)] or ways
    return ways[0]._replace(
        access=(min(way.access[0] for way in ways), min(way.access[1] for way in ways)),
        kmh=(min(way.kmh[0] for way in limits), min(way.kmh[1] for way in limits)),
        limited=limits[0].limited,
        no_stopping=any(way.no_stopping for way in ways),
        is_street=all(way.is_street for way in ways),
        unreadable=tuple(text for way in ways for text in way.unreadable),
    )


def _direction(parts: list[Tags], vehicle: Vehicle) -> tuple[bool, bool] | None:
    """The direction that the tags give. Only a tag for the vehicle overrules the table's column."""
    stated = []
    for tags in parts:
        if OWN_ONEWAY in tags:
            tags = {key: value for key, value in tags.items() if key.startswith("oneway:")}
        stated.append(stated_direction(tags, vehicle))
    return next(filter(None, stated), None)


def _explain(path: Path, tags: RoadTags, vehicle: Vehicle) -> None:
    facts = []
    if closed := int((~tags.open.any(axis=1)).sum()):
        whom = "the truck" if vehicle.is_truck else "cars"
        facts.append(f"left out {counted(closed, 'line')} closed to {whom}")
    if local := int(tags.no_through.any(axis=1).sum()):
        facts.append(f"closed {counted(local, 'line')} to through traffic")
    if facts:
        note(f"{path}: by their OpenStreetMap tags, {' and '.join(facts)}")
