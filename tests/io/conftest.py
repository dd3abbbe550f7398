import copy
import json

import pytest

import scp
from tests.io.samples import TOWN


@pytest.fixture
def said(notes):
    """The notes and warnings of the library, in `said.text`."""
    return notes


@pytest.fixture
def put(tmp_path):
    """Writes bytes, text or a JSON value to a file of this name, and gives its path."""

    def put(name, content):
        if not isinstance(content, str | bytes):
            content = json.dumps(content, ensure_ascii=False)
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return put


@pytest.fixture
def trips(put):
    """Loads a file of demands with this content, on the sample town or on another network."""

    def trips(content, name="trips.csv", network=TOWN, **options):
        return scp.load(network=put("town.json", network), demands=put(name, content), **options)

    return trips


@pytest.fixture
def document():
    """A scenario file's value, for a test to change."""
    demand = {"id": "d1", "pickup": {"road": "high", "offset": 150}, "delivery": {"node": "007"}}
    return {"network": copy.deepcopy(TOWN), "demands": [demand]}


@pytest.fixture(params=["small", "large"])
def either_parser(request, monkeypatch):
    """Runs a test twice: as for a small table, and as for a large one of many blocks."""
    if request.param == "large":
        monkeypatch.setattr("scp.io.table.delimited.LARGE_BYTES", 0)
        monkeypatch.setattr("scp.io.table.delimited.BLOCK_BYTES", 40)
