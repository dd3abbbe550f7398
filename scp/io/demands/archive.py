"""The compact file in which many demands are saved: a NumPy .npz with no pickles, version 1.

Roads are stored by id, so the file stays right when the network's roads are reordered.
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
from scp.io.text import opened
from scp.messages import InputError
from scp.model import Ids, Scenario, limits

VERSION = 1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError)


def write_archive(scenario: Scenario, file: BinaryIO) -> None:
    """Write the scenario's demands. The same demands give the same bytes."""
    demands, road_ids = scenario.demands, scenario.network.road_ids
    used = np.zeros(len(road_ids), np.bool_)
    used[demands.pickups.roads] = used[demands.deliveries.roads] = True
    index = _narrow(np.cumsum(used) - 1)
    arrays = {
        "version": np.array([VERSION]),
        "ids": _packed(demands.ids),
        "road_ids": _packed(road_ids.subset(np.flatnonzero(used))),
        "counts": _narrow(demands.counts),
        "pickup_roads": index[demands.pickups.roads],
        "pickup_offsets": demands.pickups.offsets,
        "delivery_roads": index[demands.deliveries.roads],
        "delivery_offsets": demands.deliveries.offsets,
    }
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, (1, 0), allow_pickle=False)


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
    if version != VERSION:
        raise InputError(
            f"{path}: the file has version {version}, but this release reads version {VERSION}; "
            "upgrade stacker-crane"
        )
    ids, road_ids = _ids(archive, "ids", path), _ids(archive, "road_ids", path)
    draft = Draft(ids, locator, path, lambda row: f"row {row + 1}")
    draft.set_counts(_array(archive, "counts", "i", path, len(ids)).astype(np.float64))
    positions = locator.network.road_ids.find(road_ids)

    def names(roads: NDArray[Any]) -> Names:
        if ((roads < 0) | (roads >= len(road_ids))).any():
            raise ValueError("a road's number is out of range")
        return Names(positions[roads], lambda rows: road_ids.take(roads[rows]))

    for end, stops in (("pickup", draft.pickups), ("delivery", draft.deliveries)):
        roads = names(_array(archive, f"{end}_roads", "i", path, len(ids)))
        offsets = _array(archive, f"{end}_offsets", "f", path, len(ids))
        stops.on_roads(np.arange(len(ids)), roads, offsets)
    return draft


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
