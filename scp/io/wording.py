"""Pieces of messages about input."""

import json
from collections.abc import Iterable


def quote(text: str, limit: int = 60) -> str:
    r"""A user's text for a message: in quotes, short, and with nothing that a terminal obeys.

    >>> print(quote("Töölö\x1b"))
    "Töölö\u001b"
    """
    text = text if len(text) <= limit else text[: limit - 1] + "…"
    if not text.isprintable():
        text = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    return f'"{text}"'


def nearest(word: str, choices: Iterable[str], likeness: float = 0.75) -> str | None:
    """The choice of which `word` looks like a misspelling, if there is one.

    >>> nearest("lenght", ["from", "length"]), nearest("colour", ["from", "length"])
    ('length', None)
    """
    from difflib import get_close_matches

    folded = {choice.casefold(): choice for choice in choices}
    word = word[:200].casefold()
    close = get_close_matches(word, folded, 1, likeness)
    close = close or [choice for choice in folded if sorted(choice) == sorted(word)]
    return folded[close[0]] if close else None


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
