"""Read demands, from a scenario's own list or from a file of any supported format."""

import os
from collections.abc import Mapping
from pathlib import Path

from scp.errors import InputError
from scp.io.demands.draft import Draft
from scp.io.places import Locator
from scp.io.text import ending, opened

_MAP_ENDINGS = (".geojson", ".gpkg", ".gpx", ".graphml", ".kml", ".osm", ".pbf", ".shp")


def read_demands(
    path: Path,
    locator: Locator,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Draft:
    """The rows of a demand file."""
    kind = _kind_of(path)
    if kind in (".npz", ".tntp", ".json") and (columns or sheet is not None):
        raise InputError(f"{path}: this is not a table, so it has no columns or sheet to name")
    if kind == ".npz":
        from scp.io.demands.archive import read_archive

        return read_archive(path, locator)
    if kind == ".tntp":
        from scp.io.demands.tntp import read_trips

        return read_trips(path, locator, encoding)
    if kind == ".json":
        from scp.io.demands.inline import read_list

        return read_list(path, locator, encoding)
    from scp.io.demands.tabular import read_rows

    return read_rows(path, locator, columns, encoding=encoding, decimal=decimal, sheet=sheet)


def _kind_of(path: Path) -> str:
    """The usual ending for the file's format. TNTP files are also published as .txt."""
    if ending(path) in _MAP_ENDINGS:
        raise InputError(
            f"{path}: demands are read from a table (.csv, .tsv, .xlsx, .parquet), a TNTP trips "
            f"file or a JSON list, not from {ending(path)}"
        )
    if os.path.isfile(path):  # A pipe can be read only once.
        with opened(path) as file:
            if b"<NUMBER OF ZONES>" in file.read(32):
                return ".tntp"
    return ending(path)
