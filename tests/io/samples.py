"""A small town, a clean table of trips in it, and what that table means."""

import re

import pytest

import scp

TOWN = {
    "crs": "EPSG:4326",
    "unit": "m",
    "nodes": [
        {"id": "Töölö", "x": 24.92, "y": 60.18},
        {"id": "007", "x": 24.95, "y": 60.18},
        {"id": 7, "x": 24.95, "y": 60.17},
        {"id": "Café, sud", "x": 24.92, "y": 60.17},
    ],
    "roads": [
        {"id": "high", "from": "Töölö", "to": "007", "length": 1500},
        {"id": 12, "from": "007", "to": "7", "length": 1200, "oneway": True},
        {"id": "Rue É", "from": 7, "to": "Café, sud", "length": 1800},
        {"id": "west", "from": "Café, sud", "to": "Töölö", "length": 1300},
    ],
}

HEADER = "id,pickup_road,pickup_offset,delivery_road,delivery_offset,count\n"
CLEAN = HEADER + "007,high,1150.5,12,20,1\ndé,Rue É,0.25,west,1100.125,1200\n7,12,1000,high,7.5,2\n"
MEANING = [
    ("007", "high", 1150.5, "12", 20, 1),
    ("dé", "Rue É", 0.25, "west", 1100.125, 1200),
    ("7", "12", 1000, "high", 7.5, 2),
]


def rows_of(scenario):
    """The demands in the form of `MEANING`."""
    demands, roads = scenario.demands, scenario.network.road_ids
    columns = [demands.ids]
    for points in (demands.pickups, demands.deliveries):
        columns += [roads.take(points.roads), points.offsets.tolist()]
    return list(zip(*columns, demands.counts.tolist(), strict=True))


def refused(*parts):
    """Expects an `InputError` whose message holds these texts, in order."""
    return pytest.raises(scp.InputError, match="(?s)" + ".*".join(map(re.escape, parts)))
