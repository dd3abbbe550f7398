"""Trips whose ends are points in one cell, sites, or zones."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pyproj import Transformer

import scp
from tests.io.samples import TOWN, refused, rows_of

TRIP = [pytest.approx(("1", "high", 750, "12", 600, 1), abs=0.05)]
ENDS = [(24.935, 60.18), (24.95, 60.175)]
SITES = "id,name,lon,lat\n7,Mill,24.935,60.18\n8,Dock,24.95,60.175\n9,Moon,1,1\n"
LINE = {"type": "LineString", "coordinates": [[10, 10], [10.01, 10.01]]}
BARE = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": LINE}]}


def ewkb(x, y):
    point = shapely.Point(Transformer.from_crs(4326, 3067, always_xy=True).transform(x, y))
    return shapely.to_wkb(shapely.set_srid(point, 3067), hex=True, include_srid=True)


@pytest.mark.parametrize("header", ["origin,destination", "pickup_location,dropoff_location"])
@pytest.mark.parametrize(
    "write",
    [
        "{1}, {0}".format,
        "{0},{1}".format,
        "({1} {0})".format,
        "{1}° N, {0}° E".format,
        "N{1} E{0}".format,
        "geo:{1},{0}".format,
        "(np.float64({0}), np.float64({1}))".format,
        lambda x, y: f"60°10'{(y - 60) * 3600 - 600:.1f}\"N 24°{(x - 24) * 60:.2f}′E",
        "{{'lat': {1}, 'lng': {0}}}".format,
        lambda x, y: f"{y}; {x}".replace(".", ","),
        lambda x, y: shapely.Point(x, y, 5).wkt,
        lambda x, y: shapely.to_geojson(shapely.Point(x, y)),
        lambda x, y: shapely.to_wkb(shapely.Point(x, y), hex=True, byte_order=0),
        ewkb,
    ],
)
def test_a_point_in_one_cell(trips, header, write):
    cells = ",".join('"{}"'.format(write(*end).replace('"', '""')) for end in ENDS)
    assert rows_of(trips(f"{header}\n{cells}\n")) == TRIP


def test_a_stated_order_is_never_turned_round(trips):
    with refused("swapped"):
        trips("from,to\nPOINT (60.18 24.935),7\n")
    with refused("swapped"):
        trips('from_lonlat,to\n"60.18, 24.935",7\n')
    with refused("line 3", 'from is "unknown", not a point'):
        trips('from,to\n"60.18, 24.935",7\nunknown,7\n')


def test_where_both_orders_fit_the_user_says_which(trips):
    text = "from,to\n10.0021 10.002,POINT (10 10)\n"
    with refused("fit the map as longitude, latitude and as", '--columns pickup_lonlat="from"'):
        trips(text, network=BARE)
    spelled = trips("x1,y1,x2,y2\n10.002,10.0021,10,10\n", network=BARE)
    assert rows_of(trips(text, network=BARE, columns="pickup_latlon=from")) == rows_of(spelled)


@pytest.mark.parametrize(
    "sites",
    [
        SITES,
        "Site;Latitude;Longitude\n7;60,18;24,935\n8;60,175;24,95\n",
        "id,x,y\n7.0,24.935,60.18\n8.0,24.95,60.175\n",
        "site_id,road,offset\n7,high,750\n8,12,600\n",
        "kunde,geometry\n7,POINT (24.935 60.18)\n8,POINT (24.95 60.175)\n",
    ],
)
@pytest.mark.parametrize("header", ["from,to", "pickup_site,delivery_site", "from_node,to_node"])
def test_sites_come_before_nodes_of_the_same_name(trips, put, sites, header):
    assert rows_of(trips(f"{header}\n7,8\n", sites=put("sites.csv", sites))) == TRIP


def test_sites_by_name_in_a_scenario_and_a_matrix(put):
    put("in/sites.csv", SITES)
    put("in/od.csv", ",Mill,Dock\nMill,0,1\nDock,0,0\n")
    path = put("in/s.json", {"network": TOWN, "demands": {"file": "od.csv", "sites": "sites.csv"}})
    (row,) = rows_of(scp.load(path))
    assert (row[0], ("1", *row[1:])) == ("Mill-Dock", TRIP[0])


def test_faults_of_sites(trips, put):
    sites = put("sites.csv", SITES)
    with refused('the delivery site "007" is not in', "sites.csv"):
        trips("from,to\n7,007\n", sites=sites)
    with refused('the delivery site "9"', "sites.csv, line 4", "from the nearest usable road"):
        trips("from,to\n7,9\n", sites=sites)
    assert rows_of(trips("from,to\n7,8\n7,9\n", sites=sites, skip_invalid=True)) == TRIP
    with refused('site "7" stands again'):
        trips("from,to\n7,8\n", sites=put("twice.csv", SITES + "7,Mill,24.92,60.18\n"))
    with refused("a table of sites needs"):
        trips("from,to\n7,8\n", sites=put("bare.csv", "id,town\n7,Espoo\n"))
    with refused("names sites", "--sites"):
        trips("from_site,to_site\n7,8\n")


def test_nodes_of_bare_lines_are_doubted(trips, said):
    trips("x1,y1,x2,y2\n10,10,10,10\n", network=BARE)
    assert "--sites" not in said.text
    trips("from,to\n1,2\n", network=BARE)
    assert "--sites" in said.text


@pytest.mark.parametrize(
    "demands",
    ["o_zone_id,d_zone_id,volume\n1,2,2.2\n", "from_zone,to_zone,trips\n1,2,2\n", ",1,2\n1,0,2\n"],
)
def test_the_node_table_places_zones(put, demands):
    nodes = "node_id,zone_id,x_coord,y_coord,is_centroid\n1,1,0,0,1\n2,2,100,0,0\n3,2,400,0,1\n"
    links = put("link.csv", "from_node_id,to_node_id,length\n1,2,100\n2,3,300\n")
    scenario = scp.load(network=links, demands=put("d.csv", demands), nodes=put("node.csv", nodes))
    assert scp.plan(scenario).loaded == 2 * 400


@pytest.mark.parametrize("delimiter", ["\t", ";"])
def test_the_comma_in_a_point_is_no_delimiter_without_a_header(trips, delimiter):
    text = delimiter.join(f"{y},{x}" for x, y in ENDS)
    assert rows_of(trips(text, columns="pickup=1,delivery=2")) == TRIP


def test_geoparquet_states_the_system_of_its_points(trips, tmp_path):
    about = {"encoding": "WKB", "crs": {"id": {"authority": "EPSG", "code": 3067}}}
    points = shapely.to_wkb(shapely.from_wkb([ewkb(*end) for end in ENDS]))
    table = pa.table({"id": ["Mill", "Dock"], "geometry": points})
    geo = json.dumps({"columns": {"geometry": about}})
    pq.write_table(table.replace_schema_metadata({"geo": geo}), tmp_path / "s.parquet")
    assert rows_of(trips("from,to\nMill,Dock\n", sites=tmp_path / "s.parquet")) == TRIP


def test_two_columns_that_fit_the_sites_differently_need_a_sign(trips, put, said):
    sites = put("s.csv", "id,zone,lon,lat\n2,1,24.935,60.18\n1,2,24.95,60.175\n")
    assert rows_of(trips("from_zone,to_zone\n1,2\n", sites=sites)) == TRIP
    assert "WARNING" not in said.text
    assert rows_of(trips("from,to\n2,1\n", sites=sites)) == TRIP
    assert said.text.count('looked up in "id", but "zone" fits them too') == 1


def test_sites_that_are_no_table_of_points_are_refused_as_such(trips, put):
    with refused("a GIS file", "ogr2ogr"):
        trips("from,to\n7,8\n", sites=put("s.geojson", BARE))
    with refused("POLYGON", "not a point"):
        trips("from,to\n7,7\n", sites=put("s.csv", "id,geometry\n7,POLYGON EMPTY\n"))
