"""Every kind of workbook, and the cells that Calamine alone would misread."""

import datetime
import io

import pytest

from scp.io.table import read_table
from scp.model import limits
from tests.io.samples import HEADER, MEANING, refused, rows_of
from tests.io.table.workbooks import ERROR, FORMULA, STRICT, ods, ods_of, xls, xlsb, xlsx, xlsx_of

pytest.importorskip("python_calamine")
NAMES = HEADER.strip().split(",")
FORMATS = [xlsx, xlsb, xls, ods]


def columns_of(path):
    table = read_table(path)
    return {name: table.texts(column) for column, name in enumerate(table.names)}


@pytest.mark.parametrize("write", FORMATS)
def test_a_workbook_is_known_by_its_content(trips, write):
    rows = [["Week 12"], [], [None, *NAMES], *([None, *row] for row in MEANING)]
    assert rows_of(trips(write(rows), "trips.dat", sheet="trips")) == MEANING


@pytest.mark.parametrize("options", [{"main": "book7.xml"}, {"spaces": STRICT}])
def test_other_forms_of_xlsx(trips, options):
    rows = [[*NAMES[:-1], "count_x000D_"], *MEANING]
    assert rows_of(trips(xlsx(rows, **options), "trips.xlsm")) == MEANING


@pytest.mark.parametrize("write", FORMATS)
def test_an_error_is_neither_empty_nor_an_id(trips, write):
    with refused("row 3", 'count is "#DIV/0!", not a number'):
        trips(write([NAMES, MEANING[0], [*MEANING[1][:-1], ERROR]]))
    with refused("row 2: id (A2) is the error #DIV/0!"):
        trips(write([NAMES, [ERROR, *MEANING[0][1:]]]))


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_with_no_value_matters_only_where_it_is_read(trips, said, write):
    with refused("row 3: count (F3) is a formula with no saved value", "recalculate"):
        trips(write([NAMES, MEANING[0], [*MEANING[1][:-1], FORMULA]]))
    unused = [[*NAMES, "origin"], *([*row, FORMULA] for row in MEANING)]
    assert rows_of(trips(write(unused))) == MEANING
    assert "WARNING" not in said.text
    assert rows_of(trips(write([NAMES, *MEANING, [None] * 5 + [FORMULA]]))) == MEANING
    assert "row 5: passed over" in said.text


def test_saved_values_of_formulas(put, said):
    cells = [b"<c><f>1+1</f><v>2</v></c>", b'<c t="str"><f>""</f><v></v></c>']
    assert columns_of(put("t.xlsx", xlsx([["a", "b"], cells]))) == {"a": ["2"], "b": [""]}
    zero = [["a"], [b"<c><f>1+1</f><v>0</v></c>"]]
    assert columns_of(put("t.xlsx", xlsx(zero))) == {"a": ["0"]}
    assert not said.text
    columns_of(put("t.xlsx", xlsx(zero, settings='<calcPr fullCalcOnLoad="1"/>')))
    assert "every formula of the sheet was saved as 0" in said.text


def test_a_long_number_keeps_its_digits(put):
    assert columns_of(put("t.xlsx", xlsx([["id"], [2**53 + 1]]))) == {"id": [str(2**53 + 1)]}


def test_cells_of_every_type_read_as_in_openpyxl(put):
    openpyxl = pytest.importorskip("openpyxl")
    day = datetime.datetime(2024, 2, 29)
    values = [day, day.replace(hour=7), datetime.time(8, 15), 0, -3, 0.1, 1e-7, "007", "#N/A"]
    book = openpyxl.Workbook()
    for value in ["cell", *values, True]:
        book.active.append([value])
    book.save(file := io.BytesIO())
    assert columns_of(put("t.xlsx", file.getvalue())) == {"cell": [*map(str, values), "TRUE"]}


def test_a_lone_far_cell_is_refused_before_the_sheet_is_loaded(trips):
    rows = '<row><c><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with refused('the sheet "Trips" reaches to XFD1048576', "the limit is 20,000,000"):
        trips(xlsx_of(rows))
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        'office:value-type="float" table:number-columns-repeated="1000"/></table:table-row>'
    )
    with refused("1,000,000,000 cells, but the limit is"):
        trips(ods_of(repeated))


@pytest.mark.parametrize("write", FORMATS)
def test_the_limit_on_cells_holds_in_every_format(trips, monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 23)
    with refused("reaches to F4, which makes 24 cells"):
        trips(write([NAMES, *MEANING]))


@pytest.mark.parametrize("write", FORMATS)
def test_a_workbook_that_is_cut_short(trips, write):
    with refused("not a readable"):
        trips(write([NAMES, *MEANING])[:700])


def test_what_only_looks_like_a_workbook(trips):
    with refused("has a password"):
        trips(xls([NAMES], password=True), "trips.xls")
    with refused("HTML or XML"):
        trips("<html><table><tr><td>from</td></tr></table></html>", "trips.xls")
