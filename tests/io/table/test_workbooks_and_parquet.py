import io
import json
import sys
import zipfile
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scp.io.table import read_table
from tests.io.samples import HEADER, MEANING, refused, rows_of

NAMES = HEADER.strip().split(",")
COLUMNS = dict(zip(NAMES, zip(*MEANING, strict=True), strict=True))


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(columns):
    pq.write_table(pa.table(columns), file := io.BytesIO(), row_group_size=2)
    return file.getvalue()


def test_a_sheet_with_a_title_and_empty_rows(trips):
    rows = [["Week 12"], [], [None, *NAMES], *([None, *row] for row in MEANING), []]
    assert rows_of(trips(workbook(Trips=rows), "trips.xlsx")) == MEANING


def test_numbers_of_a_sheet_are_not_ambiguous_and_text_cells_are_parsed(trips):
    rows = [NAMES, [7.0, 12, 1.125, "high", "7,5", "2"]]
    assert rows_of(trips(workbook(Trips=rows), "trips.xlsx")) == [
        ("7", "12", 1.125, "high", 7.5, 2)
    ]


def test_the_sheet_that_fits_is_found(trips, said):
    book = workbook(Notes=[["Read me"]], Trips=[NAMES, *MEANING])
    assert rows_of(trips(book, "trips.xlsx")) == MEANING
    assert 'using the sheet "Trips"' in said.text


def test_two_sheets_that_fit_need_a_choice(trips):
    book = workbook(Monday=[NAMES, MEANING[0]], Tuesday=[NAMES, MEANING[1]])
    with refused('"Monday", "Tuesday" all fit', "--sheet"):
        trips(book, "trips.xlsx")
    with refused('no sheet "Friday", only "Monday", "Tuesday"'):
        trips(book, "trips.xlsx", sheet="Friday")
    assert rows_of(trips(book, "trips.xlsx", sheet="tuesday")) == [MEANING[1]]


def test_a_bad_cell_is_named_by_its_row(trips):
    with refused('row 3 (demand "x")', '"#DIV/0!", not a number'):
        trips(workbook(T=[NAMES, MEANING[0], ["x", "high", "#DIV/0!", "high", 1, 1]]), "trips.xlsx")


def test_broken_workbooks_are_refused(trips):
    with refused("not a readable .xlsx workbook"):
        trips(workbook(Trips=[NAMES])[:-99], "trips.xlsx")
    with refused("is empty; it needs a header"):
        trips(workbook(Trips=[]), "trips.xlsx")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("trips.csv", HEADER)
    with refused("a zip archive", "unpack it"):
        trips(file.getvalue(), "trips.zip")


def test_without_calamine_the_extra_is_named(trips, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with refused("tables extra", "pip install python-calamine"):
        trips(b"PK\x03\x04", "trips.xlsx")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"pickup_road": pa.array(COLUMNS["pickup_road"]).dictionary_encode()},
        {"pickup_offset": [Decimal(str(value)) for value in COLUMNS["pickup_offset"]]},
        {"pickup_offset": list(map(str, COLUMNS["pickup_offset"]))},
        {"count": [None, 1200.0, 2.0]},
        {"stops": [[1], [], None]},
    ],
)
def test_parquet_columns_of_any_type(trips, changes):
    assert rows_of(trips(parquet(COLUMNS | changes), "trips.parquet")) == MEANING


def test_a_single_precision_offset_stays_on_its_road(trips):
    network = {"roads": [{"from": 1, "to": 2, "length": 0.1}]}
    columns = {"pickup_road": [1], "pickup_offset": pa.array([0.1], pa.float32()), "to": [1.0]}
    scenario = trips(parquet(columns), "trips.parquet", network)
    assert rows_of(scenario) == [("1", "1", 0.1, "1", 0, 1)]


def test_bad_parquet_is_refused(trips):
    with refused("row 2", "pickup_offset is empty"):
        trips(parquet(COLUMNS | {"pickup_offset": [1.0, None, 2.0]}), "trips.parquet")
    with refused("no columns give the pickup", '"fare"'):
        trips(parquet({"fare": [1]}), "trips.parquet")
    with refused("not a readable Parquet file"):
        trips(parquet(COLUMNS)[:-9], "trips.parquet")


def texts_of(path):
    table = read_table(path)
    return {name: table.texts(column) for column, name in enumerate(table.names)}


@pytest.mark.parametrize("scale", [0, 2, 9])
def test_a_decimal_keeps_its_digits(put, scale):
    numbers = [2**53 + 1, 100, 0, -7]
    column = pa.array([*map(Decimal, numbers), None], pa.decimal128(38, scale))
    assert texts_of(put("t.parquet", parquet({"id": column}))) == {"id": [*map(str, numbers), ""]}


def test_bytes_are_text_or_else_hex(put):
    columns = {"name": ["Töölö".encode(), None, b"a"], "wkb": [b"\1\2\0", None, b"\0\xff"]}
    found = texts_of(put("t.parquet", parquet(columns)))
    assert found == {"name": ["Töölö", "", "a"], "wkb": ["010200", "", "00FF"]}


def test_an_index_that_pandas_keeps_in_the_metadata(put, monkeypatch):
    monkeypatch.setattr("scp.io.table.parquet._BATCH", 2)
    index = {"kind": "range", "name": "id", "start": 10, "stop": 25, "step": 5}
    about = {"pandas": json.dumps({"index_columns": [index]})}
    pq.write_table(pa.table({"n": [1, 2, 3]}, metadata=about), file := io.BytesIO())
    path = put("t.parquet", file.getvalue())
    assert texts_of(path) == {"n": ["1", "2", "3"], "id": ["10", "15", "20"]}
    assert read_table(path).metadata["pandas"] == about["pandas"].encode()
