"""Durations, labels and recipes that a program passes where numbers, ids and files belong."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import scp
import scp.generate

EDGES = {"from": [1], "to": [2]}
TRIPS = {"pickup": [1], "delivery": [2]}
MINUTE = np.array([60], "m8[s]").astype("m8[ns]")
TIMES = np.array([[0, 60], [60, 0]], "m8[s]").astype("m8[ns]")
COLUMNS = {
    "numpy": MINUTE,
    "scalars": list(MINUTE),
    "pandas": pd.Series(MINUTE),
    **{unit: pa.array(MINUTE).cast(pa.duration(unit)) for unit in ("s", "ms", "us", "ns")},
    "dictionary": pa.array(MINUTE).dictionary_encode(),
    "runs": pc.run_end_encode(pa.array(MINUTE)),
}


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_a_duration_is_no_number_but_may_stand_unused(column):
    with pytest.raises(scp.InputError, match=r"length_s is .*, not a number; write a time as"):
        scp.load(network={**EDGES, "length_s": column}, demands=TRIPS)
    edges, trips = {**EDGES, "length": [4], "wait": column}, {**TRIPS, "wait": column}
    assert scp.plan(scp.load(network=edges, demands=trips)).length == 8


def test_durations_in_parquet_are_refused(tmp_path):
    pd.DataFrame({**EDGES, "length_s": MINUTE}).to_parquet(tmp_path / "edges.parquet")
    with pytest.raises(scp.InputError, match='"60000000000 nanoseconds", not a number'):
        scp.load(network=tmp_path / "edges.parquet", demands=TRIPS)
    pd.DataFrame(TIMES, ["1", "2"], ["1", "2"]).to_parquet(tmp_path / "matrix.parquet")
    with pytest.raises(scp.InputError, match="not a number; write a time as"):
        scp.load(matrix=tmp_path / "matrix.parquet", demands=TRIPS)


@pytest.mark.parametrize(
    "matrix",
    [
        TIMES,
        list(TIMES),
        [[0.0, MINUTE[0]], [None, 0.0]],
        pd.DataFrame(TIMES),
        pd.DataFrame({0: [0.0, 1.0], 1: TIMES[:, 1]}),
        pa.table({"0": [0.0, 1.0], "1": TIMES[:, 1]}),
    ],
    ids=range(6),
)
def test_a_matrix_of_durations_is_refused(matrix):
    with pytest.raises(scp.InputError, match="must hold numbers"):
        scp.from_matrix(matrix, [0], [1])
    with pytest.raises(scp.InputError):
        scp.load(matrix=matrix, demands={"pickup": [0], "delivery": [1]})


@pytest.mark.parametrize("length", [MINUTE[0], MINUTE])
def test_a_duration_in_a_dict_is_refused(length):
    road = {"from": 1, "to": 2, "length": length}
    with pytest.raises(scp.InputError, match="timedelta64"):
        scp.load(network={"roads": [road]}, demands=TRIPS)


def test_a_duration_on_a_graph_is_refused():
    with pytest.raises(scp.InputError, match="weighs '60000000000 nanoseconds'"):
        scp.from_graph(nx.Graph([(1, 2, {"length": MINUTE[0]})]), [1], [2])


@pytest.mark.parametrize("option", [{"handling": MINUTE[0]}, {"counts": [1.0, MINUTE[0]]}])
def test_a_duration_as_an_option_is_refused(option):
    with pytest.raises(scp.InputError, match=f"{next(iter(option))} .*must be"):
        scp.from_matrix([[0, 1], [1, 0]], [0, 0], [1, 1], **option)


@pytest.mark.parametrize("labels", [[1.0, 2.0], np.float32([1, 2]), [" 1", "2 "]])
def test_the_labels_of_a_matrix_are_read_as_cells(labels):
    matrix = pd.DataFrame([[0, 3], [4, 0]], labels, labels)
    scenario = scp.load(matrix=matrix, demands=TRIPS)
    assert (list(scenario.network.node_ids), scp.plan(scenario).loaded) == (["1", "2"], 3)
    assert scp.plan(scp.from_matrix(matrix, labels[1:], labels[:1])).loaded == 4


def test_a_recipe_is_made_before_it_is_loaded():
    trips = pd.DataFrame({"pickup": [(0.0, 0.0)], "delivery": [(0.3, 0.4)]})
    with pytest.raises(scp.InputError, match=r'no such file; .*generate\.network\("square:1"\)'):
        scp.load(network="square:1", demands=trips)
    scenario = scp.load(network=scp.generate.network("square:1"), demands=trips)
    assert scp.plan(scenario).length == pytest.approx(1)
