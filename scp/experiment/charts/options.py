"""How the figures of a report look. These are checked before any run, and need no Matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

from scp.messages import InputError
from scp.plot.printing import Size, Style, check_dpi, check_format, inches, style_settings

FORMATS, DPI = ("png", "pdf"), 150
LEAST_WIDTH, LEAST_HEIGHT = 2.0, 1.6
"""The inches that one panel needs, with its labels and a legend."""


class Options(NamedTuple):
    width: float | None
    height: float | None
    formats: list[str]
    style: Style | None
    dpi: float
    title: bool
    legend: bool


def checked_options(
    size: "Size | None" = None,
    format: str | Sequence[str] = FORMATS,
    style: Style | None = None,
    dpi: float = DPI,
    title: bool = True,
    legend: bool = True,
) -> Options:
    width, height = (None, None) if size is None else inches(size)
    if (width or LEAST_WIDTH) < LEAST_WIDTH or (height or LEAST_HEIGHT) < LEAST_HEIGHT:
        raise InputError(
            f"a report's figures need at least {LEAST_WIDTH:g}x{LEAST_HEIGHT:g} inches"
        )
    names = format if hasattr(format, "__len__") and not isinstance(format, str) else [str(format)]
    formats = list(dict.fromkeys(check_format(f) for name in names for f in str(name).split(",")))
    check_dpi(dpi)
    if style is not None:
        style_settings(style)
    return Options(width, height, formats, style, dpi, bool(title), bool(legend))
