"""What the page needs of a timed plan. Its times are seconds since the first vehicle starts."""

from datetime import datetime
from typing import Any

import numpy as np

from scp.io import palette
from scp.messages import format_time
from scp.plot.page_arrays import array, whole
from scp.plot.scene import Scene
from scp.plot.timeline import STATES, Timeline

USAGE_STEPS = 1000
_COLOURS = (palette.LOADED, palette.LOADED_FLOW, palette.EMPTY, palette.ROAD)


def clock_data(scene: Scene, has_legs: bool) -> dict[str, Any]:
    """The day, the vehicles in use through it, and if the page `has_legs`, when each is driven."""
    timeline = Timeline(scene)
    (first, last), usage = timeline.span, timeline.usage(USAGE_STEPS)
    origin = timeline.origin and timeline.origin.replace(tzinfo=None)
    data = {
        "first": first,
        "length": last - first,
        "origin": origin and (origin - datetime(1970, 1, 1)).total_seconds(),
        "ends": [format_time(time, origin) for time in (first, last)],
        "states": list(zip(STATES, _COLOURS, strict=True)),
        "steps": array(usage.times - first, "<f8"),
        "inUse": whole(usage.counts.ravel()),
        "vehicles": scene.plan.vehicles,
    }
    if not has_legs:
        return data
    legs = scene.legs
    # A leg is a load's own or leads to its pickup, unless it is the last one, to a vehicle's end.
    load = np.minimum(np.cumsum(legs.loaded) - legs.loaded, len(timeline.demand) - 1)
    moments = np.where(
        legs.loaded,
        np.array([timeline.loaded, timeline.at_delivery, timeline.delivery])[:, load],
        np.array([timeline.sets_off, timeline.at_pickup, timeline.pickup])[:, load],
    )
    home = np.flatnonzero(legs.demand < 0)
    moments[0, home] = timeline.done[(np.cumsum(legs.loaded) - 1)[home]]
    moments[1:, home] = timeline.ends[scene.route[home]]
    times = dict(zip(("leaves", "arrives", "works"), moments, strict=True))
    times |= {"routeStarts": timeline.starts, "routeEnds": timeline.ends}
    return data | {key: array(np.nan_to_num(each - first), "<f8") for key, each in times.items()}
