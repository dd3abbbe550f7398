"""The skills that demands need."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from scp.model import limits
from scp.model.clock import Needs

Skills: TypeAlias = str | Iterable[str | int] | None
"""A list, or one text with ";" between the skills."""
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^,\s][^,]*)""")


def skills_of(given: Skills) -> frozenset[str]:
    """The skills, without blanks around them.

    >>> sorted(skills_of("reefer; lift;")), skills_of([7]), skills_of(None)
    (['lift', 'reefer'], frozenset({'7'}), frozenset())
    """
    items = given.split(";") if isinstance(given, str) else given or ()
    return frozenset(filter(None, (str(item).strip() for item in items)))


def in_cell(text: str) -> Skills:
    """The skills in a table's cell. A list in a DataFrame or in Parquet comes as its text.

    >>> in_cell("['lift', 'reefer']"), in_cell("lift;reefer")
    (['lift', 'reefer'], 'lift;reefer')
    """
    if text[:1] + text[-1:] not in ("[]", "()", "{}"):
        return "" if text == "set()" else text
    return ["".join(parts) for parts in _ITEM.findall(text[1:-1])]


def needs_of(rows: Sequence[Skills], where: object) -> Needs | None:
    """What each row needs, or None if no row needs anything."""
    keys = [row if row is None or isinstance(row, str) else tuple(row) for row in rows]
    kinds: dict[frozenset[str], int] = {}
    known = {}
    for key in dict.fromkeys(keys):
        known[key] = kinds.setdefault(skills_of(key), len(kinds))
        limits.check_count(len(kinds), limits.MAX_SKILL_SETS, "different sets of needs", where)
    if not any(kinds):
        return None
    return Needs(tuple(kinds), np.fromiter(map(known.__getitem__, keys), np.int64, len(keys)))
