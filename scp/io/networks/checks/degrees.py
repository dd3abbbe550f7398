"""Longitudes and latitudes that are taken for x and y in a plane."""

from pathlib import Path

import numpy as np

from scp.io.networks.build import Nodes
from scp.messages import warn
from scp.model.geometry import LONLAT, is_geographic


def warn_of_degrees(path: Path, nodes: Nodes, measured: bool) -> None:
    """Warn if coordinates that are not read as degrees would be a town or region on the globe."""
    if nodes.coordinates is None or is_geographic(nodes.crs) or not (measured or nodes.crs):
        return
    xy = nodes.coordinates[~np.isnan(nodes.coordinates).any(axis=1)]
    if not len(xy) or (np.abs(xy) > (180, 90)).any() or (xy == np.round(xy, 1)).all():
        return
    if np.ptp(xy, axis=0).max() < min(5, np.abs(xy).max() / 5):
        how = "lengths are measured in the plane"
        if nodes.crs is not None:
            how = f"the coordinate system {nodes.crs[:40]} is not in degrees"
        warn(
            f"{path}: {how}, but x and y look like longitude and latitude; if they are, "
            f"add --crs {LONLAT}"
        )
