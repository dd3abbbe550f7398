"""Save a plan as a picture or a page, by the file's ending."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from scp.io.atomic import check_ending, check_writable, write_file
from scp.messages import InputError, check_choice, stage
from scp.plot.printing import FORMATS, Size, Style, check_dpi, house_style, inches, style_settings
from scp.plot.switches import Switches

if TYPE_CHECKING:
    from scp.model import Plan, Scenario

View: TypeAlias = Literal["auto", "legs", "flow", "method", "schedule"]

PAGE = "html"


def check_output(
    path: str | PathLike[str], *, view: View = "auto", format: str | None = None
) -> None:
    """Check at once whether `save` could write a file.

    Args:
        path, view, format: As in `save`.
    Raises:
        InputError: The view, the format or the ending is unknown, or the file cannot be written.

    >>> check_output("tour.jpg")
    Traceback (most recent call last):
    scp.errors.InputError: tour.jpg: a plot's name must end in .png, .svg, .pdf or .html
    """
    path = Path(path)
    check_choice("view", view, get_args(View))
    if _format_of(path, format) == PAGE and view in ("method", "schedule"):
        advice = "end the name in .png, .svg or .pdf"
        raise InputError(f"{path}: the {view} view is a picture; {advice}")
    check_writable(path)


def _format_of(path: Path, format: str | None) -> str:
    name = (path.suffix if format is None else str(format)).lower().removeprefix(".")
    name = PAGE if name == "htm" else name
    if format is None and name != PAGE:
        check_ending(path, [f".{each}" for each in (*FORMATS, PAGE)], "a plot's name")
    check_choice("format", name, (*FORMATS, PAGE))
    return name


def check_looks(
    path: Path, format: str | None, size: Size | None, style: Style | None, switches: Switches
) -> None:
    """Refuse a bad size or style, and on a page what only a picture can have."""
    if size is not None:
        inches(size)
    if style is not None:
        style_settings(style)
    refusals = (
        (size is not None, "a page fills the browser's window, so it takes no size"),
        (style is not None, "a page is not drawn by Matplotlib, so it takes no style"),
        (not switches.legend, "a page's legend holds its switches, so it cannot be left out"),
        (switches.labels is not None, "a page shows order labels as one zooms in, by itself"),
    )
    for applies, cause in refusals:
        if applies and _format_of(path, format) == PAGE:
            raise InputError(f"{path}: {cause}; that option is for .png, .svg and .pdf")


def save(
    scenario: "Scenario",
    plan: "Plan",
    path: str | PathLike[str],
    *,
    view: View = "auto",
    dpi: float = 200,
    size: Size | None = None,
    format: str | None = None,
    style: Style | None = None,
    title: bool | str = True,
    legend: bool = True,
    labels: bool | None = None,
    turn: bool | float = False,
) -> None:
    """Write a picture or an interactive page of a plan. It needs no display.

    A picture follows the current Matplotlib style. A page takes no size, style, legend or labels.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        path: A picture (.png, .svg, .pdf) or a page (.html).
        view: "legs" draws every leg, "flow" the traffic as bands, and "auto" chooses between
            them by the number of loads. "method" shows the matching, its cycles and the tour.
            "schedule" shows the vehicles against time, and needs a clock. "auto" chooses it for
            the picture of a timed plan on a network with no coordinates.
        dpi: The pixels per inch of a PNG, from 10 to 1200.
        size: The printed width in inches, a width and a height, or a text such as "3.5x2.5" or
            "89mm". Each side is from 1 to 60 inches. With no height, the map's shape gives it.
        format: "png", "svg", "pdf" or "html", whatever the ending of `path` is.
        style: The name of a Matplotlib style, or a .mplstyle file, to apply to this picture.
        title: False for no title and no line of lengths, or a text in place of the usual title.
        legend: False for no legend and no table of vehicles. The data's credit always stays.
        labels: True to number every load in driving order, False for none, and None for as many
            as leave the tour in sight.
        turn: True to turn a long map so that it lies level, or the degrees to turn it by,
            anticlockwise. An arrow then shows north, which is otherwise up.
    Raises:
        InputError: The file cannot be written, the plan does not fit the scenario or the view,
            or an option cannot apply.
    """
    from scp.plot.scene import Scene

    path, switches = Path(path), Switches(title, legend, labels, turn)
    check_output(path, view=view, format=format)
    check_dpi(dpi)
    check_looks(path, format, size, style, switches)
    format = _format_of(path, format)
    with stage(f"Drawing {path.name}"):
        scene = Scene(scenario, plan, view)
        if format == PAGE:
            from scp.plot.page import page_html

            content = page_html(scene, view, switches).encode()
        else:
            from scp.plot.figure import picture_bytes

            with house_style({}, style):
                content = picture_bytes(scene, view, switches, size, format, dpi)
        write_file(path, [content])
