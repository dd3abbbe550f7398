"""The edges that the rows of a table become."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.messages import InputError
from scp.model import Polylines
from scp.model.geometry import line_lengths


class Parts(NamedTuple):
    """Edge i is the whole of row `rows[i]`, or a part of its line between two junctions."""

    rows: Ints
    tails: Ints
    heads: Ints
    lines: Polylines
    """Each edge's shape, else the straight line between its nodes, else an empty line."""
    drawn: Bools
    """The edges that have a shape."""
    crs: str | None
    lengths: Floats | None
    """The lengths of the lines, in metres if there is a `crs`."""
    named: bool
    """Whether the table names the nodes."""

    def totals(self, values: Floats, count: int) -> Floats:
        """The sum of these values in each of `count` rows."""
        return values if self.named else np.bincount(self.rows, values, count).astype(np.float64)

    def shares(self) -> Floats:
        """Each edge's share of its row's length."""
        if self.named or self.lengths is None:
            return np.ones(len(self.rows))
        whole = self.totals(self.lengths, 0)[self.rows]
        return np.asarray(np.divide(self.lengths, whole, out=np.ones(len(whole)), where=whole > 0))


def measure(path: Path, lines: Polylines, crs: str | None) -> Floats | None:
    """The lines' lengths, NaN for an empty one, or None if all are empty."""
    if not len(lines.xy):
        return None
    lengths = line_lengths(lines, crs)
    if not np.isfinite(lengths).all():
        raise InputError(f"{path}: some coordinates lie outside the coordinate system {crs}")
    return np.where(np.diff(lines.first) > 0, lengths, np.nan)
