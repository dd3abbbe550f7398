"""From a location as a user gives it to a point on a road, or to a place where there are none."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import msgspec
import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import has_point, points_at
from scp.io.locations.faults import AT_ZERO, OUT_OF_RANGE, SWAPPED, Explain, Faults, Kind, Positions
from scp.io.spec import LOCATION_FORMS, Location
from scp.messages import InputError, format_length, note, quote, stage, warn
from scp.model import Ids, Network, Place, geometry
from scp.model.geometry import is_bare
from scp.model.validation import is_number

if TYPE_CHECKING:
    from scp.io.locations.on_matrix import PlaceIndex
    from scp.io.locations.snap import Snapper

DEFAULT_MAX_SNAP = 200.0
_FAR_MOVE = 50.0  # In metres. A stop that moves less than this is taken to be at its street.

_NO_ROAD = Kind("an unknown road")
_NO_NODE = Kind("an unknown node")
_OFF_ROAD = Kind("an offset that is not on its road")


class Names(NamedTuple):
    """The ids that rows refer to: each one's index in the network or -1, and their texts."""

    found: Ints
    texts: Explain

    @classmethod
    def of(cls, texts: Sequence[str], ids: Ids) -> "Names":
        return cls(ids.find(texts), lambda rows: [texts[row] for row in rows.tolist()])


class Locator:
    """A network, and how far coordinates may lie from it.

    Under a metric, `network` is replaced by a larger one whenever coordinates add places.
    """

    def __init__(self, network: Network, max_snap: float | None = None) -> None:
        self.network, self._given_snap = network, max_snap
        self.max_snap = DEFAULT_MAX_SNAP if max_snap is None else max_snap
        if not (is_number(self.max_snap) and self.max_snap >= 0):
            raise InputError(f"max_snap is {max_snap!r}, but must be a number from 0 up")
        if max_snap is not None and network.metric is not None:
            raise InputError("the option max_snap does not apply to a metric, which moves no point")
        if max_snap is not None and network.matrix is not None and network.coordinates is None:
            raise InputError("the option max_snap does not apply to a matrix with no coordinates")

    @property
    def takes_degrees(self) -> bool:
        """Whether longitudes and latitudes can be placed."""
        metric = self.network.metric
        return self.network.crs is not None if metric is None else metric.name == "geodesic"

    @cached_property
    def place_index(self) -> "PlaceIndex":
        from scp.io.locations.on_matrix import PlaceIndex

        return PlaceIndex(self.network, self._given_snap)

    @cached_property
    def snapper(self) -> "Snapper":
        from scp.io.locations.snap import Snapper

        return Snapper(self.network)

    def distance(self, value: float) -> str:
        """A snapping distance for a message."""
        return format_length(value, "m" if self.network.crs else "")


class Stops:
    """One end of many rows, such as all pickups. A row that has a fault stays at road 0.

    The methods take an entry for every row, and `rows` picks those that use the method's form.
    """

    def __init__(
        self,
        locator: Locator,
        faults: Faults,
        name: str,
        source: object,
        place: Callable[[int], str] | None = None,
    ) -> None:
        self._locator, self._faults = locator, faults
        self._name, self._source, self._place = name, source, place
        self._roads = np.zeros(len(faults.bad), np.int64)
        self._offsets = np.zeros(len(faults.bad))

    @property
    def _network(self) -> Network:
        return self._locator.network

    def points(self) -> Points:
        return Points(self._roads, self._offsets)

    def at_points(self, rows: Ints, points: Points) -> None:
        """Enter points that are known to be on the network, one for each of `rows`."""
        good = ~self._faults.bad[rows]
        self._roads[rows[good]], self._offsets[rows[good]] = (
            points.roads[good],
            points.offsets[good],
        )

    def on_roads(self, rows: Ints, roads: Names, offsets: Floats) -> None:
        """Enter points that are given by road and offset."""
        if not self._network.has_roads:
            kind, form = ("metric", "coordinates") if self._network.metric else ("matrix", "node")
            raise InputError(
                f"{self._source}: the {self._name} is given by road and offset, but a {kind} has "
                f"no roads; give its {form}"
            )
        ids, picked = self._network.road_ids, np.zeros(len(offsets), np.bool_)
        picked[rows] = True
        unknown = _match_accents(np.flatnonzero(picked & (roads.found < 0)), roads, ids)
        self._faults.add(unknown, _NO_ROAD, self._unknown("road", roads, ids))
        lengths = self._network.roadmap.lengths[roads.found]
        inside = (offsets >= 0) & (offsets <= lengths * (1 + 1e-12))  # Allow for a rounded sum.

        def explain(rows: Ints) -> list[str]:
            return [
                f"the {self._name} offset {offsets[row]:.15g} is not on road "
                f"{quote(ids[roads.found[row]])}, which runs from 0 to {lengths[row]:.15g}"
                for row in rows
            ]

        self._faults.add(np.flatnonzero(picked & ~inside), _OFF_ROAD, explain)
        picked &= ~self._faults.bad
        np.copyto(self._roads, roads.found, where=picked)
        np.minimum(offsets, lengths, out=self._offsets, where=picked & (offsets > 0))

    def at_nodes(self, rows: Ints, nodes: Names) -> None:
        """Enter points that are given by node."""
        roadmap, ids = self._network.roadmap, self._network.node_ids
        usable = np.zeros(len(ids) + 1, np.bool_)
        usable[: roadmap.node_count] = has_point(roadmap)
        if self._network.metric is not None:
            from scp.model.places import has_name

            usable[:-1] &= has_name(self._network)
        _match_accents(rows[nodes.found[rows] < 0], nodes, ids)
        unknown = rows[~usable[nodes.found[rows]]]
        self._faults.add(unknown, _NO_NODE, self._unknown("node", nodes, ids))
        rows = self._good(rows)
        self.at_points(rows, points_at(roadmap, nodes.found[rows]))

    def near(self, rows: Ints, xy: Floats, *, lonlat: bool, from_table: bool = True) -> None:
        """Enter the points on roads that are nearest to these coordinates, or their places."""
        rows = self._good(rows)
        if not len(rows):
            return
        given = Positions(xy, self._faults, self._name, self._source, self._place)
        if self._network.metric is not None:
            self._add_places(rows, given, lonlat, from_table)
        elif self._network.matrix is not None:
            self._check_placeable(lonlat)
            places = self._locator.place_index.find(given, rows, lonlat=lonlat)
            self.at_points(rows, Points(places, np.zeros(len(rows))))
        else:
            self._snap(rows, given, lonlat)

    def _add_places(self, rows: Ints, given: Positions, lonlat: bool, from_table: bool) -> None:
        from scp.io.locations import on_metric
        from scp.model.places import with_places

        assert self._network.metric is not None
        on_metric.check_form(self._network.metric, self._is_given_by, lonlat=lonlat)
        on_metric.mark_faults(self._network, given, rows, from_table=from_table)
        rows = self._good(rows)
        self._locator.network, points = with_places(self._network, given.xy[rows])
        self.at_points(rows, points)

    def _snap(self, rows: Ints, given: Positions, lonlat: bool) -> None:
        snapper, radius, xy = self._snapper(lonlat), self._locator.max_snap, given.xy
        with stage(f"Snapping each {self._name} to its road", len(rows)) as advance:
            points = snapper.place(xy[rows], lonlat=lonlat)
            snapped = snapper.snap(points, radius, advance)
        self._roads[rows], self._offsets[rows] = snapped.roads, snapped.offsets
        self._report_far(rows[np.isinf(snapped.distances)], given, lonlat)
        moved = np.isfinite(snapped.distances) & (snapped.distances > _FAR_MOVE)
        if moved.any():
            self._report_moved(rows[moved], given, points[moved], snapped.distances[moved])

    def listed(self, rows: Ints, locations: Sequence[Location | None]) -> None:
        """Enter locations from JSON, each of which has a valid form."""
        given = [location or Location() for location in locations]

        def numbers(key: str) -> Floats:
            return np.array([getattr(location, key) for location in given], np.float64)

        for first, *others in LOCATION_FORMS:
            values = [getattr(location, first) for location in given]
            these = rows[np.array([value is not None for value in values], np.bool_)[rows]]
            if not len(these):
                continue
            if first == "road":
                roads = Names.of(list(map(str, values)), self._network.road_ids)
                self.on_roads(these, roads, numbers("offset"))
            elif first == "node":
                self.at_nodes(these, Names.of(list(map(str, values)), self._network.node_ids))
            else:
                xy = np.column_stack([numbers(first), numbers(others[0])])
                self.near(these, xy, lonlat=first == "lon", from_table=False)

    def _good(self, rows: Ints) -> Ints:
        return rows[~self._faults.bad[rows]] if self._faults.bad.any() else rows

    def _unknown(self, noun: str, names: Names, ids: Ids) -> Explain:
        def explain(rows: Ints) -> list[str]:
            alike = {_loose(name): name for name in ids if name} if len(ids) < 200_000 else {}
            absent = "is not in the network" + ", or has no road" * (noun == "node")
            if not self._network.has_roads:
                absent = "is none of the " + ("named places" if self._network.metric else "places")
            texts, causes = names.texts(rows), {}
            for text in set(texts):
                near = alike.get(_loose(text), text)
                hint = f"; did you mean {quote(near)}?" if near != text else ""
                cause = f"{quote(text)} {absent}{hint}" if text else "is empty"
                causes[text] = f"the {self._name} {noun} {cause}"
            return [causes[text] for text in texts]

        return explain

    @property
    def _is_given_by(self) -> str:
        return f"{self._source}: the {self._name} is given by"

    def _check_placeable(self, lonlat: bool) -> None:
        network, start = self._network, self._is_given_by
        if network.coordinates is None and not network.has_roads:
            raise InputError(
                f"{start} coordinates, but the matrix's places have none; name a place as a node, "
                "or give their coordinates with --nodes"
            )
        if is_bare(network):
            raise InputError(
                f"{start} coordinates, but the network has none; name a node or a road, or give "
                "the network's nodes an x and a y"
            )
        if lonlat and network.crs is None:
            raise InputError(
                f"{start} longitude and latitude, but the network has no crs; if its x and y are "
                f"degrees, set crs to {geometry.LONLAT} (--crs)"
            )

    def _snapper(self, lonlat: bool) -> "Snapper":
        self._check_placeable(lonlat)
        try:
            return self._locator.snapper
        except InputError as error:
            raise InputError(f"{self._is_given_by} coordinates, but {error}") from None

    def _report_moved(
        self, rows: Ints, given: Positions, points: Floats, distances: Floats
    ) -> None:
        """Say which of these stops moved far because they cannot use the road that they lie at."""
        snapper = self._locator.snapper
        closed = snapper.beside_closed(points, distances)
        passing = snapper.beside_no_stopping(points, distances) & ~closed
        for say, these, cause in (
            (warn, closed, "at a road that is private, cut off or closed to this vehicle"),
            (note, passing, "at a tunnel, a motorway or a ferry, where no vehicle stops"),
        ):
            if these.any():
                farthest = int(np.argmax(distances * these))
                row, more = int(rows[farthest]), int(these.sum()) - 1
                say(
                    f"{given.where(row)}: {given.subject(row)} lies {cause}"
                    f", so it moved {self._locator.distance(round(distances[farthest]))} to "
                    f"another road{f' ({more:,} more like it)' if more else ''}"
                )

    def _report_far(self, rows: Ints, given: Positions, lonlat: bool) -> None:
        snapper, locator, xy = self._locator.snapper, self._locator, given.xy
        degrees = lonlat or geometry.is_lonlat(self._network)

        def too_far(rows: Ints) -> list[str]:
            points = snapper.place(xy[rows], lonlat=lonlat)
            distances = snapper.rough_distances(points)
            closed = snapper.beside_closed(points, distances).tolist()
            return [
                f"{given.subject(row)} is {locator.distance(float(f'{distance:.4g}'))} from the "
                "nearest usable road" + ", as a nearer one is closed" * is_closed
                for row, distance, is_closed in zip(rows, distances, closed, strict=True)
            ]

        if self._network.crs is not None:
            given.fault(rows[~xy[rows].any(axis=1)], AT_ZERO, "has no position")
        if degrees:
            turned = snapper.snap(snapper.place(xy[rows, ::-1], lonlat=lonlat), locator.max_snap)
            cause = "has latitude and longitude swapped"
            given.fault(rows[np.isfinite(turned.distances)], SWAPPED, cause)
        nowhere = np.isnan(snapper.place(xy[rows], lonlat=lonlat)).any(axis=1)
        cause = "is out of range" + " for longitude and latitude" * degrees
        given.fault(rows[nowhere], OUT_OF_RANGE, cause)
        limit = locator.distance(locator.max_snap)
        kind = Kind(
            f"a point more than {limit} from the roads",
            f"--max-snap ({limit}) sets how far a point may lie from a road that a vehicle can "
            "enter and leave.",
        )
        self._faults.add(rows, kind, too_far)


def _match_accents(rows: Ints, names: Names, ids: Ids) -> Ints:
    """Match names that differ from an id only in Unicode form. Returns the rows still unknown."""
    if not len(rows) or ids.are_numbers:
        return rows
    texts = names.texts(rows)
    for form in ("NFC", "NFD"):
        found = ids.find([unicodedata.normalize(form, text) for text in texts])
        names.found[rows] = np.maximum(names.found[rows], found)
    return rows[names.found[rows] < 0]


def _loose(name: str) -> str:
    """An id without what spreadsheets and typing tend to change."""
    return re.sub(r"^0+(?=.)|[.,]0+$", "", name.strip().casefold())


def check_forms(
    locations: Sequence[Location | None], path: Path, place: Callable[[int], str]
) -> None:
    """Refuse a location whose keys are not exactly one of the forms."""
    fields = Location.__struct_fields__
    valid = {tuple(key in form for key in fields) for form in LOCATION_FORMS}
    for index, location in enumerate(locations):
        if location is not None:
            given = tuple([value is not None for value in msgspec.structs.astuple(location)])
            if given not in valid:
                keys = ", ".join(key for key, has in zip(fields, given, strict=True) if has)
                raise InputError(
                    f"{path}: {place(index)} has {keys or 'no keys'}, but a location is "
                    "{road, offset}, {node}, {lon, lat} or {x, y}"
                )


def parse_place(locator: Locator, text: str) -> Place:
    """The point that `text` names: "node:ID", "road:ID:OFFSET" or "LON,LAT".

    On a network with no reference system, and under a planar metric, two numbers are x and y.
    """
    faults, rows = Faults(1), np.arange(1)
    stops = Stops(locator, faults, "place", quote(text))
    stops.listed(rows, [_location(text, locator)])
    if faults.bad.any():
        raise InputError(f"{quote(text)}: {faults.causes(rows)[0]}")
    point = stops.points()
    return Place(int(point.roads[0]), float(point.offsets[0]))


def _location(text: str, locator: Locator) -> Location:
    lonlat, network = locator.takes_degrees, locator.network
    form, _, rest = (part.strip() for part in text.partition(":"))
    try:
        if form.lower() == "node" and rest:
            return Location(node=rest)
        if form.lower() == "road":
            road, offset = rest.rsplit(":", 1)
            return Location(road=road.strip(), offset=float(offset))
        x, y = map(float, text.split(","))
        if math.isfinite(x) and math.isfinite(y):
            return Location(lon=x, lat=y) if lonlat else Location(x=x, y=y)
    except ValueError:
        pass
    pair = "LON,LAT" if lonlat else "X,Y"
    forms = f"node:ID, {pair} or road:ID:OFFSET"
    if not network.has_roads:
        forms = "node:ID" if network.coordinates is None else f"node:ID or {pair}"
    raise InputError(f"{quote(text)} is not a place; write {forms}")
