"""Pictures of plans, and a page to explore them in a browser.

`save` writes a file and needs no display. The `plot_` functions draw on Matplotlib axes.
"""

from typing import TYPE_CHECKING

from scp.lazy import lazy_names
from scp.plot.files import check_output, save

if TYPE_CHECKING:
    from scp.plot.lengths import plot_lengths
    from scp.plot.method import plot_method
    from scp.plot.schedule import plot_schedule
    from scp.plot.tour import plot_network, plot_plan

__all__ = [
    "check_output",
    "plot_lengths",
    "plot_method",
    "plot_network",
    "plot_plan",
    "plot_schedule",
    "save",
]

# Loaded on first use, so that checking a file name or writing a page needs no Matplotlib.
_HOMES = {
    "lengths": "plot_lengths",
    "method": "plot_method",
    "schedule": "plot_schedule",
    "tour": "plot_network plot_plan",
}
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
