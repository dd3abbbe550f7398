"""Flows between places, which may be fractions, as whole numbers of loads."""

import math

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.messages import counted, note
from scp.model import limits


def whole_loads(flows: Floats, path: object) -> Ints:
    """Round flows from 0 up, and say so if that changes any."""
    with np.errstate(over="ignore"):
        total = float(flows.sum())
    limits.check_demands(total, path)
    if (flows == np.floor(flows)).all():
        return flows.astype(np.int64)
    counts = round_keeping_total(flows)
    lost = counted(int(((counts == 0) & (flows > 0)).sum()), "pair")
    note(
        f"{path}: {total:,.2f} trips were rounded to {counts.sum():,}, the largest fractions "
        f"up and the others down; {lost} fell to 0"
    )
    return counts


def round_keeping_total(flows: Floats) -> Ints:
    """Whole numbers that add up to the rounded total, by the largest remainder method.

    >>> round_keeping_total(np.array([0.4, 0.4, 1.5, 0.7]))
    array([0, 0, 2, 1])
    """
    counts = np.floor(flows).astype(np.int64)
    spare = math.floor(math.fsum(flows) + 0.5) - int(counts.sum())
    counts[np.argsort(np.round(counts - flows, 9), kind="stable")[:spare]] += 1
    return counts
