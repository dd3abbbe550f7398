"""How each method's curve is drawn. A style's own widths and colours come before ours."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from matplotlib import rcParams
from matplotlib.colors import to_rgba

from scp.experiment.charts.measures import EVERY_METHOD, in_order
from scp.plot.colours import Colours
from scp.plot.printing import is_default

# Okabe and Ito's colours suit colour-blind readers, and the markers suit greyscale print.
_OURS = {
    "largearcs": ("#D55E00", "o"),
    "auto": ("#0072B2", "s"),
    "splice": ("#CC79A7", "^"),
    "exact": ("#009E73", "D"),
    "smallarcs": ("#56B4E9", "v"),
    "fhk": ("#E69F00", "p"),
}
_SPARE = [
    *(_OURS[name] for name in ("exact", "splice", "fhk", "smallarcs")),
    *(("#882255", "X"), ("#999933", "<"), ("#7E57C2", ">"), ("#8C6D4F", "h"), ("#808080", "*")),
]
"""The pens of plug-ins, less those of the methods of ours that ran."""
DASHES = ("-", (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 1)))
"""They tell the settings of one method apart."""


class Pens:
    """The same method has the same pen in every figure of the same results."""

    def __init__(self, methods: Iterable[str]) -> None:
        names = sorted(in_order(set(methods)), key=lambda name: name not in _OURS)
        self._looks = {name: _OURS[name] for name in names if name in _OURS}
        self._spare = cycle([look for look in _SPARE if look not in self._looks.values()])
        self._colours = cycle(rcParams["axes.prop_cycle"].by_key().get("color", ["C0"]))
        self._pens: dict[str, dict[str, Any]] = {}
        for name in names:
            self.of(name)
        paper = rcParams["axes.facecolor"]
        self.ink = Colours(paper if to_rgba(paper)[3] else "white").ink

    def of(self, method: str) -> dict[str, Any]:
        """Markers are hollow and of two sizes, so that equal curves both stay visible."""
        if method not in self._pens:
            alone = _OURS["auto"][0], "o"
            colour, marker = alone if method == EVERY_METHOD else self._look(method)
            if not is_default("axes.prop_cycle"):
                colour = "C0" if method == EVERY_METHOD else next(self._colours)
            size = rcParams["lines.markersize"] * (0.55 if marker == "o" else 0.8)
            edge = rcParams["lines.markeredgewidth"] or 1.0  # Without one, no marker would show.
            hollow = {"marker": marker, "ms": size, "mfc": "none", "mec": colour, "mew": edge}
            self._pens[method] = {"color": colour, **hollow}
        return self._pens[method]

    def covering(self, names: Iterable[str]) -> "Pens":
        """These pens, or new ones if some curves are no single method, but a sweep of one."""
        names = set(names) - {EVERY_METHOD}
        return self if names <= self._pens.keys() else Pens(names)

    def theory(self) -> dict[str, Any]:
        width = 0.75 * rcParams["lines.linewidth"]
        return {"color": self.ink, "linestyle": (0, (4, 2.5)), "linewidth": width, "marker": ""}

    def _look(self, method: str) -> tuple[str, str]:
        return self._looks.get(method) or next(self._spare)
