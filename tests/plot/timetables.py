"""Timed plans whose routes are given, so that no solver decides what is drawn."""

from functools import cache

import numpy as np

import scp


def checked(scenario, routes):
    """The plan with these ids for each vehicle. It skips all others."""
    served = {name for names in routes.values() for name in names}
    skipped = [name for name in scenario.demands.ids if name not in served]
    content = {
        "routes": [{"vehicle": name, "demands": ids} for name, ids in routes.items()],
        "skipped": [{"demand": name, "count": 1, "reason": "no room"} for name in skipped],
    }
    return scp.check(scenario, content).plan


@cache
def deliveries():
    """The van leaves the yard at 900 and loads sand at a from 1000 to 1060. It unloads at b from
    1260 to 1290, is back at a at 1390, and waits there until 2000. It is at b with the bricks at
    2400, waits until 2500, and is home at 2700. The truck drives from 1100 to 1400.
    """
    a, b, yard = ({"node": name} for name in ("a", "b", "yard"))
    legs = [[0, 100, 300], [100, 0, 200], [200, 100, 0]]
    trip = {"pickup": a, "delivery": b}
    scenario = scp.load({
        "version": 2,
        "network": {"unit": "s", "places": ["yard", "a", "b"], "matrix": legs},
        "clock": {},
        "demands": [
            {"id": "sand", **trip, "pickup_time": 1000, "loading": 60, "unloading": 30},
            {"id": "bricks", **trip, "pickup_time": 2000, "duration": 400,
             "delivery_earliest": 2500},
            {"id": "<b>lime", **trip, "pickup_time": 1100, "duration": 300},
        ],
        "vehicles": [{"id": "van", "depot": yard}, {"id": "$truck$"}, {"id": "spare"}],
    })  # fmt: skip
    routes = {"van": ["sand", "bricks"], "$truck$": ["<b>lime"], "spare": []}
    return scenario, checked(scenario, routes)


@cache
def shuttles(vehicles, loads, origin=None):
    """Open routes that each have a load an hour, from some time between 6:00 and 22:00."""
    rng, shape = np.random.default_rng(vehicles), (vehicles, loads)
    ids = [[f"{vehicle}-{load}" for load in range(loads)] for vehicle in range(vehicles)]
    starts = rng.integers(6 * 3600, 22 * 3600, (vehicles, 1)) + 3600 * np.arange(loads)
    table = {"id": np.ravel(ids).tolist(), "pickup_time": starts.ravel()}
    table["duration"] = rng.integers(600, 2400, shape).ravel()
    for name in ("pickup_x", "pickup_y", "delivery_x", "delivery_y"):
        table[name] = rng.integers(0, 800, shape).ravel()
    content = {"version": 2, "network": {"metric": "euclidean", "unit": "s"}, "demands": []}
    scenario = scp.load(content | {"clock": {"origin": origin} if origin else {}}, demands=table)
    return scenario, checked(scenario, {str(n): names for n, names in enumerate(ids, 1)})
