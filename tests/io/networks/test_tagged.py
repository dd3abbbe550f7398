import csv
import io
import json

import numpy as np
import pytest

from scp.io.networks.options import Options
from scp.io.networks.tagged import is_needed, tags_of
from scp.io.table import read_table


@pytest.fixture
def tags(write):
    def tags(*rows, **options):
        text = io.StringIO()
        writer = csv.DictWriter(text, ["u", "v", *dict.fromkeys(k for row in rows for k in row)])
        writer.writeheader()
        writer.writerows({"u": 1, "v": 2} | row for row in rows)
        path = write("a.csv", text.getvalue())
        table = read_table(path, lambda name: name in "uv" or is_needed(name), only_known=True)
        return tags_of(table, Options(**options))

    return tags


STREET = {"highway": "residential"}


@pytest.mark.parametrize(
    "row",
    [
        {"highway": "steps"},
        {"HIGHWAY": "Footway"},
        {"highway": "['residential', 'steps']"},
        {"highway": '["path", "residential"]'},
        {"fclass": "track_grade3"},
        {"osm_id": 7, "type": "cycleway"},
        STREET | {"access": "['private', 'yes']"},
        STREET | {"motor_vehicle": "no"},
        STREET | {"motor_vehi": "no"},
        STREET | {"tags.motorcar": "no"},
        STREET | {"other_tags": '"name"=>"a \\"b\\", c","access"=>"private"'},
        {"tags": json.dumps({"name": "access", "highway": "service", "access": "no"})},
        {"tags": str({"highway": "steps"})},
        {"tags": str([("name", "highway"), ("highway", "steps")])},
        {"access": "private"},
    ],
    ids=str,
)
def test_a_closed_way_stays_a_road_with_a_warning_unless_the_profile_is_car(tags, notes, row):
    assert not tags(row, profile="car").open.any()
    assert tags(row, profile="any").open.all()
    assert "WARNING" not in notes.text
    assert tags(row).open.all()
    assert "--profile car" in notes.text


@pytest.mark.parametrize(
    "row",
    [
        {"highway": "I-80"},
        {"highway": "1"},
        {"access": "full"},
        {"access": "no"},
        {"type": "motorway"},
        {"vehicle": "van", "status": "open", "tunnel": "yes", "tags": "a, b"},
        {"maxspeed": "50", "oneway": "yes"},
    ],
    ids=str,
)
def test_columns_that_only_share_a_name_are_not_tags(tags, notes, row):
    assert tags(row) is None
    assert not notes.text
    assert tags(row, truck="height=4") is None
    assert "--truck has no effect" in notes.text


@pytest.mark.parametrize(
    ("row", "direction"),
    [
        (STREET, None),
        (STREET | {"junction": "roundabout"}, [True, False]),
        (STREET | {"junction": "roundabout", "oneway": "None"}, [True, False]),
        (STREET | {"junction": "roundabout", "oneway": "no"}, None),
        ({"junction": "circular"}, [True, False]),
        ({"highway": "motorway"}, [True, False]),
        (STREET | {"other_tags": '"oneway"=>"-1"'}, [False, True]),
        (STREET | {"oneway": "yes", "oneway:motorcar": "no"}, [True, True]),
    ],
    ids=str,
)
def test_tags_give_the_direction_where_the_table_s_own_column_does_not(tags, row, direction):
    found = tags(row)
    assert (found.direction[0].tolist() if found.says_direction[0] else None) == direction


def test_rows_get_their_rules_and_speeds(tags):
    found = tags(
        STREET | {"access": "destination", "maxspeed": "['30 mph', '20 mph']", "tunnel": "F"},
        STREET | {"tunnel": "T", "maxspeed": "0", "maxspeed_forward": "AT:rural"},
        {"route": "ferry", "motorcar": "yes", "duration": "00:10"},
        {"highway": "nan"},
    )
    assert found.no_through.all(axis=1).tolist() == [True, False, False, False]
    assert found.no_stopping.tolist() == [False, True, True, False]
    np.testing.assert_allclose(found.kmh, [[32.18688] * 2, [100, 30], [15, 15], [np.nan] * 2])
    np.testing.assert_array_equal(found.seconds, [np.nan, np.nan, 600, np.nan])


def test_a_truck_has_the_profile_car_unless_told_otherwise(tags):
    rows = STREET | {"maxheight": "12'"}, {"highway": "steps"}, STREET
    found = tags(*rows, truck="height=4")
    assert found.open[:, 0].tolist() == [False, False, True]
    assert found.closed.tolist() == [True, False, False]
    assert tags(*rows, truck="height=4", profile="any").open[:, 0].tolist() == [False, True, True]
