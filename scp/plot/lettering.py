"""Measure text, break it into lines, and keep it from being read as mathematics or as TeX."""

import re
import shutil
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

LINE = 1.25
"""The height of a line of text, in font sizes."""
MISSING_GLYPH = "Glyph .* missing|Matplotlib currently does not support"
"""How Matplotlib's warnings about characters that no font has begin."""

_SLACK = 1.04  # Letters that are fitted to pixels can be wider than their outlines.
_FALLBACK_FONTS = (
    "DejaVu Sans", "Noto Sans", "Noto Sans CJK JP", "Noto Sans CJK SC", "Arial Unicode MS",
    "Microsoft YaHei", "Malgun Gothic", "Nirmala UI",
)  # fmt: skip
_TEX = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}',
    "`": r"\textasciigrave{}", "-": "-{}", "→": r"\(\rightarrow\)", "≤": r"\(\le\)",
    "…": r"\dots{}", "·": r"\textperiodcentered{}", "©": r"\textcopyright{}",
    "°": r"\textdegree{}",
}  # fmt: skip
_TEX_LETTERS = re.compile("[ -~ÀÁÂÃÄÅÆÇÈÉÊËÑÒÓÔÕÖØÙÚÛÜßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿšž\n]*")
"""What LaTeX sets with no further package."""


def can_use_tex() -> bool:
    """Whether the style asks for TeX, and it is installed."""
    return bool(rcParams["text.usetex"]) and shutil.which("latex") is not None


def _families() -> tuple[str, ...]:
    """The style's fonts, then installed ones for the characters that those lack."""
    installed = set(font_manager.get_font_names())
    return (*rcParams["font.family"], *(name for name in _FALLBACK_FONTS if name in installed))


@lru_cache(4096)
def _width(line: str, font: FontProperties, file: str) -> float:
    """The style says which `file` a name such as "serif" means, so the cache must know it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)  # Drawing warns of them.
        return text_to_path.get_text_width_height_descent(line, font, False)[0] if line else 0.0


@dataclass(frozen=True)
class Font:
    """The style's typeface at a size in points."""

    size: float
    weight: Any = "normal"
    families: tuple[str, ...] = ()
    tex: bool = False

    @classmethod
    def of_style(cls, size: float) -> "Font":
        return cls(size, rcParams["font.weight"], _families(), can_use_tex())

    @property
    def line(self) -> float:
        """The height of a line in points."""
        return LINE * self.size

    def width(self, text: str) -> float:
        """The points that the widest line of `text` takes."""
        # TeX is too slow to ask about every word, and its letters are narrower than these.
        font = self._properties(("DejaVu Sans", *self.families[1:]) if self.tex else self.families)
        file = font_manager.findfont(font)
        return _SLACK * max(_width(line, font, file) for line in text.split("\n"))

    def cut(self, text: str, width: float) -> str:
        """One line that fits into `width` points, with an ellipsis for what does not."""
        if self.width(text) <= width:
            return text
        return text[: self._fitting(text, width - self.width("…"))].rstrip() + "…"

    def wrap(self, text: str, width: float, most: int | None = None) -> list[str]:
        """Lines that fit into `width` points. Past `most` lines, the text is cut."""
        lines = [line for part in text.split("\n") if part for line in self._lines(part, width)]
        if most is None or len(lines) <= most:
            return lines
        return [*lines[: most - 1], self.cut(" ".join(lines[most - 1 :]) + "…", width)]

    def _lines(self, text: str, width: float) -> list[str]:
        """Break at a " · " or a colon, else between words, and else within a word."""
        lines = []
        while len(text) > (fits := self._fitting(text, width)):
            end, resume = fits, fits
            for gap, kept, earliest in ((" · ", 0, 1), (": ", 1, fits // 2), (" ", 0, 1)):
                if (at := text.rfind(gap, earliest, fits + len(gap) - kept)) > 0:
                    end, resume = at + kept, at + len(gap)
                    break
            lines.append(text[:end])
            text = text[resume:]
        return [*lines, text] if text else lines

    def _fitting(self, text: str, width: float) -> int:
        """How many of the first characters fit, by bisection. One always does."""
        if self.width(text) <= width:
            return len(text)
        low, high = 1, len(text)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.width(text[:middle]) <= width else (low, middle)
        return low

    def _properties(self, families: tuple[str, ...]) -> FontProperties:
        return FontProperties(family=list(families), size=self.size, weight=self.weight)

    def set(self, text: str) -> dict[str, Any]:
        """The properties of a Matplotlib `Text` that shows `text` as it is written."""
        tex = self.tex and bool(_TEX_LETTERS.fullmatch("".join(c for c in text if c not in _TEX)))
        if tex:
            text = "".join(_TEX.get(sign, sign) for sign in text)
            if self.weight == "bold":
                text = "\n".join(rf"\textbf{{{line}}}" for line in text.split("\n"))
        font = self._properties(self.families[:1] if tex else self.families)
        return {"text": text, "fontproperties": font, "usetex": tex, "parse_math": False}


def columns_width(widths: Sequence[float], columns: int) -> float:
    """How wide a legend's entries are together, in so many columns with no gap between them."""
    return float(sum(column.max() for column in np.array_split(np.array(widths), columns)))
