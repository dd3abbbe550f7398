"""Columns that are not read, though they seem to tell one direction from the other."""

import re

from scp.io.networks import columns
from scp.io.networks.flags import flag_column, reverse_costs
from scp.io.networks.options import split_unit
from scp.io.table import Table, plain_name
from scp.messages import first_few, quote, warn

_MOST_VALUES = 8
_TWO_WAY = re.compile(
    r"|0|b|no?|false|none|null|na|unknown|both.*|two.*|2way|bi.*|beide.*|double.*"
)
_SAYS_TWO_WAY = re.compile(r"twoway|bothway|bidir")
_YES = ("1", "y", "yes", "t", "true")
_FORWARD = re.compile(r"(?i)^(ab|ft|fwd|forward)[_ ]|[_ ](ab|ft|fwd|forward)$")
_BACKWARD = r"(?:r|rev|reversed?|back|backward|bwd|ba|tf)"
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
        if _SAYS_TWO_WAY.search(plain_name(name)):
            words = [word for word in map(plain_name, values) if word not in _YES]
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


def warn_of_unused_reverse(table: Table, column: int | None) -> None:
    """Warn of a column named like the cost backward, where `column` weighs both ways."""
    weight = "length" if column is None else table.names[column]
    stem = _FORWARD.sub("", weight)
    any_cost = "|cost" * (flag_column(table) is None)  # It may be all that marks one-way roads.
    stems = f"(?:{split_unit(stem)[0]}|{plain_name(stem)}{any_cost})"
    pattern = re.compile(f"{_BACKWARD}{stems}|{stems}(?!r$){_BACKWARD}")
    used = {column, *(reverse for _, reverse in reverse_costs(table))}
    for other, name in enumerate(table.names):
        forms = (split_unit(name)[0], plain_name(name))
        if other not in used and any(map(pattern.fullmatch, forms)):
            beside = " and add a column length" * (column is None)
            warn(
                f"{table.path}: the column {quote(name)} looks like the cost of driving backward, "
                f"but is not read; to use it, call it reverse_{weight}{beside}, with -1 where that "
                "direction is closed"
            )
            return
