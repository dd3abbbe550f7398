"""Read demands, from a scenario's own list or from a file of any supported format."""

import os
from pathlib import Path

from scp.io import spec
from scp.io.decoding import read_json_as
from scp.io.demands.draft import Draft
from scp.io.demands.inline import draft_of
from scp.io.locations.places import Locator
from scp.io.table import Frame, Source, source_of
from scp.io.text import ending, opened
from scp.io.times.options import NO_CLOCK, TimeOptions
from scp.messages import InputError

_MAP_ENDINGS = (
    ".geojson",
    ".gpkg",
    ".gpx",
    ".graphml",
    ".kml",
    ".osm",
    ".pbf",
    ".shp",
    ".fgb",
    ".xml",
)


def read_demands(
    file: spec.DemandFile,
    locator: Locator,
    nodes: Source | None = None,
    timing: TimeOptions = NO_CLOCK,
) -> Draft:
    """The rows of a demand file, read with the options that the scenario gives for it.

    `nodes` is the network's node table, which may place zones.
    """
    timing = timing._replace(date_order=timing.date_order or file.date_order)
    draft = _read(file, locator, nodes, timing)
    draft.timing = timing
    return draft


def _read(
    file: spec.DemandFile, locator: Locator, nodes: Source | None, timing: TimeOptions
) -> Draft:
    path = Path(file.file)
    if _is_feed(file):
        from scp.io.demands.gtfs.reader import read_feed

        return read_feed(file, locator, timing)
    kind = "" if isinstance(file.file, Frame) else _kind_of(path)
    if kind in (".npz", ".tntp", ".json") and (file.columns or file.sheet is not None):
        raise InputError(f"{path}: this is not a table, so it has no columns or sheet to name")
    if kind in (".npz", ".json") and file.sites is not None:
        raise InputError(f"{path}: this is not a table, so it names no sites")
    if kind == ".npz":
        from scp.io.demands.archive import read_archive

        return read_archive(path, locator)
    if kind == ".json":
        given = read_json_as(list[spec.Demand], path, file.encoding)
        return draft_of(given, locator, path, timing)
    from scp.io.demands.names import Places
    from scp.io.demands.sites import read_sites
    from scp.io.demands.tabular import read_rows

    places = Places(locator)
    if file.sites is not None:
        sites = read_sites(source_of(file.sites), locator, file.encoding, file.decimal)
        places = Places(locator, sites)
    if kind == ".tntp":
        from scp.io.demands.tntp import read_trips

        return read_trips(path, places, file.encoding)
    return read_rows(file, places, nodes, timing)


def _is_feed(file: spec.DemandFile) -> bool:
    """Whether the file is a GTFS feed, or has options that only a feed takes."""
    path, has_options = Path(file.file), file.date is not None or file.route_type not in (None, [])
    if isinstance(file.file, Frame):
        if has_options:
            raise InputError(f"{path}: date and route_type apply only to a GTFS feed")
        return False
    if has_options or not (os.path.isdir(path) or ending(path) == ".zip"):
        return has_options
    from scp.io.demands.gtfs.feed import is_feed

    return is_feed(path)


def _kind_of(path: Path) -> str:
    """The usual ending for the file's format. TNTP files are also published as .txt."""
    if ending(path) in _MAP_ENDINGS:
        raise InputError(
            f"{path}: demands are read from a table (.csv, .tsv, .xlsx, .xls, .ods, .parquet), a "
            f"TNTP trips file or a JSON list, not from {ending(path)}"
        )
    if os.path.isfile(path):  # A pipe can be read only once.
        with opened(path) as file:
            if b"<NUMBER OF ZONES>" in file.read(32):
                return ".tntp"
    return ending(path)
