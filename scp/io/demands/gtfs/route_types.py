"""The kinds of vehicle that a feed's routes need, in the basic and in the extended codes."""

import re
from collections.abc import Iterable

from scp.messages import InputError, choices, quote

NAMES = {
    0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "cable-tram", 6: "aerial-lift",
    7: "funicular", 11: "trolleybus", 12: "monorail", 1100: "air", 1500: "taxi",
}  # fmt: skip
_CODES = {name: code for code, name in NAMES.items()} | {
    "streetcar": 0, "light-rail": 0, "subway": 1, "train": 2, "boat": 4, "coach": 200,
}  # fmt: skip
_BASIC = {1: 2, 2: 3, 3: 2, 4: 1, 5: 1, 6: 1, 7: 3, 8: 11, 9: 0, 10: 4, 12: 4, 13: 6, 14: 7}
"""The basic type of each hundred of the extended types."""
_MONORAIL = 405


def family(code: int) -> int:
    """The basic type of a code, or its hundred if there is none.

    >>> [family(code) for code in (3, 702, 109, 405, 1501)]
    [3, 3, 2, 12, 1500]
    """
    if code < 100:
        return code
    return 12 if code == _MONORAIL else _BASIC.get(code // 100, code - code % 100)


def describe(code: int) -> str:
    """The code, with the name of its family if that has one."""
    name = NAMES.get(family(code))
    return f"{name} ({code})" if name else f"type {code}"


def parse_types(given: Iterable[int | str] | int | str | None) -> list[int]:
    """The codes for numbers and names, of which one text may hold several.

    >>> parse_types(["Bus, light rail", 700])
    [3, 0, 700]
    """
    entries = [] if given is None else [given] if isinstance(given, int | str) else given
    codes = []
    for word in (word.strip() for entry in entries for word in re.split("[,;]", str(entry))):
        name = re.sub(r"[ _]+", "-", word.lower())
        if not (name in _CODES or re.fullmatch("[0-9]{1,6}", name)):
            advice = choices(name, NAMES.values())
            raise InputError(f"the route type {quote(word)} is no code and no name; {advice}")
        codes.append(_CODES[name] if name in _CODES else int(name))
    return codes


def is_chosen(code: int, chosen: Iterable[int]) -> bool:
    """A basic type stands for its extended ones too, and 700 for all from 700 to 799."""
    return any(each in (code, family(code), code - code % 100 or code) for each in chosen)
