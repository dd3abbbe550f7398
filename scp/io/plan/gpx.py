"""A plan as GPX 1.1: a waypoint for each stop and a track for each vehicle."""

import re
from collections.abc import Iterator
from datetime import datetime
from html import escape

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats
from scp.costs.legs import Legs, route_legs, vehicles_by_id
from scp.costs.schedule import Schedule, route_schedules
from scp.io.plan import antimeridian
from scp.io.plan.clock_texts import clock_texts, utc_texts
from scp.io.plan.tracks import batches, on_map
from scp.messages import format_length, stage
from scp.messages.progress import Advance
from scp.messages.times import format_span
from scp.model import Network, Plan, Route, Scenario
from scp.model.geometry import positions

_ROWS = 2**16
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="stacker-crane" xmlns="http://www.topografix.com/GPX/1/1">\n'
)


def chunks(plan: Plan, scenario: Scenario) -> Iterator[bytes]:
    """The file in parts. The format puts all waypoints before the tracks."""
    network, vehicles = scenario.network, vehicles_by_id(scenario)
    about = _element("name", scenario.name) + _element("desc", network.credit)
    yield f"{_OPENING}<metadata>{about}</metadata>\n".encode()
    routes = [route for route in plan.routes if len(route.order)]
    timed = route_schedules(scenario, routes) if scenario.clock else None
    origin = scenario.origin
    for at, route in enumerate(routes):
        prefix = f"{route.vehicle}: " if len(plan.routes) > 1 else ""
        yield from _waypoints(scenario, route, prefix, timed[at] if timed else None, origin)
    with stage("Writing GPX", 2 * plan.demands) as advance:
        for at, route in enumerate(routes):
            name = _element("name", f"Vehicle {route.vehicle}" if vehicles else "Tour")
            size = f"Loads: {len(route.order):,}. {format_length(route.length, network.unit)}."
            if timed:
                size += " From {} to {}.".format(
                    *format_span(timed[at].start, timed[at].end, origin)
                )
            yield f"<trk>{name}{_element('desc', size)}<trkseg>\n".encode()
            legs = route_legs(scenario, vehicles.get(route.vehicle), route.order)
            yield from _track_points(network, legs, advance)
            yield b"</trkseg></trk>\n"
    yield b"</gpx>\n"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(_NOT_XML.sub('�', text), quote=False)}</{tag}>" if text else ""


def _stamps(seconds: Floats, origin: datetime | None) -> list[tuple[str, str]]:
    """The `time` of each stop, which is in UTC and so needs an offset, and a `desc` for people."""
    pairs = zip(utc_texts(seconds, origin), clock_texts(seconds, origin), strict=True)
    return [(utc and f"<time>{utc}</time>", f"<desc>{local}</desc>") for utc, local in pairs]


def _waypoints(
    scenario: Scenario, route: Route, prefix: str, times: Schedule | None, origin: datetime | None
) -> Iterator[bytes]:
    network, demands = scenario.network, scenario.demands

    def places(points: Points) -> list[list[float]]:
        return list(_below_180(on_map(network, positions(network, points))).tolist())

    for start in range(0, len(route.order), _ROWS):
        order = route.order[start : start + _ROWS]
        ends = places(demands.pickups[order]), places(demands.deliveries[order])
        stamps = [[("", "")] * len(order)] * 2
        if times is not None:
            stops = times.pickup, times.delivery
            stamps = [_stamps(seconds[start : start + _ROWS], origin) for seconds in stops]
        loads = enumerate(zip(demands.ids.take(order), *ends, *stamps, strict=True), start + 1)
        yield "".join(
            f'<wpt lat="{lat:.7f}" lon="{lon:.7f}">{time}'
            f"{_element('name', f'{prefix}{number} {kind} {demand}')}{desc}"
            f"<type>{kind}</type></wpt>\n"
            for number, (demand, pickup, delivery, picked, delivered) in loads
            for kind, (lon, lat), (time, desc) in (
                ("pickup", pickup, picked),
                ("delivery", delivery, delivered),
            )
            if abs(lat) <= 90  # False for NaN, which skips a stop with no position.
        ).encode()


def _track_points(network: Network, legs: Legs, advance: Advance) -> Iterator[bytes]:
    """The points of a track. A new segment begins wherever it crosses the antimeridian."""
    last = np.empty((0, 2))
    for _, lines, lengths in batches(network, legs):
        for index, part in enumerate(antimeridian.cut(np.concatenate([last, lines.xy]))):
            xy = _below_180(part)
            if index or (len(last) and abs(xy[0, 0] - last[0, 0]) > 180):
                yield b"</trkseg><trkseg>\n"
                last = last[:0]
            new = np.r_[not len(last), (xy[1:] != xy[:-1]).any(axis=1)][: len(xy)]
            last, xy = part[-1:], xy[new, ::-1]
            yield b'<trkpt lat="%.7f" lon="%.7f"/>\n' * len(xy) % tuple(xy.ravel().tolist())
        advance(len(lengths))


def _below_180(lonlat: Floats) -> Floats:
    """Move the longitude 180 a centimetre to the west, since GPX does not allow it."""
    return np.minimum(lonlat, 179.9999999)
