"""A scenario from coordinates and a metric, with no file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from roadmatch import Points
from scp.io.networks.native_places import metric_of
from scp.io.scenario import arguments
from scp.model import Clock, Scenario
from scp.model.places import metric_network, with_places
from scp.model.scenario import MetricName, Objective
from scp.model.validation import check_positions

_DEPOTS = "the starts and ends of vehicles"


def from_points(
    pickups: ArrayLike,
    deliveries: ArrayLike,
    metric: MetricName = "euclidean",
    *,
    speeds: Sequence[float] | None = None,
    ids: Iterable[str | int] | None = None,
    counts: ArrayLike | None = None,
    vehicles: Iterable[Mapping[str, Any]] | None = None,
    objective: Objective = "total",
    handling: float = 0.0,
    unit: str | None = None,
    name: str = "",
    clock: Clock | Mapping[str, Any] | None = None,
    times: Mapping[str, Any] | None = None,
    needs: Iterable[Iterable[str] | str | None] | None = None,
) -> Scenario:
    """The scenario in which demand i goes from the point `pickups[i]` to `deliveries[i]`.

    Args:
        pickups, deliveries: A row of x and y for each demand. For "geodesic", they are longitude
            and latitude, in that order.
        metric: "euclidean", "manhattan", "chebyshev" (both axes move at once, as in a stacker
            crane), or "geodesic" (metres on the WGS 84 ellipsoid).
        speeds: What the first three metrics divide the differences in x and in y by.
        ids, counts, objective, handling, name, clock, times, needs: As in `from_graph`.
        vehicles: As in `from_graph`, with pairs of coordinates as `start` and `end`.
        unit: The unit of the legs' costs, such as "m" or "s".
    Returns: The scenario. Equal points are one place of its network.
    Raises:
        InputError: An argument is wrong. The message names the first bad entry.

    >>> scenario = from_points([(0, 0), (9, 4)], [(9, 4), (2, 1)], "chebyshev", speeds=(2.5, 0.6))
    >>> len(scenario.demands), len(scenario.network.coordinates)
    (2, 3)
    """
    arguments.check_options(objective, handling, unit, name)
    rule = metric_of(metric, speeds, None, unit or "", "from_points")
    network = metric_network(rule, unit=unit or "")

    def locate(stops: ArrayLike, entry: Callable[[int], str], role: str) -> Points:
        nonlocal network
        xy = arguments.pairs(stops, role)
        check_positions(xy, rule, entry)
        network, points = with_places(network, xy)
        return points

    fleet = arguments.vehicles_of(vehicles, lambda stops, entry: locate(stops, entry, _DEPOTS))
    starts = locate(pickups, "pickups[{}]".format, "pickups")
    ends = locate(deliveries, "deliveries[{}]".format, "deliveries")
    with arguments.as_input_errors():
        demands = arguments.demands_of(starts, ends, ids, counts)
    scenario = Scenario(network, demands, (), objective, float(handling), name)
    return arguments.completed(scenario, fleet, clock, times, needs)
