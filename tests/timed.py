"""Scenarios with a clock, and a simulation in whole seconds that shares no code with ours."""

import itertools
import math
from dataclasses import replace

import numpy as np

import scp
from scp.model import Ids, Place
from scp.model.clock import Needs, Times
from tests.without_roads import on_matrix, on_metric

SKILL_SETS = (frozenset(), frozenset({"cold"}), frozenset({"cold", "lift"}))


def timed(scenario, origin=None, speed=None, ids=None, **times):
    """The scenario with a clock, and with these lists as the times of its demands."""
    if "pickup_time" in times:
        times["pickup_earliest"] = times["pickup_latest"] = times.pop("pickup_time")
    arrays = {name: np.array(values, float) for name, values in times.items()}
    demands = replace(scenario.demands, times=Times.of(len(scenario.demands), **arrays))
    demands = replace(demands, ids=Ids(ids)) if ids else demands
    return replace(scenario, demands=demands, clock=scp.Clock(speed, origin))


def on_line(stops, **options):
    """Loads between points of a line on which a unit takes a second, with the ids a, b, ..."""
    scenario = on_metric("manhattan", [(start, 0, end, 0) for start, end in stops])
    return timed(scenario, **{"ids": "abcdefghij"[: len(stops)]} | options)


class Case:
    """A few loads on a matrix with no triangle inequality. All figures are whole numbers."""

    def __init__(self, seed, fixed=False, size=None):
        self.rng = rng = np.random.default_rng(seed)
        self.size = size = size or int(rng.integers(1, 5))
        self.matrix = rng.integers(0, 9, (4, 4)) * (1 - np.eye(4, dtype=int))
        self.trips = rng.integers(0, 4, (size, 2)).tolist()
        self.handling = int(rng.choice([0, 0, 2]))

        def some(values, share):
            return np.where(rng.random(size) < share, values, np.nan)

        opens, due = rng.integers(-5, 50, size), rng.integers(0, 30, size)
        self.times = {
            name: some(rng.integers(0, 5, size), 0.3) for name in ("loading", "unloading")
        }
        self.times["duration"] = some(rng.integers(0, 9, size), 0.3)
        self.times["pickup_earliest"] = some(opens, 1 if fixed else 0.7)
        self.times["pickup_latest"] = opens * 1.0 if fixed else some(opens + due, 0.6)
        if not fixed:
            self.times["delivery_earliest"] = some(opens + 10, 0.3)
            self.times["delivery_latest"] = some(opens + 10 + due, 0.3)
        self.needs = rng.choice(3, size, p=[0.8, 0.1, 0.1]) * (not fixed)
        self.is_fewest = fixed or rng.random() < 0.4
        vehicles = [self._vehicle(name) for name in ("u", "v")[: 2 - self.is_fewest]]
        scenario = timed(on_matrix(self.matrix, self.trips), **self.times)
        self.scenario = replace(
            scenario,
            demands=replace(scenario.demands, needs=Needs(SKILL_SETS, self.needs)),
            vehicles=tuple(vehicles),
            handling=float(self.handling),
            fewest_vehicles=bool(self.is_fewest),
        )

    def _vehicle(self, name):
        rng = self.rng
        ends = [Place(int(rng.integers(4)), 0.0) if rng.random() < 0.5 else None for _ in "se"]
        ranges = {"earliest": (-15, 10), "latest": (40, 90), "max_duration": (15, 60)}
        hours = {
            key: float(rng.integers(*each)) for key, each in ranges.items() if rng.random() < 0.3
        }
        return scp.Vehicle(name, *ends, skills=SKILL_SETS[rng.choice([1, 2, 2])], **hours)

    def vehicle(self, route):
        return self.scenario.vehicles[0 if self.is_fewest else route]

    def time(self, name, load, default):
        value = self.times[name][load] if name in self.times else math.nan
        return default if math.isnan(value) else int(value)

    def stops(self, vehicle, loads):
        ends = [[] if end is None else [end.road] for end in (vehicle.start, vehicle.end)]
        return [*ends[0], *(stop for load in loads for stop in self.trips[load]), *ends[1]]

    def length(self, routes):
        stops = [self.stops(self.vehicle(at), loads) for at, loads in enumerate(routes) if loads]
        return sum(int(self.matrix[leg]) for each in stops for leg in itertools.pairwise(each))

    def run(self, vehicle, loads, start, stated=None):
        """The times of the stops and the end, or None. It keeps to the `stated` times, if any."""
        now, moments = start, []
        place = self.stops(vehicle, loads)[0]
        for load in loads:
            pickup, delivery = self.trips[load]
            drive = self.time("duration", load, self.matrix[pickup, delivery])
            for stop, before, work in (
                ("pickup", self.matrix[place, pickup], self.time("loading", load, 0)),
                ("delivery", drive, self.time("unloading", load, 0) + self.handling),
            ):
                now = max(now + before, self.time(f"{stop}_earliest", load, -math.inf))
                if stated is not None:
                    if now > stated[len(moments)]:
                        return None
                    now = stated[len(moments)]
                if now > self.time(f"{stop}_latest", load, math.inf):
                    return None
                moments.append(int(now))
                now += work
            place = delivery
        now += self.matrix[place, self.stops(vehicle, loads)[-1]]
        is_kept = vehicle.earliest <= start and now <= vehicle.latest
        return [*moments, int(now)] if is_kept and now - start <= vehicle.max_duration else None

    def runs(self, vehicle, loads, stated=None):
        """Each start at which the route can be driven, with the result of `run`."""
        if all(SKILL_SETS[self.needs[load]] <= vehicle.skills for load in loads):
            for start in range(-120, 90):
                if moments := self.run(vehicle, loads, start, stated):
                    yield start, moments

    def fits(self, routes):
        return all(any(self.runs(self.vehicle(at), each)) for at, each in enumerate(routes) if each)

    def random_routes(self):
        """The loads, mostly in the order of their windows, dealt out among the vehicles."""
        keys = [self.time("pickup_earliest", load, 20) for load in range(self.size)]
        loads = np.argsort(keys + self.rng.normal(0, 5, self.size)).tolist()
        owners = self.rng.integers(3 if self.is_fewest else 2, size=self.size)
        return [[load for load in loads if owners[load] == at] for at in range(owners.max() + 1)]

    def all_routes(self):
        """Every plan for copies of the one vehicle that keeps all windows and limits."""
        loads = range(self.size)
        orders = (o for size in loads for o in itertools.permutations(loads, size + 1))
        sound = [list(order) for order in orders if self.fits([order])]

        def covers(left):
            if not left:
                yield []
            for route in sound if left else ():
                if min(left) in route and left.issuperset(route):
                    yield from ([route, *rest] for rest in covers(left.difference(route)))

        return list(covers(set(loads)))

    def plan(self, routes, **summary):
        return {
            "routes": [{"demands": [load + 1 for load in loads]} for loads in routes],
            "summary": summary,
        }
