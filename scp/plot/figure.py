"""Render a whole picture, with no display and no change to Matplotlib's state."""

import re
import warnings

from matplotlib import rc_context, rcParams

from scp.messages import warn
from scp.plot.arrange import Part, draw_new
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
    subject = (method_maps if view == "method" else plan_map)(scene, switches)
    parts: list[Part] = []
    if scene.is_fleet and view != "method":
        if switches.legend:  # The table is what tells the vehicles' colours.
            parts.append(Table(scene))
        if scene.plan.demands and (scene.as_flow or len(scene.plan.routes) > TABLE_ROWS):
            parts.append(Cards(scene, subject.frame))
    if rcParams["text.usetex"] and not can_use_tex():
        warn("the style asks for TeX, but latex is not installed; the text is set without it")
    paper = rcParams["savefig.facecolor"]
    paper = rcParams["figure.facecolor"] if paper == "auto" else paper
    with (
        rc_context({"text.usetex": can_use_tex(), "figure.facecolor": paper}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", MISSING_GLYPH)
        figure = draw_new(subject, size, parts, shown=False)[0].figure.figure
        content = figure_bytes(figure, format, dpi)
    others = [w for w in caught if not re.match(MISSING_GLYPH, str(w.message))]
    if len(others) < len(caught):
        warn("no installed font has all the characters of the names; a .html plot shows them")
    for other in others:
        warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)
    return content
