"""When a route is where, against a simulation that tries every start."""

import numpy as np
import pytest

import scp
from scp.costs.legs import measured_legs
from scp.costs.schedule import schedules
from tests.timed import Case, on_line


def schedule_of(scenario, vehicle, loads):
    routes = [(vehicle, np.array(loads, np.int64))]
    return schedules(scenario, routes, measured_legs(scenario, routes))[0]


def test_a_route_is_as_short_as_any_start_makes_it():
    seen = 0
    for seed in range(120):
        case = Case(seed)
        routes = [(case.vehicle(at), loads) for at, loads in enumerate(case.random_routes())]
        pairs = [(vehicle, np.array(loads, np.int64)) for vehicle, loads in routes]
        timed = schedules(case.scenario, pairs, measured_legs(case.scenario, pairs))
        for (vehicle, loads), times in zip(routes, timed, strict=True):
            if loads and (runs := dict(case.runs(vehicle, loads))):
                seen += 1
                stops = np.column_stack([times.pickup, times.delivery]).ravel().tolist()
                assert [*stops, times.end] == runs[times.start]
                assert times.end - times.start == min(run[-1] - at for at, run in runs.items())
    assert seen > 80


def test_every_moment_of_a_load():
    scenario = on_line(
        [(0, 10), (15, 30)],
        pickup_time=[100, 200],
        delivery_earliest=[np.nan, 300],
        loading=[1, 2],
        unloading=[3, 4],
        duration=[50, np.nan],
    )
    depot = scp.Place(int(scenario.demands.deliveries.roads[0]), 0.0)
    times = schedule_of(scenario, scp.Vehicle("v", depot, depot), [0, 1])
    assert (times.start, times.end) == (90, 324)
    assert np.array(times[1:-1]).T.tolist() == [
        [100, 100, 101, 151, 151, 154],
        [159, 200, 202, 217, 300, 304],
    ]


@pytest.mark.parametrize(("earliest", "start"), [(-np.inf, 0), (500.0, 500)])
def test_with_no_window_a_route_starts_at_midnight_or_with_its_vehicle(earliest, start):
    scenario, vehicle = on_line([(0, 10)]), scp.Vehicle("v", earliest=earliest)
    assert schedule_of(scenario, vehicle, [0]).end == start + 10
    idle = schedule_of(scenario, vehicle, [])
    assert (idle.start, idle.end, len(idle.pickup)) == (start, start, 0)


def test_rounding_does_not_add_up_late_in_the_century():
    """Each step of 0.1 s, if added to the time of day, would be rounded the same way."""
    size, begin = 200, 3.9e9
    scenario = on_line([(0, 0)] * size, ids=None, loading=[0.1] * size)
    times = schedule_of(scenario, scp.Vehicle("v", earliest=begin), range(size))
    assert abs(times.end - begin - 20) < 1e-6
