"""Small random timetables, and every plan for them, with no code of the solver."""

import itertools
import math
from dataclasses import replace

import numpy as np

import scp
from scp.model.clock import Needs
from tests.costs.random_places import random_scenario
from tests.timed import SKILL_SETS, timed
from tests.truth import random_points, random_roadmap, scenario_of
from tests.truth_of_routes import true_legs
from tests.truth_of_rules import LineGraph, random_network, whole_points

KINDS = (
    "roads", "rules", "matrix ties", "matrix uneven", "matrix gaps", "matrix zero",
    "metric grid", "metric square", "metric city",
)  # fmt: skip


def legs_between(network, a, b):
    return LineGraph(network).matrix(a, b) if network.rules else true_legs(network, a, b)


def random_timetable(rng, kind, size, instants=0.3):
    """Few different times, so that many are equal. A share `instants` of the loads take no time."""
    counts = 1 + (rng.random(size) < 0.15)
    counts = counts[: max(np.searchsorted(np.cumsum(counts), size, "right"), 1)]
    if kind == "roads":
        roadmap = random_roadmap(rng)
        stops = (random_points(rng, roadmap, len(counts)) for _ in "pd")
        scenario = scenario_of(roadmap, *stops, counts)
    elif kind == "rules":
        network = random_network(rng)
        stops = (whole_points(rng, network.roadmap, len(counts)) for _ in "pd")
        scenario = replace(scenario_of(network.roadmap, *stops, counts), network=network)
    else:
        scenario = random_scenario(rng, kind, int(rng.choice([2, 4, 2 * size])), counts)
    scenario = replace(scenario, network=replace(scenario.network, unit=""))
    legs = legs_between(scenario.network, scenario.demands.deliveries, scenario.demands.pickups)
    typical = np.quantile(
        np.r_[legs[(legs > 0) & (legs < np.inf)], 1.0][: legs.size], 0.5, method="lower"
    )
    moments = rng.choice([1, 2, size, 4 * size])
    duration = np.where(rng.random(len(counts)) < 0.5, rng.integers(4, size=len(counts)), np.nan)
    duration[rng.random(len(counts)) < instants] = 0
    return timed(
        scenario,
        speed=float(typical / 600),
        pickup_time=600 * rng.integers(moments, size=len(counts)),
        duration=300 * duration,
        unloading=300 * (rng.random(len(counts)) < 0.1),
    )


def random_vehicle(rng, scenario, name="", limits=False):
    stops = scenario.demands.pickups
    rows = [rng.integers(len(stops)) if rng.random() < 0.6 else None for _ in "se"]
    ends = [
        None if at is None else scp.Place(int(stops.roads[at]), stops.offsets[at]) for at in rows
    ]
    ranges = {"earliest": (-2, 2), "latest": (2, 12)} | ({"max_duration": (1, 8)} if limits else {})
    keys = {key: 600.0 * rng.integers(*each) for key, each in ranges.items() if rng.random() < 0.3}
    if limits and rng.random() < 0.3:
        keys["max_length"] = 600.1 * scenario.clock.speed * rng.integers(1, 8)
    return scp.Vehicle(name, *ends, **keys, skills=SKILL_SETS[rng.integers(3) * limits])


def with_needs(rng, scenario):
    kind = rng.choice(3, len(scenario.demands), p=[0.7, 0.2, 0.1])
    return replace(scenario, demands=replace(scenario.demands, needs=Needs(SKILL_SETS, kind)))


class Truth:
    """The loads of a scenario, numbered with their counts, and the routes that can be driven."""

    def __init__(self, scenario):
        self.scenario, demands = scenario, scenario.demands
        self.demand = rows = np.repeat(np.arange(len(demands)), demands.counts)
        self.pickups, self.deliveries = demands.pickups[rows], demands.deliveries[rows]
        self.legs = legs_between(scenario.network, self.deliveries, self.pickups)
        self.loaded = legs_between(scenario.network, self.pickups, self.deliveries).diagonal()
        times, self.pace = demands.times[rows], 1 / scenario.clock.speed
        drive = np.where(np.isnan(times.duration), self.loaded * self.pace, times.duration)
        self.start = times.pickup_latest
        self.finish = self.start + drive + times.unloading + scenario.handling * self.pace
        self.fits = self.finish[:, None] + self.legs * self.pace < self.start + 1e-6
        np.fill_diagonal(self.fits, False)

    def routes(self, vehicle):
        """For each set of loads that the vehicle can serve, the least length of its route."""
        network, size, best = self.scenario.network, len(self.demand), {frozenset(): 0.0}
        out = home = np.zeros(size)
        if vehicle.start:
            out = legs_between(network, scp.model.scenario.as_points(vehicle.start), self.pickups)[
                0
            ]
        if vehicle.end:
            end = scp.model.scenario.as_points(vehicle.end)
            home = legs_between(network, self.deliveries, end)[:, 0]
        needs = self.scenario.demands.needs
        able = [
            j
            for j in range(size)
            if not needs or needs.sets[needs.kind[self.demand[j]]] <= vehicle.skills
        ]
        leaves, returns = self.start - out * self.pace, self.finish + home * self.pace
        ways = {(frozenset([j]), j, j): out[j] for j in able if leaves[j] > vehicle.earliest - 1e-6}
        while ways:
            longer = {}
            for (loads, first, last), empty in ways.items():
                length = empty + home[last] + self.loaded[list(loads)].sum()
                if (
                    returns[last] < vehicle.latest + 1e-6
                    and returns[last] - leaves[first] < vehicle.max_duration + 1e-6
                    and length + self.scenario.handling * len(loads)
                    <= vehicle.max_length * (1 + 1e-12)
                ):
                    best[loads] = min(best.get(loads, math.inf), length)
                for j in able:
                    if j not in loads and self.fits[last, j]:
                        key = loads | {j}, first, j
                        longer[key] = min(longer.get(key, math.inf), empty + self.legs[last, j])
            ways = longer
        return best

    def optima(self, vehicles):
        """For 1, 2, ... of these vehicles, the best objective for each set of loads."""
        best, known, result = {frozenset(): 0.0}, {}, []
        for vehicle in (replace(each, id="") for each in vehicles):
            routes, more = known.get(vehicle) or known.setdefault(vehicle, self.routes(vehicle)), {}
            for (done, value), (loads, length) in itertools.product(best.items(), routes.items()):
                if done.isdisjoint(loads):
                    total = value + length
                    if self.scenario.objective == "longest":
                        total = max(value, length + self.scenario.handling * len(loads))
                    more[done | loads] = min(more.get(done | loads, math.inf), total)
            result.append(best := more)
        return result

    def loads_of(self, rows):
        """A load for each of these demands."""
        left = {row: iter(np.flatnonzero(self.demand == row).tolist()) for row in set(rows)}
        return [next(left[row]) for row in rows]

    def assert_certifies(self, certificate, served):
        """No way through the served loads leads from one of its loads to another without a link."""
        rows = self.scenario.demands.ids.find([*certificate.loads, *certificate.links]).tolist()
        named = self.loads_of(rows)
        apart, links = named[: len(certificate.loads)], named[len(certificate.loads) :]
        assert served.issuperset(named)
        for load in apart:
            reached, waiting = {load}, [load]
            while waiting:
                new = (
                    served.intersection(np.flatnonzero(self.fits[waiting.pop()]))
                    - reached
                    - set(links)
                )
                reached |= new
                waiting += new
            assert reached.intersection(apart) == {load}


def compare(scenario, exact, **options):
    """Plan, and test every claim against enumeration. An `exact` plan must also be the best one."""
    try:
        plan = scp.plan(scenario, **options)
    except scp.UnreachableError:
        return None
    truth, size = Truth(scenario), int(scenario.demands.counts.sum())
    fleet = scenario.vehicles or (scp.Vehicle(""),)
    optima = truth.optima(fleet[:1] * size if scenario.finds_fewest else fleet)
    drivers = fleet[:1] * len(plan.routes) if scenario.finds_fewest else fleet
    for vehicle, route in zip(drivers, plan.routes, strict=True):
        loads = truth.loads_of(route.order.tolist())
        assert all(truth.fits[pair] for pair in itertools.pairwise(loads))
        assert frozenset(loads) in truth.routes(vehicle)
        assert route.pickup_times.tolist() == truth.start[loads].tolist()
    served = frozenset(truth.loads_of([row for each in plan.routes for row in each.order.tolist()]))
    assert len(served) + sum(entry.count for entry in plan.skipped) == size
    most, best = max(map(len, optima[-1])), optima[-1][served]
    if any("serves more loads" in entry.reason for entry in plan.skipped):
        assert len(served) == most
    if scenario.finds_fewest and served:
        fewest = 1 + next(at for at, each in enumerate(optima) if served in each)
        assert plan.certificate.vehicles <= plan.vehicles_bound <= fewest <= plan.vehicles
        assert not exact or plan.vehicles_bound == plan.vehicles
        truth.assert_certifies(plan.certificate, served)
        best = optima[plan.vehicles - 1][served]
    slack = 1e-9 * plan.empty + 1e-12 * plan.value + 1e-7 * bool(scenario.network.crs)
    assert plan.lower_bound - slack <= best <= plan.value + slack
    assert not exact or (plan.optimal and len(served) == most)
    if exact and not scenario.finds_fewest:
        rivals = (value for loads, value in optima[-1].items() if len(loads) == most)
        assert plan.value <= min(rivals) * (1 + 1e-6) + 1e-9 * truth.loaded.max()
    return plan
