"""Read a road network from a file of any supported format."""

import os
from pathlib import Path

from scp.errors import InputError
from scp.scenario import Network


def read_network(
    path: str | os.PathLike[str],
    *,
    weight: str | None = None,
    nodes: str | os.PathLike[str] | None = None,
    crs: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """The network in `path`."""
    from scp.io import network_json

    path = Path(path)
    if path.suffix.lower() != ".json":
        raise InputError(f"{path}: is not a network file of a known format")
    return network_json.read(path)
