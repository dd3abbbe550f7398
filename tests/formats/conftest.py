import logging

import pytest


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
