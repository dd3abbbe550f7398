"""The errors that roadmatch raises."""

from collections.abc import Sequence
from typing import Any


class RoadmatchError(ValueError):
    """The base of every error that roadmatch raises."""


class InputError(RoadmatchError):
    """An argument is malformed or out of range."""


class InfeasibleError(RoadmatchError):
    """No route or matching exists.

    `sources` and `targets` hold the indices of points that are left without a partner when as
    many as possible are matched. From `match_nodes`, they hold nodes.
    """

    def __init__(
        self, message: str, sources: Sequence[Any] = (), targets: Sequence[Any] = ()
    ) -> None:
        super().__init__(message)
        self.sources = list(sources)
        self.targets = list(targets)
