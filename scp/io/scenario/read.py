"""Load a scenario: from its file or a dict, from a network and a table, or from a mix of both."""

import datetime as dt
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from msgspec.structs import replace as replace_keys

from roadmatch.arrays import Floats
from scp.io import spec
from scp.io.decoding import decode_as
from scp.io.demands import read_demands
from scp.io.demands.columns import parse_columns
from scp.io.demands.inline import draft_of
from scp.io.locations.places import Locator
from scp.io.networks import native, read_network
from scp.io.plain import as_json, plain_time
from scp.io.scenario.clock import flag, timing_of
from scp.io.scenario.in_memory import file_or_table, is_path
from scp.io.scenario.outline import (
    CITIES,
    PathLike,
    encodable,
    first_given,
    outline,
    stated_network,
)
from scp.io.scenario.vehicles import max_duration_of, read_vehicles
from scp.io.table import source_of
from scp.io.table.frame import TableLike
from scp.messages import InputError, quote
from scp.model import Clock, Ids, Network, Scenario, Skipped, Vehicle, limits

Duration: TypeAlias = float | str | dt.timedelta
_RECIPE = re.compile(r"[a-z][a-z-]+:[0-9].*", re.IGNORECASE)


def load(
    path: PathLike | Mapping[str, Any] | None = None,
    *,
    network: PathLike | Network | Mapping[str, Any] | TableLike | None = None,
    demands: PathLike | TableLike | None = None,
    weight: str | None = None,
    nodes: PathLike | TableLike | None = None,
    crs: str | None = None,
    columns: Mapping[str, str | int] | Iterable[str] | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    max_snap: float | None = None,
    skip_invalid: bool | None = None,
    directed: bool | None = None,
    profile: str | None = None,
    truck: Mapping[str, float | str] | str | None = None,
    ignore_turns: bool | None = None,
    layer: str | None = None,
    sites: PathLike | TableLike | None = None,
    matrix: PathLike | TableLike | None = None,
    metric: str | None = None,
    speeds: Sequence[float] | Floats | None = None,
    unit: str | None = None,
    times: bool = False,
    speed: str | float | None = None,
    loading: Duration | None = None,
    unloading: Duration | None = None,
    window: Duration | None = None,
    max_duration: Duration | None = None,
    date: str | dt.date | None = None,
    route_type: Sequence[int | str] | int | str | None = None,
    date_order: str | None = None,
) -> Scenario:
    """Read a scenario. With `path`, every other argument takes the place of what that file says.

    A table is a DataFrame, an Arrow table or stream, a dict of columns or a list of dicts. It is
    read by the rules for files, and the scenario keeps no part of it. See docs/python.md.

    Args:
        path: A scenario file (JSON or TSPLIB), or a dict with what the JSON would hold. Without
            it, give `demands` and one of `network`, `matrix` and `metric`.
        network: A file of roads, a table of edges, the dict that a scenario has under "network",
            or the `Network` of another scenario or of `generate.network`.
        demands: A file, a GTFS feed or a table of trips, or what a scenario has under "demands".
        weight: The network's attribute or column that is the cost, such as "travel_time".
            For a matrix: "distance" in OSRM's table, a workbook's sheet, or an array of an .npz.
        nodes: A file or a table of node coordinates, for an edge list, a TNTP network or a matrix.
        crs: The reference system of the network's coordinates, such as "EPSG:4326".
        columns: The table's column for each role, as in `{"pickup_lon": "East"}`, or its
            position from 1.
        encoding: The encoding of text files that are neither UTF-8 nor UTF-16.
        decimal: The decimal mark, "." or ",", where a number such as 1,234 leaves it open.
        sheet: The sheet of a workbook of demands.
        max_snap: How far coordinates may lie from a road, in metres. The default is 200.
            On a matrix, they must be those of a place, unless this is given.
        skip_invalid: Move bad demands to `Scenario.skipped` instead of raising an error.
        directed: Whether each row or line of the network's file is one direction of a road.
        profile: Which ways with OpenStreetMap tags are roads: "car", or "any" for all of them.
        truck: The vehicle's size in metres and tonnes, as in `{"height": 4, "weight": 40}`.
        ignore_turns: Allow the turns that the map forbids, and through traffic everywhere.
        layer: The layer of a GeoPackage, or the shapefile in an archive, that holds the roads.
        sites: A file or a table that places the sites which the trips name.
        matrix: A file of the legs between places: a table, NumPy, OSRM's table reply or TSPLIB.
            Or an array, or a table whose labels are the places.
        metric: "euclidean", "manhattan", "chebyshev" or "geodesic", for legs between coordinates.
        speeds: What a metric other than "geodesic" divides the differences in x and in y by.
        unit: The unit of the network's costs, such as "s". It converts nothing.
        times: Give the scenario a clock, so that its times count. See docs/times.md.
        speed: The speed of driving, such as "18 km/h". It implies `times`.
        loading, unloading: How long each takes for the demands that do not say. A duration is
            seconds, a text such as "15 min", or a `timedelta`.
        window: How long after its fixed time a pickup may be.
        max_duration: The limit on each vehicle's shift, waiting included. If the scenario has no
            vehicles, it gets the fewest that keep to this.
        date: The day to take from a GTFS feed, such as "2017-11-20". It implies `times`.
        route_type: The kinds of routes to take from the feed, such as 3 or "bus".
        date_order: "dmy" or "mdy", where a date such as 03/04/2025 leaves it open.
    Returns: The scenario. Notes on how its files were read go to the logger "scp".
    Raises:
        InputError: A file or an argument is wrong. The message names the place and the cause.
    """
    stated = stated_network(network, matrix, metric)
    timed = bool(times) or speed is not None or date is not None
    source, given, ready = outline(path, stated, demands, encoding, timed)
    _enter_feed_options(given, source, date, route_type)
    options = given.demands if isinstance(given.demands, spec.DemandFile) else spec.DemandFile("")
    clock = given.clock or (spec.Clock() if timed or options.date is not None else None)
    of_time: dict[str, Any] = {"speed": speed, "loading": loading, "unloading": unloading}
    of_time |= {"window": window, "max_duration": max_duration}
    of_time["date_order"] = first_given(date_order, None if clock is None else options.date_order)
    timing = timing_of(clock, source, {k: v for k, v in of_time.items() if v is not None})
    if (shift := plain_time(max_duration, "max_duration", "--max-duration")) is not None:
        shift = max_duration_of(shift, "--max-duration")
    nodes = None if nodes is None else file_or_table(nodes, "nodes")
    keys: dict[str, Any] = {"weight": weight, "crs": crs, "nodes": nodes}
    keys |= {"decimal": decimal, "directed": directed, "profile": profile, "truck": truck}
    keys |= {"ignore_turns": ignore_turns, "layer": layer, "speeds": speeds, "unit": unit}
    keys = {key: value for key, value in keys.items() if value is not None}
    given.network = replace_keys(given.network, **keys)
    if ready is not None:
        roads = _with_options(ready, given.network)
    elif given.network.matrix is None and given.network.metric is None:
        roads = _read_network(given.network, source, encoding)
    else:
        origin = "--metric" if metric else source if matrix is None else given.network.matrix
        roads = _read_places(given.network, origin, encoding)
    costs = (each for each in (network, matrix) if is_path(each))
    if options.date is None or _is_feed(options.file):  # Else the date is the mistake to name.
        timing.check_speed(roads.unit, next(costs, source))
    locator = Locator(roads, first_given(max_snap, options.max_snap, given.max_snap))
    roster = read_vehicles(given.vehicles, locator, source, timing.options)
    if given.demands is CITIES:
        cities = [spec.Location(node=city) for city in roads.node_ids]
        given.demands = [spec.Demand(pickup=city, delivery=city) for city in cities]
    if isinstance(given.demands, list):
        if parse_columns(columns) or sheet or sites is not None:
            raise InputError(
                f"{source}: its demands are not a table, so have no columns or sheet, and no sites"
            )
        draft = draft_of(given.demands, locator, source, timing.options)
    else:
        named = parse_columns(options.columns) | parse_columns(columns)
        options = replace_keys(options, columns=named, sheet=first_given(sheet, options.sheet))
        marks = {"encoding": encoding or options.encoding, "decimal": decimal or options.decimal}
        marks["sites"] = options.sites if sites is None else file_or_table(sites, "sites")
        zones = source_of(given.network.nodes) if isinstance(given.network.nodes, str) else None
        draft = read_demands(replace_keys(options, **marks), locator, zones, timing.options)
    skip = bool(first_given(skip_invalid, options.skip_invalid, given.skip_invalid))
    good, skipped = draft.finish(skip, roster.entries, roster.hours)
    vehicles = roster.vehicles(draft.hours)
    skipped = _skipped_before(given, draft.ids, source) + skipped
    objective, handling = given.objective or "total", given.handling or 0.0
    is_file = is_path(demands if path is None else path)
    name = encodable(source.stem * is_file) if given.name is None else given.name
    scenario = Scenario(
        locator.network, good, vehicles, objective, handling, name, skipped, given.made_by or {},
        None if clock is None else Clock(timing.speed, draft.origin), given.fewest_vehicles,
    )  # fmt: skip
    return scenario if shift is None else _with_max_duration(scenario, shift)


def _enter_feed_options(given: spec.ScenarioFile, source: Path, date: Any, route_type: Any) -> None:
    """Put the arguments for a GTFS feed beside the name of its file."""
    if isinstance(date, dt.datetime):
        date = date.date()
    keys = {"date": date, "route_type": route_type}
    if not (keys := {key: value for key, value in keys.items() if value is not None}):
        return
    if not isinstance(given.demands, spec.DemandFile):
        raise InputError(f"{source}: its demands are no GTFS feed, so take no {flag(min(keys))}")
    data = as_json(keys | {"file": ""}, "the arguments")
    checked = decode_as(spec.DemandFile, data, Path("the arguments"))
    given.demands = replace_keys(given.demands, **{key: getattr(checked, key) for key in keys})


def _is_feed(file: str) -> bool:
    from scp.io.demands.gtfs.feed import is_feed

    return is_feed(Path(file))


def _with_max_duration(scenario: Scenario, seconds: float) -> Scenario:
    vehicles = (replace(each, max_duration=seconds) for each in scenario.vehicles or [Vehicle("1")])
    fewest = scenario.finds_fewest or scenario.fewest_vehicles
    return replace(scenario, vehicles=tuple(vehicles), fewest_vehicles=fewest)


def _with_options(network: Network, options: spec.Network) -> Network:
    """A network that has been read, with the options that can still change it."""
    for key in ("weight", "nodes", "crs", "directed", "profile", "truck", "layer"):
        if getattr(options, key) not in (None, False):
            raise InputError(f"the option {key} is for reading, so it does not apply to a Network")
    if options.unit is not None:
        network = replace(network, unit=options.unit.strip())
    if options.ignore_turns:
        network = replace(network, rules=None)
    return native.with_node_points(_with_speeds(network, options.speeds, "the network"))


def _with_speeds(network: Network, speeds: Sequence[float] | None, source: str) -> Network:
    if speeds is None:
        return network
    from scp.io.networks.native_places import with_speeds

    return with_speeds(network, speeds, source)


def _read_places(given: spec.Network, source: object, encoding: str | None) -> Network:
    from scp.io.networks import native_places

    if isinstance(given.matrix, str):
        given = replace_keys(given, encoding=encoding or given.encoding)
    else:  # The decimal mark may be meant for the table of demands.
        given = replace_keys(given, decimal=None)
    return native_places.build(given, source)


def _read_network(given: spec.Network, source: Path, encoding: str | None) -> Network:
    if given.file is None:
        if given.weight not in (None, "length") or isinstance(given.nodes, str):
            raise InputError(
                f"{source}: the network is written in the scenario, so it has no other weight "
                'than "length" and takes no node file'
            )
        network = native.build(replace_keys(given, weight=None, decimal=None), source)
    else:
        _refuse_recipe(given.file)
        keys = {key: getattr(given, key) for key in spec.READER_OPTIONS}
        keys["encoding"] = encoding or given.encoding
        network = _with_speeds(read_network(given.file, **keys), given.speeds, given.file)
        if given.credit is not None:
            network = replace(network, credit=given.credit)
    return native.with_node_points(network)


def _refuse_recipe(file: str) -> None:
    """Say what to do with a text such as grid:5x5 that names no file."""
    name = os.path.basename(file)
    if _RECIPE.fullmatch(name) and not os.path.lexists(file):
        raise InputError(
            f"{file}: no such file; if it is a recipe, make the network with "
            f"scp.generate.network({quote(name)}) or with scp generate"
        )


def _skipped_before(given: spec.ScenarioFile, ids: Ids, path: Path) -> tuple[Skipped, ...]:
    """The rows that were left out before the scenario was saved."""
    skipped = tuple(
        Skipped(str(row.demand), 1 if row.count is None else row.count, row.reason)
        for row in given.skipped or ()
    )
    planned = ids.find([row.demand for row in skipped]) >= 0 if skipped else ()
    for index, (row, twice) in enumerate(zip(skipped, planned, strict=True)):
        if twice:
            raise InputError(f'{path}: demand {quote(row.demand)} is in "demands" and "skipped"')
        if not 0 <= row.count <= limits.MAX_DEMANDS:
            raise InputError(f"{path}: skipped[{index}].count is out of range")
    return skipped
