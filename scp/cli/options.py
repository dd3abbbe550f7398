"""The options that say which scenario is meant. Several commands share them."""

import inspect
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from scp.messages import InputError, quote

if TYPE_CHECKING:
    from scp.io.locations.places import Locator
    from scp.model import Place, Scenario, Vehicle

ScenarioPath = Annotated[
    Path | None,
    Argument(metavar="SCENARIO", help="A JSON or TSPLIB file. Or give --network and --demands."),
]


def output_option(text: str, metavar: str = "FILE") -> Any:
    return Option("--output", "-o", metavar=metavar, help=text)


def panel_option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    """An option that --help shows under the heading `panel`."""
    return Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


_reading, _fleet = partial(panel_option, "Input"), partial(panel_option, "Vehicles")
_time = partial(panel_option, "Time")
_NETWORKS = (
    "Roads: OSM, GraphML, GeoJSON, Shapefile (.shp, .zip), GeoPackage, FlatGeobuf, MATSim (.xml), "
    "TNTP, JSON or a table."
)
_MATRICES = (
    "In place of roads, the legs between places: a table with labels, NumPy (.npy, .npz), "
    "OSRM's table reply or TSPLIB."
)
_METRICS = "In place of roads: euclidean, manhattan, chebyshev or geodesic."
_DEMANDS = "Trips, as a list or a matrix: CSV, TSV, xlsx, xls, ods, Parquet, TNTP or GTFS."
_VEHICLES = "K like vehicles. Without a clock, the objective is then longest, unless given."
_FEWEST = (
    "Use as few vehicles as can do the work within --max-length, or in time. With a clock and no "
    "fleet, that is the default."
)


@dataclass(frozen=True)
class ScenarioSource:
    """Each field is an option. One that is given takes the place of what a scenario says."""

    network: Annotated[Path | None, _reading("FILE", _NETWORKS)] = None
    matrix: Annotated[Path | None, _reading("FILE", _MATRICES)] = None
    metric: Annotated[str | None, _reading("NAME", _METRICS)] = None
    speeds: Annotated[
        str | None, _reading("X,Y", "The speeds along x and y under a metric, such as 2.5,0.6.")
    ] = None
    demands: Annotated[Path | None, _reading("FILE", _DEMANDS)] = None
    sites: Annotated[
        Path | None, _reading("FILE", "A table that places the sites which the trips name.")
    ] = None
    weight: Annotated[str | None, _reading("NAME", "The cost, such as travel_time.")] = None
    unit: Annotated[
        str | None, _reading("NAME", "The unit that the costs are in, such as m, s or min.")
    ] = None
    nodes: Annotated[
        Path | None, _reading("FILE", "Coordinates for an edge list, TNTP or a matrix.")
    ] = None
    crs: Annotated[
        str | None, _reading("NAME", "The network's coordinate system, such as EPSG:4326.")
    ] = None
    layer: Annotated[
        str | None, _reading("NAME", "The layer of a GIS file that holds the roads.")
    ] = None
    directed: Annotated[
        bool, _reading(None, "Each row of the network is one direction.", "--directed")
    ] = False
    profile: Annotated[
        str | None, _reading("NAME", "Which ways with OpenStreetMap tags are roads: car or any.")
    ] = None
    truck: Annotated[
        str | None, _reading("SIZE", "Obey limits for a truck: height=4,weight=40,width=,length=.")
    ] = None
    ignore_turns: Annotated[
        bool, _reading(None, "Allow forbidden turns and through traffic.", "--ignore-turns")
    ] = False
    columns: Annotated[
        list[str] | None,
        _reading("ROLE=NAME", "Columns by name or position: pickup_lon=East,id=1."),
    ] = None
    encoding: Annotated[str | None, _reading("NAME", "Of text files, such as cp1250.")] = None
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: . or ,")] = None
    sheet: Annotated[str | None, _reading("NAME", "The sheet of a workbook.")] = None
    max_snap: Annotated[
        float | None, _reading("METRES", "How far a point may lie from a road; 200 by default.")
    ] = None
    skip_invalid: Annotated[
        bool, _reading(None, "List bad demands and plan the rest.", "--skip-invalid")
    ] = False
    vehicles: Annotated[int | None, _fleet("K", _VEHICLES)] = None
    fewest_vehicles: Annotated[bool, _fleet(None, _FEWEST, "--fewest-vehicles")] = False
    depot: Annotated[
        str | None,
        _fleet(
            "PLACE",
            "Where routes start and end: node:ID, site:NAME, road:NAME:OFFSET, LON,LAT or X,Y.",
        ),
    ] = None
    start: Annotated[str | None, _fleet("PLACE", "Where routes start.")] = None
    end: Annotated[str | None, _fleet("PLACE", "Where routes end.")] = None
    max_length: Annotated[
        float | None, _fleet("L", "The limit of a shift, in the network's unit.")
    ] = None
    handling: Annotated[
        float | None, _fleet("H", "What each load adds to a shift, in the network's unit.")
    ] = None
    objective: Annotated[
        str | None, _fleet("NAME", "total: the sum of all routes. longest: the longest route.")
    ] = None
    times: Annotated[bool, _time(None, "Keep to the times that the trips give.", "--times")] = False
    speed: Annotated[
        str | None, _time("V", 'The speed of driving, such as "18 km/h". It implies --times.')
    ] = None
    loading: Annotated[
        str | None, _time("D", 'How long loading takes where a trip does not say, such as "5 min".')
    ] = None
    unloading: Annotated[str | None, _time("D", "The same for unloading.")] = None
    window: Annotated[str | None, _time("D", "How long after its time a pickup may be.")] = None
    max_duration: Annotated[
        str | None, _time("D", 'The limit of a shift, waiting included, such as "10 h".')
    ] = None
    date: Annotated[
        str | None, _time("DAY", "The day of a GTFS feed, such as 2017-11-20. It implies --times.")
    ] = None
    route_type: Annotated[
        list[str] | None, _time("KIND", "Only such routes of a feed: 3 or bus,tram. Repeatable.")
    ] = None
    date_order: Annotated[
        str | None, _time("ORDER", "dmy or mdy: whether 03/04/2025 has its day or month first.")
    ] = None

    @property
    def names_files(self) -> bool:
        """Whether the options name both the costs and demands, so no scenario file is needed."""
        costs = (self.network, self.matrix, self.metric)
        return self.demands is not None and any(each is not None for each in costs)

    def load(self, path: Path | None, outputs: Sequence[Path] = ()) -> "Scenario":
        """Load the scenario file, if there is one, and apply the options to it.

        None of the files that it reads may be among `outputs`.
        """
        import scp
        from scp.io.locations.places import Locator
        from scp.io.text import files_read
        from scp.model.validation import validate

        self._check()
        if path is None and not self.names_files:
            raise InputError(
                "give a scenario file, or both --network and --demands; --matrix or --metric may "
                "take the place of --network"
            )
        with files_read() as read:
            names = inspect.signature(scp.load).parameters.keys() - {"path"}
            given = {name: getattr(self, name) for name in names}
            given = {name: value for name, value in given.items() if value is not False}
            given["speeds"] = self._speeds()
            scenario = scp.load(path, **given)
        refuse_overwriting(outputs, read)
        locator = Locator(scenario.network, self.max_snap)
        is_shared_out = self.vehicles is not None and scenario.clock is None
        changes: dict[str, Any] = {
            "vehicles": self._vehicles(scenario, locator),
            "network": locator.network,  # Under a metric, a depot may have added a place.
            "objective": self.objective or ("longest" if is_shared_out else scenario.objective),
            "fewest_vehicles": self._fewest(scenario),
            "handling": scenario.handling if self.handling is None else self.handling,
        }
        scenario = replace(scenario, **changes)
        validate(scenario)
        return scenario

    def _check(self) -> None:
        from scp.model import validation
        from scp.model.limits import MAX_VEHICLES

        if self.vehicles is not None and not 1 <= self.vehicles <= MAX_VEHICLES:
            raise InputError(f"--vehicles is {self.vehicles}, but must be 1 to {MAX_VEHICLES:,}")
        if self.fewest_vehicles and self.vehicles is not None:
            raise InputError("--fewest-vehicles finds the number of vehicles; leave out --vehicles")
        if re.fullmatch(r"[\d. ]+,[\d. ]+", self.speed or ""):
            raise InputError(
                f'--speed is {quote(str(self.speed))}, but is one speed, such as "18 km/h"; '
                "--speeds gives those along x and y under a metric"
            )
        if self.max_length is not None:
            validation.check_max_length(self.max_length, "--max-length")
        validation.check_handling(self.handling or 0.0, "--handling")
        if self.objective is not None:
            validation.check_objective(self.objective, "--objective")

    def _speeds(self) -> list[float] | None:
        from scp.model.validation import check_speeds

        if self.speeds is None:
            return None
        speeds: Any = self.speeds
        with suppress(ValueError):
            speeds = list(map(float, self.speeds.split(",")))
        try:
            check_speeds(speeds, "--speeds")
        except InputError as error:
            hint = "; the speed of driving is --speed" * ("," not in self.speeds)
            raise InputError(f"{error}{hint}") from None
        return list(speeds)

    def _fewest(self, scenario: "Scenario") -> bool | None:
        """With a clock, options that describe a vehicle leave the number of its copies open."""
        if self.vehicles is not None:
            return None
        described = (self.depot, self.start, self.end, self.max_length) != (None,) * 4
        if self.fewest_vehicles or (described and scenario.finds_fewest):
            return True
        return scenario.fewest_vehicles

    def _vehicles(self, scenario: "Scenario", locator: "Locator") -> tuple["Vehicle", ...]:
        from scp.model import Vehicle
        from scp.model.scenario import vehicle_kinds

        depot, start, end = (self._place(locator, name) for name in ("depot", "start", "end"))
        given = {"start": start or depot, "end": end or depot, "max_length": self.max_length}
        changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
        if not changes and self.vehicles is None:
            return scenario.vehicles
        vehicles = [replace(each, **changes) for each in scenario.vehicles or [Vehicle("1")]]
        if self.vehicles is None:
            return tuple(vehicles)
        if len({(v.earliest, v.latest, v.max_duration, v.skills) for v in vehicles}) > 1:
            raise InputError(
                "--vehicles makes like vehicles, but those of the scenario differ in their hours "
                "or skills; edit the scenario"
            )
        if len(vehicle_kinds(vehicles)) > 1:
            raise InputError(
                "--vehicles makes like vehicles, but those of the scenario differ in their places "
                "or limits; give --depot and --max-length too, or edit the scenario"
            )
        return tuple(replace(vehicles[0], id=str(number + 1)) for number in range(self.vehicles))

    def _place(self, locator: "Locator", option: str) -> "Place | None":
        from scp.io.locations.places import parse_place

        if (text := getattr(self, option)) is None:
            return None
        try:
            form, _, name = (part.strip() for part in text.partition(":"))
            if form.lower() != "site":
                return parse_place(locator, text)
            if self.sites is None:
                raise InputError("names a site, so it needs --sites")
            from scp.io.demands.sites import place_of, read_sites

            return place_of(read_sites(self.sites, locator, self.encoding, self.decimal), name)
        except InputError as error:
            raise InputError(f"--{option} {error}") from None


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `ScenarioSource` as options, in place of its `source`."""
    own = dict(inspect.signature(command).parameters)
    del own["source"]
    parameters = [*own.values(), *inspect.signature(ScenarioSource).parameters.values()]

    @wraps(command)
    def with_options(**options: Any) -> None:
        given = {field.name: options.pop(field.name) for field in fields(ScenarioSource)}
        command(source=ScenarioSource(**given), **options)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])
    with_options.__dict__["__signature__"] = signature
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def refuse_overwriting(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """An output must not take the place of a file that the command reads."""
    for output in filter(Path.exists, outputs):
        if any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output}: is also an input; give the output another name")
