import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import wasserstein_distance

from roadmatch import InfeasibleError, InputError, Points, Roadmap, transport, verify
from tests.truth import random_points, random_roadmap, true_matrix


def least_cost(matrix, supply, demand):
    rows, columns = np.nonzero(np.isfinite(matrix))
    if not len(rows):
        return None
    sums = np.r_[
        rows == np.arange(len(supply))[:, None], columns == np.arange(len(demand))[:, None]
    ]
    scale = matrix[rows, columns].max() or 1
    result = linprog(matrix[rows, columns] / scale, A_eq=sums, b_eq=np.r_[supply, demand])
    return result.fun * scale if result.success else None


@pytest.mark.parametrize("whole", [True, False])
def test_agrees_with_linprog_on_degenerate_networks(whole):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, connected=seed % 3 > 0)
        sources, targets = (random_points(rng, roadmap, n) for n in rng.integers(1, 14, 2))
        supply, demand = (rng.dirichlet(np.ones(len(side))) for side in (sources, targets))
        if whole:
            total = rng.choice([5, 100, 10**6])
            supply, demand = rng.multinomial(total, supply), rng.multinomial(total, demand)
        matrix = true_matrix(roadmap, sources, targets)
        best = least_cost(matrix, supply, demand)
        if best is None:
            with pytest.raises(InfeasibleError):
                transport(roadmap, sources, supply, targets, demand)
            continue
        plan = transport(roadmap, sources, supply, targets, demand)
        assert plan.cost == pytest.approx(best, rel=1e-7, abs=1e-12 * roadmap.lengths.sum())
        assert matrix[plan.sources, plan.targets] @ plan.masses == pytest.approx(plan.cost)
        assert np.bincount(plan.sources, plan.masses, len(supply)) == pytest.approx(supply)
        assert np.bincount(plan.targets, plan.masses, len(demand)) == pytest.approx(demand)
        assert not whole or not (plan.masses % 1).any()
        assert verify(roadmap, sources, targets, plan, source_masses=supply, target_masses=demand)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e15])
def test_on_a_line_it_is_the_wasserstein_distance_with_a_sparse_plan(scale):
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 5000))
    supply, demand = rng.dirichlet(np.ones(5000), 2)
    roads = np.zeros(5000, int)
    plan = transport(
        Roadmap([0], [1], [1]), Points(roads, a), supply * scale, Points(roads, b), demand * scale
    )
    assert plan.cost / scale == pytest.approx(wasserstein_distance(a, b, supply, demand), rel=1e-9)
    assert len(plan.masses) < 10_000


def test_islands_need_only_balance_up_to_rounding():
    islands = Roadmap([0, 2], [1, 3], [1, 1])
    sources, targets = Points([0, 0, 1], [0, 0, 0]), Points([0, 1, 1], [1, 1, 1])
    plan = transport(islands, sources, [0.1, 0.2, 0.7], targets, [0.3 + 1e-13, 0.3, 0.4 - 1e-13])
    assert plan.cost == pytest.approx(1)


def test_no_mass_costs_nothing():
    assert transport(Roadmap([0], [1], [1]), Points([0], [0]), [0], Points([], []), []).cost == 0


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([10**12 + 1], "add up to 1000000000000 but target_masses to 1000000000001"),
        ([0.5], "add up to"),
        ([-1], "negative"),
        ([np.nan], "finite"),
        ([1, 1], "1 targets but 2 target_masses"),
    ],
)
def test_bad_masses_are_refused(demand, message):
    with pytest.raises(InputError, match=message):
        transport(Roadmap([0], [1], [1]), Points([0], [0]), [10**12], Points([0], [1]), demand)


def test_a_cost_beyond_floats_is_refused():
    with pytest.raises(InputError, match="too large"):
        transport(Roadmap([0], [1], [1e200]), Points([0], [0]), [1e200], Points([0], [1]), [1e200])
