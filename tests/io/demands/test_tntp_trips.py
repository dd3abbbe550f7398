import numpy as np
import pytest

from scp.io.demands.flows import round_keeping_total
from tests.io.samples import refused

ZONES = {"roads": [{"from": 1, "to": 2, "length": 3}, {"from": 2, "to": 3, "length": 4}]}
HEAD = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 12.0\n<END OF METADATA>\n\n"
TRIPS = HEAD + "~ a remark\nOrigin \t1\n 1 : 0.0; 2 : 4.6; 3 : 0.1;\nOrigin 3\n 1 : 5.3;\n 3 : 2;\n"


@pytest.mark.parametrize("name", ["a_trips.tntp", "A_TRIPS.TNTP", "a_trips.txt"])
def test_flows_become_counts_with_the_same_total(trips, said, name):
    demands = trips(TRIPS, name, ZONES).demands
    assert dict(zip(demands.ids, demands.counts, strict=True)) == {"1-2": 5, "3-1": 5, "3-3": 2}
    assert demands.deliveries.roads.tolist() == [1, 0, 1]
    assert demands.deliveries.offsets.tolist() == [0, 0, 4]
    assert "12.00 trips were rounded to 12" in said.text
    assert "1 pair fell to 0" in said.text


@pytest.mark.parametrize("seed", range(10))
def test_rounding_keeps_the_total_and_moves_no_flow_by_one(seed):
    flows = np.random.default_rng(seed).exponential(0.3 * (seed + 1), 200)
    counts = round_keeping_total(flows)
    assert counts.sum() == round(flows.sum())
    assert (np.abs(counts - flows) < 1).all()
    assert (flows % 1)[counts > flows].min() >= (flows % 1)[counts < flows].max()


def test_a_file_that_was_cut_short_is_noticed(trips, said):
    trips(TRIPS[: TRIPS.index("Origin 3")], "trips.tntp", ZONES)
    assert "add up to 4.70, but <TOTAL OD FLOW> says 12.0" in said.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not a TNTP trips file"),
        (HEAD + "2 : 1;\n", 'line 5: a TNTP trips file has "Origin N" here'),
        (HEAD + "Origin 1\n2 : -1;\n", 'line 6: a TNTP trips file has "DESTINATION : FLOW;"'),
        (HEAD + "Origin 1\n2 : 1,5;\n", 'not "2 : 1,5;"'),
        (HEAD + "Origin 1\n9 : 1;\n", 'line 6 (demand "1-9"): the delivery node "9" is not in'),
        (HEAD + "Origin 1\n2 : 1;\n2 : 1;\n", '"1-2" is repeated, at line 6 and line 7'),
        (HEAD + "Origin 1\n2 : 1e999;\n", "far too many demands"),
    ],
)
def test_bad_trips_are_refused(trips, content, message):
    with refused(message):
        trips(content, "trips.tntp", ZONES)


def test_trips_have_no_columns_to_name(trips):
    with refused("not a table"):
        trips(TRIPS, "trips.tntp", ZONES, columns="id=x")
