"""Sweeps over networks, patterns, sizes, seeds and methods, with saved results and a report."""

from scp.experiment.results import Results, Row, load
from scp.experiment.runner import report, run

__all__ = ["Results", "Row", "load", "report", "run"]
