"""`scp plan` and `scp match`, as a user runs them."""

import csv
import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import scp
from scp.cli import COMMANDS
from scp.cli.app import build
from scp.tour import solver
from tests.truth import SHARED, needs_shared

STREET = {
    "name": "one street",
    "network": {"unit": "m", "roads": [{"id": "r", "from": "a", "to": "b", "length": 100}]},
    "demands": [
        {
            "id": "=x",
            "pickup": {"road": "r", "offset": 10},
            "delivery": {"road": "r", "offset": 40},
        },
        {"id": "y", "pickup": {"road": "r", "offset": 50}, "delivery": {"node": "b"}, "count": 2},
    ],
}


@pytest.fixture
def street(tmp_path):
    path = tmp_path / "street.json"
    path.write_text(json.dumps(STREET))
    return path


def run(*arguments):
    return CliRunner().invoke(build(COMMANDS), list(map(str, arguments)))


def planned(*arguments):
    result = run("plan", *arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_summary_gives_lengths_with_units_and_the_proof(street):
    text = run("plan", street).stdout
    assert text.startswith("one street: 3 loads in one closed tour")
    for part in ("280 m", "130 m", "150 m (53.6% of the driving)", "optimal (proven)", "=x, y, y"):
        assert part in text


def test_a_gap_is_given_on_the_length_and_on_the_empty_driving(street):
    text = run("plan", street, "--method", "largearcs").stdout
    assert "at most 7.70% above optimal; at most 15.4% on the empty driving" in text


def test_json_is_the_plan_file(street, tmp_path):
    printed = planned(street, "-o", tmp_path / "plan.json")
    assert printed == json.loads((tmp_path / "plan.json").read_text())
    assert (printed["summary"]["length"], printed["summary"]["matching"]) == (280, 130)


@pytest.mark.parametrize(
    ("options", "objective", "lengths"),
    [
        (["--depot", "node:a"], "total", [300]),
        (["--start", "node:a"], "total", [200]),
        (["--end", "road:r:100"], "total", [190]),
        (["--vehicles", 3], "longest", [30, 50, 50]),
        (["--vehicles", 2, "--depot", "node:a", "--objective", "total"], "total", [0, 300]),
        (["--depot", "node:a", "--max-length", 250, "--fewest-vehicles"], "total", [200, 200]),
    ],
)
def test_vehicle_options(street, options, objective, lengths):
    plan = planned(street, *options)
    assert plan["summary"]["objective"] == objective
    assert sorted(route["length"] for route in plan["routes"]) == lengths


def test_the_summary_says_what_is_not_served(street):
    text = run("plan", street, "--vehicles", 2, "--max-length", 45, "--handling", 5).stdout
    assert "1 load on 1 of 2 vehicles; 2 skipped" in text
    assert '"y": fits no vehicle' in text
    assert "35 m with handling" in text


def test_serving_nothing_is_not_called_optimal(street):
    text = run("plan", street, "--max-length", 1, "--fewest-vehicles").stdout
    assert "NOT SERVED   3 loads" in text
    assert "optimal" not in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--method", "best"], "there is no method 'best'"),
        (["--vehicles", 0], "--vehicles is 0"),
        (["--max-length", -3], "--max-length is -3, but must be positive"),
        (["--max-length", "nan"], "--max-length is nan"),
        (["--handling", -1], "--handling is -1"),
        (["--objective", "short"], "--objective is 'short'"),
        (["--depot", "node:z"], '--depot "node:z"'),
        (["--fewest-vehicles"], "give them a limit"),
        (["-o", "plan.txt"], "plan.txt"),
        (["--plot", "tour.jpg"], "tour.jpg"),
        (["--time-limit", -1], "time limit"),
    ],
)
def test_bad_input_gives_one_message_and_leaves_the_output(street, tmp_path, options, cause):
    output = tmp_path / "plan.json"
    output.write_text("earlier")
    result = run("plan", street, "-o", output, *options)
    assert (result.exit_code, result.stdout, output.read_text()) == (2, "", "earlier")
    assert result.stderr.startswith("error: ")
    assert cause in result.stderr


def test_the_scenario_is_never_overwritten(street):
    assert "is also an input" in run("plan", street, "-o", street).stderr
    assert json.loads(street.read_text()) == STREET


def test_a_table_that_the_scenario_names_is_never_overwritten(street, tmp_path):
    table, text = tmp_path / "trips.csv", "pickup_node,delivery_node\na,b\n"
    table.write_text(text)
    street.write_text(json.dumps(STREET | {"demands": {"file": "trips.csv"}}))
    for command in ("plan", "match"):
        assert "is also an input" in run(command, street, "-o", table).stderr
    assert table.read_text() == text


def test_match_prints_and_writes_pairs(street, tmp_path):
    assert "130 m" in run("match", street, "-o", tmp_path / "pairs.csv").stdout
    with (tmp_path / "pairs.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["'=x", "'=x", "1", "30"], ["y", "y", "2", "50"]]
    printed = json.loads(run("match", street, "--json").stdout)
    assert printed["summary"]["matching"] == 130
    assert printed["pairs"][1] == {"delivery": "y", "pickup": "y", "count": 2, "length": 50}


def test_ctrl_c_while_improving_writes_the_best_plan(tmp_path, monkeypatch):
    improve = solver._improve

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        improve(*arguments)

    monkeypatch.setattr(solver, "_improve", interrupted)
    scenario = scp.generate.scenario("grid:20x20", 300, pattern="short")
    scp.save(scenario, tmp_path / "s.json")
    result = run("plan", tmp_path / "s.json", "--time-limit", 3600, "-o", tmp_path / "plan.json")
    assert (result.exit_code, "best plan so far" in result.stderr) == (0, True)
    assert scp.check(scenario, tmp_path / "plan.json", time_limit=0).ok


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], text=True, check=True, **options)


@pytest.mark.parametrize("command", [[], ["plan"]])
def test_help_imports_nothing_heavy(command):
    imports = python(
        "-X", "importtime", "-m", "scp", *command, "--help", capture_output=True
    ).stderr
    assert "typer" in imports
    assert not any(name in imports for name in ("numba", "matplotlib", "numpy"))


def test_only_the_first_run_says_that_it_compiles(street, tmp_path):
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    assert "compiling" in python("-m", "scp", "plan", street, **options).stderr
    assert python("-m", "scp", "plan", street, **options).stderr == ""


def test_a_long_step_shows_progress_on_a_terminal():
    program = (
        "import time; from scp.messages import progress; from scp.cli import terminal\n"
        "terminal._PATIENCE = 0\n"
        "with terminal.reporting(), progress.stage('[b]Counting', 4): time.sleep(0.1)"
    )
    screen, device = pty.openpty()
    python("-c", program, stderr=device, env=os.environ | {"TERM": "xterm"})
    assert b"[b]Counting" in os.read(screen, 2**16)


@needs_shared
def test_reference_cases_are_proven_optimal(tmp_path):
    expected = json.loads((SHARED / "cases" / "expected.json").read_text())
    for name in (name for name in expected if name.startswith(("corner/", "taxi-"))):
        summary = planned(SHARED / "cases" / f"{name}.json")["summary"]
        found = [summary[key] for key in ("loaded", "matching", "empty")]
        known = [expected[name][key] for key in ("loaded", "matching", "best_empty")]
        assert (found, summary["optimal"]) == (pytest.approx(known), True), name
