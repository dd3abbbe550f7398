"""Columns of times on their way into a draft, which gets a fault for each unreadable cell."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.demands.draft import Draft
from scp.io.locations.faults import Kind
from scp.io.times.stamps import Stamps
from scp.io.times.values import no_duration
from scp.io.times.written import ORDERS, Cell, Written, date_order, no_time
from scp.messages import note, quote

NO_TIME = Kind("a time that cannot be read")
_NO_DURATION = Kind("a duration that cannot be read")


class Column(NamedTuple):
    """The cells of one key, as messages show them."""

    title: str
    filled: Bools
    texts: Callable[[Ints], list[str]]

    def refuse(self, draft: Draft, bad: Bools, kind: Kind, why: Callable[[str], str]) -> None:
        """Record a fault of the `bad` rows that are filled. `why` tells it from a cell's text."""

        def explain(rows: Ints) -> list[str]:
            texts = self.texts(rows)
            causes = {text: f"{self.title} is {quote(text)}, {why(text)}" for text in set(texts)}
            return [causes[text] for text in texts]

        draft.faults.add(np.flatnonzero(bad & self.filled), kind, explain)


def enter_durations(draft: Draft, key: str, column: Column, seconds: Floats) -> None:
    column.refuse(draft, np.isnan(seconds), _NO_DURATION, lambda _: no_duration(np.nan))
    draft.set_times(**{key: seconds})
    draft.titles[key] = column.title


def in_one_order(
    draft: Draft, columns: Mapping[str, tuple[Column, Written]], stated: str | None
) -> tuple[dict[str, Stamps], str | None]:
    """The columns with day and month in the order that they show together, and that order."""
    cells = [column for column, _ in columns.values()]

    def cell(column: int, row: int) -> Cell:
        where = f"{draft.path}, {draft.place(row)}: {cells[column].title}"
        return Cell(where, cells[column].texts(np.array([row]))[0])

    order = date_order([written for _, written in columns.values()], stated, cell)
    if order and not stated:
        note(f"{draft.path}: reading dates with {ORDERS[order]}, since some allow nothing else")
    return {key: written.in_order(order) for key, (_, written) in columns.items()}, order


def enter_stamps(draft: Draft, key: str, column: Column, stamps: Stamps, order: str | None) -> None:
    """A date alone opens a window at its midnight. As any other time it would be a guess."""
    if key.endswith("_earliest"):
        stamps.seconds[stamps.dated & ~stamps.given] = 0.0
    column.refuse(draft, ~stamps.given, NO_TIME, lambda text: no_time(text, order))
    draft.set_times(**{key: stamps})
    draft.titles[key] = column.title


def enter_times(
    draft: Draft, columns: Mapping[str, tuple[Column, Written]], stated: str | None
) -> None:
    found, order = in_one_order(draft, columns, stated)
    for key, stamps in found.items():
        enter_stamps(draft, key, columns[key][0], stamps, order)
