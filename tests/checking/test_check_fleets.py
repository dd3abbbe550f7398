"""`scp.check` on small random fleets, against every plan that there is."""

import itertools
import math

import numpy as np
import pytest

import scp
from roadmatch.network.points import concatenate
from scp.model import Place
from tests.truth import random_points, random_roadmap, scenario_of, true_matrix


class Case:
    """Up to four loads, some with a count and some skipped, for vehicles of every kind."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, connected=seed % 4 > 0)
        self.size = size = int(rng.integers(1, 4))
        points = [random_points(rng, roadmap, count) for count in (size, size, 2)]
        self.matrix = true_matrix(roadmap, *[concatenate(*points)] * 2)
        counts = 1 + (np.arange(size) == rng.integers(2 * size))
        loads = rng.permutation(np.repeat(np.arange(size), counts)).tolist()
        cut = int(rng.random() < 0.3)
        self.skipped, self.loads = loads[:cut], loads[cut:]

        scale = roadmap.lengths.sum() or 1.0
        depots = list(map(Place, points[2].roads.tolist(), points[2].offsets.tolist()))
        self.ends = [rng.choice([None, -2, -1], 2) for _ in range(rng.integers(1, 4))]
        if rng.random() < 0.4:
            self.ends = self.ends[:1] * len(self.ends)
        vehicles = tuple(
            scp.Vehicle(
                f"v{number}",
                *(end and depots[end] for end in ends),
                scale * rng.uniform(0.3, 3) if seed % 3 else math.inf,
            )
            for number, ends in enumerate(self.ends)
        )
        self.scenario = scenario_of(
            roadmap,
            *points[:2],
            counts,
            vehicles=vehicles,
            objective=["total", "longest"][rng.integers(2)],
            handling=scale * rng.choice([0, 0.2]),
        )

    def plans(self):
        """Every way to order the loads and deal them out."""
        marks = self.loads + [-1] * (len(self.ends) - 1)
        for order in sorted(set(itertools.permutations(marks))):
            cuts = [-1, *(i for i, load in enumerate(order) if load < 0), len(order)]
            yield [order[a + 1 : b] for a, b in itertools.pairwise(cuts)]

    def value(self, routes):
        """The objective, infinite for a plan that breaks a limit or cannot be driven."""
        scenario, lengths, shifts = self.scenario, [], []
        for route, (start, end), vehicle in zip(routes, self.ends, scenario.vehicles, strict=True):
            stops = [stop for load in route for stop in (load, self.size + load)]
            stops = [stop for stop in (start, *stops, end) if stop is not None]
            lengths.append(self.matrix[stops[:-1], stops[1:]].sum() if route else 0.0)
            shifts.append(lengths[-1] + scenario.handling * len(route))
            if shifts[-1] > vehicle.max_length:
                return math.inf
        return sum(lengths) if scenario.objective == "total" else max(shifts)

    def check(self, routes):
        plan = {
            "routes": [[load + 1 for load in route] for route in routes],
            "skipped": [{"demand": load + 1} for load in self.skipped],
            "summary": {"optimal": True},
        }
        return scp.check(self.scenario, plan)


@pytest.mark.parametrize("seed", range(60))
def test_the_verdict_on_a_claim_to_be_optimal_is_never_wrong(seed):
    case = Case(seed)
    plans = list(case.plans())
    best = min(plans, key=case.value)
    optimum = case.value(best)
    for routes in (best, plans[case.rng.integers(len(plans))]):
        verdict, value = case.check(routes), case.value(routes)
        assert verdict.feasible == (value < math.inf)
        if verdict.feasible:
            is_optimal = value <= optimum * (1 + 1e-7)
            assert verdict.plan.value == pytest.approx(value, rel=1e-9)
            assert verdict.plan.lower_bound <= optimum * (1 + 1e-9)
            assert verdict.ok if is_optimal else (verdict.faults or verdict.unconfirmed)
            assert is_optimal or not verdict.plan.optimal
