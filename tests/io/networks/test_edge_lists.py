import gzip

import numpy as np
import pytest

from scp.errors import InputError
from scp.io.networks import read_network
from scp.model import limits

CLEAN = "id,from,to,length,oneway\nhigh,Töölö,007,400.5,false\nback,007,Töölö,650,true\n"
ROADS = {"high": ("Töölö", "007", 400.5, False), "back": ("007", "Töölö", 650, True)}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("clean.csv", CLEAN),
        ("marked.csv", CLEAN.replace("\n", "\r\n").encode("utf-8-sig")),
        ("wide.txt", CLEAN.replace(",", "\t").encode("utf-16")),
        ("windows.csv", SEMICOLONS.replace("true", "WAHR").encode("cp1252")),
        ("declared.csv", "sep=;\n" + SEMICOLONS),
        ("titled.csv", "Our streets\n\n" + CLEAN.upper()[:24] + CLEAN[24:].replace(",", " , ")),
        (
            "other.csv",
            CLEAN.replace("id,from,to,length,oneway", "Link ID,Source,Target,Dist,One-way"),
        ),
        ("packed.csv.gz", gzip.compress(CLEAN.encode(), mtime=0)),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_table_as_people_save_it_gives_the_same_roads(write, roads, name, content):
    assert roads(read_network(write(name, content))) == ROADS


def test_a_workbook_gives_the_same_roads(tmp_path, roads):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [CLEAN.split()[0].split(","), *([name, *road] for name, road in ROADS.items())]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert roads(read_network(tmp_path / "a.xlsx")) == ROADS


def test_a_node_table_places_the_nodes_and_gives_lengths(write, roads, notes):
    edges = write("edges.csv", "from,to,length\na,b,\nb,c,12\nc,d,7\n")
    network = read_network(edges, nodes=write("nodes.csv", "node,x,y\nc,3,16\nb,3,4\na,0,0\nz,1,1"))
    assert [road[2] for road in roads(network).values()] == [5, 12, 7]
    assert network.coordinates[:3].tolist() == [[0, 0], [3, 4], [3, 16]]
    assert np.isnan(network.coordinates[3]).all()
    assert 'no coordinates for 1 node: "d"' in notes.text


def test_longitude_and_latitude_imply_the_crs_and_show_the_unit(write):
    nodes = write("nodes.csv", "id;Latitude;Longitude\n1;60,170;24,940\n2;60,171;24,940\n")
    measured = read_network(write("a.csv", "u,v\n1,2\n"), nodes=nodes)
    assert (measured.crs, measured.unit) == ("EPSG:4326", "m")
    assert measured.roadmap.lengths[0] == pytest.approx(111.4, abs=0.1)
    assert read_network(write("b.csv", "u,v,length\n1,2,0.12\n"), nodes=nodes).unit == "km"


def test_degrees_that_are_measured_as_a_plane_get_a_warning(write, notes):
    nodes = write("nodes.csv", "id,x,y\n1,24.94,60.17\n2,24.95,60.18\n")
    read_network(write("a.csv", "u,v\n1,2\n"), nodes=nodes)
    assert "--crs EPSG:4326" in notes.text


@pytest.mark.parametrize(
    ("options", "length", "unit"),
    [
        ({}, 2, "km"),
        ({"weight": "travel_time"}, 3, "min"),
        ({"weight": "Toll"}, 4, ""),
        ({"weight": "toll", "unit": "EUR"}, 4, "EUR"),
    ],
)
def test_weight_picks_the_column_and_its_unit(write, options, length, unit):
    path = write("a.csv", "from,to,length_km,Travel time (min),toll\na,b,2,3,4\n")
    network = read_network(path, **options)
    assert (network.roadmap.lengths[0], network.unit) == (length, unit)


@pytest.mark.parametrize(
    ("name", "words"),
    [("oneway", ["", "1", "-1"]), ("oneway", ["B", "F", "T"]), ("oneway", ["", "FT", "TF"])],
)
def test_the_usual_codes_for_direction_are_read(write, roads, name, words):
    rows = "".join(f"a,b,{length},{word}\n" for length, word in enumerate(words, 1))
    found = roads(read_network(write("a.csv", f"from,to,length,{name}\n{rows}")))
    assert list(found.values()) == [("a", "b", 1, False), ("a", "b", 2, True), ("b", "a", 3, True)]


def test_a_reverse_cost_gives_each_direction_its_weight(write, roads, notes):
    text = "id,source,target,cost,reverse_cost\n1,a,b,1,1\n2,b,c,2,-1\n3,c,d,3,4\n4,d,e,-1,-1\n"
    assert roads(read_network(write("a.csv", text))) == {
        "1": ("a", "b", 1, False),
        "2": ("b", "c", 2, True),
        "3": ("c", "d", 3, True),
        "3r": ("d", "c", 4, True),
    }
    assert "left out 1 road closed in both directions" in notes.text


def test_a_list_that_may_be_directed_gets_a_warning(write, notes):
    network = read_network(write("a.csv", "from,to,length\na,b,1\nb,a,1\nb,c,2\n"))
    assert network.roadmap.oneway.tolist() == [False, False]
    assert "every road is read as two-way" in notes.text


def test_repeated_ids_are_numbered_and_reported(write, notes):
    network = read_network(write("a.csv", "id,from,to,length\nx,a,b,1\nx,b,c,1\n,c,d,1\n"))
    assert list(network.road_ids) == ["x.1", "x.2", "3"]
    assert "line 3" in notes.text


def test_lines_alone_make_a_network(write, roads):
    text = 'WKT,name\n"LINESTRING (0 0, 3 4, 6 8)",a\n"MULTILINESTRING ((3 4, 3 5))",b\n'
    assert [road[2] for road in roads(read_network(write("a.csv", text))).values()] == [5, 5, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("from,to,length\n", "no roads"),
        ("1,2,5\n2,3,6\n", 'needs the columns from and to.*it has: "1", "2", "5"'),
        ("from,to,lenght\na,b,1\n", '"lenght" looks like a slip for length'),
        ("from,to,toll\na,b,1\n", 'name their cost with --weight.*"toll"'),
        ("from,to,length\na,b,1\na,,1\n", "line 3: to is empty"),
        ("from,to,length\na,b,x\nb,c,y\n", r'line 2: length is "x", not a number \(1 more'),
        ("from,to,length\na,b,-1\n", "line 2: length is -1, but it cannot be negative"),
        ("from,to,length\na,b,1e300\n", "the limit is 1e"),
        ("from,to,length\na,b,1,5\n", "line 2: the row has more cells"),
        ("from;to;length\na;b;1.234\n", "may mean 1.234 or 1234"),
        ("from,to,length,oneway\na,b,1,perhaps\n", 'line 2: oneway is "perhaps"'),
    ],
    ids=range(12),
)
def test_a_bad_edge_list_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"a\.csv.*{message}"):
        read_network(write("a.csv", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,height\na,1\n", "needs the columns id, x, y"),
        ("id,x,y\na,1,1\na,2,2\n", 'line 3: node "a" stands twice'),
        ("id,x,y\na,1,\n", "line 2: y is empty"),
        ("id,x,y\n,1,1\n", "line 2: id is empty"),
        ("id,x,y\nq,1,1\n", "none of the network's nodes"),
        ("id,lon,lat\na,37.8,-122.3\n", "line 2.*swapped"),
    ],
)
def test_a_bad_node_table_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"nodes\.csv.*{message}"):
        read_network(write("a.csv", "from,to,length\na,b,1\n"), nodes=write("nodes.csv", text))


def test_too_many_roads_are_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROADS", 1)
    with pytest.raises(InputError, match="2 roads, but the limit is 1"):
        read_network(write("a.csv", CLEAN))


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.kml", "ogr2ogr"), ("a.7z", "unpack"), ("a.bin", "not a network file of a known format")],
)
def test_an_unknown_format_gets_advice(write, name, message):
    with pytest.raises(InputError, match=message):
        read_network(write(name, b"\0\1\2\3"))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.graphml: no such file"):
        read_network(tmp_path / "a.graphml")
    with pytest.raises(InputError, match="a folder"):
        read_network(tmp_path)


def test_a_json_network_has_only_its_length(write, roads):
    path = write("a.json", '{"roads": [{"id": "r", "from": 1, "to": 2, "length": 5}]}')
    assert roads(read_network(path)) == {"r": ("1", "2", 5, False)}
    with pytest.raises(InputError, match='no "travel_time"'):
        read_network(path, weight="travel_time")
