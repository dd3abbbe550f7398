"""Programs written against a release keep working, and the files that it saved open whole.

Each folder here is named after a released commit. `record.py` wrote it, and it never changes.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

import scp
from tests.released.record import arguments, flags, public_names

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
each_plan = pytest.mark.parametrize("name", ["tour", "fleet"])


def read(path):
    return json.loads(path.read_bytes())


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_every_call_of_a_public_name_still_fits(release):
    today = public_names()
    for name, before in read(release / "names.json").items():
        assert name in today
        now = arguments(today[name])
        positional = [each for each in before if each[1] != "KEYWORD_ONLY"]
        assert [each[:2] for each in now[: len(positional)]] == [p[:2] for p in positional], name
        defaults = {argument: default for argument, _, default in now}
        for argument, _, default in before:
            assert argument in defaults, (name, argument)
            assert default in (None, defaults.pop(argument)), (name, argument)
        assert None not in defaults.values(), f"{name} has a new required argument"


def test_every_command_line_still_fits(release):
    today = flags()
    for command, before in read(release / "flags.json").items():
        assert before.keys() <= today[command].keys(), command
        required = {flag for flag, is_required in today[command].items() if is_required}
        assert all(before.get(flag) for flag in required), command


def test_places_can_be_imported_as_before(release):
    from scp.scenario import Place

    assert Place is scp.Place
    assert scp.load(release / "fleet.json").vehicles[1].start == Place(road=3, offset=0.5)


@each_plan
def test_a_scenario_opens_whole(release, name, tmp_path):
    scp.save(scp.load(release / f"{name}.json"), tmp_path / "again.json")
    assert read(tmp_path / "again.json") == read(release / f"{name}.json")


@each_plan
def test_a_plan_opens_whole_and_passes_the_check(release, name, tmp_path):
    scenario, path = scp.load(release / f"{name}.json"), release / f"{name}.plan.json"
    assert scp.check(scenario, path, time_limit=0).ok
    scp.save_plan(scp.load_plan(path, scenario), scenario, tmp_path / "again.json")
    before, now = read(path), read(tmp_path / "again.json")
    assert {key: now["summary"][key] for key in before["summary"]} == before["summary"]
    assert (now["routes"], now["skipped"]) == (before["routes"], before["skipped"])


@each_plan
def test_an_itinerary_opens_whole_and_keeps_its_columns(release, name, tmp_path):
    scenario = scp.load(release / f"{name}.json")
    plan = scp.load_plan(release / f"{name}.csv", scenario)
    saved = read(release / f"{name}.plan.json")
    assert [route.demands for route in plan.routes] == [r["demands"] for r in saved["routes"]]
    assert plan.length == pytest.approx(saved["summary"]["length"])
    scp.save_plan(plan, scenario, tmp_path / "again.csv")
    for before, now in zip(
        rows(release / f"{name}.csv"), rows(tmp_path / "again.csv"), strict=True
    ):
        assert list(now.items())[: len(before)] == list(before.items())


def test_an_experiment_opens_whole_and_resumes_with_nothing_left_to_do(release, tmp_path):
    folder = shutil.copytree(release / "sweep", tmp_path / "sweep")
    saved, results = rows(folder / "results.csv"), scp.experiment.load(folder)
    for before, row in zip(saved, results.rows, strict=True):
        for column, cell in before.items():
            value = getattr(row, column)
            assert value == (cell if isinstance(value, str) else float(cell)), column
    assert results.manifest == read(folder / "manifest.json")
    assert results.limits["circle:2", "uniform"].length == pytest.approx(0.5, abs=0.01)
    assert scp.experiment.run(release / "sweep.json", folder).rows == results.rows
    assert "8 runs finished" in scp.experiment.report(folder).read_text("utf-8")
