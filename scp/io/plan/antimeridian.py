"""Cutting lines where they cross the longitude 180, as section 3.1.9 of RFC 7946 asks."""

import numpy as np

from roadmatch.arrays import Floats
from scp.model import Polylines


def reaching(lines: Polylines) -> set[int]:
    """The lines in which the longitude jumps from one side of the antimeridian to the other."""
    steps = np.flatnonzero(np.abs(np.diff(lines.xy[:, 0])) > 180)
    owner = np.searchsorted(lines.first, steps, "right") - 1
    return set(owner[steps + 1 < lines.first[owner + 1]].tolist())


def cut(lonlat: Floats) -> list[Floats]:
    """The parts of a line on either side. One that only touches the antimeridian stays whole.

    >>> [part.tolist() for part in cut(np.array([[179.0, 0], [-179, 2]]))]
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    if not (np.abs(np.diff(lonlat[:, 0])) > 180).any():
        return [lonlat]
    lonlat = lonlat.copy()
    # A vertex on the antimeridian takes the side of the last one that is not, or of the first.
    off = np.abs(lonlat[:, 0]) != 180
    before = np.maximum.accumulate(np.where(off, np.arange(len(off)), off.argmax()))
    lonlat[:, 0] = np.copysign(lonlat[:, 0], lonlat[before, 0])
    parts = np.split(lonlat, np.flatnonzero(np.abs(np.diff(lonlat[:, 0])) > 180) + 1)
    for index in range(len(parts) - 1):
        (lon, lat), (next_lon, next_lat) = parts[index][-1], parts[index + 1][0]
        edge, near, far = np.copysign(180, lon), 180 - abs(lon), 180 - abs(next_lon)
        crossing = round(lat + (next_lat - lat) * near / (near + far), 7)
        if near:
            parts[index] = np.vstack([parts[index], [edge, crossing]])
        parts[index + 1] = np.vstack([[-edge, crossing], parts[index + 1]])
    return parts
