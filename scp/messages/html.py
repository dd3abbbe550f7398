"""Tables in HTML, for notebooks. Whatever they hold stays text."""

from collections.abc import Sequence
from html import escape

_UNTYPESET = "tex2jax_ignore mathjax_ignore"
"""The classes by which MathJax 2 and 3 leave an element alone."""


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]], caption: str = "") -> str:
    """A table of these rows, or "" if there are none. An empty `header` gives no header row.

    >>> "<td>&lt;b&gt; <span>$</span>5</td>" in html_table([], [["<b> $5"]])
    True
    """
    if not len(rows):
        return ""
    title = f"<caption>{_text(caption)}</caption>" if caption else ""
    head = f"<thead>{_row('th', header)}</thead>" if len(header) else ""
    body = "".join(_row("td", row) for row in rows)
    return f'<table class="{_UNTYPESET}">{title}{head}<tbody>{body}</tbody></table>'


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(value: object) -> str:
    """Escaped text. Some front ends drop classes, but none typesets across an element's border."""
    return escape(str(value)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
