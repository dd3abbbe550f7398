import json
import subprocess
import sys
from pathlib import Path

import pytest

import scp
from scp import generate

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def command(folder, line):
    arguments = [sys.executable, "-m", "scp", "generate", *line.split()]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("demands", [30, 150_000])
def test_the_file_holds_the_scenario_of_its_own_record(tmp_path, demands):
    line = f"--network radial:2x5 --demands {demands} --pattern hubs:2 --seed 3 -o made.json"
    assert command(tmp_path, line).returncode == 0
    saved = scp.load(tmp_path / "made.json")
    record = {key: saved.made_by[key] for key in ("network", "demands", "pattern", "seed")}
    assert list(record.values()) == ["radial:2x5", demands, "hubs:2", 3]
    again = generate.scenario(**record).demands
    assert saved.demands.pickups.offsets.tolist() == again.pickups.offsets.tolist()
    assert saved.demands.deliveries.roads.tolist() == again.deliveries.roads.tolist()
    assert (tmp_path / "made.json").stat().st_size < 50_000


def test_the_square_is_written_as_a_metric(tmp_path):
    done = command(tmp_path, "--network square:2,metric=chebyshev --demands 30 -o made.json")
    assert "30 demands in a square of side 2, under the chebyshev metric" in done.stdout
    saved, again = (
        scp.load(tmp_path / "made.json"),
        generate.scenario("square:2,metric=chebyshev", 30),
    )
    assert scp.plan(saved, "splice").length == scp.plan(again, "splice").length


def test_a_network_file_is_referred_to_and_never_overwritten(tmp_path):
    text = json.dumps({"roads": [{"id": "r", "from": "a", "to": "b", "length": 5}]})
    (tmp_path / "roads.json").write_text(text)
    (tmp_path / "out").mkdir()
    assert command(tmp_path, "--network roads.json --demands 4 -o out/made.json").returncode == 0
    assert (
        json.loads((tmp_path / "out/made.json").read_text())["network"]["file"] == "../roads.json"
    )
    assert len(scp.load(tmp_path / "out/made.json").demands) == 4

    refused = command(tmp_path, "--network roads.json --demands 4 -o roads.json")
    assert (refused.returncode, (tmp_path / "roads.json").read_text()) == (2, text)
    assert "also an input" in refused.stderr


def test_the_scenario_keeps_the_layer(tmp_path):
    raw, shapely = (pytest.importorskip(name) for name in ("pyogrio.raw", "shapely"))
    for layer, length in (("north", 3), ("south", 5)):
        lines = shapely.to_wkb(shapely.linestrings([[(5e5, 0), (5e5, length * 1000)]]))
        options = {"layer": layer, "geometry_type": "LineString", "crs": "EPSG:32635"}
        raw.write(tmp_path / "map.gpkg", lines, [], [], **options)
    line = "--network map.gpkg --layer south --demands 4 -o made.json"
    assert command(tmp_path, line).returncode == 0
    assert json.loads((tmp_path / "made.json").read_text())["version"] == 2
    assert scp.load(tmp_path / "made.json").network.roadmap.lengths == pytest.approx([5e3], 1e-3)


def test_the_scenario_reads_its_network_file_with_the_same_options(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,length,time\na,b,500,7\n")
    line = "--network edges.csv --weight time --demands 4 -o made.json"
    assert command(tmp_path, line).returncode == 0
    assert json.loads((tmp_path / "made.json").read_text())["network"]["file"] == "edges.csv"
    assert scp.load(tmp_path / "made.json").network.roadmap.lengths.tolist() == [7]


def test_every_shipped_file_is_described():
    described = (SCENARIOS / "README.md").read_text()
    names = {path.name for path in SCENARIOS.glob("[!.]*.*")} - {"README.md"}
    assert [name for name in names if f"`{name}`" not in described] == []


@pytest.mark.parametrize("name", ["ring-and-lane.json", "forklifts.json"])
def test_the_small_examples_are_served_whole(name):
    scenario = scp.load(SCENARIOS / name)
    assert scp.plan(scenario).demands == scenario.demands.counts.sum()
