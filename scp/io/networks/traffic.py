"""What each edge of a table costs in each direction, and who may use it."""

import re
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.networks import columns, overture
from scp.io.networks.checks.unused import warn_of_unused_reverse
from scp.io.networks.directions import directions
from scp.io.networks.edge_rules import EdgeRules, whole
from scp.io.networks.options import Options
from scp.io.networks.parts import Parts
from scp.io.networks.tagged import RoadTags, tags_of
from scp.io.networks.weights import read_weights, travel_times
from scp.io.table import Table
from scp.messages import InputError, counted, warn
from scp.model.geometry import take_lines
from scp.model.rules import Rules


class Traffic(NamedTuple):
    """Each edge's weight forward and backward, with NaN where that direction is closed."""

    forward: Floats
    backward: Floats
    unit: str
    measured: bool
    """Whether the weights come from the lines."""
    rules: EdgeRules | None


def traffic_of(table: Table, options: Options, parts: Parts, ways: Bools | None = None) -> Traffic:
    """The traffic on these edges. A format that knows their directions gives them as `ways`."""
    tags = _tags(table, options, parts)
    weights = read_weights(table, options, parts, tags)
    if ways is None:
        ways = directions(table, options, parts, tags, weights)
    if weights.backward is None and ways[:, 1].any():
        warn_of_unused_reverse(table, weights.column)
    both = [weights.forward, weights.forward if weights.backward is None else weights.backward]
    costs = np.where(ways, np.column_stack(both)[parts.rows] * parts.shares()[:, None], np.nan)
    shut = np.isnan(costs[:, 0]) & np.isnan(costs[:, 1])
    if count := len(np.unique(parts.rows[shut])):
        warn(f"{table.path}: left out {counted(count, 'road')} closed in both directions")
    if tags is not None:
        costs[~tags.open] = np.nan
        if not tags.open.any():
            raise InputError(
                f"{table.path}: every road is closed to this vehicle; see --profile and --truck"
            )
    if weights.need_speeds:
        costs = travel_times(table, parts, tags, costs)
    unit, rules = options.unit or weights.unit, None if tags is None else _rules(tags, parts)
    return Traffic(costs[:, 0].copy(), costs[:, 1].copy(), unit, weights.column is None, rules)


def _tags(table: Table, options: Options, parts: Parts) -> RoadTags | None:
    """What OpenStreetMap's tags, or columns with their meaning, say of each edge."""
    if overture.is_overture(table):
        return tags_of(overture.as_tags(table, parts), options)
    _add_tag_for_modes(table, options)
    if (tags := tags_of(table, options)) is None:
        return None
    tags = _taken(tags, parts.rows)
    if parts.named and (found := columns.find_all(table, "reversed")):
        # OSMnx copies a way's tags to the row for its other direction.
        against = np.array([text.lower() in ("true", "1") for text in table.texts(found[0])])
        for pairs in (tags.open, tags.no_through, tags.kmh):
            pairs[against] = pairs[against, ::-1]
    return tags


def _taken(tags: RoadTags, rows: Ints) -> RoadTags:
    return replace(tags, **{field.name: getattr(tags, field.name)[rows] for field in fields(tags)})


def _add_tag_for_modes(table: Table, options: Options) -> None:
    """Restate a list of the modes that may use a road as the tag motorcar."""
    convention = columns.convention_of(table)
    if not convention.modes or not (found := columns.find_all(table, convention.modes)):
        return
    texts = table.texts(found[0])
    tag = {
        text: text and ("yes" if re.search(convention.cars, text) else "no") for text in {*texts}
    }
    if "no" in tag.values() or options.profile == "car":
        columns.add_column(table, "motorcar", [tag[text] for text in texts])


def _rules(tags: RoadTags, parts: Parts) -> EdgeRules:
    no_through = whole(tags.no_through[:, 0]), whole(tags.no_through[:, 1])
    closed = np.flatnonzero(tags.closed & (np.diff(parts.lines.first) > 0))
    lines = take_lines(parts.lines, closed) if len(closed) else None
    return EdgeRules(Rules(no_through=no_through), whole(tags.no_stopping), lines)
