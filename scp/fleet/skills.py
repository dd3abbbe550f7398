"""Which demands the vehicles have the skills for."""

import numpy as np

from roadmatch.arrays import Ints
from scp.messages import InputError, first_few, quote
from scp.model import Scenario, Skipped


def _able_kinds(scenario: Scenario) -> tuple[Ints, int]:
    """For each demand, the vehicles' sets of skills that meet its needs. Then all the sets."""
    needs = scenario.demands.needs
    sets = {vehicle.skills for vehicle in scenario.vehicles} or {frozenset()}
    if needs is None:
        return np.full(len(scenario.demands), len(sets)), len(sets)
    counts = [sum(each <= skills for skills in sets) for each in needs.sets]
    return np.array(counts, np.int64)[needs.kind], len(sets)


def contested(scenario: Scenario) -> Ints:
    """The demands that some vehicles may serve, and others not."""
    able, kinds = _able_kinds(scenario)
    return np.flatnonzero((able > 0) & (able < kinds))


def without_skills(scenario: Scenario) -> tuple[Ints, tuple[Skipped, ...]]:
    """The demands that every vehicle may serve, and those that none may. Others are refused."""
    demands, able = scenario.demands, _able_kinds(scenario)[0]
    if len(rows := contested(scenario)):
        raise InputError(
            f"demand {demands.ids.named(rows[:1])} needs skills that only some vehicles have. Such "
            "loads are planned only with a clock and fixed times. scp check takes any such plan"
        )
    rows = np.flatnonzero(able == 0)
    reasons = (lacking(scenario, row) for row in rows.tolist())
    unfit = map(Skipped, demands.ids.take(rows), demands.counts[rows].tolist(), reasons)
    return np.flatnonzero(able), tuple(unfit)


def lacking(scenario: Scenario, row: int) -> str:
    """Why a demand for which no vehicle has the skills is skipped."""
    needs = scenario.demands.needs
    assert needs is not None
    skills = [quote(skill) for skill in sorted(needs.sets[needs.kind[row]])]
    which = "that skill" if len(skills) == 1 else "all these skills"
    return f"fits no vehicle: it needs {first_few(skills)}, and no vehicle has {which}"
