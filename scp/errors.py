"""The errors that the planner raises. The command line prints each as one message."""

from collections.abc import Sequence


class ScpError(ValueError):
    """The base of every error that the planner raises."""


class InputError(ScpError):
    """A file, option or argument is wrong. The message names the place and the cause."""


class UnreachableError(InputError):
    """The roads allow no plan. The message names the demand or the vehicle."""


def first_few(items: Sequence[object], total: int | None = None, limit: int = 5) -> str:
    """The first items for a message, and how many more there are of `total`.

    >>> first_few("abcdefg", limit=3)
    'a, b, c and 4 more'
    """
    shown = items[:limit]
    more = (len(items) if total is None else total) - len(shown)
    return ", ".join(map(str, shown)) + (f" and {more:,} more" if more > 0 else "")
