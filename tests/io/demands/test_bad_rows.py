"""A bad row is named in an error, or listed as skipped. None is dropped in silence."""

import pytest

from tests.io.samples import CLEAN, HEADER, MEANING, TOWN, refused, rows_of

pytestmark = pytest.mark.usefixtures("either_parser")

BAD_ROWS = {
    "x,low,1,high,2,1": 'the pickup road "low" is not in the network',
    "x,HIGH,1,high,2,1": 'did you mean "high"?',
    "x,high,1,,2,1": "the delivery road is empty",
    "x,high,1500.01,high,2,1": 'not on road "high", which runs from 0 to 1500',
    "x,high,-1,high,2,1": "the pickup offset -1 is not on road",
    "x,high,,high,2,1": "pickup_offset is empty",
    "x,high,NaN,high,2,1": 'pickup_offset is "NaN", not a number',
    "x,high,1,high,inf,1": 'delivery_offset is "inf", not a number',
    "x,high,1e999,high,2,1": "not a number",
    "x,high,12 m,high,2,1": '"12 m", not a number',
    "x,high,1,high,2,#N/A": 'count is "#N/A", not a number',
    "x,high,1,high,2,0": "count is 0, but must be a whole number from 1 up",
    "x,high,1,high,2,-2": "count is -2",
    "x,high,1,high,2,2.5": "count is 2.5",
    "x,high,1,5,high,2,1": "more cells than the header",
    "x,\x1b[2J,1,high,2,1": r'"\u001b[2J"',
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_named_or_skipped(trips, row):
    table = f"{CLEAN}\n{row}\n"
    with refused('trips.csv, line 6 (demand "x")', BAD_ROWS[row], "--skip-invalid"):
        trips(table)
    scenario = trips(table, skip_invalid=True)
    assert rows_of(scenario) == MEANING
    (skipped,) = scenario.skipped
    assert skipped.demand == "x"
    assert skipped.reason.startswith("line 6: ")
    assert BAD_ROWS[row] in skipped.reason


def test_many_bad_rows_give_counts_and_a_few_examples(trips):
    table = CLEAN + "".join(f"x{i},low,1,high,2,1\n" for i in range(40)) + "y,high,1,high,2,0\n"
    with refused("41 of 44", "40 with an unknown road (the first 3)", "1 with a count") as error:
        trips(table)
    assert str(error.value).count("line ") == 4


def test_skipping_keeps_counts_and_the_positions_that_serve_as_ids(trips, said):
    scenario = trips("from,to,count\n7,007,1\n7,8,5\n007,7,2\n", skip_invalid=True)
    assert list(scenario.demands.ids) == ["1", "3"]
    assert [(row.demand, row.count) for row in scenario.skipped] == [("2", 5)]
    assert "skipped 1 of 3 demands: 1 with an unknown node" in said.text


def test_a_table_with_no_good_row_is_an_error_even_when_skipping(trips):
    with refused("is not in the network"):
        trips(HEADER + "x,low,1,high,2,1\n", skip_invalid=True)


def test_skipping_leaves_out_what_no_tour_can_reach(trips):
    island = {"id": "island", "from": "p", "to": "q", "length": 9}
    trap = {"id": "trap", "from": 7, "to": "r", "length": 9, "oneway": True}
    network = {"roads": [*TOWN["roads"], island, trap]}
    table = CLEAN + "far,island,1,island,2,1\nstuck,high,1,trap,2,1\n"
    scenario = trips(table, network=network, skip_invalid=True)
    assert rows_of(scenario) == MEANING
    far, stuck = scenario.skipped
    assert "the pickup cannot be reached" in far.reason
    assert "the delivery cannot be reached" in stuck.reason
