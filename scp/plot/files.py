"""Save a plan as a picture or a page, by the file's ending."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from scp.errors import InputError
from scp.io.atomic import atomic_write, check_writable
from scp.progress import stage

if TYPE_CHECKING:
    from scp.result import Plan
    from scp.scenario import Scenario

View: TypeAlias = Literal["auto", "legs", "flow", "method"]

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")


def check_view(view: str, known: Sequence[str] = get_args(View)) -> None:
    """Refuse a view that is not one of `known`."""
    if view not in known:
        raise InputError(f"there is no view {view!r}; choose from {', '.join(known)}")


def check_dpi(dpi: float) -> None:
    """Refuse a resolution that would give no picture, or one too large for memory."""
    if not 10 <= dpi <= 1200:
        raise InputError(f"the resolution must be from 10 to 1200 dpi, not {dpi:g}")


def check_output(path: str | PathLike[str], *, view: View = "auto") -> None:
    """Raise an `InputError` if `save` could not write this view to `path`. This takes no time.

    >>> check_output("tour.jpg")
    Traceback (most recent call last):
    scp.errors.InputError: tour.jpg: a plot's name must end in .png, .svg, .pdf or .html
    """
    path = Path(path)
    check_view(view)
    if path.suffix.lower() not in PICTURES + PAGES:
        raise InputError(f"{path}: a plot's name must end in .png, .svg, .pdf or .html")
    if view == "method" and path.suffix.lower() in PAGES:
        raise InputError(
            f"{path}: the method view is a picture; end the name in .png, .svg or .pdf"
        )
    check_writable(path)


def save(
    scenario: "Scenario",
    plan: "Plan",
    path: str | PathLike[str],
    *,
    view: View = "auto",
    dpi: float = 200,
) -> None:
    """Write a picture (.png, .svg, .pdf) or a page (.html) of the plan.

    The view "legs" draws every leg, "flow" the traffic on each road, and "auto" chooses between
    them by the number of loads. "method" shows the matching, its cycles and the joined tour.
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
        with atomic_write(path) as file:
            file.write(content)
