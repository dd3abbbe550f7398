"""Trips as a matrix, as a list of flows, and with no header."""

import csv
import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import scp
from tests.io.samples import refused
from tests.io.table.workbooks import ods, xls, xlsx

NAMES = ["a", "b", "d", "1", "2", "3"]
RING = {
    "roads": [{"from": u, "to": NAMES[i - 1], "length": 10 + i} for i, u in enumerate(NAMES)],
}
LOADS = [("1", "2", 2), ("1", "3", 1), ("2", "1", 1), ("3", "2", 4)]


@pytest.fixture
def loads(trips):
    """Gives the origin, the destination and the count of each demand in a file."""
    from roadmatch.lowlevel import nodes_under

    def loads(content, **options):
        scenario = trips(content, network=RING, **options)
        network, demands = scenario.network, scenario.demands
        ends = (nodes_under(network.roadmap, end) for end in (demands.pickups, demands.deliveries))
        return list(zip(*map(network.node_ids.take, ends), demands.counts.tolist(), strict=True))

    return loads


def as_csv(rows):
    csv.writer(file := io.StringIO(), delimiter=";").writerows(rows)
    return file.getvalue()


def as_parquet(rows):
    """With the names of the rows last, where pandas puts an index."""
    columns = [(str(name), cells) for name, *cells in zip(*rows, strict=True)]
    pq.write_table(pa.table(dict(columns[1:] + columns[:1])), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", [as_csv, as_parquet, xlsx, xls, ods])
def test_a_matrix_with_totals_in_every_format(loads, said, write):
    rows = [["zone", 1, 2, 3, "Total"], ["1", 0, 2, 1, 3], ["2", 1, None, 0, 1], ["3", 0, 4, 0, 4]]
    assert loads(write([*rows, ["Total", 1, 6, 1, 8]])) == LOADS
    assert "WARNING" not in said.text


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,0,2,1\n2,1,0,0\n3,0,4,0\n",
        "from/to,1.0,2.0,3.0\n1.0,-,2,1\n2.0,1,-,\n3.0,,4,-\n",
        "Trips in May\n\n,O\\D,1,2,3,\n,1,0,2,1,\n,2,1,0,0,\n,3,0,4,0,\n",
        '"1" "2" "3"\n"1" 0 2 1\n"2" 1 0 0\n"3" 0 4 0\n',
        "destination,1,2,3\norigin,,,\n1,0,2,1\n2,1,0,0\n3,0,4,0\n",
        "Sum of n,Column Labels\nRow Labels,1,2,3,Grand Total\n1,,2,1,3\n2,1,,,1\n3,,4,,4\n",
        ";1;2;3;Razem\n1;0;1,6;1,2;2,8\n2;1;0;0,1;1,1\n3;0;4,1;0;4,1\nRazem;1;5,7;1,3;8\n",
    ],
)
def test_a_matrix_as_programs_write_it(loads, said, text):
    assert loads(text) == LOADS
    assert "WARNING" not in said.text


def test_a_matrix_whose_places_are_called_like_columns(loads):
    assert loads("origin,a,b,d\na,0,1,2\nd,3,0,0\n") == [
        ("a", "b", 1),
        ("a", "d", 2),
        ("d", "a", 3),
    ]


def test_the_corner_says_what_the_rows_are(loads, said):
    assert loads("to,a,b\na,0,5\n") == [("b", "a", 5)]
    assert "taken as destinations" in said.text
    assert loads("to,a,b\na,0,5\n", columns="pickup_node=to") == [("a", "b", 5)]


def test_faults_of_a_matrix(loads, said):
    with refused('line 3: the cell under "3" is "-4"'):
        loads(",1,2,3\n1,0,2,1\n2,1,0,-4\n")
    with refused('the delivery node "9" is not in the network'):
        loads(",1,2,9\n1,0,2,1\n2,1,0,0\n")
    with refused('the row "1" stands twice'):
        loads(",1,2\n1,0,2\n1,1,0\n")
    loads(",1,2,Total\n1,0,2,70\n2,1,0,1\n")
    assert 'the column "Total" is not the sum' in said.text


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize("name", ["trips", "count"])
def test_flows_are_rounded_and_zeros_passed_over(loads, trips, name):
    text = f"origin,destination,{name}\n9,9,0\n1,2,2.6\n2,3,1.3\n3,1,0.1\n"
    assert loads(text) == [("1", "2", 3), ("2", "3", 1)]
    assert list(trips(text, network=RING).demands.ids) == ["2", "3"]
    with refused("line 6", "count is -1"):
        loads(text + "1,3,-1\n")


@pytest.mark.parametrize("header", ["id,origin,destination,count", "note,from,to,count"])
def test_the_count_of_a_demand_is_no_flow(loads, header):
    with refused("count is 2.5"):
        loads(header + "\nx,1,2,2.5\n")


@pytest.mark.parametrize(
    ("others", "cells", "warned"),
    [
        ("Fahrten", "5", True),
        ("hour,Tonnes", "7,5", True),
        ("fare", "5", False),
        ("who", "x", False),
    ],
)
def test_an_unused_column_that_looks_like_a_count(loads, said, others, cells, warned):
    assert loads(f"O,D,{others}\n1,2,{cells}\n") == [("1", "2", 1)]
    assert (f'--columns count="{others.split(",")[-1]}"' in said.text) == warned


@pytest.mark.parametrize("write", [as_csv, xlsx])
@pytest.mark.parametrize("above", [[], [["Week 12"]], [["Von", "Nach", "Wie oft"]]])
@pytest.mark.parametrize("rows", [[("1", "2", 3), ("2", "1", 1)], [("a", "b", 2), ("b", "d", 1)]])
def test_columns_by_position(loads, write, above, rows):
    assert loads(write(above + rows), columns={"origin": 1, "destination": 2, "count": 3}) == rows


def test_numbers_in_a_header_stay_names(loads):
    columns = "pickup_node=1,delivery_node=2"
    assert loads("0,1,2\nx,a,b\n", columns=columns) == [("a", "b", 1)]
    assert loads("id,1,2\nx,a,b\n", columns=columns) == [("a", "b", 1)]
    assert loads("from,to,3,n\na,b,5,6\n", columns="count=3") == [("a", "b", 5)]
    assert loads("from,to,3,n\na,b,5,6\n", columns="count=4") == [("a", "b", 6)]


@pytest.mark.parametrize("text", ["1,2,3\n2,3,1\n3,1,2\n", "a,b\nb,a\n"])
def test_a_missing_header_is_pointed_out(loads, text):
    with refused("seems to have no header", "--columns pickup_node=1"):
        loads(text)


@pytest.mark.parametrize(
    ("ids", "text", "warning"),
    [
        ("", ",origin,1,2\n0,1,0,3\n1,2,0,0\n", ""),
        (".0", "from,to,count\n1,2,3\n", ""),
        ("", "zone_id,1,2\n1,0,3\n2,0,0\n", 'the zones in "zone_id" are taken as nodes'),
        ("", "from,to,value,date\n" + "1,2,5,x\n" * 3, 'if "value" counts loads'),
    ],
)
def test_three_loads_as_data_frames_write_them(put, said, ids, text, warning):
    network = put("roads.csv", f"from,to,length\n1{ids},2{ids},5\n")
    assert scp.plan(scp.load(network=network, demands=put("trips.csv", text))).loaded == 15
    assert warning in said.text
    assert ("WARNING" in said.text) == bool(warning)


def test_a_merged_cell_holds_for_its_rows_unless_it_is_a_count(put, tmp_path, said):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["from", "to", "count"], [1, 2, 3], [None, 3, None], [None], [3, 2, 1]):
        book.active.append(row)
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "trips.xlsx")
    network = put("roads.csv", "from,to,length\n1,2,1\n2,3,10\n")
    assert scp.plan(scp.load(network=network, demands=tmp_path / "trips.xlsx")).loaded == 24
    assert "filled 1 cell from the merged cell above" in said.text


def test_a_matrix_of_formulas_is_refused_for_them(trips):
    with refused("line 2", '"=1+1"'):
        trips(",a,b\na,=1+1,=0\nb,=0,=0\n", network=RING)
