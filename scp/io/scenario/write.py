"""Save a scenario so that loading it gives the same one back."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import cache
from itertools import chain, repeat
from pathlib import Path
from typing import Any, BinaryIO

import msgspec
import numpy as np

from roadmatch import Points
from scp.io import spec
from scp.io.atomic import atomic_write, check_writable
from scp.io.demands.archive import write_archive
from scp.io.networks import native
from scp.io.networks.native_rules import rule_specs
from scp.io.scenario.outline import OTHER_ENDINGS
from scp.io.text import ending
from scp.messages import InputError
from scp.model import Demands, Network, Place, Scenario, limits
from scp.model.clock import TIME_DEFAULTS
from scp.model.scenario import as_points
from scp.model.validation import validate

INLINE_ROADS = 20_000
INLINE_PLACES = 200
INLINE_DEMANDS = 100_000


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"a {type(value).__name__} cannot be saved in a scenario, which is JSON")


_encode = msgspec.json.Encoder(enc_hook=_plain).encode


def save(
    scenario: Scenario,
    path: str | os.PathLike[str],
    *,
    network_file: str | os.PathLike[str] | None = None,
    network_options: Mapping[str, Any] | None = None,
) -> None:
    """Write a scenario. No file changes until all are ready.

    Locations are written as road and offset or, where there are no roads, as their places.
    Times are written as seconds, and the date from which they count as the clock's `origin`.

    Args:
        scenario: What to write.
        path: The JSON file. More than 20,000 roads go to NAME.saved-network.json beside it, a
            matrix of more than 200 places to NAME.saved-matrix.npy, and more than 100,000 demands
            to NAME.saved-demands.npz.
        network_file: The file that the network was read from, to refer to instead of copying it.
        network_options: How that file was read, as in `{"weight": "travel_time"}`.
    Raises:
        InputError: A file cannot be written, or an argument is wrong.
    """
    path, network = Path(path), scenario.network
    check_writable(path)
    if ending(path) in OTHER_ENDINGS:
        raise InputError(f"{path}: a scenario is a JSON file; give it the ending .json")
    limits.check_demands(int(scenario.demands.counts.sum()), path)
    if network.has_roads:
        limits.check_network(path, roads=network.roadmap.road_count)
    is_later = _has_later_keys(scenario)
    if is_later or not network.has_roads:
        validate(scenario)  # JSON would turn NaN into a forbidden leg, or into no time at all.
    with ExitStack() as files:
        file = files.enter_context(atomic_write(path))  # Replaced last, as it names the others.
        roads: Any = _network_keys(network)
        version = _version(roads)
        if network_file is not None:
            roads = _reference(Path(network_file), network_options or {}, path)
            if network.matrix is not None and ending(Path(network_file)) != ".json":
                roads.file, roads.matrix = None, roads.file
            version = max(
                1 if network.has_roads else 2, _version(msgspec.to_builtins(roads, enc_hook=_plain))
            )
        elif network.matrix is not None and len(network.matrix) > INLINE_PLACES:
            beside = path.with_name(f"{path.stem}.saved-matrix.npy")
            np.save(files.enter_context(atomic_write(beside)), network.matrix, allow_pickle=False)
            roads["matrix"] = beside.name
        elif network.has_roads and network.roadmap.road_count > INLINE_ROADS:
            beside = path.with_name(f"{path.stem}.saved-network.json")
            own = {"version": version if version > 1 else None}
            _write_json(files.enter_context(atomic_write(beside)), own | roads)
            roads = spec.Network(file=beside.name)
        demands: Any = _demand_specs(scenario)
        if len(scenario.demands) > INLINE_DEMANDS:
            beside = path.with_name(f"{path.stem}.saved-demands.npz")
            write_archive(scenario, files.enter_context(atomic_write(beside)))
            demands = spec.DemandFile(beside.name)
        skipped = (
            spec.Skipped(demand=row.demand, count=row.count, reason=row.reason)
            for row in scenario.skipped
        )
        keys = {
            "version": 2 if is_later else version,
            "name": scenario.name,
            "made_by": msgspec.Raw(_encode(scenario.made_by)) if scenario.made_by else None,
            "objective": None if scenario.objective == "total" else scenario.objective,
            "handling": scenario.handling or None,
            "clock": _clock_spec(scenario),
            "fewest_vehicles": scenario.fewest_vehicles or None,
            "network": roads,
            "vehicles": _vehicle_specs(scenario) if scenario.vehicles else None,
            "demands": demands,
            "skipped": skipped if scenario.skipped else None,
        }
        _write_json(file, keys)


def _version(network_keys: Iterable[str]) -> int:
    """The lowest version that has these keys, so that as many releases as possible can read it."""
    return 1 if spec.SINCE_VERSION_2.isdisjoint(network_keys) else 2


def _has_later_keys(scenario: Scenario) -> bool:
    """Whether the scenario has more than version 1 can say, its network aside."""
    demands, needs = scenario.demands, scenario.demands.needs
    return (
        scenario.clock is not None
        or demands.times is not None
        or bool(scenario.fewest_vehicles)
        or (needs is not None and not needs.met_by(frozenset()).all())
        or any(vehicle.has_hours or vehicle.skills for vehicle in scenario.vehicles)
    )


def _clock_spec(scenario: Scenario) -> spec.Clock | None:
    if (clock := scenario.clock) is None:
        return None
    return spec.Clock(clock.speed, None if clock.origin is None else clock.origin.isoformat())


def _reference(network_file: Path, options: Mapping[str, Any], path: Path) -> spec.Network:
    def relative(file: Path) -> str:
        if not os.path.isfile(file):
            raise InputError(f"{file}: no such file, so the scenario cannot refer to it")
        if os.path.exists(path) and os.path.samefile(file, path):
            raise InputError(f"{path}: the scenario would overwrite its own network")
        return Path(os.path.relpath(file.resolve(), path.parent.resolve())).as_posix()

    keys: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if unknown := keys.keys() - spec.READER_OPTIONS:
        raise InputError(f"network_options: {min(unknown)!r} is not an option of a network reader")
    if "nodes" in keys:
        keys["nodes"] = relative(Path(keys["nodes"]))
    return spec.Network(file=relative(network_file), **keys)


def _network_keys(network: Network) -> dict[str, Any]:
    keys = {"crs": network.crs, "unit": network.unit or None, "credit": network.credit or None}
    if not network.has_roads:
        from scp.io.networks import native_places

        return keys | native_places.network_keys(network)
    roads = {"nodes": native.node_specs(network), "roads": native.road_specs(network)}
    return keys | roads | rule_specs(network)


def _locations(network: Network, points: Points) -> Iterator[spec.Location]:
    names = network.road_ids.take(points.roads)
    if network.has_roads:
        return map(spec.Location, names, points.offsets.tolist())
    if network.metric is None or network.coordinates is None:
        return (spec.Location(node=name) for name in names)
    keys, rows = spec.coordinate_keys(network.metric), network.coordinates[points.roads].tolist()
    return (
        spec.Location(node=name) if name else spec.Location(**dict(zip(keys, xy, strict=True)))
        for name, xy in zip(names, rows, strict=True)
    )


def _demand_specs(scenario: Scenario) -> Iterator[spec.Demand]:
    demands, network = scenario.demands, scenario.network
    ends = _locations(network, demands.pickups), _locations(network, demands.deliveries)
    counts = (None if count == 1 else count for count in demands.counts.tolist())
    columns = _later_columns(demands)
    rest = map(dict, map(zip, repeat(columns), zip(*columns.values(), strict=True)))
    for name, pickup, delivery, count in zip(demands.ids, *ends, counts, strict=True):
        yield spec.Demand(id=name, pickup=pickup, delivery=delivery, count=count, **next(rest, {}))


def _later_columns(demands: Demands) -> dict[str, list[Any]]:
    """The times and needs by key, with None where a demand leaves the key out."""
    columns: dict[str, Any] = {}
    if (times := demands.times) is not None:
        for key, default in TIME_DEFAULTS.items():
            values = getattr(times, key)
            columns[key] = np.where((values == default) | np.isnan(values), None, values)
        is_fixed = times.pickup_earliest == times.pickup_latest
        columns["pickup_time"] = np.where(is_fixed, columns["pickup_earliest"], None)
        columns["pickup_earliest"][is_fixed] = columns["pickup_latest"][is_fixed] = None
        columns = {key: values.tolist() for key, values in columns.items()}
    if (needs := demands.needs) is not None:
        lists = [sorted(each) or None for each in needs.sets]
        columns["needs"] = [lists[kind] for kind in needs.kind.tolist()]
    return columns


def _vehicle_specs(scenario: Scenario) -> Iterator[spec.Vehicle]:
    @cache
    def location(place: Place | None) -> spec.Location | None:
        return place and next(_locations(scenario.network, as_points(place)))

    for vehicle in scenario.vehicles:
        given = {key: getattr(vehicle, key) for key in ("max_length", *spec.VEHICLE_TIMES)}
        keys = {key: value for key, value in given.items() if abs(value) != math.inf}
        keys["skills"] = sorted(vehicle.skills) or None
        yield spec.Vehicle(vehicle.id, location(vehicle.start), location(vehicle.end), **keys)


def _write_json(file: BinaryIO, keys: dict[str, Any]) -> None:
    file.writelines(chain(_lines(keys, b"\n"), [b"\n"]))


def _lines(value: Any, margin: bytes) -> Iterator[bytes]:
    """JSON with a line for each key of a dict and each item of an iterator."""
    inner = margin + b"  "
    if isinstance(value, dict):
        opening = b"{"
        for key, item in value.items():
            if item is not None:
                yield opening + inner + _encode(key) + b": "
                yield from _lines(item, inner)
                opening = b","
        yield margin + b"}"
    elif isinstance(value, Iterator):
        opening = b"["
        for item in value:
            yield opening + inner + _encode(item)
            opening = b","
        yield b"[]" if opening == b"[" else margin + b"]"
    else:
        yield _encode(value)
