"""Sizes, weights and durations, as the OSM wiki's pages Units and Key:duration write them."""

import re

_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.00045359237
_METRES = {"": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "mi": 1609.344, "nmi": 1852.0}
_METRES |= dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0)
_METRES |= dict.fromkeys(("'", "ft", "foot", "feet"), _FOOT) | {"yd": 3 * _FOOT}
_METRES |= dict.fromkeys(('"', "in", "inch", "inches"), _INCH)
_TONNES = dict.fromkeys(("", "t", "ton", "tons", "tonne", "tonnes"), 1.0)
_TONNES |= {"kg": 0.001, "lb": _POUND, "lbs": _POUND}
_TONNES |= {"st": 2000 * _POUND, "lt": 2240 * _POUND, "cwt": 112 * _POUND}

_PRIMES = str.maketrans("’′´‘”″“", "''''\"\"\"")
_AMOUNT = r"(\d{1,9}(?:[.,]\d+)?|\.\d+)"
_ONE_UNIT = re.compile(rf"{_AMOUNT}\s*([a-z'\"]*)\.?")
_FEET_AND_INCHES = re.compile(rf"{_AMOUNT}\s*(?:'|ft|feet)[\s-]*{_AMOUNT}\s*(?:\"|in|inches)?")
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}\s*(?:lb|kg))")
_CLOCK = re.compile(r"(\d{1,4}):(\d\d?)(?::(\d\d?))?")
_ISO_8601 = re.compile(rf"p(?:{_AMOUNT}d)?(?:t(?:{_AMOUNT}h)?(?:{_AMOUNT}m)?(?:{_AMOUNT}s)?)?")


def parse_size(text: str, dimension: str) -> float | None:
    """A weight in tonnes, or another dimension in metres. None if the text is no such thing.

    >>> parse_size("3,5", "weight"), parse_size("7,500 kg", "weight"), parse_size("10'0", "height")
    (3.5, 7.5, 3.048)
    """
    text = _THOUSANDS.sub("", text.strip().lower().translate(_PRIMES).replace("''", '"'))
    units = _TONNES if dimension == "weight" else _METRES
    if (one := _ONE_UNIT.fullmatch(text)) and one[2] in units:
        return _number(one[1]) * units[one[2]]
    if units is _METRES and (two := _FEET_AND_INCHES.fullmatch(text)):
        return _number(two[1]) * _FOOT + _number(two[2]) * _INCH
    return None


def parse_duration(text: str) -> float | None:
    """The seconds in minutes, hh:mm, hh:mm:ss or an ISO 8601 duration.

    >>> parse_duration("20"), parse_duration("01:30"), parse_duration("pt1h5m")
    (1200.0, 5400.0, 3900.0)
    """
    for pattern, sizes in (
        (re.compile(rf"{_AMOUNT}\s*(?:min|mins|minutes)?"), (60,)),
        (_CLOCK, (3600, 60, 1)),
        (_ISO_8601, (86400, 3600, 60, 1)),
    ):
        if found := pattern.fullmatch(text):
            parts = zip(found.groups("0"), sizes, strict=True)
            return sum(_number(part) * size for part, size in parts) or None
    return None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
