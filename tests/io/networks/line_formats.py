"""Write the same lines in any format that holds lines with attributes."""

import csv
import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

FORMATS = ("geojson", "csv", "parquet", "gpkg")


def save_lines(folder, kind, *features):
    """Each feature is its points in longitude and latitude, and its attributes. Gives the path."""
    path, lines = folder / f"map.{kind}", [shapely.LineString(points) for points, _ in features]
    records = [record for _, record in features]
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = {name: [record.get(name) for record in records] for name in names}
    if kind == "geojson":
        shapes = [json.loads(shapely.to_geojson(line)) for line in lines]
        items = [{"geometry": s, "properties": r} for s, r in zip(shapes, records, strict=True)]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": items}))
    elif kind == "parquet":
        geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
        table = pa.table({**columns, "geometry": [line.wkb for line in lines]})
        pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    elif kind == "csv":
        ewkb = shapely.to_wkb(shapely.set_srid(lines, 4326), hex=True, include_srid=True)
        with path.open("w", newline="") as file:
            rows = zip(*(map(_flat, cells) for cells in columns.values()), ewkb, strict=True)
            csv.writer(file).writerows([[*names, "geom"], *rows])
    else:
        path.unlink(missing_ok=True)
        texts = [np.array(list(map(_flat, cells)), object) for cells in columns.values()]
        pytest.importorskip("pyogrio").raw.write(
            path, shapely.to_wkb(lines), texts, names, crs="EPSG:4326", geometry_type="Unknown"
        )
    return path


def _flat(value):
    if isinstance(value, list | dict):
        return json.dumps(value)
    return None if value is None else str(value)
