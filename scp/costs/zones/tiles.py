"""The table between gates, cut into tiles so that it need not fit in memory."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints, group_starts, inverse
from scp.costs.zones.gates import Gates
from scp.costs.zones.lookup import MISSING

BAND = 2**22
"""The legs that are measured at a time."""
POOL = 2**27
"""The legs that are kept, which take 1 GB."""
_FIRST_SHARE = 0.6  # Of a pool that cannot hold all tiles, so much is filled with the nearest.


class Tiles:
    """The tiles, as `lookup.Zones` describes them, and the `rows` and `columns` of the stops.

    Every leg between gates is measured once, for the bounds. `clusters` groups the exits.
    """

    def __init__(self, gates: Gates, zone: Ints, clusters: Callable[[int], Ints]) -> None:
        self._gates = gates
        self._column_gates, self._first_column, self.columns = _numbered(gates.entries.gates, zone)
        self.columns -= self._first_column[zone, None]
        self.widths, width = np.diff(self._first_column), len(self._column_gates)
        gate, height = gates.exits.gates[:, 0], max(BAND // width, 1)
        cluster = clusters(len(gates.exits.points) // height + 1)
        _, chosen, numbers = np.unique(gate, return_index=True, return_inverse=True)
        band = inverse(np.argsort(cluster[chosen], kind="stable"))[numbers] // height
        self._row_gates, self._first_row, self.rows = _numbered(gates.exits.gates, band)
        heights = np.diff(self._first_row)
        self.band = np.repeat(np.arange(len(heights)), heights)
        self.row_in_band = np.arange(len(self.band)) - self._first_row[self.band]
        total = len(self.band) * width
        self.pool, self._used = np.empty(min(total, max(POOL, int(heights.max()) * width))), 0
        self.starts = np.full((len(heights), len(self.widths)), MISSING)
        self.lower, self.longest = np.empty((len(self.band), len(self.widths)), np.float32), 0.0
        share = 1.0 if total <= len(self.pool) else _FIRST_SHARE * len(self.pool) / total
        for each in range(len(heights)):
            self._survey(each, share * width)

    def _survey(self, band: int, columns: float) -> None:
        """Bound the legs from a band to each zone, and keep so many columns of the nearest."""
        table, first = self._measured(band, self._column_gates), self._first_column
        self.longest = float(table.max(initial=self.longest, where=table < np.inf))
        lower = np.minimum.reduceat(table, first[:-1], axis=1)
        self.lower[self._first_row[band] : self._first_row[band + 1]] = rounded_down(lower)
        nearest = np.argsort(lower.min(axis=0), kind="stable")
        for zone in nearest[np.cumsum(self.widths[nearest]) <= columns].tolist():
            self._keep(band, zone, table[:, first[zone] : first[zone + 1]])

    def fetch(self, band: int, zone: int) -> None:
        """Measure a tile. A full pool is emptied first, and then has room for a whole band."""
        columns = slice(self._first_column[zone], self._first_column[zone + 1])
        tile = self._measured(band, self._column_gates[columns])
        if self._used + tile.size > len(self.pool):
            self.starts[:], self._used = MISSING, 0
        self._keep(band, zone, tile)

    def _measured(self, band: int, columns: Ints) -> Floats:
        rows = self._row_gates[self._first_row[band] : self._first_row[band + 1]]
        exits, entries, table = self._gates
        return table(exits.points[rows], entries.points[columns])

    def _keep(self, band: int, zone: int, tile: Floats) -> None:
        self.pool[self._used : self._used + tile.size] = tile.ravel()
        self.starts[band, zone], self._used = self._used, self._used + tile.size


def _numbered(gates: Ints, group: Ints) -> tuple[Ints, Ints, Ints]:
    """List the gates that the stops of each group use, one group after another.

    Returns that list, where each group begins in it, and the place in it of each stop's gates.
    """
    keys, places = np.unique((group[:, None] << 32) + gates, return_inverse=True)
    return keys & 0xFFFFFFFF, group_starts(np.bincount(keys >> 32)), places.reshape(-1, 2)


def rounded_down(bounds: Floats) -> NDArray[np.float32]:
    """Finite bounds in half the memory, which stay bounds whatever the rounding of a leg."""
    bounds = np.minimum(bounds * (1 - 2e-7), 1e38)
    return np.where(bounds < 1e-37, 0, bounds).astype(np.float32)
