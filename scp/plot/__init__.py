"""Pictures of plans, and a page to explore them in a browser.

`save` writes a file and needs no display. The `plot_` functions draw on Matplotlib axes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scp.plot.files import check_output, save

if TYPE_CHECKING:
    from scp.plot.lengths import plot_lengths
    from scp.plot.method import plot_method
    from scp.plot.tour import plot_network, plot_plan

__all__ = ["check_output", "plot_lengths", "plot_method", "plot_network", "plot_plan", "save"]

# Loaded on first use, so that checking a file name or writing a page needs no Matplotlib.
_HOMES = {
    "plot_lengths": "scp.plot.lengths",
    "plot_method": "scp.plot.method",
    "plot_network": "scp.plot.tour",
    "plot_plan": "scp.plot.tour",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scp.plot' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
