"""Shapefile, GeoPackage and FlatGeobuf, through pyogrio.

GDAL opens whatever a name or a file's content suggests, web addresses included. So it is only
given a copy, under a name of our own, of a file that begins as one of these three formats does.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from scp.io.networks import columns
from scp.io.networks.flags import COSTS
from scp.io.networks.gis_files import copy_layers
from scp.io.networks.layer import from_wkb, lines_among, network_of_layer
from scp.io.networks.options import Options, split_unit
from scp.io.table import Cells, plain_name
from scp.messages import InputError, choices, first_few, note, quote, stage, warn
from scp.model import Network, limits
from scp.model.geometry import normal_crs

_ROADS = re.compile(r"(?i)(?<![a-z])(road|street|edge|link)s?(?![a-z])")
_LONG_NAMES = (
    "travel_time", "free_flow_time", "reverse_cost", "from_node_id", "source_node", "target_node",
    "bidirectional", "allowed_uses", "access_restrictions", "destination",
)  # fmt: skip
"""The names that a shapefile cuts to ten letters."""


def read(path: Path, options: Options) -> Network:
    """The lines of one layer, read like those of GeoJSON."""
    try:
        import pyogrio.raw
    except ImportError:
        raise InputError(
            f"{path}: Shapefile, GeoPackage and FlatGeobuf need the gis extra: pip install pyogrio"
        ) from None
    with TemporaryDirectory() as folder, _plain_words(path, folder), stage(f"Reading {path.name}"):
        file, layer = _choose(path, copy_layers(path, Path(folder)), options.layer)
        encoding = options.encoding if file.suffix == ".shp" else None
        info = pyogrio.read_info(file, layer=layer, encoding=encoding)
        limits.check_network(path, roads=info["features"])
        names = {field: field for field in info["fields"]}
        if file.suffix == ".shp":
            names |= _whole_names(list(names), options.weight, path)
        wanted = [field for field, name in names.items() if columns.is_needed(name, options)]
        about, fids, wkb, values = pyogrio.raw.read(
            file, layer=layer, encoding=encoding, columns=wanted, return_fids=True
        )
    if wkb is None or len(wkb) < info["features"]:
        raise InputError(f"{path}: the layer has no geometries, or the file is cut short")
    lines, kept = lines_among(from_wkb(wkb, path), path)
    fields = zip(about["fields"], values, strict=True)
    cells = {names[field]: _cells(column[kept]) for field, column in fields}
    if plain_name(key := info["fid_column"]) in columns.ID_NAMES and key not in cells:
        names[key], cells[key] = key, _cells(fids[kept])
    table = columns.table_of(path, names.values(), cells, kept + 1, "feature")
    crs = options.crs or _crs(about["crs"], path)
    return network_of_layer(table, lines, replace(options, crs=crs))


@contextmanager
def _plain_words(path: Path, folder: str) -> Iterator[None]:
    """Turn GDAL's errors and warnings into ours."""
    from pyogrio import errors

    def worded(problem: object) -> str:
        return re.sub(rf"{re.escape(folder)}[\w/\\.]*", path.name, str(problem)).partition(";")[0]

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (errors.DataSourceError, errors.DataLayerError, OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            advice = "; name its encoding with --encoding" * isinstance(error, UnicodeError)
            raise InputError(f"{path}: cannot be read: {worded(error)}{advice}") from None
        except LookupError as error:
            raise InputError(f"{path}: cannot be read: {error}; check --encoding") from None
    said = [worded(each.message) for each in caught if each.category is RuntimeWarning]
    if said:
        warn(f"{path}: GDAL says: {first_few(list(dict.fromkeys(said)), limit=2)}")


def _choose(path: Path, files: dict[str, Path], asked: str | None) -> tuple[Path, str]:
    """The file and the layer that was asked for, or else the one that holds the roads."""
    import pyogrio

    layers, lines = {}, []
    for stem, file in files.items():
        for layer, kind in pyogrio.list_layers(file):
            name = (
                stem if file.suffix != ".gpkg" else layer if len(files) == 1 else f"{stem}/{layer}"
            )
            layers[name] = file, layer
            if re.search("Line|Curve|Unknown|Collection", kind or ""):
                lines.append(name)
    if asked is not None:
        if asked not in layers:
            raise InputError(f"{path}: there is no layer {quote(asked)}; {choices(asked, layers)}")
        return layers[asked]
    if len(layers) == 1:
        return next(iter(layers.values()))
    shown = first_few([quote(name) for name in lines or layers], limit=15) or "none"
    likely = lines if len(lines) < 2 else list(filter(_ROADS.search, lines))
    if not lines:
        raise InputError(f"{path}: no layer holds lines (it has: {shown})")
    if len(likely) != 1:
        raise InputError(f"{path}: several layers hold lines ({shown}); name one with --layer")
    if len(lines) > 1:
        warn(
            f"{path}: several layers hold lines ({shown}), and only {quote(likely[0])} is read; "
            "--layer names the one to read"
        )
    else:
        note(f"{path}: the roads are in the layer {quote(likely[0])}")
    return layers[likely[0]]


def _whole_names(fields: list[str], weight: str | None, path: Path) -> dict[str, str]:
    """The names that a shapefile has cut. Of those that begin alike, GDAL numbers the later."""
    long = (weight or "", *_LONG_NAMES)
    whole = (_whole(field, long) for field in fields)
    costs = [name for name in whole if name == weight or split_unit(name)[0] in COSTS]
    names: dict[str, str] = {}
    for field in (field for field in fields if len(field) == 10):
        later = [other for other in fields if re.fullmatch(rf"{re.escape(field[:8])}_\d", other)]
        fitting = [f"reverse_{name}" for name in costs if _is_cut(f"reverse_{name}", field)]
        name = _whole(field, long)
        if later and "a_node" in fields and name in costs:
            fitting = [f"{name.removesuffix('_ab')}_{way}" for way in ("ab", "ba")]
        names |= dict(zip([field, *later], fitting or [name], strict=False)) | names
        if len(later) >= max(len(fitting), 1) and field not in later and name == weight != field:
            warn(
                f"{path}: a shapefile cuts names to ten letters, so {quote(name)} may be "
                f"{quote(field)}, which is read, or {quote(later[-1])}; name one with --weight"
            )
    return names


def _is_cut(name: str, field: str) -> bool:
    return name[:10].lower() == field.lower()


def _whole(field: str, names: tuple[str, ...]) -> str:
    return next((name for name in names if _is_cut(name, field)), field)


def _cells(values: Any) -> Cells:
    if values.dtype == np.float32:  # Via text, so that 0.1 does not overshoot a road of 0.1.
        values = values.astype(str).astype(np.float64)
    if values.dtype.kind in "if":
        return columns.NumberCells(values)
    items = values.tolist()
    return columns.typed_cells([v.tolist() if type(v) is np.ndarray else v for v in items])


def _crs(text: str | None, path: Path) -> str | None:
    """A layer's reference system. One that is local or undefined is a plane."""
    if not text or re.match(r'(?i)LOCAL_CS|ENGCRS|\w+\["Undefined', text):
        return None
    return normal_crs(text, path)
