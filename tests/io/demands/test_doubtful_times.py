"""Times that could be misread are read rightly, or get a word that says how they were taken."""

from datetime import time

import openpyxl
import pandas as pd
import pytest

import scp
from tests.io.samples import refused

ROAD = {"roads": [{"from": "a", "to": "b", "length": 4000}]}
STREET = ROAD | {"unit": "m"}


def load(network=STREET, **columns):
    size = len(next(iter(columns.values())))
    trips = pd.DataFrame({"pickup_node": ["a"] * size, "delivery_node": ["b"] * size, **columns})
    clock = {"speed": "18 km/h"} if "unit" in network else {"times": True}
    return scp.load(network=network, demands=trips, **clock)


def sheet(path, **columns):
    book = openpyxl.Workbook()
    book.active.append([None, "pickup_node", "delivery_node", *columns])
    for row in zip(*columns.values(), strict=True):
        book.active.append([None, "a", "b", *row])
        for cell in book.active[book.active.max_row][3:]:
            cell.number_format = "h:mm"
    book.save(path / "trips.xlsx")
    return scp.load(network=STREET, demands=path / "trips.xlsx", speed="18 km/h")


TWO = ["8:00", "9:00"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"pickup_time": [8.15, 9.3]}, '"pickup_time":h.mm'),
        ({"pickup_time": [8, 14]}, "if they are hours,"),
        ({"pickup_time": [815, 1430]}, '"pickup_time":hhmm'),
        ({"pickup_time": ["8.15", "9:30"]}, "taken as seconds"),
        ({"pickup_time": TWO, "duration": [20, 25]}, '"duration":min'),
        ({"pickup_time": TWO, "loading": [5, 5]}, '"loading":min'),
        ({"pickup_time": ["8:15 AM", "2:30"]}, 'index 1: pickup_time is "2:30" with no AM or PM'),
        ({"pickup_time": TWO, "Half": ["AM", "PM"]}, '"Half" says PM, but is not used'),
        ({"pickup_time": TWO, "Runs": ["Mon", "Tue"]}, '"Runs" names several days'),
        ({"pickup_time": TWO, "Return": ["9:20", "9:40"]}, 'no time is taken from "Return"'),
        ({"pickup_time": TWO, "Minutes": [20, 25]}, 'no time is taken from "Minutes"'),
        ({"Abfahrt": TWO}, "as in --columns pickup_time=NAME"),
        ({"pickup_time": ["8:00", None]}, 'no time is given for demand "2" (index 1)'),
        ({"pickup_time": TWO, "duration": [900, 0]}, 'another place, for demand "2" (index 1);'),
        ({"pickup_time": TWO, "delivery_time": TWO}, 'for demand "1" (index 0) and 1 other;'),
    ],
)
def test_a_doubtful_column_is_pointed_out(columns, words, said):
    load(**columns)
    assert words in said.text


@pytest.mark.parametrize(
    "columns",
    [
        {"pickup_time": [0, 90, 29700], "duration": [20, 25, 30]},
        {"pickup_time": TWO, "duration": [1200, 1500], "loading": [60, 60]},
        {"pickup_time": ["8:15 AM", "14:30", "02:30"]},
        {"pickup_time": ["8:00", "15:00"], "Shift": ["AM", "PM"]},
        {"pickup_time": TWO, "Driver": ["Monica", "Sunil"]},
    ],
)
def test_a_plain_table_gets_no_word(columns, said):
    load(**columns)
    assert all("using the columns" in line for line in said.messages)


def test_a_load_that_stays_where_it_is_may_take_no_time(said):
    ends = dict.fromkeys(("pickup_x", "pickup_y", "delivery_x", "delivery_y"), (3.5,))
    scp.load(metric="euclidean", demands=ends | {"pickup_time": [0], "duration": [0]}, times=True)
    assert not said.text


def test_lengths_with_no_unit_are_pointed_out_beside_times_of_day(said):
    load(ROAD, pickup_time=[480, 540])
    assert not said.text
    load(ROAD, pickup_time=TWO)
    assert "its lengths are taken as seconds" in said.text


def test_a_vehicles_hours_as_a_small_number_are_pointed_out(said):
    ride = {"pickup": {"node": "a"}, "delivery": {"node": "b"}, "pickup_time": "8:00"}
    clock, vehicles = {"speed": "5 m/s"}, [{"earliest": 9}]
    scp.load({"network": STREET, "clock": clock, "demands": [ride], "vehicles": vehicles})
    assert "9 in a vehicle's hours is taken as seconds" in said.text


@pytest.mark.parametrize(
    "values",
    [
        pd.to_timedelta(["8h", "25h"]),
        ["0 days 08:00:00", "1 days 01:00:00"],
        pd.period_range("2025-03-04 08:00", periods=18, freq="h")[[0, -1]],
        ["2025-03-04 8:00a", "2025-03-05 1:00a"],
    ],
)
def test_spans_periods_and_short_halves_are_times(values):
    assert load(pickup_time=values).demands.times.pickup_earliest.tolist() == [28800, 90000]


def test_etd_and_eta_are_the_ends_of_a_drive():
    assert load(ETD=["8:00"], ETA=["8:20"]).demands.times.duration.tolist() == [1200]


def test_a_sheets_time_is_not_wrapped_into_one_day(tmp_path):
    times = sheet(tmp_path, pickup_time=[time(8), 1 - 1e-11, -0.125]).demands.times
    assert times.pickup_earliest.tolist() == [28800, 86400, -10800]
    with refused("row 2", "duration is -10800 s"):
        sheet(tmp_path, pickup_time=[time(8)], duration=[-0.125])


def test_a_time_typed_with_a_point_in_a_sheet_is_pointed_out(tmp_path, said):
    sheet(tmp_path, pickup_time=[time(8), 9.15])
    assert "row 3: pickup_time holds 9.15 days" in said.text
