"""The structure of a scenario file. The reader and the JSON Schema both follow it.

Every optional key defaults to None, so that encoding a decoded value gives back the keys of the
file. Ranges appear here for the schema only: the readers check them, and can name the row.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from scp.model import limits
from scp.model.scenario import Metric, MetricName

VERSION = 2


def about(description: str, **schema: Any) -> Meta:
    return Meta(description=description, extra_json_schema=schema or None)


Id = Annotated[str | int, about('Text. The number 7 and the text "7" are one id.', minLength=1)]
Amount = Annotated[float, Meta(extra_json_schema={"minimum": 0})]
Version = Annotated[Literal[1, 2] | None, about("The version of the format. The default is 1.")]
Encoding = Annotated[str | None, about("The text encoding, such as cp1250, if it is not UTF.")]
Decimal = Annotated[Literal[".", ","] | None, about("The decimal mark, where it is ambiguous.")]
_FILE = about("A path, relative to the scenario file.", minLength=1)
_NOT_EMPTY = Meta(extra_json_schema={"minItems": 1})


class Spec(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """A part of a file."""


class Location(Spec):
    """A point: `road` and `offset`, or `node`, or `lon` and `lat`, or `x` and `y`."""

    road: Id | None = None
    offset: Annotated[Amount | None, about("The distance from the road's `from` node.")] = None
    node: Id | None = None
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None


LOCATION_FORMS = (("road", "offset"), ("node",), ("lon", "lat"), ("x", "y"))


def coordinate_keys(metric: Metric) -> tuple[str, str]:
    """The keys of a location under this metric."""
    return ("lon", "lat") if metric.name == "geodesic" else ("x", "y")


class Node(Spec):
    """A junction or a place, with its position."""

    id: Id
    x: float | None = None
    y: float | None = None


class Road(Spec, kw_only=True):
    """A road between two nodes. Loops, parallel roads and zero lengths are legal."""

    id: Annotated[Id | None, about("The default is the road's position, from 1.")] = None
    tail: Id = field(name="from")
    head: Id = field(name="to")
    length: Annotated[Amount | None, about("Without it, the road's line is measured.")] = None
    oneway: Annotated[bool | None, about("Only from `from` to `to`. False by default.")] = None
    geometry: Annotated[
        list[list[float]] | None, about("[x, y] for each point, with both ends.", minItems=2)
    ] = None


_START = about("The offset at which it begins. The default is 0.")
_END = about("The offset at which it ends. The default is the road's length.")


class Stretch(Spec):
    """A road, or a part of it."""

    road: Id
    start: Annotated[Amount | None, _START] = None
    end: Annotated[Amount | None, _END] = None


class NoThrough(Spec):
    """A `road`, a part of it or a `node` that only the legs which begin or end there may use."""

    road: Id | None = None
    start: Annotated[Amount | None, _START] = None
    end: Annotated[Amount | None, _END] = None
    direction: Annotated[
        Literal["forward", "backward"] | None, about("The default is both directions.")
    ] = None
    node: Id | None = None


class TurnRestriction(Spec):
    """Roads that no leg may drive one after the other."""

    roads: Annotated[list[Id], _NOT_EMPTY]
    backward: Annotated[
        list[bool] | None, about("For each road, whether it is driven from `to` to `from`.")
    ] = None
    start: Annotated[
        Amount | None, about("The offset on the first road. The default is where it is left.")
    ] = None
    end: Annotated[
        Amount | None, about("The offset on the last road. The default is where it is entered.")
    ] = None


class Network(Spec):
    """One of `roads`, a `matrix`, a `metric`, or a `file` with options for its reader."""

    version: Version = None
    name: str | None = None
    crs: Annotated[str | None, about('"EPSG:4326" makes x and y longitude and latitude.')] = None
    unit: Annotated[str | None, about('The unit of lengths, such as "m" or "s".')] = None
    credit: Annotated[str | None, about("Attribution, which pictures and exports carry.")] = None
    nodes: Annotated[
        list[Node] | str | None, about("Beside `roads`, a list; beside a file, a node file.")
    ] = None
    roads: Annotated[list[Road] | None, _NOT_EMPTY] = None
    turn_restrictions: list[TurnRestriction] | None = None
    no_through: list[NoThrough] | None = None
    no_stopping: Annotated[
        list[Stretch] | None, about("Coordinates snap to these only if no other road is near.")
    ] = None
    places: Annotated[
        list[Id | Node] | None, about("The rows of a `matrix`, or named points of a `metric`.")
    ] = None
    matrix: Annotated[
        list[list[float | None]] | str | None,
        about("The leg from each place (rows) to each place, null if forbidden. Or its file."),
    ] = None
    metric: Annotated[MetricName | None, about("The rule for the leg between coordinates.")] = None
    speeds: Annotated[
        list[float] | None, about("What a `metric` divides x and y by.", minItems=2, maxItems=2)
    ] = None
    file: Annotated[str | None, _FILE] = None
    weight: Annotated[str | None, about("The attribute or column that is the cost.")] = None
    encoding: Encoding = None
    decimal: Decimal = None
    directed: Annotated[bool | None, about("Each row of the file is one direction.")] = None
    profile: Annotated[
        Literal["car", "any"] | None, about("Which ways with OpenStreetMap tags are roads.")
    ] = None
    truck: Annotated[
        dict[str, float | str] | str | None, about('Its size, as in {"height": 4, "weight": 40}.')
    ] = None
    ignore_turns: Annotated[
        bool | None, about("Allow forbidden turns, and through traffic everywhere.")
    ] = None
    layer: Annotated[str | None, about("The layer of a GIS file that holds the roads.")] = None


READER_OPTIONS = (
    "weight", "nodes", "crs", "unit", "encoding", "decimal",
    "directed", "profile", "truck", "ignore_turns", "layer",
)  # fmt: skip
RULE_KEYS = ("turn_restrictions", "no_through", "no_stopping")
PLACE_KEYS = ("places", "matrix", "metric", "speeds")
SINCE_VERSION_2 = frozenset(
    (*RULE_KEYS, *PLACE_KEYS, *READER_OPTIONS[READER_OPTIONS.index("directed") :])
)
"""A file whose network has one of these keys is written as version 2."""


Time = float | str | None
"""Seconds, a time of day such as "8:15", or a date with a time."""
Duration = Amount | str | None
"""Seconds, or a text such as "15 min"."""
Skills = list[Id] | str | None
"""A list, or one text with ";" between the skills."""


class Clock(Spec):
    """Makes times count. A time is seconds, "8:15" or a date with a time; a duration is seconds or
    a text such as "15 min"."""

    speed: Annotated[
        float | str | None, about('Such as "18 km/h". Without it, lengths are times already.')
    ] = None
    origin: Annotated[
        str | None, about("The date from which times count. The default is the first date given.")
    ] = None
    loading: Annotated[Duration, about("For the demands that give none.")] = None
    unloading: Annotated[Duration, about("For the demands that give none.")] = None
    window: Annotated[Duration, about("How long after its `pickup_time` a pickup may be.")] = None


class Demand(Spec, kw_only=True):
    """Loads to be carried, one at a time, from a pickup straight to a delivery."""

    id: Annotated[Id | None, about("The default is the demand's position, from 1.")] = None
    pickup: Location
    delivery: Location
    count: Annotated[
        float | None,
        about("The loads. 1 by default.", multipleOf=1, minimum=1, maximum=limits.MAX_DEMANDS),
    ] = None
    pickup_time: Annotated[Time, about("Both `pickup_earliest` and `pickup_latest`.")] = None
    pickup_earliest: Annotated[Time, about("Loading starts no sooner.")] = None
    pickup_latest: Annotated[Time, about("Loading starts no later.")] = None
    delivery_time: Annotated[Time, about("With `pickup_time`: when the loaded drive ends.")] = None
    delivery_earliest: Annotated[Time, about("Unloading starts no sooner.")] = None
    delivery_latest: Annotated[Time, about("Unloading starts no later.")] = None
    loading: Annotated[Duration, about("How long loading takes. 0 by default.")] = None
    unloading: Annotated[Duration, about("How long unloading takes. 0 by default.")] = None
    duration: Annotated[Duration, about("The loaded drive's, in place of the modelled time.")] = (
        None
    )
    needs: Annotated[Skills, about("The skills that its vehicle must have.")] = None


DEMAND_TIMES = (
    "pickup_time", "pickup_earliest", "pickup_latest",
    "delivery_time", "delivery_earliest", "delivery_latest",
    "loading", "unloading", "duration",
)  # fmt: skip
VEHICLE_TIMES = ("earliest", "latest", "max_duration")
"""These keys, and those of `DEMAND_TIMES`, need a clock."""


MaxSnap = Annotated[
    Amount | None, about("How far coordinates may lie from a road, in metres. 200 by default.")
]
SkipInvalid = Annotated[bool | None, about("Leave out bad demands and list them in the plan.")]


class DemandFile(Spec):
    """A table of demands, with options for its reader."""

    file: Annotated[str, _FILE]
    columns: Annotated[
        dict[str, str] | None, about('The column for each role, as in {"pickup_lon": "E"}.')
    ] = None
    encoding: Encoding = None
    decimal: Decimal = None
    sheet: Annotated[str | None, about("The sheet of a workbook.")] = None
    sites: Annotated[str | None, about("A table that places the sites which the rows name.")] = None
    max_snap: MaxSnap = None
    skip_invalid: SkipInvalid = None
    date: Annotated[str | None, about('The day of a GTFS feed, such as "2017-11-20".')] = None
    route_type: Annotated[
        list[int | str] | int | str | None,
        about('The kinds of routes to take from a GTFS feed, such as 3 or "bus".'),
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, about("Whether 03/04/2025 has its day or its month first.")
    ] = None


class Vehicle(Spec):
    """With no `start` it begins at its first pickup; with no `end` it stops at its last load."""

    id: Annotated[Id | None, about("The default is the vehicle's position, from 1.")] = None
    start: Location | None = None
    end: Location | None = None
    max_length: Annotated[
        float | None, about("The limit on the route's length plus handling.", exclusiveMinimum=0)
    ] = None
    earliest: Annotated[Time, about("It leaves its start no sooner.")] = None
    latest: Annotated[Time, about("It is at its end no later.")] = None
    max_duration: Annotated[Duration, about("From leaving to arriving, waiting included.")] = None
    skills: Annotated[Skills, about("It serves only the demands whose `needs` it has.")] = None
    depot: Annotated[Location | None, about("Both `start` and `end`.")] = None
    count: Annotated[
        int | None, about("So many like vehicles.", minimum=1, maximum=limits.MAX_VEHICLES)
    ] = None


class Skipped(Spec, kw_only=True):
    """A row that was left out when the demands were first read."""

    demand: Id
    count: Annotated[int | None, Meta(extra_json_schema={"minimum": 0})] = None
    reason: str


class ScenarioFile(Spec, kw_only=True):
    """A network, its demands and the vehicles. With no vehicles, the plan is one closed tour."""

    version: Version = None
    name: str | None = None
    made_by: Annotated[dict[str, Any] | None, about("How the scenario was made.")] = None
    objective: Annotated[
        Literal["total", "longest"] | None, about("The sum of routes (default) or the longest.")
    ] = None
    handling: Annotated[Amount | None, about("What each load adds to a shift.")] = None
    max_snap: MaxSnap = None
    skip_invalid: SkipInvalid = None
    clock: Clock | None = None
    fewest_vehicles: Annotated[
        bool | None, about("Use as few copies of the one vehicle as are needed.")
    ] = None
    network: Network
    vehicles: Annotated[list[Vehicle] | None, _NOT_EMPTY] = None
    demands: list[Demand] | DemandFile
    skipped: list[Skipped] | None = None
