"""Put loads that the split left over into any route that has room."""

import numpy as np

from scp.fleet.routes import Routes

_ENTRIES = 2_000_000  # Legs looked at, over all loads.
_MISSES = 5  # Loads in a row that fit nowhere, after which heavier ones are not tried.


def insert_leftovers(routes: Routes) -> None:
    """Take the lightest first, each to the leg where it adds least."""
    fleet, unserved = routes.fleet, routes.unserved
    if not len(unserved):
        return
    vehicles = np.array(fleet.enough_vehicles)
    size = fleet.loads + 10 * len(vehicles) + fleet.tasks.roadmap.road_count + 5000
    lightest = unserved[np.argsort(fleet.work[unserved], kind="stable")]
    misses = 0
    for load in lightest[: 1 + _ENTRIES // size, None]:
        orders = [routes.orders[vehicle] for vehicle in vehicles]
        sizes = np.array(list(map(len, orders)))
        loads, ends, rests = np.concatenate(orders), np.cumsum(sizes), fleet.loads + vehicles
        tails, heads = np.insert(loads, ends - sizes, rests), np.insert(loads, ends, rests)
        legs = np.concatenate(
            [routes.legs[each] if len(routes.legs[each]) else [0] for each in vehicles]
        )
        owner = np.repeat(vehicles, sizes + 1)
        extra = fleet.table(tails, load)[:, 0] + fleet.table(load, heads)[0] - legs
        shift = routes.shifts[owner] + extra + fleet.work[load]
        extra[shift > fleet.limits[owner]] = np.inf
        misses = 0 if extra.min() < np.inf else misses + 1
        if misses == _MISSES:
            return
        if not misses:
            cost = (
                np.maximum(shift - routes.shifts.max(), 0) * len(vehicles) if fleet.balanced else 0
            )
            leg = int((extra + cost).argmin())
            vehicle, at = int(owner[leg]), leg - int(np.argmax(owner == owner[leg]))
            routes.assign({vehicle: np.insert(routes.orders[vehicle], at, load)})
