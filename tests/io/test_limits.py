"""Input past a limit is refused before it is parsed or expanded."""

import gzip
import io
import tracemalloc

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import scp
from scp.model import limits
from tests.io.samples import CLEAN, HEADER, refused


def test_the_limits_leave_room_for_a_region():
    assert min(limits.MAX_DEMANDS, limits.MAX_ROWS) > 10_000_000
    assert limits.MAX_ROADS > 5_000_000


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([10**12], "line 2: 1,000,000,000,000 demands (counts included), but the limit is"),
        ([10**40], "far too many demands"),
        ([15_000_000, 15_000_000], "30,000,000 demands"),
    ],
)
def test_counts_are_limited_also_when_skipping(trips, counts, message):
    rows = "".join(f"{i},high,1,high,2,{count}\n" for i, count in enumerate(counts))
    with refused(message):
        trips(HEADER + rows, skip_invalid=True)


def test_a_huge_file_is_refused_unread(put, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**24)
    with (path := put("s.json", "")).open("wb") as file:
        file.truncate(2**24 + 1)
    load = scp.load
    tracemalloc.start()
    try:
        with refused("16,777,217 bytes, but the limit is 16,777,216"):
            load(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_a_small_file_that_unpacks_to_too_much(trips, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    with refused("trips.csv.gz, unpacked", "the limit is 10,000"):
        trips(gzip.compress(b"\n" * 10_001), "trips.csv.gz")


def test_deep_nesting(put, document):
    with refused("100,000 levels of nesting, but the limit is 64"):
        scp.load(put("s.json", "[" * 100_000))
    name = '\\"[{' * 100
    assert scp.load(put("s.json", document | {"name": name})).name == name


@pytest.mark.parametrize(
    ("limit", "entry", "message"),
    [("MAX_DEMANDS", '{"pickup": ', "9 demands"), ("MAX_ROADS", '{"from": ', "9 roads")],
)
def test_long_json_lists_are_refused_unparsed(put, monkeypatch, limit, entry, message):
    monkeypatch.setattr(limits, limit, 8)
    with refused(message, "the limit is 8"):
        scp.load(put("s.json", entry * 9))


@pytest.mark.parametrize(("limit", "noun"), [("MAX_NODES", "nodes"), ("MAX_VEHICLES", "vehicles")])
def test_nodes_and_vehicles(put, document, monkeypatch, limit, noun):
    monkeypatch.setattr(limits, limit, 3)
    with refused(f"4 {noun}, but the limit is 3"):
        scp.load(put("s.json", document | {"vehicles": [{}] * 4}))


@pytest.mark.usefixtures("either_parser")
def test_rows_and_columns(trips, monkeypatch):
    with refused("columns, but the limit is 16,384"):
        trips("from,to" + ",x" * 20_000)
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with refused("3 rows, but the limit is 2"):
        trips(CLEAN)
    with refused("500 rows, but the limit is 2"):
        trips(HEADER + '"\n' * 500)
    pq.write_table(pa.table({"from": [7] * 3, "to": [7] * 3}), file := io.BytesIO())
    with refused("3 rows, but the limit is 2"):
        trips(file.getvalue(), "trips.parquet")
