import json

import pytest
from typer.testing import CliRunner

import scp
from scp.cli.app import build


@pytest.fixture
def run(tmp_path, street, monkeypatch):
    """Runs a command line in a folder that holds street.json."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "street.json").write_text(json.dumps(street))
    return lambda line: CliRunner().invoke(build(["plan", "plot"]), line.split())


def test_a_saved_plan_and_a_new_one_give_the_same_picture(run, tmp_path):
    assert run("plan street.json -o plan.json --plot first.svg").exit_code == 0
    assert run("plot street.json plan.json -o second.svg -o second.html").exit_code == 0
    assert run("plot street.json -o third.svg").exit_code == 0
    pictures = {(tmp_path / f"{name}.svg").read_bytes() for name in ("first", "second", "third")}
    assert len(pictures) == 1
    assert "bend: 2 loads" in (tmp_path / "second.html").read_text()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            "--size 3.5x2 --no-title --no-labels",
            {"size": (3.5, 2), "title": False, "labels": False},
        ),
        (
            "--title Sand --no-legend --style bmh",
            {"title": "Sand", "legend": False, "style": "bmh"},
        ),
    ],
)
def test_the_flags_are_the_options_of_save(run, tmp_path, flags, options):
    assert run(f"plot street.json -o figure --format svg {flags}").exit_code == 0
    scenario = scp.load("street.json")
    scp.plot.save(scenario, scp.plan(scenario), "saved.svg", **options)
    assert (tmp_path / "figure").read_bytes() == (tmp_path / "saved.svg").read_bytes()


def test_a_map_with_no_north_is_not_planned_in_vain(run, monkeypatch):
    monkeypatch.setattr(scp, "plan", lambda *_, **__: pytest.fail("a plan was made"))
    assert "an arrow must show north" in run("plot street.json -o a.png --turn-by 9").stderr


def test_with_network_and_demands_a_lone_file_is_the_plan(run, street, tmp_path):
    (tmp_path / "roads.json").write_text(json.dumps(street["network"]))
    (tmp_path / "trips.csv").write_text("pickup_node,delivery_node\na,b\nb,a\n")
    source = "--network roads.json --demands trips.csv --vehicles 2 --depot node:a"
    assert run(f"plan {source} -o plan.json").exit_code == 0
    assert run(f"plot {source} plan.json -o fleet.html").exit_code == 0
    assert "2 vehicles" in (tmp_path / "fleet.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plot street.json -o good.png -o tour.jpg", "tour.jpg: a plot's name must end in"),
        ("plan street.json --plot tour.jpg", "tour.jpg: a plot's name must end in"),
        ("plot street.json -o tour.png --dpi 0", "from 10 to 1200 dpi"),
        ("plot street.json -o tour.png --view heat", "there is no view 'heat'"),
        ("plot street.json plan.json -o tour.png --seed 1", "are for making a plan"),
        ("plot street.json -o tour.png --size wide", "such as 3.5, 3.5x2.5"),
        ("plot street.json -o tour.png --style none", "there is no style"),
        ("plot street.json -o tour.png --title a --no-title", "--title or --no-title, not both"),
        ("plot street.json -o tour.png --turn --turn-by 5", "it or --turn-by, not both"),
        ("plot street.json -o tour.png -o tour.html --size 3.5", "tour.html: a page fills"),
        ("plot a b c -o tour.png", "at most one plan"),
    ],
)
def test_mistakes_are_refused_before_the_scenario_is_read(run, monkeypatch, line, message):
    monkeypatch.setattr(scp, "load", lambda *_, **__: pytest.fail("the scenario was read"))
    result = run(line)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_plan_of_another_scenario_is_refused(run, street, tmp_path):
    run("plan street.json -o plan.json")
    street["demands"][0]["id"] = "gravel"
    (tmp_path / "other.json").write_text(json.dumps(street))
    result = run("plot other.json plan.json -o tour.png")
    assert result.exit_code == 2
    assert "plan.json" in result.stderr
    assert not (tmp_path / "tour.png").exists()


def test_both_commands_draw_the_schedule_of_a_scenario_with_a_clock(run, tmp_path, street):
    refused = run("plan street.json -o plan.json --plot day.svg --view schedule")
    assert "has no clock" in str(refused.exception) + refused.output
    assert not (tmp_path / "plan.json").exists()
    for demand in street["demands"]:
        demand["pickup_time"] = "8:15"
    timed = street | {"version": 2, "clock": {"speed": "18 km/h"}}
    (tmp_path / "timed.json").write_text(json.dumps(timed))
    assert run("plan timed.json -o plan.json --plot first.svg --view schedule").exit_code == 0
    assert run("plot timed.json plan.json -o second.svg --view schedule").exit_code == 0
    picture = (tmp_path / "first.svg").read_text()
    assert picture == (tmp_path / "second.svg").read_text()
    assert "2 vehicles, the fewest" in picture
