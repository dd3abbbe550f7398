import json
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import scp
from scp.io.schema import ROOTS, schema_json
from tests.truth import SHARED, is_readable_version

ROOT = Path(__file__).parents[2]


def published(kind):
    return (ROOT / f"docs/schema/{kind}.schema.json").read_text("utf-8")


def validator(kind):
    return Draft202012Validator(json.loads(published(kind)))


@pytest.mark.parametrize("kind", ROOTS)
def test_the_published_schema_is_current(kind):
    Draft202012Validator.check_schema(json.loads(published(kind)))
    mend = f"run: scp schema {kind} -o docs/schema/{kind}.schema.json"
    assert published(kind) == schema_json(kind), mend


def test_the_command_prints_it():
    command = [sys.executable, "-m", "scp", "schema", "plan"]
    assert subprocess.check_output(command, text=True) == schema_json("plan")


def test_real_files_are_accepted():
    paths = [*ROOT.glob("scenarios/*.json"), *ROOT.glob("tests/**/v1/*.json")]
    small = (path for path in SHARED.glob("cases/**/*.json") if path.stat().st_size < 100_000)
    paths += filter(is_readable_version, small)
    keys = {"network": "scenario", "roads": "network", "routes": "plan"}
    checked = set()
    for path in paths:
        value = json.loads(path.read_bytes())
        for kind in (keys[key] for key in keys.keys() & value):
            assert validator(kind).is_valid(value), path
            checked.add(kind)
    assert checked == set(ROOTS)


def test_a_new_plan_is_accepted(put, document, tmp_path):
    scenario = scp.load(put("s.json", document))
    scp.save_plan(scp.plan(scenario), scenario, tmp_path / "plan.json")
    validator("plan").validate(json.loads((tmp_path / "plan.json").read_bytes()))


@pytest.mark.parametrize(
    "changes",
    [
        {"version": 3},
        {"objectiv": "total"},
        {"network": {}},
        {"network": {"roads": []}},
        {"network": {"roads": [{"from": 1, "to": 2, "length": -1}]}},
        {"vehicles": []},
        {"vehicles": [{"max_length": 0}]},
        {"vehicles": [{"start": {"road": "high"}}]},
        {"vehicles": [{"start": {"node": 7, "x": 1, "y": 2}}]},
        {"demands": [{"pickup": {"node": 7}, "delivery": {"node": 7}, "count": 1.5}]},
    ],
)
def test_the_schema_and_the_reader_refuse_alike(put, document, changes):
    document |= {"$schema": "scenario.schema.json", "_note": 1}
    validator("scenario").validate(document)
    assert not validator("scenario").is_valid(document | changes)
    with pytest.raises(scp.InputError):
        scp.load(put("s.json", document | changes))
