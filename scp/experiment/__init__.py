"""Sweeps over networks, patterns, sizes, seeds and methods, with saved results and a report.

Each `plot_` function draws one of the report's figures on Matplotlib axes.
"""

from typing import TYPE_CHECKING

from scp.experiment.results import Results, Row, load
from scp.experiment.runner import report, run
from scp.lazy import lazy_names

if TYPE_CHECKING:
    from scp.experiment.charts.plots import (
        plot_cycles,
        plot_empty,
        plot_empty_law,
        plot_gap,
        plot_length,
        plot_longest,
        plot_matching_time,
        plot_optimal,
        plot_paired,
        plot_profile,
        plot_ratio,
        plot_time,
    )

__all__ = [
    "Results", "Row", "load", "plot_cycles", "plot_empty", "plot_empty_law", "plot_gap",
    "plot_length", "plot_longest", "plot_matching_time", "plot_optimal", "plot_paired",
    "plot_profile", "plot_ratio", "plot_time", "report", "run",
]  # fmt: skip

# Loaded on first use, so that a worker needs no Matplotlib.
_HOMES = {"charts.plots": " ".join(name for name in __all__ if name.startswith("plot_"))}
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
