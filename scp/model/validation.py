"""The rules of a scenario. The planner, the readers and the command line all check them here.

Each rule takes the name by which its caller knows the value, such as "--handling".
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from numbers import Real
from typing import Any, cast, get_args

import numpy as np

from roadmatch import RoadmatchError
from roadmatch.arrays import Bools, Floats
from roadmatch.lowlevel import MAX_LENGTH, check_on
from scp.messages import InputError, check_choice, format_time, quote
from scp.model import limits
from scp.model.clock import TIME_DEFAULTS, Clock, Times, pace_of
from scp.model.ids import Ids
from scp.model.plan import Plan
from scp.model.scenario import (
    Metric,
    MetricName,
    Network,
    Objective,
    Place,
    Scenario,
    Vehicle,
    as_points,
    vehicle_kinds,
    with_copies,
)

_CHUNK_CELLS = 2**16


def validate(scenario: Scenario) -> None:
    """Refuse a scenario that breaks a rule, with an `InputError`."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise InputError(f"the scenario must be a Scenario, not a {kind}; scp.load reads a file")
    check_objective(scenario.objective, "the objective")
    check_handling(scenario.handling, "handling")
    if scenario.demands.counts.min(initial=1) < 1:
        raise InputError("every demand's count must be 1 or more")
    if not scenario.network.has_roads:
        _check_places(scenario)
    limits.check_vehicles(len(scenario.vehicles), "the scenario")
    for name, count in Counter(vehicle.id for vehicle in scenario.vehicles).items():
        if not isinstance(name, str):
            raise InputError(f"a vehicle's id must be text, not {name!r}")
        if count > 1:
            raise InputError(f"{count} vehicles have the id {quote(name)}")
    for vehicle in scenario.vehicles:
        check_max_length(vehicle.max_length, f"vehicle {quote(vehicle.id)}: max_length")
        check_hours(vehicle, f"vehicle {quote(vehicle.id)}")
    _check_clock(scenario)
    places = [
        end for each in scenario.vehicles for end in (each.start, each.end) if end is not None
    ]
    for place in places:
        if not isinstance(place, Place):
            raise InputError(f"a vehicle's start or end must be a Place or None, not {place!r}")
    for place in set(places):
        try:
            check_on(scenario.network.roadmap, as_points(place), "place")
        except RoadmatchError:
            where = "on the roads" if scenario.network.has_roads else "one of the network's places"
            raise InputError(f"a vehicle's start or end, {place}, is not {where}") from None


def check_hours(vehicle: Vehicle, name: str) -> None:
    """Refuse a vehicle's hours or skills, if they are wrong."""
    for key, default in (("earliest", -math.inf), ("latest", math.inf)):
        value = _number(getattr(vehicle, key))
        is_valid = value == default or abs(value) <= limits.MAX_SECONDS
        _require(is_valid, getattr(vehicle, key), f"{name}: {key}", "a time within 4e9 seconds")
    check_max_length(vehicle.max_duration, f"{name}: max_duration")
    if vehicle.earliest > vehicle.latest:
        hours = f"{format_time(vehicle.earliest)} to {format_time(vehicle.latest)}"
        remedy = "past midnight the hours run on, so that 30:00 is 6:00 on the next day"
        raise InputError(f"{name}: its hours, {hours}, end before they begin; {remedy}")
    skills = vehicle.skills
    are_texts = isinstance(skills, frozenset) and all(isinstance(each, str) for each in skills)
    _require(are_texts, skills, f"{name}: skills", "a set of texts")


def _check_clock(scenario: Scenario) -> None:
    clock, demands, fewest = scenario.clock, scenario.demands, scenario.fewest_vehicles
    _require(fewest is None or isinstance(fewest, bool), fewest, "fewest_vehicles", "true or false")
    if scenario.finds_fewest and len(vehicle_kinds(scenario.vehicles)) > 1:
        raise InputError(
            "to find the fewest vehicles, all must have one start, end and limit, and the same "
            "hours and skills"
        )
    if demands.needs is not None and len(demands.needs.kind) != len(demands):
        raise InputError("the demands' needs must have an entry for each demand")
    if clock is None:
        if demands.times is not None or any(each.has_hours for each in scenario.vehicles):
            raise InputError(
                "the scenario has times, but no clock; give it one, as with --times or --speed"
            )
        return
    _require(isinstance(clock, Clock), clock, "the clock", "a Clock or None")
    pace_of(clock.speed, scenario.network.unit)
    is_date = clock.origin is None or isinstance(clock.origin, datetime)
    _require(is_date, clock.origin, "the clock's origin", "a datetime or None")
    if not (scenario.vehicles or scenario.finds_fewest):
        raise InputError(
            "with a clock there is no closed tour; give vehicles, or ask for the fewest vehicles"
        )
    if demands.times is not None:
        _check_times(demands.times, demands.ids)


def _check_times(times: Times, ids: Ids) -> None:
    for name, default in TIME_DEFAULTS.items():
        values = getattr(times, name)
        if not isinstance(values, np.ndarray) or (values.dtype, values.shape) != (
            float,
            (len(ids),),
        ):
            raise InputError(f"the demands' {name} must be an array of float64, one for each")
        least = -limits.MAX_SECONDS if math.isinf(default) else 0.0
        is_open = np.isnan(values) if math.isnan(default) else values == default
        if (bad := ~(is_open | ((values >= least) & (values <= limits.MAX_SECONDS)))).any():
            row = int(bad.argmax())
            wanted = f"from {least:g} to {limits.MAX_SECONDS:g} seconds"
            _require(False, float(values[row]), f"demand {quote(ids[row])}: {name}", wanted)
    for end in ("pickup", "delivery"):
        if (bad := getattr(times, f"{end}_earliest") > getattr(times, f"{end}_latest")).any():
            name = quote(ids[int(bad.argmax())])
            raise InputError(f"demand {name}: its {end} window ends before it begins")


def _check_places(scenario: Scenario) -> None:
    """Refuse a matrix or a metric that does not fit the network's places, or stops beside them."""
    network, count = scenario.network, len(scenario.network.node_ids)
    roadmap, numbers = network.roadmap, np.arange(count)
    are_loops = np.array_equal(roadmap.tails, numbers) and np.array_equal(roadmap.heads, numbers)
    if not are_loops or roadmap.lengths.any() or network.rules is not None:
        raise InputError(
            "a network with a matrix or a metric has places and no roads; scp.from_matrix and "
            "scp.from_points make one"
        )
    if network.coordinates is not None or network.metric is not None:
        _check_array(network.coordinates, (count, 2), "coordinates")
    if network.metric is None:
        _check_matrix(network, count)
    else:
        _check_metric_network(network, network.metric)
    for name in ("pickups", "deliveries"):
        try:
            check_on(roadmap, getattr(scenario.demands, name), name)
        except RoadmatchError:
            raise InputError(f"one of the {name} is at none of the network's places") from None


def _check_array(array: Any, shape: tuple[int, int], name: str) -> None:
    if not isinstance(array, np.ndarray) or array.dtype != np.float64 or array.shape != shape:
        raise InputError(
            f"the network has {shape[0]:,} places, so its {name} must be a NumPy array of float64 "
            f"with the shape {shape}"
        )


def _check_matrix(network: Network, count: int) -> None:
    _check_array(network.matrix, (count, count), "matrix")
    assert network.matrix is not None
    limits.check_places(count, "the network")
    if network.matrix.diagonal().any():
        raise InputError("the diagonal of the network's matrix must be 0, as staying costs nothing")
    check_costs(network.matrix, "the network's matrix[{}, {}]".format)


def _check_metric_network(network: Network, metric: Metric) -> None:
    if network.matrix is not None:
        raise InputError("the network has both a matrix and a metric; set one of them to None")
    if not isinstance(metric, Metric):
        raise InputError(f"the network's metric must be of the type Metric, not {metric!r}")
    metric_name(metric.name)
    check_speeds(metric.speeds, "the metric's speeds")
    if metric.name == "geodesic" and tuple(metric.speeds) != (1, 1):
        raise InputError("the geodesic metric gives metres, so it takes no speeds")
    assert network.coordinates is not None
    check_positions(network.coordinates, metric, "the network's coordinates[{}]".format)


def check_costs(matrix: Floats, cell: Callable[[int, int], str]) -> None:
    """Refuse a cost that is negative, NaN or too large. `cell` names it by its row and column."""
    step = _CHUNK_CELLS // max(len(matrix), 1) + 1
    for start in range(0, len(matrix), step):
        rows = matrix[start : start + step]
        if rows.min() >= 0 and rows.max() <= limits.MAX_COST:
            continue
        if (bad := ~(rows >= 0) | ((rows > limits.MAX_COST) & (rows < math.inf))).any():
            row, column = divmod(int(bad.argmax()), matrix.shape[1])
            wanted = "from 0 to 1e100, unless the leg is forbidden (inf, or null in JSON)"
            _require(False, float(rows[row, column]), cell(start + row, column), wanted)


def metric_name(name: Any) -> MetricName:
    """The name, if it is that of a metric."""
    check_choice("metric", name, get_args(MetricName))
    return cast(MetricName, name)


def outside_metric(xy: Floats, metric: Metric) -> Bools:
    """Which rows are no position under this metric. Longitudes may run up to 360."""
    x, y = (360, 90) if metric.name == "geodesic" else (limits.MAX_COORDINATE,) * 2
    return np.asarray(~((np.abs(xy[:, 0]) <= x) & (np.abs(xy[:, 1]) <= y)))


def check_positions(xy: Floats, metric: Metric, name: Callable[[int], str]) -> None:
    if (outside := outside_metric(xy, metric)).any():
        row, is_planar = int(outside.argmax()), metric.name != "geodesic"
        wanted = "finite and at most 1e100 in size" if is_planar else "a longitude, then a latitude"
        _require(False, tuple(xy[row].tolist()), name(row), wanted)


def check_objective(value: Any, name: str) -> None:
    _require(value in get_args(Objective), value, name, '"total" or "longest"')


def check_handling(value: Any, name: str) -> None:
    _require(0 <= _number(value) <= MAX_LENGTH, value, name, "from 0 to 1e250")


def check_speeds(value: Any, name: str) -> None:
    is_pair = isinstance(value, Sequence | np.ndarray) and np.iterable(value) and len(value) == 2
    is_valid = is_pair and all(1e-50 <= _number(each) <= 1e50 for each in value)
    _require(is_valid, value, name, "two positive numbers from 1e-50 to 1e50, for x and for y")


def check_max_length(value: Any, name: str, wanted: str = "positive") -> None:
    _require(_number(value) > 0, value, name, wanted)


def check_time_limit(value: Any) -> None:
    is_valid = value is None or 0 <= _number(value) < math.inf
    _require(is_valid, value, "the time limit", "seconds, from 0 up")


def scenario_of(plan: Plan, scenario: Scenario, name: str = "the plan") -> Scenario:
    """The scenario with the vehicles that drive this plan, if it leaves their number open.

    Refuses a plan that was made for other demands or other vehicles than the scenario's.
    """
    if scenario.finds_fewest:
        scenario = with_copies(scenario, (route.vehicle for route in plan.routes))
    own, vehicles = scenario.demands.ids, {vehicle.id for vehicle in scenario.vehicles}
    if any(list(ids) != list(own) for ids in {route._ids for route in plan.routes} - {own}):
        raise InputError(f"{name} is for another scenario: their demands differ")
    is_unknown = vehicles and any(route.vehicle not in vehicles for route in plan.routes)
    if is_unknown or len(plan.routes) > max(len(vehicles), 1):
        raise InputError(f"{name} is for another scenario: their vehicles differ")
    return scenario


def _number(value: Any) -> Any:
    """The value if it is a number other than True. Otherwise NaN, which fails every range test."""
    if not is_number(value) and value is not False:
        return math.nan
    return value.item() if isinstance(value, np.number) else value


def _require(holds: bool, value: Any, name: str, wanted: str) -> None:
    if not holds:
        shown = f"{value:g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{name} is {shown}, but must be {wanted}")


def is_list(value: object) -> bool:
    """Whether this is a sequence other than a text, or an array of any library."""
    if isinstance(value, Sequence):
        return not isinstance(value, str | bytes)
    return hasattr(value, "__array__") and np.ndim(value) > 0


def is_number(value: object) -> bool:
    """Whether this is a real number. A truth value is none, nor is a duration of NumPy."""
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
