"""Colours that colour-blind readers can tell apart."""

import numpy as np

LOADED = "#0b62a4"
EMPTY = "#e2600a"
LOADED_FLOW = "#6aaedc"  # A light band under a dark one, so that they differ in grey too.
EMPTY_FLOW = "#b83800"
ROAD = "#d7d9dc"
FAINT = "#a9afb7"
MUTED = "#5f6670"
INK = "#1c2026"

# The colours of Okabe and Ito and of Paul Tol that show well on white.
_FIRST = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
    "#332288", "#56b4e9", "#882255", "#999933", "#444444",
)  # fmt: skip

# Matrices from Björn Ottosson's Oklab to cone responses, and from those to linear sRGB.
_CONES = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
_RGB = np.array(
    [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.0042, -0.70342, 1.70761]]
)


def distinct_colours(count: int) -> list[str]:
    """A colour for each of `count` things. Past ten, neighbours differ in hue and in lightness.

    >>> len(set(distinct_colours(500)))
    500
    """
    index = np.arange(max(count - len(_FIRST), 0))
    hue = index * np.pi * (3 - np.sqrt(5))  # The golden angle never comes round to the same hue.
    lightness = 0.45 + 0.27 * (index * np.sqrt(2) % 1)
    lab = np.stack([lightness, 0.13 * np.cos(hue), 0.13 * np.sin(hue)])
    linear = np.clip(_RGB @ (_CONES @ lab) ** 3, 0, 1).T
    more = np.rint(255 * linear ** (1 / 2.2)).astype(int).tolist()
    return [*_FIRST[:count], *(f"#{r:02x}{g:02x}{b:02x}" for r, g, b in more)]
