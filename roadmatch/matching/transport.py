"""The earth mover's distance on roads: matching where each point has a mass."""

import math

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Floats, Ints, as_amounts
from roadmatch.errors import InputError
from roadmatch.matching.construct.pairing import construct, shipments
from roadmatch.matching.results import Transport, evidence
from roadmatch.matching.solve.solution import solve
from roadmatch.matching.transcribe.layout import lay_out
from roadmatch.matching.transcribe.problem import transcribe
from roadmatch.matching.unequal import refuse_matching, unmatched
from roadmatch.network import Points, Roadmap, check_on

_MASS_BITS = 52
_ROUNDING = 1e-9


def transport(
    roadmap: Roadmap,
    sources: Points,
    source_masses: ArrayLike,
    targets: Points,
    target_masses: ArrayLike,
) -> Transport:
    """Move the sources' masses onto the targets' at the least total of mass times distance.

    Whole masses are moved exactly, and others to one part in 2**52 of the total.

    Args:
        roadmap: The roads.
        sources, targets: The points that mass is moved from, and those that it is moved to.
        source_masses, target_masses: The mass at each point. The totals must agree up to rounding.
    Returns: The shipments, their cost (the earth mover's distance), and its proof.
    Raises:
        InputError: A point is not on the roadmap, a mass is out of range, or the totals differ.
        InfeasibleError: The roads allow no such transport.
    Complexity: O(M log M) time and O(M) memory for M points on a given roadmap, whatever their
        masses.
    Reference: The flow of Treleaven, Bialkowski and Frazzoli (arXiv:1311.4609), with weighted
        points.

    >>> line = Roadmap([0], [1], [10.0])
    >>> moved = transport(line, Points([0], [2.0]), [1.0], Points([0, 0], [0.0, 6.0]), [0.25, 0.75])
    >>> moved.cost, moved.targets, moved.masses
    (3.5, array([0, 1]), array([0.25, 0.75]))
    """
    check_on(roadmap, sources, "sources")
    check_on(roadmap, targets, "targets")
    amounts, exponent, rounding = _to_amounts(sources, source_masses, targets, target_masses)
    if math.ldexp(int(np.abs(amounts).sum()), -exponent) * float(roadmap.lengths.sum()) > 1e300:
        raise InputError("the masses times the roads' lengths are too large for a float")
    layout = lay_out(roadmap, sources, targets)
    solution, shipped = None, (np.zeros(0, np.int64),) * 3
    if amounts.any():
        solution = solve(transcribe(roadmap, layout, amounts[layout.point]))
        if solution is None:
            # Parts of the network that cannot reach each other may balance only up to rounding.
            left = unmatched(roadmap, sources, targets, amounts)
            if left.sum() > 2 * rounding:
                refuse_matching(roadmap, sources, targets, left)
            amounts = np.where(amounts < 0, amounts + left, amounts - left)
            solution = solve(transcribe(roadmap, layout, amounts[layout.point]))
            assert solution is not None
        shipped = shipments(solution, construct(solution))
    found, (start, end, amount) = evidence(roadmap, layout, solution), shipped
    found |= {
        "cost": math.ldexp(found["cost"], -exponent),
        "flow": np.ldexp(found["flow"], -exponent),
    }
    return Transport(sources=start, targets=end, masses=np.ldexp(amount, -exponent), **found)


def _to_amounts(
    sources: Points, source_masses: ArrayLike, targets: Points, target_masses: ArrayLike
) -> tuple[Ints, int, int]:
    """Masses as integers that sum to zero, sources first and targets negative.

    Also returns the exponent of two that scaled them, and the amount that rounding may explain.
    """
    supply = _masses(sources, source_masses, "source")
    demand = _masses(targets, target_masses, "target")
    total, wanted = float(supply.sum()), float(demand.sum())
    whole = max(total, wanted) < 2**_MASS_BITS and not ((supply % 1).any() or (demand % 1).any())
    single = any(getattr(m, "dtype", None) == np.float32 for m in (source_masses, target_masses))
    rounding = 0.0 if whole else 1e-6 if single else _ROUNDING
    if not abs(total - wanted) <= rounding * total:
        raise InputError(
            f"source_masses add up to {total:.15g} but target_masses to {wanted:.15g};"
            " scale one side so that the totals agree"
        )
    exponent = 0 if whole else _MASS_BITS - math.frexp(total)[1]
    given = np.rint(np.ldexp(supply, exponent)).astype(np.int64)
    taken = np.rint(np.ldexp(demand, exponent) * (total / wanted if wanted else 1)).astype(np.int64)
    if wanted:
        taken[taken.argmax()] += given.sum() - taken.sum()
    return np.concatenate([given, -taken]), exponent, int(rounding * given.sum())


def _masses(points: Points, masses: ArrayLike, kind: str) -> Floats:
    values = as_amounts(masses, f"{kind}_masses")
    if len(values) != len(points):
        raise InputError(f"there are {len(points)} {kind}s but {len(values)} {kind}_masses")
    if values.max(initial=0) > 1e250:
        raise InputError(f"{kind}_masses has a mass above 1e250")
    return values
