"""Which column is taken for what."""

import pytest

from tests.io.samples import refused, rows_of

NODES = [("1", "high", 0, "12", 0, 1)]


@pytest.mark.parametrize(
    "header",
    [
        "pickup_lon,pickup_lat,delivery_lon,delivery_lat",
        "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude",
        "start_lng,start_lat,end_lng,end_lat",
        "Start Station Longitude,Start Station Latitude,End Station Longitude,End Station Latitude",
        "Pickup Centroid Longitude,Pickup Centroid Latitude,Dropoff_Lon,Dropoff_Lat",
        "originLon,originLat,destLon,destLat",
        "lon1,lat1,lon2,lat2",
        "from_x,from_y,to_x,to_y",
    ],
)
def test_usual_names_of_coordinates(trips, header):
    (row,) = rows_of(trips(header + "\n24.935,60.18,24.95,60.175\n"))
    assert row == pytest.approx(("1", "high", 750, "12", 600, 1), abs=0.01)


@pytest.mark.parametrize(
    "header", ["pickup_node,delivery_node", "origin,destination", "from_node,to_node", "O,D"]
)
def test_usual_names_of_nodes(trips, header):
    assert rows_of(trips(header + "\nTöölö,007\n")) == NODES


def test_the_columns_used_are_told(trips, said):
    trips("Trip ID,passenger_count,from,to\na,4,7,007\n")
    assert 'id = "Trip ID", pickup_node = "from", delivery_node = "to"' in said.text


def test_a_name_of_a_place_gives_way_to_coordinates(trips):
    (row,) = rows_of(trips("origin,origin_lon,origin_lat,to\nThe docks,24.935,60.18,007\n"))
    assert row[1:3] == pytest.approx(("high", 750), abs=0.01)


def test_each_row_takes_the_form_that_it_fills(trips):
    table = "pickup_road,pickup_offset,pickup_node,delivery_node\nwest,5,,7\n,,007,7\n"
    assert [row[1:3] for row in rows_of(trips(table))] == [("west", 5), ("12", 0)]


@pytest.mark.parametrize(
    "columns",
    [
        {"pickup_node": "Von", "delivery_node": "nach"},
        "pickup_node=Von,delivery_node=Nach",
        ["origin=Von", "destination=Nach"],
    ],
)
def test_columns_can_be_named(trips, columns):
    assert rows_of(trips("Von,Nach,pickup_node\nTöölö,007,7\n", columns=columns)) == NODES


def test_an_empty_name_sets_a_column_aside(trips):
    table = "id,from,to\na,7,007\na,7,007\n"
    with refused('id "a" is repeated, at line 2 and line 3', '--columns id=""'):
        trips(table)
    assert list(trips(table, columns="id=").demands.ids) == ["1", "2"]


@pytest.mark.parametrize("name", ["qty", "cuont"])
def test_a_column_that_may_be_a_count_is_pointed_out(trips, said, name):
    assert trips(f"from,to,{name}\n7,007,5\n").demands.counts.tolist() == [1]
    assert f'--columns count="{name}"' in said.text


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("from,when", None, "no columns give the delivery"),
        ("pickup_lon,to", None, 'no column for pickup_lat. The columns are "pickup_lon", "to"'),
        ("from,origin,to", None, '"from" (column 1) and "origin" (column 2) could be pickup_node'),
        ("from,to,count,count", None, "could be count"),
        ("from,to", "count=N", 'there is no column "N" for count'),
        ("from,to,N,N", "count=N", 'columns 3 and 4 are both called "N"'),
        ("from,to", "pikup_node=from", "did you mean pickup_node?"),
        ("from,to", "from", "ROLE=COLUMN"),
        ("from,to", "id=from,id=to", "id is named twice"),
    ],
)
def test_missing_and_ambiguous_columns_are_refused(trips, header, columns, message):
    with refused(message):
        trips(header + "\n", columns=columns)
