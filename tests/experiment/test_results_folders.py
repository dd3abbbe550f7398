import csv
import json
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import scp
from scp import experiment, generate
from scp.experiment import local, tasks
from scp.experiment.families import build_families
from scp.experiment.spec import read_spec
from scp.generate import asymptote

ROOT = Path(__file__).parents[2]
SPEC = {"networks": ["line:1"], "sizes": [5, 20], "seeds": 2, "methods": ["largearcs"]}


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    """These tests are about the folder, so they spare the start of worker processes."""

    def outcomes(families, todo, release, jobs):
        for task in reversed(todo):
            yield task, tasks.perform(families[task.family], task, release)

    monkeypatch.setattr(local, "outcomes", outcomes)
    monkeypatch.setattr(tasks, "ONE_THREAD", {})
    monkeypatch.setattr(asymptote, "_TRIPS", 1 << 14)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def test_every_method_plans_the_instance_that_generate_gives(tmp_path):
    spec = {**SPEC, "networks": ["city:20"], "patterns": ["hubs"], "methods": ["largearcs", "auto"]}
    rows = experiment.run(spec, tmp_path).rows
    assert len(rows) == 8
    for row in rows:
        made = generate.scenario("city:20,seed=0", row.size, pattern="hubs:seed=0", seed=row.seed)
        plan = scp.plan(made, method=row.method, seed=row.seed)
        for name in ("length", "loaded", "empty", "matching", "lower_bound", "cycles", "optimal"):
            assert getattr(row, name) == getattr(plan, name)
        assert 0 < row.match_seconds < row.seconds


def test_fleets_have_open_routes_and_share_a_folder_with_closed_tours(tmp_path):
    spec = {**SPEC, "networks": ["grid:3x3", "square:2"], "methods": ["splice", "largearcs"]}
    tours = experiment.run(spec, tmp_path).rows
    results = experiment.run({**spec, "vehicles": [1, 3]}, tmp_path)
    assert tuple(row for row in results.rows if row.vehicles is None) == tours
    assert len(results.rows) == 3 * len(tours)
    for row in set(results.rows) - set(tours):
        fleet = tuple(scp.Vehicle(str(number)) for number in range(row.vehicles))
        made = generate.scenario(row.network, row.size, seed=row.seed)
        plan = scp.plan(replace(made, vehicles=fleet, objective="longest"), row.method)
        assert (row.longest, row.length) == (plan.longest, plan.length)
        assert row.lower_bound == plan.lower_bound <= row.longest


@pytest.mark.parametrize(
    ("change", "version"),
    [
        ({"patterns": ["hubs:1|2"]}, 1),
        ({"vehicles": [2]}, 2),
        ({"networks": ["square:1"]}, 2),
        ({"methods": ["splice"]}, 2),
    ],
)
def test_a_folder_has_the_lowest_version_that_can_hold_it(tmp_path, change, version):
    results = experiment.run({**SPEC, "version": 2, **change}, tmp_path)
    header = (tmp_path / "results.csv").read_text().splitlines()[0].split(",")
    assert results.manifest["version"] == version
    assert ({"vehicles", "longest"} <= set(header)) == ("vehicles" in change)
    assert results.table().column_names == header


def test_each_value_of_a_parameter_makes_a_recipe(tmp_path):
    spec = {**SPEC, "networks": ["grid:2|3x2"], "patterns": ["hubs:1,out=0| 1"], "seeds": 1}
    rows = experiment.run(
        {**spec, "sizes": np.array([6]), "time_limit": np.float32(2)}, tmp_path
    ).rows
    names = [(f"grid:{rows}x2", f"hubs:1,out={out}") for rows in (2, 3) for out in (0, 1)]
    assert [(row.network, row.pattern) for row in rows] == names
    for row in rows:
        made = generate.scenario(row.network, 6, pattern=row.pattern)
        assert row.length == scp.plan(made, "largearcs").length


def test_results_are_a_table_and_print_shortly(tmp_path):
    spec = {**SPEC, "sizes": [5, 5000], "methods": ["smallarcs", "largearcs"]}
    results = experiment.run(spec, tmp_path / "<b>")
    table = results.table()
    assert table.to_pylist() == [
        {name: getattr(row, name) for name in table.column_names} for row in results.rows
    ]
    kinds = [str(table[name].type) for name in ("size", "length", "optimal", "status")]
    assert kinds == ["int64", "double", "bool", "string"]
    assert repr(results) == '<Results in "<b>": 8 runs of largearcs, smallarcs, 2 failed>'
    assert "&lt;b&gt;" in results._repr_html_()
    assert "<b>" not in results._repr_html_()


def test_the_manifest_records_spec_versions_and_hardware(tmp_path):
    experiment.run(SPEC, tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["specs"][0]["sizes"] == [5, 20]
    assert manifest["machines"][0]["cores"] == os.cpu_count()
    assert {"stacker-crane", "numpy", "python"} <= set(manifest["machines"][0]["versions"])


def test_a_finished_or_narrower_spec_changes_nothing(tmp_path):
    experiment.run(SPEC, tmp_path)
    before = contents(tmp_path)
    experiment.run(SPEC, tmp_path)
    experiment.run({**SPEC, "sizes": [5]}, tmp_path)
    assert contents(tmp_path) == before


def test_a_wider_spec_adds_rows_and_keeps_the_old(sweep, tmp_path):
    wider = {**SPEC, "networks": ["line:1", "tree:9"], "sizes": [20, 9, 5], "seeds": [1, 7, 0]}
    experiment.run(SPEC, tmp_path / "a")
    old = sweep.lines(tmp_path / "a")
    experiment.run(wider, tmp_path / "a")
    experiment.run(wider, tmp_path / "b")
    assert set(old) < set(sweep.lines(tmp_path / "a"))
    assert sweep.untimed(tmp_path / "a") == sweep.untimed(tmp_path / "b")


def test_a_last_line_torn_anywhere_is_done_again(sweep, tmp_path):
    experiment.run(SPEC, tmp_path)
    table, expected = tmp_path / "results.csv", sweep.untimed(tmp_path)
    whole, last = table.read_bytes(), len(sweep.lines(tmp_path)[-1])
    for cut in range(1, last + 2):
        table.write_bytes(whole[:-cut])
        assert sweep.untimed(tmp_path) == (expected if cut == 1 else expected[:-1])
    for cut in (1, 2, 40):
        table.write_bytes(whole[:-cut])
        experiment.run({**SPEC, "seeds": 3}, tmp_path)
        assert [row for row in sweep.untimed(tmp_path) if row["seed"] < 2] == expected


def test_a_failed_run_is_recorded_and_later_replaced(tmp_path, monkeypatch):
    def plan(scenario, **options):
        if len(scenario.demands) == 5:
            raise MemoryError("no room,\n at all")
        return real(scenario, **options)

    real = scp.plan
    with monkeypatch.context() as patch:
        patch.setattr(scp, "plan", plan, raising=False)
        results = experiment.run(SPEC, tmp_path)
    assert [row.error for row in results.rows] == ["MemoryError: no room, at all"] * 2 + [""] * 2
    assert not experiment.run({**SPEC, "sizes": [20]}, tmp_path).failed
    again = experiment.run(SPEC, tmp_path)
    assert [row.status for row in again.rows] == ["ok"] * 4
    assert again.rows[2:] == results.rows[2:]


def test_runs_beyond_a_methods_reach_are_announced_and_the_rest_go_on(tmp_path, caplog):
    results = experiment.run({**SPEC, "sizes": [5, 5000], "methods": ["smallarcs"]}, tmp_path)
    assert "2 runs of smallarcs will fail" in caplog.messages[0]
    assert [row.status for row in results.rows] == ["ok", "ok", "failed", "failed"]
    assert "takes at most" in results.failed[0].error


def test_a_name_stays_text_in_a_spreadsheet_and_a_changed_file_is_refused(tmp_path):
    name, folder = '=SUM(1,"é").json', tmp_path / "out"
    road = {"id": "r", "from": "a", "to": "b", "length": 5}
    (tmp_path / name).write_text(json.dumps({"roads": [road]}))
    (tmp_path / "spec.json").write_text(json.dumps({**SPEC, "networks": [name]}))
    assert experiment.run(tmp_path / "spec.json", folder).rows[0].network == name
    lines = (folder / "results.csv").read_text("utf-8").splitlines()
    assert {row["network"] for row in csv.DictReader(lines)} == {"'" + name}

    before = contents(folder)
    (tmp_path / name).write_text(json.dumps({"roads": [{**road, "length": 6}]}))
    with pytest.raises(scp.InputError, match="had other instances"):
        experiment.run(tmp_path / "spec.json", folder)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("file", "edit", "cause"),
    [
        ("manifest.json", lambda t: t.replace('limit": null', 'limit": 2'), "time_limit 2.0, not"),
        ("manifest.json", lambda t: t.replace('"release": "', '"release": "0'), "by release 0"),
        ("manifest.json", lambda t: t.replace('"version": 1', '"version": 3'), "is version 3"),
        ("manifest.json", lambda t: "[]", "not the manifest"),
        ("results.csv", lambda t: t.replace(",", ";"), "line 1 must be the header"),
        ("results.csv", lambda t: t.replace(",20,", ",x,"), "line 4 is damaged .size is 'x'"),
        ("results.csv", lambda t: re.sub("arcs,[^,]*", "arcs,nan", t), "line 2 .*length is nan"),
        ("results.csv", lambda t: t + t.splitlines(True)[1], "line 6 repeats"),
    ],
)
def test_a_folder_that_cannot_be_extended_is_refused_untouched(tmp_path, file, edit, cause):
    experiment.run(SPEC, tmp_path)
    (tmp_path / file).write_text(edit((tmp_path / file).read_text()))
    before = contents(tmp_path)
    with pytest.raises(scp.InputError, match=cause):
        experiment.run({**SPEC, "seeds": 3}, tmp_path)
    assert contents(tmp_path) == before


def test_results_that_are_not_ours_are_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(scp.InputError, match=r"no manifest\.json"):
        experiment.run(SPEC, tmp_path)
    assert contents(tmp_path) == {"results.csv": b"mine"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"size": [5]}, "did you mean sizes"),
        ({"version": 3}, "version 3"),
        ({"networks": None}, "networks is missing"),
        ({"networks": "line:1"}, "must be a list"),
        ({"networks": ["line:1", "grid:0x3"]}, "rows must be"),
        ({"networks": ["a\nb"]}, "one line of text"),
        ({"patterns": ["uniform", "hubs:out=2"]}, "out must be"),
        ({"patterns": ["rates:nowhere.csv"]}, "no such file"),
        ({"sizes": []}, "sizes is empty"),
        ({"sizes": [5, 0]}, r"sizes\[1\] must be"),
        ({"sizes": [5, 5.0]}, "has 5 twice"),
        ({"seeds": True}, "seeds"),
        ({"seeds": 2000, "sizes": list(range(1, 1001))}, "2,000,000 runs"),
        ({"methods": ["largarcs"]}, "did you mean largearcs"),
        ({"networks": ["oneway-grid:2x2"], "methods": ["auto", "fhk"]}, "needs two-way roads"),
        ({"sizes": [5000], "methods": ["smallarcs"]}, "takes at most"),
        ({"vehicles": [1, 0]}, r"vehicles\[1\] must be"),
        ({"vehicles": 4}, "vehicles must be a list"),
        ({"patterns": ["hubs:out=0.5|"]}, "lacks a value"),
        ({"patterns": ["hubs:out=0.5|2"]}, "out must be"),
        ({"patterns": ["hubs:2|2"]}, "has 'hubs:2' twice"),
        (
            {"networks": ["grid:" + "x".join(["|".join(map(str, range(200)))] * 2)]},
            "not understood",
        ),
        ({"networks": ["py:city"]}, "plug-ins are methods or patterns"),
        ({"networks": ["square:1"], "patterns": ["rates:od.csv"]}, "the square has none"),
        ({"methods": ["py:greedy"]}, "never runs code"),
        ({"methods": ["py:os.system"]}, "not the name of a function"),
        ({"time_limit": -1}, "time_limit must be"),
    ],
)
def test_a_bad_spec_is_refused_before_anything_is_made(tmp_path, change, cause):
    (tmp_path / "spec.json").write_text(json.dumps({**SPEC, **change}))
    with pytest.raises(scp.InputError, match=rf"spec\.json: .*{cause}"):
        experiment.run(tmp_path / "spec.json", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("scenarios/*.experiment.json")), ids=os.path.basename
)
def test_the_shipped_specs_are_sound(path):
    spec, where, folder, _ = read_spec(path)
    assert len(build_families(spec, where, folder)[0]) == len(spec.networks) * len(spec.patterns)
