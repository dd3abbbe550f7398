"""The parts of a scenario that a program gives as dicts, lists and tables, and not as files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scp.io import spec
from scp.io.decoding import decode_as
from scp.io.plain import as_json
from scp.io.structured import Advise
from scp.io.table.frame import Frame, as_list, is_column, is_dict_of_columns, is_frame
from scp.messages import InputError
from scp.model import Network

SOURCE = Path("the scenario")
"""What messages call a scenario that has no file. Its folder is the working directory."""

_NAMES = {
    "network": "the table of edges",
    "nodes": "the table of nodes",
    "demands": "the table of demands",
    "sites": "the table of sites",
    "matrix": "the matrix",
}
_NETWORK_KEYS = frozenset(("roads", "edges", "links", "nodes", "places", "matrix", "speeds"))
"""The keys whose lists make a dict a network object, and not the columns of a table of edges."""


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def file_or_table(value: Any, role: str) -> str:
    """The name of the file that the argument `role` gives, or a `Frame` in its place."""
    if is_path(value):
        return os.fsdecode(value)
    is_array = isinstance(value, np.ndarray) and value.ndim == 2
    if _is_table(value) or isinstance(value, list | tuple) or (is_array and role == "matrix"):
        return Frame(_NAMES[role], value)
    if isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1:
        return Frame(_NAMES[role], as_list(value))
    hint = ""
    if is_array:
        hint = "; name its columns in a dict, or see scp.from_points and scp.from_matrix"
    elif hasattr(value, "adj"):
        hint = "; scp.from_graph takes a graph"
    elif method := next((name for name in ("collect", "to_frame") if hasattr(value, name)), None):
        hint = f"; its {method}() gives one"
    elif isinstance(value, Mapping):
        hint = "; in a dict of columns, every value is a list or an array"
    raise InputError(f"{role} must be a path or a table, not {type(value).__name__}{hint}")


def _is_table(value: object) -> bool:
    return is_frame(value) or is_dict_of_columns(value)


def _is_edge_table(value: Any) -> bool:
    return is_frame(value) or (is_dict_of_columns(value) and _NETWORK_KEYS.isdisjoint(value))


def network_spec(value: Any) -> spec.Network:
    """What the argument `network` says: a file, a table of edges or a network object."""
    if not isinstance(value, Mapping) or _is_edge_table(value):
        return spec.Network(file=file_or_table(value, "network"))
    return scenario_spec({"network": value, "demands": []})[0].network


def demands_spec(value: Any) -> list[spec.Demand] | spec.DemandFile:
    """What the argument `demands` says: a file, a table, or what a scenario holds there."""
    if isinstance(value, Mapping):
        is_spelled_out = "file" in value and not is_column(value["file"])
    else:
        is_spelled_out = is_column(value) and not is_frame(value) and _has_locations(value)
    if is_spelled_out:
        return scenario_spec({"network": {}, "demands": value})[0].demands
    return spec.DemandFile(file_or_table(value, "demands"))


def _has_locations(rows: Any) -> bool:
    """Whether these are the demands of a scenario file, and not the flat rows of a table."""
    first = next(iter(rows), None)
    if isinstance(first, Mapping):
        return any(isinstance(each, Mapping) for each in first.values())
    return not len(rows)


def scenario_spec(
    given: Mapping[str, Any], advise: Advise | None = None, timed: bool = False
) -> tuple[spec.ScenarioFile, Network | None]:
    """The dict as if a file had held it, and the `Network` that stands in it, if one does."""
    keys, network, demands = dict(given), given.get("network"), given.get("demands")
    ready = network if isinstance(network, Network) else None
    if ready is not None:
        keys["network"] = {}
    elif _is_edge_table(network):
        keys["network"] = {"file": network}
    elif isinstance(network, Mapping) and _is_table(network.get("roads")) and "file" not in network:
        keys["network"] = {"file" if key == "roads" else key: v for key, v in network.items()}
    if _is_table(demands):
        keys["demands"] = {"file": demands}
    frames = {part: _set_aside(keys, part) for part in ("network", "demands")}
    data = as_json(keys, SOURCE)
    decoded = decode_as(spec.ScenarioFile, data, SOURCE, advise, "the dict", timed)
    for part, own in frames.items():
        for key, frame in own.items():
            setattr(getattr(decoded, part), key, frame)
    return decoded, ready


def _set_aside(keys: dict[str, Any], part: str) -> dict[str, str]:
    """The tables in one part of a scenario, by key. Their names take their place in a copy."""
    if not isinstance(own := keys.get(part), Mapping):
        return {}
    frames = {}
    for key in ("file", "nodes", "matrix") if part == "network" else ("file", "sites"):
        value = own.get(key)
        if _is_table(value) or (key == "matrix" and isinstance(value, np.ndarray)):
            frames[key] = file_or_table(value, part if key == "file" else key)
    keys[part] = {**own, **frames}
    return frames
