import io
import json
import sys

import pytest

from scp.cli import main


@pytest.fixture
def run(capfd, monkeypatch):
    """Runs `scp`, and gives its exit status, its output and its messages."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["scp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capfd.readouterr()

    return run


def test_an_edited_plan_fails_until_its_figures_are_renewed(run, v1, write, tmp_path):
    edited = write("a.json", (v1 / "plan.json").read_text().replace('"d1","d2"', '"d2","d1"'))
    renewed = tmp_path / "b.json"
    status, text, _ = run("check", v1 / "scenario.json", edited, "-o", renewed)
    assert status == 1
    assert "only its figures are wrong" in text
    summary = json.loads(renewed.read_text())["summary"]
    assert (summary["length"], summary["lower_bound"], summary["optimal"]) == (1140, 590, False)
    assert run("check", v1 / "scenario.json", renewed)[0] == 0


def test_a_bare_order_is_exported_as_the_planner_would(run, v1, write, tmp_path):
    order = write("a.json", '["d1", "d2", "007", "007"]')
    for name, plan in (("theirs.csv", order), ("ours.csv", v1 / "plan.json")):
        assert run("check", v1 / "scenario.json", plan, "-o", tmp_path / name)[0] == 0
    assert (tmp_path / "theirs.csv").read_text() == (tmp_path / "ours.csv").read_text()


def test_routes_with_faults_leave_the_output_untouched(run, v1, write):
    output = write("b.json", "kept")
    status, text, said = run("check", v1 / "scenario.json", write("a.json", '["d1"]'), "-o", output)
    assert (status, output.read_text()) == (1, "kept")
    assert '"d2" is missing' in text
    assert "is not written" in said


def test_the_plan_under_check_is_not_overwritten(run, v1, write):
    plan = write("a.json", '["d1", "d2", "007", "007"]')
    status, _, said = run("check", v1 / "scenario.json", plan, "-o", plan)
    assert status == 2
    assert "is also an input" in said


def test_a_plan_that_skips_loads_is_optimal_only_for_the_rest(run, v1, write):
    plan = write("a.csv", "demand,skipped\nd1,\nd2,\n007,2\n")
    status, text, _ = run("check", v1 / "scenario.json", plan)
    assert (status, text.splitlines()[0]) == (0, "The plan is valid, but skips 2 loads.")
    assert "optimal (proven) for the loads served" in text
    assert json.loads(run("check", v1 / "scenario.json", plan, "--json")[1])["skipped"] == 2


def test_a_fleet_made_by_options_is_checked_with_the_same_options(run, v1, tmp_path):
    scenario, plan = v1 / "scenario.json", tmp_path / "a.json"
    options = "--vehicles", 2, "--depot", "node:a", "--max-length", 700, "--handling", 10
    assert run("plan", scenario, *options, "-o", plan)[0] == 0
    status, text, _ = run("check", scenario, plan, *options)
    assert status == 0
    assert "With handling" in text
    status, text, _ = run("check", scenario, plan)
    assert status == 1
    assert "give --vehicles" in text


def test_the_encoding_applies_to_the_plan_too(run, v1, write):
    scenario = write("s.json", (v1 / "scenario.json").read_text().replace("d1", "Łódź"))
    plan = write("a.csv", "demand\nŁódź\nd2\n007\n007\n".encode("cp1250"))
    assert run("check", scenario, plan, "--encoding", "cp1250")[0] == 0


def test_files_in_the_wrong_order_or_number_are_bad_usage(run, v1):
    status, _, said = run("check", v1 / "plan.json", v1 / "scenario.json")
    assert status == 2
    assert "give the scenario first" in said
    assert run("check", v1 / "plan.json")[0] == 2


def test_json_is_utf8_on_a_console_that_is_not(run, write, monkeypatch):
    trip = {"id": "道 é", "pickup": {"node": 1}, "delivery": {"node": 2}}
    network = {"roads": [{"from": 1, "to": 2, "length": 1}]}
    scenario = write("s.json", json.dumps({"name": "道", "network": network, "demands": [trip]}))
    plan = write("p.json", "[]")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert run("check", scenario, plan, "--json")[0] == 1
    assert "道 é" in json.loads(console.buffer.getvalue().decode())["faults"][0]
    assert run("check", scenario, plan)[0] == 1


def test_a_depot_at_a_site(run, write):
    files = {
        "--network": write("edges.csv", "from,to,length\na,b,10\nb,c,5\n"),
        "--demands": write("trips.csv", "from,to\nmill,inn\n"),
        "--sites": write("sites.csv", "site,node\nmill,a\ninn,b\nyard,c\n"),
    }
    options = [part for pair in files.items() for part in pair]
    status, text, _ = run("plan", *options, "--depot", "site:yard", "--json")
    assert (status, json.loads(text)["summary"]["length"]) == (0, 30)
    status, _, message = run("plan", *options, "--start", "site:moon")
    assert status == 2
    assert '--start "moon" is no site' in message
