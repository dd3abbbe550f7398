"""Timetables with open routes. --scenario gives some in place of generated days, smallest first."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

import scp
from benchmarks.harness import Setup, fresh, isolated, main, report, timed
from scp.costs import costs_of
from scp.fleet.timetable.table import Slots
from scp.model import Times
from scp.model.clock import GRACE

_MATRIX_LOADS = 10_000


def _day(setup: Setup, size: int, days: int = 1) -> scp.Scenario:
    """Trips of ten minutes on average. Half of them start in a morning or an evening peak."""
    scenario = scp.generate.scenario(setup.network, size, pattern="hotspots")
    rng = np.random.default_rng(0)
    peaks = rng.normal(rng.choice([8, 17], size), 1.0)
    hours = np.where(rng.random(size) < 0.5, rng.uniform(5, 23, size), peaks)
    starts = 60 * np.round(60 * (hours + 24 * rng.integers(days, size=size)))
    times = Times.of(size, pickup_earliest=starts, pickup_latest=starts)
    loaded = costs_of(scenario.network).lengths(
        scenario.demands.pickups, scenario.demands.deliveries
    )
    speed = f"{loaded.mean() / 600:.6g} {scenario.network.unit}/s"
    name = f"{days} generated day" + "s" * (days > 1)
    return replace(
        scenario, demands=replace(scenario.demands, times=times), clock=scp.Clock(speed), name=name
    )


def _planned(scenario: scp.Scenario) -> tuple[float, scp.Plan]:
    """The time for a plan, with its kernels loaded and nothing prepared for its roads."""
    scp.plan(replace(scenario, demands=scenario.demands.subset(np.arange(50))))
    return timed(lambda: scp.plan(fresh(scenario)))


def _scipy(scenario: scp.Scenario) -> tuple[float, int, float]:
    """SciPy's time without that of its matrix, the fewest vehicles, and the least empty driving."""
    demands, costs = scenario.demands, costs_of(scenario.network)
    slots = Slots(scenario, costs.lengths(demands.pickups, demands.deliveries))
    matrix = costs.table(demands.deliveries, demands.pickups)
    is_late = slots.finish[:, None] + matrix * scenario.pace - slots.due >= GRACE
    np.fill_diagonal(is_late, True)
    matrix[is_late] = len(matrix) * matrix[~is_late].max()
    seconds, pairs = timed(lambda: linear_sum_assignment(matrix))
    return seconds, int(is_late[pairs].sum()), float(matrix[pairs][~is_late[pairs]].sum())


def _described(scenario: scp.Scenario, plan: scp.Plan, memory: int) -> str:
    proof = "proven" if plan.optimal and plan.vehicles == plan.vehicles_bound else "NOT PROVEN"
    size = f"{plan.demands:,} loads, {plan.vehicles:,} vehicles"
    return f"{scenario.name}: {size}, {proof}, {memory / 1e9:.2f} GB"


def days(setup: Setup) -> None:
    """The fewest vehicles and the least driving, beside SciPy on the last day that it can take."""
    sizes = (300, 3000) if setup.quick else (5000, 110_000)
    scenarios = [scp.load(path) for path in setup.scenarios] or [_day(setup, n) for n in sizes]
    peer, theirs = "", None
    for scenario in scenarios:
        (seconds, plan), memory = isolated(_planned, fresh(scenario))
        target: float | None = 0.5
        if plan.demands <= _MATRIX_LOADS:
            theirs, vehicles, empty = _scipy(scenario)
            assert (vehicles, round(empty / plan.empty, 8)) == (plan.vehicles, 1)
            peer, target = f"SciPy on {plan.demands:,}", 5 if plan.demands >= 3000 else None
        report(
            _described(scenario, plan, memory),
            ours=seconds,
            peer=peer,
            theirs=theirs,
            target=target,
        )


def shapes(setup: Setup) -> None:
    """40,000 loads: in a day, in a month, with half the fleet, and in ten-hour shifts."""
    size = 2000 if setup.quick else 40_000
    day = _day(setup, size)
    half = tuple(scp.Vehicle(str(each)) for each in range(scp.plan(day).vehicles // 2))
    shifts = (scp.Vehicle("", max_duration=36_000),)
    for name, scenario in (
        ("a day", day),
        ("a month", _day(setup, size, 30)),
        ("half the fleet", replace(day, vehicles=half)),
        ("ten-hour shifts", replace(day, vehicles=shifts, fewest_vehicles=True)),
    ):
        seconds, plan = _planned(scenario)
        report(f"{name}: {plan!r}", ours=seconds)


if __name__ == "__main__":
    main(days, shapes)
