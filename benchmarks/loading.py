"""Reading tables of trips: time and memory by the number of rows."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import scp
from benchmarks.harness import Setup, isolated, main, report, timed, uniform_points
from scp.model import Demands, geometry


def _write_trips(setup: Setup, rows: int, path: Path, *, coordinates: bool) -> None:
    network = setup.network
    columns: dict[str, object] = {"id": np.arange(1, rows + 1)}
    for seed, end in enumerate(("pickup", "delivery")):
        points = uniform_points(network.roadmap, rows, seed)
        if coordinates:
            x, y = geometry.positions(network, points).round(6).T.copy()
            columns |= {f"{end}_x": x, f"{end}_y": y}
        else:
            columns[f"{end}_road"] = pa.array(list(network.road_ids)).take(points.roads)
            columns[f"{end}_offset"] = np.floor(100 * points.offsets) / 100
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def _load(scenario: Path, trips: Path) -> tuple[float, int]:
    load = scp.load  # Imports the package before the clock starts.
    seconds, loaded = timed(lambda: load(scenario, demands=trips))
    return seconds, len(loaded.demands)


def _scale(setup: Setup, sizes: list[int], *, coordinates: bool) -> None:
    nowhere = uniform_points(setup.city, 0, 0)
    nothing = Demands(setup.network.road_ids.subset(nowhere.roads), nowhere, nowhere, nowhere.roads)
    with tempfile.TemporaryDirectory() as folder:
        scenario, trips = Path(folder, "city.json"), Path(folder, "trips.csv")
        scp.save(scp.Scenario(setup.network, nothing), scenario)
        for rows in sizes[:1] if setup.quick else sizes:
            _write_trips(setup, rows, trips, coordinates=coordinates)
            (seconds, count), peak = isolated(_load, scenario, trips)
            assert count == rows
            report(f"{rows:,} rows", ours=seconds)
            report(f"{rows:,} rows, peak of the process", ours=peak / 1e6, unit="MB")


def offsets(setup: Setup) -> None:
    """Load a CSV of roads and offsets."""
    _scale(setup, [100_000, 1_000_000, 10_000_000], coordinates=False)


def coordinates(setup: Setup) -> None:
    """Load and snap a CSV of coordinates."""
    _scale(setup, [100_000, 1_000_000], coordinates=True)


if __name__ == "__main__":
    main(offsets, coordinates)
