"""A plan as GeoJSON (RFC 7946): a line for each leg, along its roads if it has any."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from msgspec.json import encode

from roadmatch.arrays import Floats
from scp.costs.legs import Legs, route_legs, vehicles_by_id
from scp.costs.schedule import Schedule, route_schedules
from scp.io import palette
from scp.io.plan import antimeridian
from scp.io.plan.clock_texts import clock_texts
from scp.io.plan.plan_file import TIME_DECIMALS
from scp.io.plan.tracks import batches, load_numbers
from scp.messages import stage, warn
from scp.messages.progress import Advance
from scp.model import Plan, Route, Scenario, Vehicle


def chunks(plan: Plan, scenario: Scenario) -> Iterator[bytes]:
    """The file in parts, with a feature on each line."""
    network = scenario.network
    if network.crs is None:
        warn("The network has no crs, so the GeoJSON holds its x and y as they are")
    about = {"type": "FeatureCollection", "name": scenario.name, "attribution": network.credit}
    yield encode({key: text for key, text in about.items() if text})[:-1] + b',"features":['
    vehicles, separator = vehicles_by_id(scenario), b"\n"
    colours = [(colour, colour) for colour in palette.distinct_colours(len(plan.routes))]
    if len(colours) == 1:
        colours = [(palette.EMPTY, palette.LOADED)]
    with stage("Writing GeoJSON", 2 * plan.demands) as advance:
        timed = route_schedules(scenario, plan.routes) if scenario.clock else None
        for at, (route, pair) in enumerate(zip(plan.routes, colours, strict=True)):
            vehicle, times = vehicles.get(route.vehicle), timed[at] if timed else None
            for features in _features(scenario, vehicle, route, times, pair, advance):
                yield separator + b",\n".join(features)
                separator = b",\n"
    yield b"\n]}\n"


def _features(
    scenario: Scenario,
    vehicle: Vehicle | None,
    route: Route,
    times: Schedule | None,
    colours: tuple[str, str],
    advance: Advance,
) -> Iterator[list[bytes]]:
    """The route's features in batches. The `stroke` keys are the simplestyle of web maps."""
    legs = route_legs(scenario, vehicle, route.order)
    numbers, moments = load_numbers(legs), None if times is None else _leg_times(legs, times)
    origin = scenario.origin
    for part, lines, lengths in batches(scenario.network, legs):
        vertices = list(zip(*lines.xy.T.tolist(), strict=True))
        to_cut = antimeridian.reaching(lines) if scenario.network.crs else set()
        rows = zip(
            range(part.start + 1, part.stop + 1),
            numbers[part].tolist(),
            scenario.demands.ids.take(legs.demand[part]),
            legs.loaded[part].tolist(),
            lengths.tolist(),
            pairwise(lines.first.tolist()),
            strict=True,
        )
        features, timing = [], None if moments is None else _timing(moments[part], origin)
        for leg, number, demand, loaded, length, (start, end) in rows:
            is_return = number > len(route.order)
            properties = {
                "vehicle": route.vehicle,
                "leg": leg,
                "order": None if is_return else number,
                "demand": None if is_return else demand,
                "kind": "loaded" if loaded else "empty",
                "loaded": loaded,
                "length": length,
                "unit": scenario.network.unit,
                "stroke": colours[loaded],
                "stroke-width": 3 if loaded else 2,
                "stroke-opacity": 1.0 if loaded else 0.6,
            }
            if timing is not None:
                properties |= next(timing)
            line = {"type": "LineString", "coordinates": vertices[start:end]}
            if leg - 1 - part.start in to_cut:
                line = _cut_line(lines.xy[start:end])
            feature = {"type": "Feature", "properties": properties}
            features.append(encode({**feature, "geometry": line if end > start else None}))
        yield features
        advance(len(features))


def _leg_times(legs: Legs, times: Schedule) -> Floats:
    """A row for each leg: when it begins, when it ends, and when the wait after it is over."""
    rows = np.empty((2 * len(times.done) + 1, 3))
    rows[::2, 0], rows[1::2, 0] = np.append(times.start, times.done), times.loaded
    rows[::2, 1], rows[1::2, 1] = np.append(times.at_pickup, times.end), times.at_delivery
    rows[::2, 2], rows[1::2, 2] = np.append(times.pickup, times.end), times.delivery
    return rows[int(legs.loaded[:1].sum()) :][: len(legs.loaded)]


def _timing(moments: Floats, origin: datetime | None) -> Iterator[dict[str, Any]]:
    """The properties for each row of `_leg_times`."""
    leave, arrive, begin = moments.T
    texts = (clock_texts(column, origin, "T") for column in (leave, arrive))
    numbers = np.round([leave, arrive, begin - arrive], TIME_DECIMALS).tolist()
    names = "leave_time", "arrive_time", "leave_seconds", "arrive_seconds", "wait_seconds"
    return (dict(zip(names, row, strict=True)) for row in zip(*texts, *numbers, strict=True))


def _cut_line(lonlat: Floats) -> dict[str, Any]:
    parts = [part.tolist() for part in antimeridian.cut(lonlat)]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
