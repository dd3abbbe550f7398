"""Numbers as people write them.

Most spellings have one reading: 1.5, 1,5, 1 234,5 and 1,234.5. Only a single separator before
exactly three digits has two, and needs the decimal mark to be known.
"""

import math
import re
from collections.abc import Iterable

from scp.messages import InputError, quote

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:([.,])[0-9]*)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LOOKALIKES = str.maketrans("−–’\u00a0\u202f\u2009", "--'   ")
_DURATION = re.compile(r"-?[0-9]+ (?:[a-z]*seconds|minutes|hours|days?)\b|.*[0-9]:[0-9]{2}")

AS_NUMBER = "write a time as seconds or minutes"


class Typed(str):
    """The text of a cell that its file stores as a number, so its point is a decimal point."""


class AmbiguousError(Exception):
    """A number has two readings."""


def plain_pattern(mark: str | None) -> str:
    """The pattern of a number with this decimal mark and no grouping. No mark means whole."""
    if mark is None:
        return r"[+-]?[0-9]+"
    return rf"[+-]?(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


_PLAIN = re.compile(plain_pattern(".,"))


def read_number(text: str, mark: str | None = None) -> tuple[float, str | None]:
    """The value, or NaN, and the decimal mark that the spelling proves, if it proves one.

    >>> read_number("1.234,5"), read_number("1,234", "."), read_number("7")
    ((1234.5, ','), (1234.0, None), (7.0, None))
    """
    if isinstance(text, Typed):
        return float(text), None
    text = text.translate(_LOOKALIKES)
    if _AMBIGUOUS.fullmatch(text):
        if mark is None:
            raise AmbiguousError
        return float(text.replace(",", ".") if text[-4] == mark else text[:-4] + text[-3:]), None
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", ".")), "," if "," in text else "." if "." in text else None
    grouped = _GROUPED.fullmatch(text)
    if not grouped or grouped[1] == grouped[2]:
        return math.nan, None
    proven = grouped[2] or {".": ",", ",": "."}.get(grouped[1])
    return float(text.replace(grouped[1], "").replace(",", ".")), proven


def is_duration(text: str) -> bool:
    """Whether this is a duration as a clock, pandas, NumPy or our reader of Arrow writes it."""
    return _DURATION.match(text) is not None


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    return {mark for text in texts if (mark := read_number(text, ".")[1])}


def check_decimal(mark: str | None) -> None:
    """Refuse what is no decimal mark."""
    if mark not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {quote(str(mark))}')
