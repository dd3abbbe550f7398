"""The size, style and format of a figure. Matplotlib is imported only when it is needed."""

import io
import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from scp.messages import InputError, check_choice, choices, quote

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from roadmatch.arrays import Floats

Size: TypeAlias = Union[float, str, Sequence[float], "Floats"]
"""A width in inches, a width and a height, or a text such as "3.5x2.5" or "89mm"."""
Style: TypeAlias = str | PathLike[str]
"""The name of a Matplotlib style, or a .mplstyle file."""

FORMATS = ("png", "svg", "pdf")
"""EPS is not among them, because it has no transparency."""
LEAST_INCHES, MOST_INCHES = 1.0, 60.0
"""From a thumbnail to a poster."""
MOST_PIXELS = 250_000_000
"""A picture of this many pixels takes a gigabyte to draw."""
STYLE_BYTES = 1_000_000
"""Matplotlib's own file of all settings, with its comments, is a twentieth of this."""

_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.0}
_LENGTH = rf"(\d+\.?\d*|\.\d+) *({'|'.join(_PER_INCH)})?"
_SIZE = re.compile(rf"{_LENGTH}(?: *[x×] *{_LENGTH})?")
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# Publishers refuse Matplotlib's usual Type 3 fonts.
_HINTED_DPI = 150
"""Below this, letters that are fitted to pixels make a line far wider than it was measured."""
_FILE_SETTINGS = {"savefig.bbox": "standard", "svg.hashsalt": "scp", "pdf.fonttype": 42}


def inches(size: Size) -> tuple[float, float | None]:
    """A size as its width and height in inches. The height is None if it is left open.

    >>> inches(3.5), inches((7, 3)), inches("3.5x2.5in"), inches("252pt")
    ((3.5, None), (7.0, 3.0), (3.5, 2.5), (3.5, None))
    """
    sides = _read_size(size) if isinstance(size, str) else _numbers(size)
    if not sides:
        raise InputError(
            "the size must be a width, or a width and a height, such as 3.5, 3.5x2.5 (inches), "
            f"89mm, 8.5x6cm or 252pt, not {quote(str(size))}"
        )
    for name, side in zip(("width", "height"), sides, strict=False):
        if not LEAST_INCHES <= side <= MOST_INCHES:
            raise InputError(
                f"the figure's {name} must be from {LEAST_INCHES:g} to {MOST_INCHES:g} inches, "
                f"not {side:.4g}; a size with no unit (in, cm, mm or pt) is in inches"
            )
    return sides[0], sides[1] if len(sides) > 1 else None


def _read_size(text: str) -> list[float]:
    found = _SIZE.fullmatch(text.strip().lower()) if len(text) < 100 else None
    if found is None:
        return []
    width, width_unit, height, height_unit = found.groups()
    sides = (width, width_unit or height_unit), (height, height_unit or width_unit)
    return [float(side) / _PER_INCH[unit or "in"] for side, unit in sides if side]


def _numbers(size: Any) -> list[float]:
    size = size.tolist() if hasattr(size, "tolist") else size
    sides = size if isinstance(size, list | tuple) else [size]
    if len(sides) == 2 and sides[1] is None:  # What `inches` returns is a size too.
        sides = sides[:1]
    if len(sides) > 2 or any(isinstance(s, bool) or not isinstance(s, Real) for s in sides):
        return []
    return [math.inf if abs(side) > 1e300 else float(side) for side in sides]


def check_format(name: str) -> str:
    """The format's usual name, which is also its ending.

    >>> check_format(".PDF")
    'pdf'
    """
    name = str(name).lower().removeprefix(".")
    check_choice("format", name, FORMATS)
    return name


def check_dpi(dpi: float) -> None:
    """Refuse a resolution that would give no picture, or one too large for memory."""
    if not isinstance(dpi, Real) or not 10 <= dpi <= 1200:
        raise InputError(f"the resolution must be from 10 to 1200 dpi, not {_shown(dpi)}")


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else repr(value)


def style_settings(style: Style) -> dict[str, Any]:
    """The rcParams that a named style or a style file sets."""
    import matplotlib
    import matplotlib.style

    named = {"default": matplotlib.rcParamsDefault, **matplotlib.style.library}
    if not isinstance(style, str | PathLike):
        raise InputError(f"the style must be a name or a file, not {type(style).__name__}")
    if isinstance(style, str) and style in named:
        # Only the raw value of the backend can be read without starting one.
        return {key: value for key, value in dict.items(named[style]) if key != "backend"}
    try:
        with Path(style).open("rb") as file:
            too_large = len(file.read(STYLE_BYTES + 1)) > STYLE_BYTES
    except (OSError, ValueError):
        known = choices(str(style), sorted(name for name in named if name[0] != "_"))
        raise InputError(f"there is no style or style file {quote(str(style))}; {known}") from None
    if too_large:
        raise InputError(f"{style}: a style file may have at most {STYLE_BYTES:,} bytes")
    return _read_style(Path(style))


def _read_style(path: Path) -> dict[str, Any]:
    """Matplotlib logs a line that it cannot use and goes on. Here such a line is refused."""
    import matplotlib

    def refuse(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            problem = record.getMessage().strip().splitlines()[0]
            raise InputError(f"{path}: not a Matplotlib style: {problem[:300]}")
        return True

    logger = logging.getLogger("matplotlib")
    logger.addFilter(refuse)
    try:
        settings = matplotlib.rc_params_from_file(path, use_default_template=False)
    finally:
        logger.removeFilter(refuse)
    return {key: value for key, value in dict.items(settings) if key != "backend"}


def is_default(key: str) -> bool:
    """Whether the caller's style leaves this rcParam as Matplotlib has it."""
    import matplotlib

    current: Any = matplotlib.rcParams
    default: Any = matplotlib.rcParamsDefault
    return bool(current[key] == default[key])


@contextmanager
def house_style(defaults: Mapping[str, Any], style: Style | None = None) -> Iterator[None]:
    """Apply the rcParams `defaults` wherever the caller's style says nothing else.

    `style` is applied first, as if the caller had set it. All is put back afterwards.
    """
    import matplotlib

    settings: Any = {} if style is None else style_settings(style)
    with matplotlib.rc_context(settings):
        ours: Any = {key: value for key, value in defaults.items() if is_default(key)}
        with matplotlib.rc_context(ours):
            yield


def figure_bytes(figure: "Figure", format: str, dpi: float) -> bytes:
    """The figure as a file of exactly its own size. The same figure gives the same bytes."""
    import matplotlib

    format = check_format(format)
    check_dpi(dpi)
    width, height = figure.get_size_inches()
    if format == "png" and width * height * dpi**2 > MOST_PIXELS:
        raise InputError(
            f"{width:.3g} by {height:.3g} inches at {dpi:g} dpi is more than {MOST_PIXELS:,} "
            "pixels; lower the size or the dpi"
        )
    # In a vector format, the resolution is only that of the parts with too many lines.
    dpi = min(dpi, math.sqrt(MOST_PIXELS / (width * height)))
    content, settings = io.BytesIO(), dict[Any, Any](_FILE_SETTINGS)
    if format == "png" and dpi < _HINTED_DPI:
        settings["text.hinting"] = "no_hinting"
    with matplotlib.rc_context(settings):
        try:
            figure.savefig(content, format=format, dpi=dpi, metadata=_UNDATED[format])
        except (RuntimeError, LookupError, FileNotFoundError) as error:
            if not matplotlib.rcParams["text.usetex"]:
                raise
            lines = str(error).strip().splitlines()
            cause = next((line for line in lines if line.startswith("!")), "".join(lines[:1]))
            raise InputError(
                f"the style sets text.usetex, but TeX failed: {cause[:200]}; Matplotlib needs "
                "latex, dvipng and the packages cm-super and type1cm"
            ) from None
    return content.getvalue()
