"""The itinerary as an Arrow table."""

import csv
from dataclasses import replace

import pyarrow as pa
import pytest

import scp
from tests.io.samples import refused


@pytest.mark.parametrize("name", ["tour", "fleet"])
def test_the_table_holds_what_the_file_holds(name, request, tmp_path):
    plan, scenario = request.getfixturevalue(name)
    scp.save_plan(plan, scenario, tmp_path / "plan.csv")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig") as file:
        written = list(csv.DictReader(file))
    table = scp.itinerary(scenario, plan)
    assert table.column_names == list(written[0])
    for row, texts in zip(table.to_pylist(), written, strict=True):
        for key, value in row.items():
            if isinstance(value, float):
                assert value == pytest.approx(float(texts[key]))
            else:
                assert texts[key] == ("" if value is None else str(value))
    for form in (table, table.to_pandas(), table.to_pydict(), table.to_pylist()):
        verdict = scp.check(scenario, form)
        assert verdict.ok
        assert verdict.plan.length == pytest.approx(plan.length)
        assert verdict.plan.skipped == plan.skipped


def test_text_stays_as_it_is_and_columns_have_types():
    names = ["=1+1", "'=2", " 007", "a,\n"]
    scenario = scp.from_points([(0, 0)] * 4, [(3, 4)] * 4, ids=names)
    table = scp.itinerary(scenario, scp.check(scenario, names).plan)
    assert table["demand"].to_pylist() == names
    assert table["running_length"].to_pylist() == [5, 15, 25, 40]
    assert table["pickup_node"].null_count == table["pickup_offset"].null_count == 4
    kinds = [table[name].type for name in ("pickup_node", "order", "pickup_offset")]
    assert kinds == [pa.string(), pa.int64(), pa.float64()]
    assert scp.check(scenario, table).ok


def test_an_edited_frame_is_checked():
    scenario = scp.generate.scenario("grid:4x4", 6)
    plan = scp.plan(scenario)
    frame = scp.itinerary(scenario, plan).to_pandas()
    turned = scp.check(scenario, frame[::-1].drop(columns="order"))
    assert turned.plan.routes[0].demands == plan.routes[0].demands[::-1]
    assert "is missing" in scp.check(scenario, frame[1:]).faults[0]


def test_a_plan_of_no_loads_has_the_same_columns():
    scenario = scp.generate.scenario("grid:4x4", 2)
    idle = scp.load(network=scenario.network, demands=[])
    table = scp.itinerary(idle, scp.plan(idle))
    assert len(table) == 0
    assert table.schema == scp.itinerary(scenario, scp.plan(scenario)).schema


def test_a_plan_of_another_scenario_is_refused():
    scenario = scp.generate.scenario("grid:4x4", 6)
    plan = scp.plan(scenario)
    others = [scp.generate.scenario("grid:4x4", size, seed=1) for size in (6, 7)]
    for other in (*others, replace(scenario, vehicles=[scp.Vehicle("van")])):
        with refused("is for another scenario"):
            scp.itinerary(other, plan)
    with refused("give the scenario first"):
        scp.itinerary(plan, scenario)
