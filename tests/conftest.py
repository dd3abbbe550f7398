import logging
from pathlib import Path

import pytest

import scp


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file of this name, and gives its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def notes(caplog, monkeypatch):
    """What the library says, in `notes.text`."""
    monkeypatch.setattr(logging.getLogger("scp"), "propagate", True)
    caplog.set_level(logging.INFO, "scp")
    return caplog


@pytest.fixture
def roads():
    """Gives a network's roads by id, each as tail, head, length and whether it is one-way."""

    def roads(network):
        roadmap, names = network.roadmap, network.node_ids
        ends = names.take(roadmap.tails), names.take(roadmap.heads)
        rows = zip(*ends, roadmap.lengths.tolist(), roadmap.oneway.tolist(), strict=True)
        return dict(zip(network.road_ids, rows, strict=True))

    return roads


@pytest.fixture
def v1():
    """The folder of files in version 1, which every release must open."""
    return Path(__file__).parent / "io" / "plan" / "v1"


@pytest.fixture
def tour(v1):
    """A plan of one closed tour, and its scenario."""
    scenario = scp.load(v1 / "scenario.json")
    return scp.load_plan(v1 / "plan.json", scenario), scenario


@pytest.fixture
def fleet(v1):
    """A plan for every kind of vehicle, and its scenario."""
    scenario = scp.load(v1 / "fleet-scenario.json")
    return scp.load_plan(v1 / "fleet-plan.json", scenario), scenario
