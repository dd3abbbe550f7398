"""Render a whole picture, with no display and no change to Matplotlib's state."""

import re
import warnings
from collections.abc import Callable
from functools import partial

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes

from scp.messages import InputError, warn
from scp.model.geometry import is_bare
from scp.plot.arrange import Part, Subject, draw_new
from scp.plot.cards import Cards
from scp.plot.lengths import TABLE_ROWS, Table
from scp.plot.lettering import MISSING_GLYPH, can_use_tex
from scp.plot.method import method_maps
from scp.plot.printing import Size, figure_bytes
from scp.plot.scene import Scene
from scp.plot.switches import Switches
from scp.plot.tour import plan_map


def picture_bytes(
    scene: Scene, view: str, switches: Switches, size: Size | None, format: str, dpi: float
) -> bytes:
    """The picture in the current style. The same plan always gives the same bytes."""
    draw: Callable[[], list[Axes]]
    if view == "schedule" or (view == "auto" and _has_only_times(scene, switches)):
        from scp.plot.schedule import Charts

        if switches.turn:
            raise InputError("the schedule view is no map, so it cannot be turned")
        draw = partial(Charts(scene, switches).draw_new, size, shown=False)
    else:
        subject, parts = _maps(scene, view, switches)
        draw = partial(draw_new, subject, size, parts, shown=False)
    if rcParams["text.usetex"] and not can_use_tex():
        warn("the style asks for TeX, but latex is not installed; the text is set without it")
    paper = rcParams["savefig.facecolor"]
    paper = rcParams["figure.facecolor"] if paper == "auto" else paper
    with (
        rc_context({"text.usetex": can_use_tex(), "figure.facecolor": paper}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", MISSING_GLYPH)
        figure = draw()[0].figure.figure
        content = figure_bytes(figure, format, dpi)
    others = [w for w in caught if not re.match(MISSING_GLYPH, str(w.message))]
    if len(others) < len(caught):
        warn("no installed font has all the characters of the names; a .html plot shows them")
    for other in others:
        warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)
    return content


def _has_only_times(scene: Scene, switches: Switches) -> bool:
    """Whether a map would be a mere schematic, so that the times say more."""
    return scene.is_timed and is_bare(scene.scenario.network) and not switches.turn


def _maps(scene: Scene, view: str, switches: Switches) -> tuple[Subject, list[Part]]:
    """The maps of a view, and what stands under them."""
    subject = (method_maps if view == "method" else plan_map)(scene, switches)
    parts: list[Part] = []
    if scene.is_fleet and view != "method":
        if switches.legend:  # The table is what tells the vehicles' colours.
            parts.append(Table(scene))
        if scene.plan.demands and (scene.as_flow or len(scene.plan.routes) > TABLE_ROWS):
            parts.append(Cards(scene, subject.frame))
    return subject, parts
