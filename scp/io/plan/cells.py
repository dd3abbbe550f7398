"""Text in CSV cells that a spreadsheet never takes for a formula."""

import re

_FORMULA = re.compile(r"(?:^|(?<=;))(?!-[0-9.]+\Z)(?='*(?:[\t\r]|\s*[-=+@＝＋－＠]))")
"""Where a spreadsheet could begin a formula. Some split cells at semicolons too."""
_GUARD = re.compile(r"(?:^|(?<=;))'(?='*(?:[\t\r]|\s*[-=+@＝＋－＠]))")
_SPECIAL = re.compile(r"""[-=+@＝＋－＠,;"\s]""")


def as_cell(text: str) -> str:
    """`text` as a cell that stays text: an apostrophe guards what would start a formula.

    >>> print(as_cell("=1+1"), as_cell("a,b"), as_cell("-5"))
    '=1+1 "a,b" -5
    """
    if not _SPECIAL.search(text):
        return text
    text = _FORMULA.sub("'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text


def unguarded(cell: str) -> str:
    """The text that `as_cell` guarded."""
    return _GUARD.sub("", cell)
