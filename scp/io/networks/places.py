"""Which points of a map are one place, and how far apart the others lie."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.networks.build import number_by_appearance
from scp.model.geometry import is_geographic, parse_crs, unproject

_DEGREE = 111_200.0
_ROUND_THE_WORLD = 3.9e7


def number_places(xy: Floats, crs: str | None) -> Ints:
    """A number for each point, the same for those that round to one place."""
    degrees = is_geographic(crs)
    if crs and not degrees and len(xy) and np.ptp(xy[:, 0]) > _ROUND_THE_WORLD:
        xy, degrees = unproject(xy, crs), True
    if crs is not None:
        xy = np.round(xy, 7 if degrees else 2)  # About a centimetre.
    if degrees:
        xy[xy[:, 0] == -180, 0] = 180
    x, y = (np.unique(values, return_inverse=True)[1] for values in xy.T)
    return number_by_appearance(x * len(xy) + y)[1]


def metres_per_unit(xy: Floats, crs: str | None) -> Floats:
    """Roughly the length of a step of 1 in x and in y near these points. It is 1 with no crs."""
    if crs is None:
        return np.ones(2)
    if not is_geographic(crs):
        return np.full(2, parse_crs(crs).axis_info[0].unit_conversion_factor)
    latitudes = xy[~np.isnan(xy[:, 1]), 1]
    middle = np.radians(latitudes.mean() if len(latitudes) else 0)
    return np.array([_DEGREE * np.cos(middle), _DEGREE])


def rough_distances(a: Floats, b: Floats, crs: str | None) -> Floats:
    """The distances between nearby points, to a few percent on the map of a country."""
    steps = a - b
    if is_geographic(crs):
        steps[:, 0] -= 360 * np.rint(steps[:, 0] / 360)
    return np.asarray(np.hypot(*(steps * metres_per_unit(a, crs)).T))


def shown(point: Floats) -> str:
    """A point for a message."""
    return f"{point[0]:.10g}, {point[1]:.10g}"
