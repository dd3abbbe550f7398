"""The pieces that messages and summaries are made of."""

import json
from collections.abc import Iterable, Sequence

from scp.errors import InputError


def quote(text: str, limit: int = 60) -> str:
    r"""A user's text for a message: quoted, shortened, and with control characters escaped.

    >>> print(quote("Töölö\x1b"))
    "Töölö\u001b"
    """
    text = text if len(text) <= limit else text[: limit - 1] + "…"
    if not text.isprintable():
        text = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    return f'"{text}"'


def printable(text: str, limit: int = 60) -> str:
    """A user's text, shortened and with control characters escaped."""
    return quote(text, limit)[1:-1]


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


def first_few(items: Sequence[object], total: int | None = None, limit: int = 5) -> str:
    """The first items for a message, and how many more there are of `total`.

    >>> first_few("abcdefg", limit=3)
    'a, b, c and 4 more'
    """
    shown = items[:limit]
    more = (len(items) if total is None else total) - len(shown)
    return ", ".join(map(str, shown)) + (f" and {more:,} more" if more > 0 else "")


def choices(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all."""
    known = list(known)
    near = nearest(word, known)
    return f"did you mean {near}?" if near else f"choose from {', '.join(known)}"


def check_choice(noun: str, word: str, known: Sequence[str]) -> None:
    """Refuse a word that is none of the `known` ones."""
    if word not in known:
        raise InputError(f"there is no {noun} {word!r}; {choices(str(word), known)}")


def table_lines(rows: Sequence[Sequence[str]], gap: str) -> list[str]:
    """Rows of cells in columns. The first column is flush left, and the others flush right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [gap.join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
