"""Saved scenarios load as they were, in this release and in every later one."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import scp
from tests.io.samples import CLEAN, MEANING, TOWN, refused, rows_of
from tests.truth import random_points, random_roadmap, scenario_of

V1 = Path(__file__).parent / "v1"


@pytest.fixture
def split(monkeypatch):
    """Makes `save` treat every scenario as large."""
    monkeypatch.setattr("scp.io.scenario.write.INLINE_ROADS", 0)
    monkeypatch.setattr("scp.io.scenario.write.INLINE_DEMANDS", 0)


@pytest.mark.parametrize("name", ["inline", "split", "referring"])
def test_files_of_version_1_open(name):
    """Never rewrite these files: add new ones for a new form."""
    scenario = scp.load(V1 / f"{name}.json")
    assert rows_of(scenario) == MEANING
    assert scenario.vehicles == (
        scp.Vehicle("van", (2, 0), (3, 5), 9e6),
        scp.Vehicle("2", None, None, math.inf),
    )
    assert (scenario.name, scenario.objective, scenario.handling) == ("Töölö", "longest", 2.5)
    assert [(row.demand, row.count, row.reason) for row in scenario.skipped] == [("x", 4, "far")]
    assert scenario.made_by == {"seed": 1}
    network = scenario.network
    assert (network.crs, network.unit, network.credit) == ("EPSG:4326", "m", "Made up")
    assert network.roadmap.lengths.tolist() == [1500, 1200, 1800, 1300]
    assert network.roadmap.oneway.tolist() == [False, True, False, False]
    assert network.coordinates[2].tolist() == [24.95, 60.17]
    assert network.shapes.xy.tolist() == [[24.92, 60.17], [24.919, 60.175], [24.92, 60.18]]


def test_an_archive_of_version_1_with_numbers_for_ids_opens():
    assert rows_of(scp.load(V1 / "numbered.json")) == [
        ("1", "0", 0.5, "1", 2, 1),
        ("70000", "1", 0.1, "0", 3, 300),
    ]


@pytest.mark.parametrize("large", [False, True])
def test_saving_again_keeps_every_key(tmp_path, large):
    scenario = scp.load(V1 / "inline.json")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("INLINE_ROADS", "INLINE_DEMANDS") * large:
            patch.setattr(f"scp.io.scenario.write.{name}", 0)
        scp.save(scenario, tmp_path / "a.json")
    scp.save(scp.load(tmp_path / "a.json"), tmp_path / "b.json")
    again, first = (json.loads(p.read_bytes()) for p in (tmp_path / "b.json", V1 / "inline.json"))
    assert again == first


@pytest.mark.parametrize("seed", range(20))
def test_random_scenarios_come_back_exactly(request, tmp_path, seed):
    if seed % 2:
        request.getfixturevalue("split")
    rng = np.random.default_rng(seed)
    roadmap = random_roadmap(rng)
    size = rng.choice([0, 1, 127, 128, 300])
    ends = (random_points(rng, roadmap, size) for _ in range(2))
    scenario = scenario_of(roadmap, *ends, rng.integers(1, 130, size))
    scp.save(scenario, tmp_path / "s.json")
    again = scp.load(tmp_path / "s.json")
    assert rows_of(again) == rows_of(scenario)
    for name in ("tails", "heads", "lengths", "oneway"):
        saved = getattr(again.network.roadmap, name)[: roadmap.road_count]
        assert np.array_equal(saved, getattr(roadmap, name))


@pytest.mark.usefixtures("split")
def test_an_archive_is_reproducible_and_names_roads_by_id(trips, put, tmp_path):
    for name in "ab":
        scp.save(trips(CLEAN), tmp_path / f"{name}.json")
    first, second = ((tmp_path / f"{name}.saved-demands.npz").read_bytes() for name in "ab")
    assert first == second
    assert rows_of(trips(first, "d.npz", TOWN | {"roads": TOWN["roads"][::-1]})) == MEANING
    with refused('road "west" is not in the network'):
        trips(first, "d.npz", TOWN | {"roads": TOWN["roads"][:3]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": [4]}, "has version 4, but this release reads up to version 3"),
        ({"counts": [1]}, "counts has the wrong type or size"),
        ({"ids": np.array(["a", "b", None])}, "ids has the wrong type or size"),
        ({"pickup_roads": [0, 1, 9]}, "a road's number is out of range"),
        ({"pickup_offsets": [0, 1, np.nan]}, "offset nan is not on road"),
    ],
)
def test_a_bad_archive_is_refused(trips, tmp_path, changes, message):
    with np.load(V1 / "split.saved-demands.npz") as arrays:
        np.savez(tmp_path / "bad.npz", **dict(arrays) | changes)
    with refused(message):
        trips((tmp_path / "bad.npz").read_bytes(), "d.npz")


def test_a_damaged_archive_is_refused(trips):
    data = (V1 / "split.saved-demands.npz").read_bytes()
    offset = np.float64(0.25).tobytes()
    for damaged in (b"", data[:-50], data.replace(offset, bytes(8))):
        with refused("not a whole file of saved demands"):
            trips(damaged, "d.npz")


def test_a_reference_to_the_network_is_relative(trips, tmp_path):
    (tmp_path / "out").mkdir()
    scp.save(trips(CLEAN), path := tmp_path / "out/s.json", network_file=tmp_path / "town.json")
    assert json.loads(path.read_bytes())["network"] == {"file": "../town.json"}
    assert rows_of(scp.load(path)) == MEANING


@pytest.mark.usefixtures("split")
def test_a_failed_save_changes_no_file(trips, put, tmp_path):
    scenario, path, town = trips(CLEAN), put("s.json", "old"), tmp_path / "town.json"
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with refused("cannot be saved in a scenario"):
        scp.save(replace(scenario, made_by={"rng": object()}), path)
    with refused("would overwrite its own network"):
        scp.save(scenario, town, network_file=town)
    with refused("not an option of a network reader"):
        scp.save(scenario, path, network_file=town, network_options={"colour": "red"})
    with refused("give it the ending .json"):
        scp.save(scenario, tmp_path / "trips.csv")
    with refused("does not exist"):
        scp.save(scenario, tmp_path / "nowhere/s.json")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
