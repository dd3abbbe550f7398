"""The colours of a picture: the caller's where the style sets them, and else the house palette."""

import numpy as np
from matplotlib import rcParams
from matplotlib.colors import to_hex, to_rgb
from matplotlib.typing import ColorType

from scp.io import palette
from scp.plot.printing import is_default
from scp.plot.rack import GROUND

LEGIBLE = 3.0
"""The least contrast of a line or a letter with its background. WCAG asks this of graphics."""
_LIGHT_INK = "#f2f3f5"


def blend(colour: ColorType, other: ColorType, share: float) -> str:
    """`colour`, moved this share of the way to `other`.

    >>> blend("black", "white", 0.2)
    '#333333'
    """
    red, green, blue = np.add(
        np.multiply(to_rgb(colour), 1 - share), np.multiply(to_rgb(other), share)
    ).clip(0, 1)
    return to_hex((red, green, blue))


def contrast(colour: ColorType, other: ColorType) -> float:
    """The ratio of two colours' luminances, much as WCAG defines it: from 1 to 21."""
    light = np.array([to_rgb(colour), to_rgb(other)]) ** 2.2 @ (0.2126, 0.7152, 0.0722) + 0.05
    return float(light.max() / light.min())


class Colours:
    """What to draw with on the background `paper`, under the style of this moment."""

    def __init__(self, paper: ColorType) -> None:
        self.paper = to_hex(paper)
        self._is_dark = contrast(paper, "white") > contrast(paper, "black")
        self._cycle: list[str] = []
        if not is_default("axes.prop_cycle"):
            cycle = rcParams["axes.prop_cycle"].by_key().get("color", [])
            self._cycle = list(dict.fromkeys(map(to_hex, cycle)))
        self.ink = _LIGHT_INK if self._is_dark else palette.INK
        # The house's ink is a little blue, which a style for print in grey must not get.
        is_grey = self._cycle and all(len(set(to_rgb(each))) == 1 for each in self._cycle)
        is_chosen = is_grey or not is_default("text.color")
        if is_chosen and contrast(rcParams["text.color"], paper) >= LEGIBLE:
            self.ink = to_hex(rcParams["text.color"])

        greys = [palette.MUTED, palette.FAINT, palette.ROAD, GROUND]
        if (self.paper, self.ink) != ("#ffffff", palette.INK):
            greys = [blend(self.ink, paper, share) for share in (0.28, 0.6, 0.8, 0.9)]
        self.muted, self.faint, self.road, self.ground = greys

        self.loaded, self.empty = map(self._seen, (palette.LOADED, palette.EMPTY))
        self.loaded_flow, self.empty_flow = palette.LOADED_FLOW, palette.EMPTY_FLOW
        if len(self._cycle) >= 2:
            self.loaded, self.empty = self._cycle[:2]
        if len(self._cycle) >= 2 or self._is_dark:
            self.loaded_flow = blend(self.loaded, paper, 0.4 if self._is_dark else 0.6)
            self.empty_flow = blend(self.empty, self.ink, 0.3)

    def series(self, count: int) -> list[str]:
        """A colour for each of `count` things: the style's cycle, if that has enough."""
        if count <= len(self._cycle):
            return self._cycle[:count]
        return [self._seen(colour) for colour in palette.distinct_colours(count)]

    def text_on(self, fill: str) -> str:
        """The colour of a number on a disc. It is the paper's, unless that would be too faint."""
        return self.paper if contrast(fill, self.paper) >= LEGIBLE else self.ink

    def _seen(self, colour: str) -> str:
        """A colour of the house palette, made lighter if dark paper would swallow it."""
        if not self._is_dark:
            return colour
        tints = (blend(colour, "white", share) for share in np.linspace(0, 1, 11))
        return next((t for t in tints if contrast(t, self.paper) >= 1.5 * LEGIBLE), self.ink)
