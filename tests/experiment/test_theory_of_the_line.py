"""Means over seeds for uniform demands on a road of length 1, against their closed forms."""

import math
from functools import cache

import pytest
from scipy import stats

import scp
from scp import generate

SEEDS = 300
THEORY = {
    "loaded": lambda m: m / 3,
    "matching": lambda m: m * 2 ** (2 * m - 1) / ((2 * m + 1) * math.comb(2 * m, m)),
    "cycles": lambda m: sum(1 / k for k in range(1, m + 1)),
}


@cache
def plans(size, method):
    scenarios = (generate.scenario("line:1", size, seed=seed) for seed in range(SEEDS))
    return [scp.plan(scenario, method=method) for scenario in scenarios]


@pytest.mark.parametrize("quantity", THEORY)
@pytest.mark.parametrize(("size", "method"), [(4, "auto"), (30, "largearcs"), (500, "largearcs")])
def test_the_mean_agrees_with_theory(quantity, size, method):
    values = [getattr(plan, quantity) for plan in plans(size, method)]
    expected = THEORY[quantity](size)
    assert stats.sem(values) < 0.03 * expected
    assert stats.tmean(values) == pytest.approx(expected, abs=3.5 * stats.sem(values))
