import json
from dataclasses import replace
from pathlib import Path

import pytest

import scp
import scp.generate

ROOT = Path(__file__).parents[2]


@pytest.fixture
def planned(tmp_path):
    """Gives the scenario of a JSON object, and its plan."""

    def planned(content):
        path = tmp_path / "scenario.json"
        path.write_text(json.dumps(content))
        scenario = scp.load(path)
        return scenario, scp.plan(scenario)

    return planned


@pytest.fixture
def street():
    """A street of 1,000 m with a bend. The only tour: 300 loaded, 200 empty, 300, and 800 back."""

    def trip(name, start, end):
        pickup, delivery = ({"road": "main", "offset": offset} for offset in (start, end))
        return {"id": name, "pickup": pickup, "delivery": delivery}

    road = {"id": "main", "from": "a", "to": "b", "geometry": [[0, 0], [500, 0], [500, 500]]}
    nodes = [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 500, "y": 500}]
    return {
        "name": "bend",
        "network": {"unit": "m", "nodes": nodes, "roads": [road]},
        "demands": [trip("sand", 100, 400), trip("bricks", 600, 900)],
    }


@pytest.fixture(scope="session")
def helsinki():
    scenario = scp.load(ROOT / "scenarios" / "helsinki.json")
    return scenario, scp.plan(scenario, "largearcs")


@pytest.fixture(scope="session")
def large():
    scenario = scp.generate.scenario("grid:15x15", 10_000, seed=1)
    return scenario, scp.plan(scenario, "largearcs")


@pytest.fixture(scope="session")
def mixed_fleet():
    """Every kind of vehicle, an idle one among them, with handling and a skipped demand."""
    folder = ROOT / "tests" / "io" / "plan" / "v1"
    scenario = scp.load(folder / "fleet-scenario.json")
    return scenario, scp.load_plan(folder / "fleet-plan.json", scenario)


@pytest.fixture(scope="session")
def fleet_of():
    """Gives a scenario for so many vehicles from one depot, and its plan."""

    def fleet_of(vehicles, demands):
        scenario = scp.generate.scenario("grid:6x6", demands, seed=2)
        depot = scp.scenario.Place(0, 0.0)
        vans = tuple(scp.Vehicle(f"van {i}", depot, depot) for i in range(vehicles))
        scenario = replace(scenario, vehicles=vans, objective="longest")
        return scenario, scp.plan(scenario, "largearcs")

    return fleet_of
