"""Which columns count loads, or look as if they did."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

import numpy as np

from scp.io.table import Table, plain_name
from scp.io.table.numbers import read_number
from scp.messages import InputError, nearest, quote, warn

_PERHAPS_COUNTS = re.compile(
    r"counts|n|cnt|num|amount|(?:total|daily|od|truck|trip|num|n|no|noof|numberof)?"
    r"(?:quantity|qty|flows?|vol|volumes?|demands?|freq|frequency|tons?|tonnes?|tonnage|trucks"
    r"|truckloads|vehicles|journeys|moves|movements|shipments|containers|pallets|anzahl|menge)"
    r"|(?:total|daily|od|truck|noof)(?:trips|loads|count)|(?:trips|loads)per[a-z]+"
)
_COUNTS_OF_PAIRS = re.compile(r"values?|total|all|sum|size|cars?|autos?|hgvs?|lkw|pkw")
"""Names that mean a count only in a table of pairs of places, and not in one of orders."""
_SOMETHING_ELSE = re.compile(
    r"time|date|day$|hour|minute|second|week|month|year|period|duration|dist|length|km|mile|speed"
    r"|cost|fare|price|fee|priority|passenger|name|note|comment|type|mode|kg$"
    r"|id$|^no$|^nr$|^ref|^row|^seq|^order|^vehicle$|^truck$|^driver|^customer"
)
_INDEX = re.compile(r"|index|Unnamed: 0|__index_level_0__")
_PAIR_WORDS = re.compile(r"(?:o|d|orig|origin|dest|destination)(?:id|zone|zoneid)?|.*zone(?:id)?")


def lone_other(names: Sequence[str], used: Collection[int]) -> list[int]:
    """The only other column, if there is just one and its name does not say what it holds."""
    others = [i for i, name in enumerate(names) if i not in used and not _INDEX.fullmatch(name)]
    if len(others) != 1 or _SOMETHING_ELSE.search(plain_name(names[others[0]])):
        return []
    return others


def holds_flows(table: Table, used: Mapping[str, int]) -> bool:
    """Whether the counts are flows between places, for which 0 and fractions are no faults."""
    names = {role: plain_name(table.names[column]) for role, column in used.items()}
    if names.pop("count") not in ("count", "loads", "loadcount", "numberofloads"):
        return True
    return "id" not in names and all(map(_PAIR_WORDS.fullmatch, names.values()))


def warn_of_unused_counts(table: Table, roles: Mapping[str, int]) -> None:
    """For a table in which no column is taken as the count."""
    used = set(roles.values())
    of_pairs = all(role.endswith(("_node", "_zone", "_site")) for role in roles)
    lone = lone_other(table.names, used)
    for column, name in enumerate(table.names):
        plain = plain_name(name)
        if column not in used and (
            _PERHAPS_COUNTS.fullmatch(plain)
            or (of_pairs and _COUNTS_OF_PAIRS.fullmatch(plain))
            or (len(plain) <= 5 and nearest(plain, ["count"]))
            or (column in lone and column in table.columns and _could_count(table, column))
        ):
            warn(
                f"{table.path}: each row is one load; if {quote(name)} counts loads, pass "
                f"--columns count={quote(name)}"
            )


def _could_count(table: Table, column: int) -> bool:
    """Whether the cells are amounts, other than all ones or the rows' serial numbers."""
    with suppress(InputError):
        values = np.array([read_number(text, ".")[0] for text in table.sample(column) if text])
        steps = np.diff(values)
        serial = len(steps) > 1 and steps[0] > 0 and (steps == steps[0]).all() and values[0] <= 1
        return bool((values >= 0).all() and (values != 1).any() and not serial)
    return False
