"""Dicts and tables load as the files that hold the same do."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely

import scp
from tests.io.samples import MEANING, TOWN, refused, rows_of

NAMES = ["id", "pickup_road", "pickup_offset", "delivery_road", "delivery_offset", "count"]
COLUMNS = {name: [row[at] for row in MEANING] for at, name in enumerate(NAMES)}
EDGES = {"from": [1, 2, 3], "to": [2, 3, 1], "length": [1.5, 2.0, 4.0]}
TRIPS = {"pickup": [1, 2, 3], "delivery": [2, 3, 2]}
COSTS = np.array([[0, 1, 5], [2, 0, np.inf], [7, 3, 0]])


def saved(scenario, folder):
    scp.save(scenario, folder / "saved.json")
    return json.loads((folder / "saved.json").read_text()) | {"name": ""}


def ids(demands, **options):
    return list(scp.load(network=EDGES, demands=demands, **options).demands.ids)


@pytest.mark.parametrize("name", ["scenario.json", "fleet-scenario.json"])
def test_a_dict_gives_what_its_file_gives(v1, name, tmp_path):
    content = json.loads((v1 / name).read_text())
    before = copy.deepcopy(content)
    assert saved(scp.load(content), tmp_path) == saved(scp.load(v1 / name), tmp_path)
    assert content == before


@pytest.mark.parametrize(
    "change",
    [
        {"demands": [{"pickup": "a", "delivery": "b"}]},
        {"demands": [{"pickup": {"node": "?"}, "delivery": {"node": 7}}]},
        {"vehicels": []},
        {"vehicles": [{"max_length": -1}]},
        {"handling": -1},
        {"version": 9},
    ],
)
def test_a_dict_has_the_errors_of_its_file(document, put, change):
    path = put("a.json", document | change)
    with pytest.raises(scp.InputError) as of_file:
        scp.load(path)
    message = str(of_file.value).replace(str(path), "the scenario")
    with refused(message.replace("the file has the unknown", "the dict has the unknown")):
        scp.load(document | change)


def test_a_dict_holds_arrays_scalars_tuples_and_paths(put, tmp_path, monkeypatch):
    put("town.json", TOWN)
    monkeypatch.chdir(tmp_path)
    stop = {"road": np.int64(12), "offset": np.float32(0.1)}
    scenario = scp.load(
        {
            "network": {"file": Path("town.json")},
            "demands": ({"id": np.str_("a"), "pickup": stop, "delivery": stop},),
            "vehicles": np.array([{"max_length": np.inf}]),
            "made_by": {"sizes": np.eye(2, dtype=int)},
        }
    )
    assert rows_of(scenario) == [("a", "12", 0.1, "12", 0.1, 1)]
    assert scenario.vehicles == (scp.Vehicle("1"),)
    assert scenario.made_by == {"sizes": [[1, 0], [0, 1]]}


def test_what_json_cannot_hold_is_refused_by_its_place(document):
    document["network"]["roads"][1]["length"] = float("nan")
    with refused("the scenario: network.roads[1].length is nan"):
        scp.load(document)
    with refused("network.matrix[0][1] is nan"):
        scp.load({"network": {"matrix": [[0, np.nan], [1, 0]], "places": [1, 2]}, "demands": []})
    with refused("demands is of the type set"):
        scp.load({"network": TOWN, "demands": {1}})
    with refused("demands has 1,000,000,000 entries, but the limit"):
        scp.load({"network": TOWN, "demands": range(10**9)})
    loop = {"network": TOWN, "demands": []}
    loop["made_by"] = loop
    with refused("nests more than 64"):
        scp.load(loop)


FORMS = {
    "columns": dict,
    "arrays": lambda columns: {name: np.array(each) for name, each in columns.items()},
    "rows": lambda columns: pd.DataFrame(columns).to_dict("records"),
    "records": lambda columns: pd.DataFrame(columns).to_records(),
    "pandas": pd.DataFrame,
    "objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "categories": lambda columns: pd.DataFrame(columns).astype("category"),
    "nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "indexed": lambda columns: pd.DataFrame(columns).set_index(list(columns)[:2]),
    "arrow": pa.table,
    "batch": pa.record_batch,
    "stream": lambda columns: pa.table(columns).to_reader(1),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_kind_of_table_gives_the_same_demands_and_roads(form, roads, monkeypatch):
    for module in ("frame_reader", "frame_cells"):  # The first imports RUN from the second.
        monkeypatch.setattr(f"scp.io.table.{module}.RUN", 2)
    assert rows_of(scp.load(network=TOWN, demands=form(COLUMNS))) == MEANING
    assert rows_of(scp.load({"network": TOWN}, demands=form(COLUMNS))) == MEANING
    nodes = form({"id": [3, 2, 1], "x": [30, 20, 10], "y": [0, 0, 1]})
    network = scp.load(network=form(EDGES), nodes=nodes, demands=[]).network
    assert list(roads(network).values()) == [
        ("1", "2", 1.5, False), ("2", "3", 2, False), ("3", "1", 4, False),
    ]  # fmt: skip
    assert network.coordinates[:, 0].tolist() == [10, 20, 30]


def test_tables_stand_in_a_dict_and_survive_saving(tmp_path):
    nodes = pd.DataFrame({"id": [1, 2, 3], "x": [0, 1, 2], "y": [0, 1, 0]})
    sites = pd.DataFrame({"node": [1, 3]}, index=["mill", "quay"])
    trips = pd.DataFrame({"A": ["mill"], "B": ["quay"]})
    demands = {"file": trips, "sites": sites, "columns": {"pickup_site": "A", "delivery_site": "B"}}
    given = {"network": {"roads": pd.DataFrame(EDGES), "nodes": nodes}, "demands": demands}
    scenario = scp.load(given)
    assert demands["file"] is trips
    assert scp.plan(scenario).loaded == 3.5
    assert saved(scenario, tmp_path) == saved(scp.load(tmp_path / "saved.json"), tmp_path)


@pytest.mark.parametrize(
    "column",
    [[7.0, np.nan, 9.0], [7, None, "9"], pd.array([7, None, 9]), pd.Categorical([7, None, 9])],
)
def test_ids_survive_a_gap_in_their_column(column):
    assert ids(pd.DataFrame(TRIPS | {"id": column})) == ["7", "2", "9"]


def test_long_ids_keep_their_digits_and_numbers_their_point():
    assert ids(TRIPS | {"id": [2**60 + 1, None, 0.5]})[0] == str(2**60 + 1)
    edges = pd.DataFrame(EDGES | {"length": [1.234, "2,5", 4]})
    network = scp.load(network=edges, demands=[], decimal=",").network
    assert network.roadmap.lengths.tolist() == [1.234, 2.5, 4]


def test_an_index_gives_ids_only_if_it_is_named_or_text():
    frame = pd.DataFrame(TRIPS, index=[30, 10, 20])
    assert ids(frame) == ["1", "2", "3"]
    assert ids(frame.rename_axis("ref")) == ["30", "10", "20"]
    assert ids(frame.rename_axis("ref"), columns={"id": ""}) == ["1", "2", "3"]
    assert ids(frame.set_axis(list("abc"))) == list("abc")
    assert ids(frame.set_axis(list("abc")).assign(id=list("xyz"))) == list("xyz")
    assert ids(frame.set_index("pickup")) == ["1", "2", "3"]
    assert ids(frame.assign(id=list("xyz")).set_index("id", drop=False)) == list("xyz")
    numbered = pd.DataFrame(TRIPS, index=pd.RangeIndex(5, 8, name="id"))
    assert ids(pa.Table.from_pandas(numbered)) == ["5", "6", "7"]


def test_an_error_names_the_row_as_the_frame_does():
    frame = pd.DataFrame({"pickup": [1, 2, 8], "delivery": [2, 3, 1]}, index=[4, 5, 6])[1:]
    with refused('the table of demands, index 6 (demand "2")', '"8"'):
        ids(frame)
    with refused("the table of demands, row 2"):
        ids(frame.to_dict("list"))
    assert ids(frame, skip_invalid=True) == ["1"]


def test_odd_column_names():
    pairs = pd.DataFrame([[1, 2], [2, 3]])
    chosen = scp.load(network=EDGES, demands=pairs, columns={"pickup": 0, "delivery": 1})
    assert scp.plan(chosen).loaded == 3.5
    with refused("there is no column 2 for delivery_node"):
        ids(pairs, columns={"pickup": 1, "delivery": 2})
    with refused("column 1", "column 2", "could be pickup_node"):
        ids(pd.DataFrame([[1, 2, 3]], columns=["pickup", "pickup", "delivery"]))
    levels = pd.MultiIndex.from_product([["pickup", "delivery"], ["x", "y"]])
    frame = pd.DataFrame([[0, 0, 3, 4]], columns=levels)
    assert scp.plan(scp.load(metric="euclidean", demands=frame)).loaded == 5


def test_a_crosstab_is_a_matrix_of_counts():
    counts = pd.crosstab(pd.Series([1, 1, 2], name="origin"), pd.Series([2, 2, 3], name="to"))
    assert scp.plan(scp.load(network=EDGES, demands=counts)).loaded == 2 * 1.5 + 2


def test_changing_a_table_later_changes_no_scenario(tmp_path):
    edges = {name: np.array(each) for name, each in (EDGES | {"id": [4, 5, 6]}).items()}
    trips = {"id": [7], "pickup_road": [4], "pickup_offset": [0.5], "delivery": [3], "count": [2]}
    trips = {name: np.array(each) for name, each in trips.items()}
    scenario = scp.load(network=edges, demands=trips)
    before = saved(scenario, tmp_path)
    for column in (*edges.values(), *trips.values()):
        column += 1
    assert saved(scenario, tmp_path) == before


def test_a_matrix_in_any_form():
    frame = pd.DataFrame(COSTS, index=[1, 2, 3], columns=["1", "2", "3"])
    labelled = frame.rename_axis("place").reset_index()
    for matrix in (COSTS, COSTS.tolist(), frame.iloc[:, ::-1], labelled, pa.table(labelled)):
        assert np.array_equal(scp.load(matrix=matrix, demands=[]).network.matrix, COSTS)
    for matrix in (COSTS, COSTS.tolist()):
        network = scp.load(network={"matrix": matrix, "places": list("abc")}, demands=[]).network
        assert np.array_equal(network.matrix, COSTS)
        assert list(network.node_ids) == list("abc")


def test_a_network_serves_again():
    network = scp.load(network=EDGES, demands=[]).network
    assert scp.load(network=network, demands=TRIPS).network is network
    assert scp.load({"network": network, "demands": TRIPS}, unit="s").network.unit == "s"
    with refused("weight", "does not apply to a Network"):
        scp.load(network=network, demands=TRIPS, weight="time")


def test_lines_keep_their_coordinate_system():
    ends = [[(0, 0), (0.01, 0)], [(0.01, 0), (0.02, 0)]]
    about = {"ARROW:extension:name": "geoarrow.wkb"}
    about["ARROW:extension:metadata"] = json.dumps({"crs": "EPSG:4326"})
    schema = pa.schema([pa.field("line", pa.binary(), metadata=about)])
    lines = pa.table([shapely.to_wkb(shapely.linestrings(ends))], schema=schema)
    trips = {"pickup": [shapely.Point(0, 0)], "delivery": [shapely.Point(0.02, 0)]}
    equator = 2 * np.pi * 6378137
    assert scp.plan(scp.load(network=lines, demands=trips)).loaded == pytest.approx(equator / 18000)


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        (np.eye(2), "demands must be a path or a table, not ndarray"),
        ([(1, 2)], "row 1: it must be a dict"),
        ({"pickup": [1, 2], "delivery": [1]}, '"pickup" has 2 rows, but "delivery" has 1'),
        ({"pickup": pd.Series([1]), "delivery": pd.Series([1], [5])}, "different indexes"),
        ({"pickup": range(10**9), "delivery": range(10**9)}, "rows, but the limit is"),
        (TRIPS | {"id": ["\ud800", 1, 2]}, 'the column "id" cannot be read'),
        (pd.DataFrame(), "it has no columns"),
    ],
)
def test_what_is_no_table_is_refused(demands, message):
    with refused(message):
        ids(demands)


def test_tables_and_itineraries_do_not_import_pandas():
    program = f"""
import sys, scp
scenario = scp.load(network={EDGES}, demands={TRIPS} | {{"id": ["a", "b", "c"]}})
assert scp.check(scenario, scp.itinerary(scenario, scp.plan(scenario)))
assert "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
