"""Columns that are not read, though they seem to say which way traffic runs."""

import re

from scp.io.networks import columns
from scp.io.table import Table, plain_name
from scp.messages import first_few, quote, warn

_MOST_VALUES = 8
_TWO_WAY = re.compile(
    r"|0|b|no?|false|none|null|na|unknown|both.*|two.*|2way|bi.*|beide.*|double.*"
)
_COMPASS = re.compile(r"[nsew]{1,2}b?|(north|south|east|west)+(bound)?|in(bound)?|out(bound)?")


def warn_of_unused_direction(table: Table) -> None:
    """Warn of a column with the name of a direction and a few codes that are no compass points."""
    for column in table.columns:
        name = table.names[column]
        if not columns.LIKE_DIRECTION.fullmatch(plain_name(name)):
            continue
        values = sorted(set(table.texts(column)) - {""})
        if len(values) > _MOST_VALUES:
            continue
        words = [word for word in map(plain_name, values) if not _TWO_WAY.fullmatch(word)]
        if any(len(word) > 1 and word.isdigit() and int(word[:9]) > 10 for word in words):
            continue  # Bearings or volumes.
        if not all(map(_COMPASS.fullmatch, words)):
            warn(
                f"{table.path}: every road is read as two-way, but the column {quote(name)} looks "
                f"like a direction ({first_few([quote(value, 20) for value in values])}); to use "
                "it, call it oneway and write 1, -1 or 0 for forward, backward or both, or add "
                "--directed if each row is one direction"
            )
            return
