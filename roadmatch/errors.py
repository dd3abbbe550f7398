"""The errors that roadmatch raises."""

from collections.abc import Sequence
from typing import Any


class RoadmatchError(ValueError):
    """The base of every error that roadmatch raises."""


class InputError(RoadmatchError):
    """An argument is malformed or out of range."""


class InfeasibleError(RoadmatchError):
    """No route or matching exists.

    Attributes:
        sources: The indices of the sources that are left without a partner when as many as
            possible are matched. From `match_nodes`, these are nodes and not indices.
        targets: The same for the targets.
    """

    def __init__(
        self, message: str, sources: Sequence[Any] = (), targets: Sequence[Any] = ()
    ) -> None:
        super().__init__(message)
        self.sources = list(sources)
        self.targets = list(targets)


def listed(noun: str, items: Sequence[Any]) -> str:
    """Name the first five items for a message, as in "sources 1, 2, 3, 4, 5 and 2 more"."""
    more = f" and {len(items) - 5:,} more" if len(items) > 5 else ""
    return f"{noun}{'s' * (len(items) > 1)} {', '.join(map(repr, items[:5]))}{more}"
