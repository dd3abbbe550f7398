"""Means over seeds for uniform demands in the unit square, against what is known of them."""

import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from scp import experiment

MEAN_DISTANCE = 0.521405
SIZES = [10, 100, 1000]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    spec = {"networks": ["square:1"], "sizes": SIZES, "seeds": 30}
    spec["methods"] = ["splice", "largearcs"]
    return experiment.run(spec, tmp_path_factory.mktemp("square"), jobs=1)


def test_the_means_agree_with_the_mean_distance_and_both_methods_converge(results):
    assert (2 + 2**0.5 + 5 * math.asinh(1)) / 15 == pytest.approx(MEAN_DISTANCE, abs=1e-6)
    limit = results.limits["square:1", "uniform"]
    assert limit.length == pytest.approx(MEAN_DISTANCE, abs=4 * limit.loaded_error + 1e-6)
    groups = defaultdict(list)
    for row in results.rows:
        groups[row.method, row.size].append(row)

    for size in SIZES:
        trips = [row.loaded / size for row in groups["splice", size]]
        assert np.mean(trips) == pytest.approx(MEAN_DISTANCE, abs=3.5 * stats.sem(trips))
    assert stats.sem(trips) < 0.002

    for method in ("splice", "largearcs"):
        rows = [groups[method, size] for size in SIZES]
        above = [np.mean([row.length / row.size for row in each]) - MEAN_DISTANCE for each in rows]
        gaps = [np.mean([row.length / row.lower_bound - 1 for row in each]) for each in rows]
        assert above[0] > 2 * above[1] > 4 * above[2] > 0
        assert gaps[0] > 2 * gaps[1] > 4 * gaps[2] > 0
        assert gaps[2] < 0.005

    scaled = [
        np.mean([row.matching for row in groups["splice", size]]) / (size * math.log(size)) ** 0.5
        for size in SIZES[1:]
    ]
    assert scaled[0] == pytest.approx(scaled[1], rel=0.15)
