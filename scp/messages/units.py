"""Lengths and shares as a person reads them."""

import math
from collections.abc import Sequence


def format_length(value: float, unit: str) -> str:
    """A length in a handy unit.

    >>> format_length(26332288.46, "m"), format_length(5400, "s"), format_length(0.0034, "")
    ('26,332.3 km', '1.5 h', '0.0034')
    """
    if unit == "m" and value >= 1e4:
        value, unit = value / 1e3, "km"
    elif unit == "s" and value >= 120:
        value, unit = (value / 3600, "h") if value >= 3600 else (value / 60, "min")
    if 1000 <= value < 1e15:
        number = f"{value:,.1f}".removesuffix(".0")
    else:
        number = f"{value:,.5g}" if value >= 100 else f"{value:.4g}"
    return f"{number} {unit}".rstrip()


def _in_one_unit(lengths: Sequence[float], unit: str) -> tuple[list[float], str]:
    """The lengths in the unit that suits the largest, and that unit."""
    shown = format_length(max(lengths, default=0.0), unit).partition(" ")[2]
    size = 1.0 if shown == unit else {"km": 1e3, "min": 60.0, "h": 3600.0}[shown]
    return [length / size for length in lengths], shown


def alike(lengths: Sequence[float], unit: str) -> list[str]:
    """Lengths that are read together, all in one unit.

    >>> alike([13390, 5898.6], "m")
    ['13.39 km', '5.899 km']
    """
    numbers, shown = _in_one_unit(lengths, unit)
    return [format_length(number, shown) for number in numbers]


def aligned(lengths: Sequence[float], unit: str) -> list[str]:
    """Lengths for a table: in one unit, and with the same number of decimals.

    >>> aligned([329000, 37670, 0], "m")
    ['329.0 km', '37.7 km', '0.0 km']
    """
    numbers, shown = _in_one_unit(lengths, unit)
    largest = max(numbers, default=0.0)
    if not 1e-3 <= largest < 1e15:
        return alike(lengths, unit)
    decimals = max(3 - math.floor(math.log10(largest)), 0)
    return [f"{number:,.{decimals}f} {shown}".rstrip() for number in numbers]


def format_gap(gap: float) -> str:
    """A gap in percent, rounded up, so that "at most" stays true.

    >>> format_gap(0.012301), format_gap(2e-9)
    ('1.24%', '0.0001%')
    """
    percent = max(100 * gap, 1e-4)
    digits = min(4, max(0, 2 - math.floor(math.log10(percent))))
    return f"{math.ceil(round(percent * 10**digits, 9)) / 10**digits:,.{digits}f}%"


def format_quality(optimal: bool, gap: float) -> str:
    """What is proven about a plan, in a few words."""
    if optimal:
        return "optimal (proven)"
    return f"at most {format_gap(gap)} above optimal" if math.isfinite(gap) else "no bound above 0"
