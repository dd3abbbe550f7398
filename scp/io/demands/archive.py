"""The compact file in which many demands are saved: a NumPy .npz with no pickles.

Version 1 holds roads and offsets. Version 2 holds the places of a matrix or a metric. Version 3
holds either, with times or needs. Roads and named places are stored by id, so the file stays right
when the network's are reordered.
"""

import zipfile
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import msgspec
import numpy as np
from numpy.typing import NDArray

from scp.io.demands.draft import Draft
from scp.io.locations.places import Locator, Names
from scp.io.spec import coordinate_keys
from scp.io.text import opened
from scp.messages import InputError
from scp.model import Demands, Ids, Scenario, limits
from scp.model.clock import TIME_DEFAULTS, Needs

VERSION = 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError)


def write_archive(scenario: Scenario, file: BinaryIO) -> None:
    """Write the scenario's demands. The same demands give the same bytes."""
    demands, road_ids = scenario.demands, scenario.network.road_ids
    used = np.zeros(len(road_ids), np.bool_)
    used[demands.pickups.roads] = used[demands.deliveries.roads] = True
    network, noun = scenario.network, "road" if scenario.network.has_roads else "node"
    if network.metric is not None:
        from scp.model.places import has_name

        used &= has_name(network)
    index = _narrow(np.where(used, np.cumsum(used) - 1, -1))
    later = _later_arrays(demands)
    arrays = {
        "version": np.array([3 if later else 1 if network.has_roads else 2]),
        "ids": _packed(demands.ids),
        f"{noun}_ids": _packed(road_ids.subset(np.flatnonzero(used))),
        "counts": _narrow(demands.counts),
    }
    for end, points in (("pickup", demands.pickups), ("delivery", demands.deliveries)):
        arrays[f"{end}_{noun}s"] = index[points.roads]
        if network.has_roads:
            arrays[f"{end}_offsets"] = points.offsets
        elif network.metric is not None and network.coordinates is not None:
            for axis, key in enumerate(coordinate_keys(network.metric)):
                arrays[f"{end}_{key}"] = network.coordinates[points.roads, axis]
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in (arrays | later).items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, (1, 0), allow_pickle=False)


def _later_arrays(demands: Demands) -> dict[str, NDArray[Any]]:
    """The needs, and the columns of times that say anything, with NaN where a window is open."""
    arrays = {}
    if (times := demands.times) is not None:
        for key, default in TIME_DEFAULTS.items():
            values = getattr(times, key)
            if not ((values == default) | np.isnan(values)).all():
                arrays[key] = np.where(np.isinf(values), np.nan, values)
    if (needs := demands.needs) is not None and not needs.met_by(frozenset()).all():
        sets = msgspec.json.encode([sorted(each) for each in needs.sets])
        arrays |= {"needs": _narrow(needs.kind), "need_sets": np.frombuffer(sets, np.uint8)}
    return arrays


def _narrow(numbers: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest signed type that holds them."""
    low, high = int(numbers.min(initial=0)), int(numbers.max(initial=0))
    return numbers.astype(np.min_scalar_type(min(low, -high - 1)), copy=False)


def _packed(ids: Ids) -> NDArray[Any]:
    """Whole numbers as they are, and texts as the bytes of a JSON list."""
    if ids.are_numbers:
        return _narrow(ids.values)
    return np.frombuffer(msgspec.json.encode(list(ids)), np.uint8)


def read_archive(path: Path, locator: Locator) -> Draft:
    with opened(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                limits.check_size(sum(member.file_size for member in archive.infolist()), path)
                return _read(archive, path, locator)
        except InputError:
            raise
        except _DAMAGE as error:
            cause = error.args[0] if error.args else "it ends too early"
            raise InputError(f"{path}: not a whole file of saved demands: {cause}") from None


def _read(archive: zipfile.ZipFile, path: Path, locator: Locator) -> Draft:
    version = _array(archive, "version", "i", path, 1)[0]
    if not 1 <= version <= VERSION:
        raise InputError(
            f"{path}: the file has version {version}, but this release reads up to version "
            f"{VERSION}; upgrade stacker-crane"
        )
    members = archive.namelist()
    on_roads = version == 1 or (version == 3 and "road_ids.npy" in members)
    noun = "road" if on_roads else "node"
    ids, used = _ids(archive, "ids", path), _ids(archive, f"{noun}_ids", path)
    draft = Draft(ids, locator, path, lambda row: f"row {row + 1}")
    draft.set_counts(_array(archive, "counts", "i", path, len(ids)).astype(np.float64))
    known = locator.network.road_ids if on_roads else locator.network.node_ids
    positions = np.append(known.find(used), -1)

    def column(name: str, kind: str) -> NDArray[Any]:
        return _array(archive, name, kind, path, len(ids))

    def names(numbers: NDArray[Any]) -> Names:
        if ((numbers < (0 if on_roads else -1)) | (numbers >= len(used))).any():
            raise ValueError(f"a {noun}'s number is out of range")
        return Names(positions[numbers], lambda rows: used.take(numbers[rows]))

    for end, stops in (("pickup", draft.pickups), ("delivery", draft.deliveries)):
        numbers = column(f"{end}_{noun}s", "i")
        if on_roads:
            stops.on_roads(np.arange(len(ids)), names(numbers), column(f"{end}_offsets", "f"))
            continue
        stops.at_nodes(np.flatnonzero(numbers >= 0), names(numbers))
        if len(unnamed := np.flatnonzero(numbers < 0)):
            lonlat = f"{end}_lon.npy" in members
            keys: tuple[str, ...] = ("lon", "lat") if lonlat else ("x", "y")
            xy = np.column_stack([column(f"{end}_{key}", "f") for key in keys]).astype(np.float64)
            stops.near(unnamed, xy, lonlat=lonlat, from_table=False)
    if version == 3:
        keys = tuple(key for key in TIME_DEFAULTS if f"{key}.npy" in members)
        draft.set_times(**{key: column(key, "f").astype(np.float64) for key in keys})
        if "needs.npy" in members:
            draft.needs = _needs(
                _array(archive, "need_sets", "u", path), column("needs", "i"), path
            )
    return draft


def _needs(packed: NDArray[Any], kind: NDArray[Any], path: Path) -> Needs:
    data = packed.tobytes()
    limits.check_rows(data.count(b","), path)
    try:
        sets = msgspec.json.decode(data, type=tuple[frozenset[str], ...])
    except msgspec.DecodeError:
        raise ValueError("need_sets is not a list of lists of texts") from None
    limits.check_count(len(sets), limits.MAX_SKILL_SETS, "different sets of needs", path)
    if ((kind < 0) | (kind >= len(sets))).any():
        raise ValueError("the number of a set of needs is out of range")
    return Needs(sets, kind.astype(np.int64))


def _ids(archive: zipfile.ZipFile, name: str, path: Path) -> Ids:
    array = _array(archive, name, "iu", path)
    if array.dtype.kind == "i":
        return Ids(array.astype(np.int64))
    data = array.tobytes()
    limits.check_rows(data.count(b'","'), path)
    try:
        return Ids(msgspec.json.decode(data, type=list[str]))
    except msgspec.DecodeError:
        raise ValueError(f"{name} is not a list of texts") from None


def _array(
    archive: zipfile.ZipFile, name: str, kinds: str, path: Path, size: int | None = None
) -> NDArray[Any]:
    """One flat array. Its header is checked before its data is read."""
    with archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        if len(shape) != 1 or dtype.kind not in kinds or size not in (None, shape[0]):
            raise ValueError(f"{name} has the wrong type or size")
        if dtype.kind == "u":
            limits.check_size(shape[0] * dtype.itemsize, path)
        else:
            limits.check_demands(shape[0], path)
        return np.frombuffer(member.read(shape[0] * dtype.itemsize), dtype, shape[0])
