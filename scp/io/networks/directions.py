"""Which way traffic runs on each edge of a table: by its columns, its tags and its convention."""

import numpy as np

from roadmatch.arrays import Bools, Ints
from roadmatch.lowlevel import pair_opposites
from scp.io.networks import columns
from scp.io.networks.build import shape_keys
from scp.io.networks.checks.unused import warn_of_unused_direction
from scp.io.networks.conventions import ALONG
from scp.io.networks.flags import Flags, is_all_oneway, open_by_costs, read_flags, reverse_costs
from scp.io.networks.options import LENGTH_NAMES, Options
from scp.io.networks.parts import Parts
from scp.io.networks.tagged import RoadTags
from scp.io.networks.weights import Weights
from scp.io.table import Table
from scp.messages import counted, note, warn
from scp.model.geometry import take_lines

_ADVICE = "if each row is one direction only, add --directed"


def directions(
    table: Table, options: Options, parts: Parts, tags: RoadTags | None, weights: Weights
) -> Bools:
    """Whether traffic runs forward and backward on each edge. Both, unless something says not."""
    own = read_flags(table)
    flags = Flags(own.name, own.ways[parts.rows], own.said[parts.rows])
    by_costs = open_by_costs(table, weights.column)[parts.rows]
    if tags is not None and by_costs.all():
        # The tags have already given way to a column that is called oneway.
        told = tags.says_direction & (~flags.said | (flags.name.lower() == "oneway"))
        ways = np.where(told[:, None], tags.direction, flags.ways)
        flags = Flags(flags.name or "the tags", ways, flags.said | told)
    if reverse_costs(table) or weights.backward is not None:
        if options.directed:
            note(
                f"{table.path}: a row's reverse cost gives its other direction, with --directed too"
            )
        return flags.ways & by_costs
    if options.directed:
        single = _all_single(table, parts, flags)
    else:
        single = _single_by_convention(table, parts, flags)
        if not single.any():
            _warn_of_doubts(table, parts, flags, weights)
    return np.where((single & flags.two_way)[:, None], ALONG, flags.ways)


def mirrored(tails: Ints, heads: Ints, among: Bools | None = None) -> Bools:
    """The edges that are no loops and whose two nodes another edge joins the other way round."""
    rows = np.flatnonzero((tails != heads) & (True if among is None else among))
    found = np.zeros(len(tails), np.bool_)
    tails, heads = tails[rows], heads[rows]
    found[rows] = np.isin(tails * 2**31 + heads, heads * 2**31 + tails)
    return found


def _all_single(table: Table, parts: Parts, flags: Flags) -> Bools:
    two_way = flags.said & flags.two_way & (parts.tails != parts.heads)
    if two_way.any() and (lone := int((two_way & ~mirrored(parts.tails, parts.heads)).sum())):
        warn(
            f"{table.path}: --directed makes every row one direction, even for "
            f"{counted(lone, 'road')} with no opposite row that {flags.name} marks as two-way"
        )
    return np.ones(len(two_way), np.bool_)


def _single_by_convention(table: Table, parts: Parts, flags: Flags) -> Bools:
    """The edges that are one direction because their tool writes a row for each."""
    convention, single = columns.convention_of(table), np.zeros(len(parts.rows), np.bool_)
    if not (convention.row_per_direction and parts.named) or is_all_oneway(table):
        return single
    if convention.repeats_two_way and flags.said.any():
        single = mirrored(parts.tails, parts.heads, flags.two_way)
    elif mirrored(parts.tails, parts.heads, ~flags.said).any():
        single = ~flags.said
    if single.any() and flags.name.lower() == "directed":
        warn(
            f"{table.path}: {flags.name} is empty in {counted(int(single.sum()), 'row')}; some "
            "of them are each other's opposites, so each is read as one direction, as with "
            "--directed"
        )
    elif single.any():
        note(f"{table.path}: {convention.name} writes a row for each direction of a road")
        if not flags.name:
            single &= ~_undirected(table, parts)
    elif flags.name.lower() == "directed" and (blank := int((~flags.said).sum())):
        which = f" in {counted(blank, 'row')}, so each" if flags.said.any() else ", so every road"
        warn(f"{table.path}: {flags.name} is empty{which} is read as two-way; {_ADVICE}")
    elif not (flags.name or convention.repeats_two_way or columns.find_all(table, "dirflag")):
        warn(
            f"{table.path}: the columns are those of {convention.name}, but no row is the opposite "
            f"of another, so every road is read as two-way; {_ADVICE}"
        )
    return single


def _undirected(table: Table, parts: Parts) -> Bools:
    """The rows with no opposite whose dir_flag is 0. In GMNS that may also mean "has no line"."""
    found = np.zeros(len(parts.rows), np.bool_)
    for column in columns.find_all(table, "dirflag"):
        found = (columns.plain_numbers(table, column) == 0) & ~mirrored(parts.tails, parts.heads)
        if count := int(found.sum()):
            warn(
                f"{table.path}: {table.names[column]} is 0 for {counted(count, 'road')} with no "
                f"opposite row, so each is read as two-way; {_ADVICE}"
            )
    return found


def _warn_of_doubts(table: Table, parts: Parts, flags: Flags, weights: Weights) -> None:
    """Warn where roads that are read as two-way may be meant otherwise."""
    if not flags.said.any():
        warn_of_unused_direction(table)
        opposite = mirrored(parts.tails, parts.heads)
        if not parts.named and opposite.any():
            opposite = np.isin(np.arange(len(opposite)), _twins(table, parts, opposite))
        if opposite.any() and (parts.named or not opposite.all()):
            warn(
                f"{table.path}: every road is read as two-way, but "
                f"{counted(int(opposite.sum()), 'road')} also stand in the opposite direction; "
                f"{_ADVICE}"
            )
    elif not weights.are_lengths:
        opposite = mirrored(parts.tails, parts.heads, flags.two_way)
        one, other = weights.forward[parts.rows[_twins(table, parts, opposite)]]
        if count := int((~np.isclose(one, other, equal_nan=True)).sum()):
            warn(
                f"{table.path}: an opposite row gives another weight to "
                f"{counted(count, 'two-way road')}, so the lower one holds both ways; {_ADVICE}"
            )


def _twins(table: Table, parts: Parts, among: Bools) -> Ints:
    """Pairs of opposite edges with the same line and length, as the two rows of an array."""
    rows, lengths = np.flatnonzero(among), parts.lengths
    if parts.named and (column := columns.find(table, *LENGTH_NAMES)) is not None:
        lengths = columns.plain_numbers(table, column)
    if lengths is None or not len(rows := rows[~np.isnan(lengths[rows])]):
        return np.empty((2, 0), np.int64)
    keys = shape_keys(take_lines(parts.lines, rows))
    return rows[
        np.array(pair_opposites(parts.tails[rows], parts.heads[rows], lengths[rows], *keys))
    ]
