"""Save a plan as a picture or a page, by the file's ending."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from scp.io.atomic import check_ending, check_writable, write_file
from scp.messages import InputError, check_choice, stage
from scp.plot.printing import check_dpi

if TYPE_CHECKING:
    from scp.model import Plan, Scenario

View: TypeAlias = Literal["auto", "legs", "flow", "method"]

PAGES = (".html", ".htm")


def check_output(path: str | PathLike[str], *, view: View = "auto") -> None:
    """Check at once whether `save` could write a file.

    Args:
        path, view: As in `save`.
    Raises:
        InputError: The view or the ending is unknown, or the file cannot be written.

    >>> check_output("tour.jpg")
    Traceback (most recent call last):
    scp.errors.InputError: tour.jpg: a plot's name must end in .png, .svg, .pdf or .html
    """
    path = Path(path)
    check_choice("view", view, get_args(View))
    if path.suffix.lower() not in PAGES:
        check_ending(path, (".png", ".svg", ".pdf", ".html"), "a plot's name")
    elif view == "method":
        advice = "end the name in .png, .svg or .pdf"
        raise InputError(f"{path}: the method view is a picture; {advice}")
    check_writable(path)


def save(
    scenario: "Scenario",
    plan: "Plan",
    path: str | PathLike[str],
    *,
    view: View = "auto",
    dpi: float = 200,
) -> None:
    """Write a picture or an interactive page of a plan. It needs no display.

    Args:
        scenario, plan: The plan, and the scenario that it was made for.
        path: A picture (.png, .svg, .pdf) or a page (.html).
        view: "legs" draws every leg, "flow" the traffic as bands, and "auto" chooses between
            them by the number of loads. "method" shows the matching, its cycles and the tour.
        dpi: The pixels per inch of a PNG, from 10 to 1200.
    Raises:
        InputError: The file cannot be written, or the plan does not fit the scenario or the view.
    """
    path = Path(path)
    check_output(path, view=view)
    check_dpi(dpi)
    with stage(f"Drawing {path.name}"):
        if path.suffix.lower() in PAGES:
            from scp.plot.page import page_html

            content = page_html(scenario, plan, view).encode()
        else:
            from scp.plot.figure import picture_bytes

            content = picture_bytes(scenario, plan, view, path.suffix.lower()[1:], dpi)
        write_file(path, [content])
