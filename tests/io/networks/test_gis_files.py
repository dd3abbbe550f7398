"""One town, written in every format for lines, must give the same roads."""

import gzip
import json
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from scp.errors import InputError
from scp.io.networks import read_network
from scp.model import limits

pyogrio = pytest.importorskip("pyogrio")

LINES = [[(10, 50), (10.001, 50), (10.002, 50)], [(10.001, 50), (10.001, 50.002)]]
FIELDS = {"id": ["high", "Töölö"], "oneway": ["no", "-1"]}
GEOD = pyproj.Geod(ellps="WGS84")
EAST, NORTH = GEOD.inv(10, 50, 10.001, 50)[2], GEOD.inv(10, 50, 10, 50.002)[2]
ROADS = {
    "high.1": ("1", "2", pytest.approx(EAST), False),
    "high.2": ("2", "3", pytest.approx(EAST), False),
    "Töölö": ("4", "2", pytest.approx(NORTH), True),
}


def save(path, geometries=None, fields=FIELDS, crs="EPSG:4326", kind="LineString", **more):
    geometries = list(map(shapely.LineString, LINES)) if geometries is None else geometries
    values = [np.array(v, object if isinstance(v[0], str) else None) for v in fields.values()]
    if path.suffix == ".fgb":
        more["SPATIAL_INDEX"] = "NO"
    wkb = shapely.to_wkb(geometries)
    pyogrio.raw.write(path, wkb, values, list(fields), crs=crs, geometry_type=kind, **more)
    return path


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
        archive.writestr("__MACOSX/._roads.shp", "resource fork")
    return path


def geoparquet(path, geometry, encoding="WKB", fields=FIELDS, **column):
    geo = {"primary_column": "shape", "columns": {"shape": {"encoding": encoding, **column}}}
    table = pa.table({**fields, "shape": geometry})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    return path


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832", "EPSG:3857"])
def test_each_format_gives_the_same_roads_in_any_system(tmp_path, roads, notes, name, crs):
    transform = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    lines = [shapely.LineString([transform(*point) for point in line]) for line in LINES]
    network = read_network(save(tmp_path / name, lines, crs=crs))
    assert (roads(network), network.unit, network.named_nodes) == (ROADS, "m", False)
    assert "WARNING" not in notes.text


@pytest.mark.parametrize("folder", ["", "export/2024/"])
def test_a_zipped_shapefile_is_found_beside_points(tmp_path, roads, folder):
    save(tmp_path / "a.shp")
    save(tmp_path / "b.shp", shapely.points([[0, 0], [1, 1]]), kind="Point")
    path = zipped(tmp_path / "town!.zip", list(tmp_path.glob("*")), folder)
    assert roads(read_network(path)) == ROADS


def test_upper_case_endings_and_packed_files_are_read(tmp_path, write, roads):
    save(tmp_path / "a.shp")
    for file in list(tmp_path.glob("a.*")):
        file.rename(file.with_name(file.name.upper()))
    assert roads(read_network(tmp_path / "A.SHP")) == ROADS
    packed = gzip.compress(save(tmp_path / "b.gpkg").read_bytes())
    assert roads(read_network(write("b.gpkg.gz", packed))) == ROADS


def test_a_layer_is_chosen_or_named(tmp_path, roads, notes):
    path = tmp_path / "a.gpkg"
    save(path, shapely.points([[0, 0], [1, 1]]), kind="Point", layer="stops")
    with pytest.raises(InputError, match=r"no LineString.*2 Points"):
        read_network(path)
    assert roads(read_network(save(path, layer="north"))) == ROADS
    save(path, fields={"id": ["a", "b"]}, layer="rivers")
    with pytest.raises(InputError, match=r'"north", "rivers"\); name one with --layer'):
        read_network(path)
    assert roads(read_network(path, layer="north")) == ROADS
    with pytest.raises(InputError, match='no layer "nort"; did you mean north'):
        read_network(path, layer="nort")
    assert "WARNING" not in notes.text
    assert roads(read_network(save(path, layer="osm_roads"))) == ROADS
    assert 'only "osm_roads" is read; --layer' in notes.text


def test_names_that_a_shapefile_cuts_are_read(tmp_path, roads):
    fields = {"from_node_": [7, 8], "to_node_id": [8, 9], "travel_tim": [5.0, 6.0]}
    lines = shapely.linestrings([[(0, 0), (1, 0)], [(1, 0), (1, 1)]])
    path = save(tmp_path / "a.shp", lines, fields | {"reverse_tr": [-1.0, 6.0]})
    found = roads(read_network(path, weight="travel_time"))
    assert found == {"1": ("7", "8", 5, True), "2": ("8", "9", 6, False)}


def test_a_primary_key_called_id_names_the_roads(tmp_path):
    path = save(tmp_path / "a.gpkg", fields={"id": [40, 70]}, FID="id")
    assert list(read_network(path).road_ids) == ["40.1", "40.2", "70"]


def test_missing_companions_are_named(tmp_path, notes):
    path = save(tmp_path / "a.shp")
    path.with_suffix(".prj").unlink()
    path.with_suffix(".dbf").unlink()
    assert read_network(path).crs is None
    assert ".dbf file is missing" in notes.text
    assert "--crs EPSG:4326" in notes.text
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"a\.shp: a shapefile needs its \.shx"):
        read_network(path)


@pytest.mark.parametrize("name", ["a.shp", "a.dbf", "a.shx", "a.gpkg", "a.fgb", "a.zip"])
@pytest.mark.parametrize("share", [0.5, 0.9])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, share):
    path = tmp_path / name
    main = save(path if path.suffix in (".gpkg", ".fgb") else tmp_path / "a.shp")
    main = zipped(path, list(tmp_path.glob("*"))) if name == "a.zip" else main
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=rf"{main.name}: ") as error:
        read_network(main)
    assert "layer." not in str(error.value)


def test_gdal_is_never_given_a_file_that_points_to_another(tmp_path, write):
    source = f"<SrcDataSource>{save(tmp_path / 'real.gpkg')}</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="real">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for path in (write("a.shp", text), zipped(tmp_path / "a.zip", [write("a.gpkg", text)])):
        with pytest.raises(InputError, match="not a Shapefile, a GeoPackage or a FlatGeobuf"):
            read_network(path)


def test_limits_and_the_missing_extra_are_named(tmp_path, monkeypatch):
    path = save(tmp_path / "a.shp")
    archive = zipped(tmp_path / "a.zip", list(tmp_path.glob("*")))
    monkeypatch.setattr(limits, "MAX_ROADS", 1)
    with pytest.raises(InputError, match="2 roads, but the limit is 1"):
        read_network(path)
    with zipfile.ZipFile(archive, "a", zipfile.ZIP_DEFLATED) as more:
        more.writestr("zeros", bytes(10**6))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10**5)
    with pytest.raises(InputError, match=r"a\.zip, unpacked"):
        read_network(archive)
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    with pytest.raises(InputError, match="the gis extra"):
        read_network(path)


@pytest.mark.parametrize("encoding", ["WKB", "linestring", "multilinestring"])
def test_geoparquet_is_read_in_each_encoding(tmp_path, roads, notes, encoding):
    lists = [[{"x": float(x), "y": float(y)} for x, y in line] for line in LINES]
    first, second = {
        "WKB": [shapely.LineString(line).wkb for line in LINES],
        "linestring": lists,
        "multilinestring": [[line] for line in lists],
    }[encoding]
    fields = {name: [a, "yes", b] for name, (a, b) in FIELDS.items()}
    path = geoparquet(tmp_path / "a.parquet", [first, None, second], encoding, fields)
    assert roads(read_network(path)) == ROADS
    assert "left out 1 empty feature" in notes.text


def test_geoparquet_states_its_system_or_that_it_has_none(tmp_path):
    line = [shapely.LineString([(5e5, 6.6e6), (500300, 6600400)]).wkb]
    for crs in (pyproj.CRS(32635), pyproj.CRS("+proj=tmerc +lon_0=27 +x_0=500000"), None):
        path = geoparquet(tmp_path / "a.parquet", line, fields={}, crs=crs and crs.to_json_dict())
        network = read_network(path)
        assert network.roadmap.lengths == pytest.approx([500], rel=1e-3)
        assert network.unit == ("m" if crs else "")


@pytest.mark.parametrize(
    ("geometry", "encoding", "message"),
    [
        ([b"\1\2", b"\1\2"], "WKB", "geometry cannot be read"),
        ([1, 2], "linestring", "cannot be read as linestring"),
        ([1, 2], "point", "its geometry is point"),
        ([1, 2], None, '"geo" metadata'),
    ],
)
def test_bad_geoparquet_is_refused_by_name(tmp_path, geometry, encoding, message):
    with pytest.raises(InputError, match=rf"a\.parquet.*{message}"):
        read_network(geoparquet(tmp_path / "a.parquet", geometry, encoding))
