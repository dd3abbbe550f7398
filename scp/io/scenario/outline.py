"""What a scenario and the arguments of `load` say together, before any of its parts is read."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from msgspec.structs import replace as replace_keys

from scp.io import spec
from scp.io.decoding import read_json_as
from scp.io.networks.signs import JSON_MATRIX_SIGN, MATRIX_ENDINGS, MATRIX_SIGNS, TSPLIB_ENDINGS
from scp.io.scenario import in_memory
from scp.io.scenario.in_memory import file_or_table, is_path
from scp.io.table import TABLE_ENDINGS, Frame
from scp.io.text import ending, read_head
from scp.messages import InputError
from scp.model import Network
from scp.model.validation import check_handling, metric_name

T = TypeVar("T")
PathLike: TypeAlias = str | os.PathLike[str]


OTHER_ENDINGS = (
    *TABLE_ENDINGS, ".tntp", ".osm", ".pbf", ".graphml", ".shp", ".gpkg", ".fgb", ".zip", ".xml",
    *MATRIX_ENDINGS,
)  # fmt: skip
_PARTS = "a network and its demands are given with --network and --demands"
_COSTS = "--matrix or --metric may take the place of --network"
CITIES: list[spec.Demand] = []
"""Stands for the demands of a TSPLIB file, until its cities are known."""


def first_given(*values: T | None) -> T | None:
    return next((value for value in values if value is not None), None)


def stated_network(network: Any, matrix: Any, metric: str | None) -> spec.Network | Network | None:
    """The network that the arguments name, if they name one."""
    stated = {"network": network, "matrix": matrix, "metric": metric}
    if len(given := [f"--{key}" for key, value in stated.items() if value is not None]) > 1:
        raise InputError(f"{given[0]} and {given[1]} both give the costs; keep one")
    if metric is not None:
        return spec.Network(metric=metric_name(metric))
    if is_path(matrix) and re.match(JSON_MATRIX_SIGN, read_head(Path(matrix)), re.DOTALL):
        network = matrix
    elif matrix is not None:
        return spec.Network(matrix=file_or_table(matrix, "matrix"))
    if network is None or isinstance(network, Network):
        return network
    own = in_memory.network_spec(network)
    if isinstance(network, Mapping):
        _settle_network(own, in_memory.SOURCE)
    return own


def outline(
    path: PathLike | Mapping[str, Any] | None,
    network: spec.Network | Network | None,
    demands: Any,
    encoding: str | None,
    timed: bool,
) -> tuple[Path, spec.ScenarioFile, Network | None]:
    """The name for messages, the scenario with paths relative to the working folder, and its
    network if that needs no reading. `timed` says that an argument gives it a clock."""
    trips = None if demands is None else in_memory.demands_spec(demands)
    source, ready = in_memory.SOURCE, None
    if path is None:
        if network is None or trips is None:
            raise InputError(f"give a scenario file, or both parts: {_PARTS}; {_COSTS}")
        source = Path(demands) if is_path(demands) else source
        given = spec.ScenarioFile(network=spec.Network(), demands=[])
    elif isinstance(path, Mapping):
        # A dict need not hold the parts that the arguments give.
        parts: dict[str, Any] = {} if network is None else {"network": {}}
        parts |= {} if trips is None else {"demands": []}
        given, ready = in_memory.scenario_spec(parts | dict(path), _advise, timed)
        _settle(given, source)
    elif is_path(path):
        source = Path(path)
        given = _read_file(source, encoding, timed)
    else:
        raise InputError(
            f"a scenario is a path or a dict, not {type(path).__name__}; give a table as demands= "
            "or network="
        )
    if network is not None:
        if given.demands is CITIES:
            raise InputError(f"{path}: a TSPLIB file has its own costs, so it takes no others")
        ready = None
        if isinstance(network, Network):
            ready, network = network, spec.Network()
        elif (
            network == spec.Network(metric=network.metric)
            and network.metric
            and given.network.metric
        ):
            network = replace_keys(given.network, metric=network.metric)
        given.network = network
    if trips is not None:  # The old file's reading options do not apply to the new one.
        if isinstance(old := given.demands, spec.DemandFile):
            if isinstance(trips, spec.DemandFile) and trips.sites is None:
                trips.sites = None if ending(Path(trips.file)) in (".json", ".npz") else old.sites
            given.max_snap = first_given(old.max_snap, given.max_snap)
            given.skip_invalid = first_given(old.skip_invalid, given.skip_invalid)
        given.demands, given.skipped = trips, None
    return source, given, ready


def _read_file(path: Path, encoding: str | None, timed: bool) -> spec.ScenarioFile:
    if ending(path) in TSPLIB_ENDINGS or (ending(path) != ".json" and _is_tsplib(path)):
        name = re.sub(r"(?i)\.(a?tsp|txt)(\.(gz|bz2|xz))?$", "", path.name)
        costs = spec.Network(matrix=str(path))
        return spec.ScenarioFile(name=encodable(name), network=costs, demands=CITIES)
    if ending(path) == ".tour":
        raise InputError(f"{path}: this is a plan, not a scenario")
    if ending(path) in OTHER_ENDINGS:
        raise InputError(f"{path}: a scenario is a JSON file; {_PARTS}; {_COSTS}")
    given = read_json_as(spec.ScenarioFile, path, encoding, _advise, timed)
    _settle(given, path)
    return given


def _settle(given: spec.ScenarioFile, path: Path) -> None:
    """Refuse keys that contradict each other, and resolve the paths that the scenario names."""
    check_handling(given.handling or 0.0, f"{path}: handling")
    _settle_network(given.network, path)
    if isinstance(given.demands, spec.DemandFile):
        given.demands.file = _beside(path, given.demands.file)
        if given.demands.sites is not None:
            given.demands.sites = _beside(path, given.demands.sites)


def _settle_network(network: spec.Network, path: Path) -> None:
    if network.file is not None:
        if network.roads is not None or isinstance(network.nodes, list):
            if isinstance(network.file, Frame) and network.roads is None:
                raise InputError(f'{path}: beside a table of edges, "nodes" is a table or a file')
            raise InputError(f'{path}: the network has both a "file" and its own roads or nodes')
        for key in ("matrix", "metric", "places"):
            if getattr(network, key) is not None:
                raise InputError(f'{path}: the network has both "file" and "{key}"; keep one')
        for key in spec.RULE_KEYS:
            if getattr(network, key) is not None:
                cause = 'belongs beside "roads"' + " as a list" * isinstance(network.file, Frame)
                raise InputError(f'{path}: the network\'s "{key}" {cause}')
        network.file = _beside(path, network.file)
    if isinstance(network.matrix, str):
        network.matrix = _beside(path, network.matrix)
    if isinstance(network.nodes, str):
        network.nodes = _beside(path, network.nodes)


def _is_tsplib(path: Path) -> bool:
    return os.path.isfile(path) and bool(re.match(MATRIX_SIGNS["tsplib"], read_head(path)))


def encodable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _advise(value: dict[str, Any]) -> str | None:
    if "network" in value:
        return None
    if "routes" in value:
        return "this is a plan, not a scenario"
    if "durations" in value or "distances" in value:
        return "this is a matrix, not a scenario; give it with --matrix, and --demands"
    if not value.keys().isdisjoint(("roads", "features", "matrix", "metric")):
        return f'a scenario needs "network" and "demands", but this is a network; {_PARTS}'
    return None


def _beside(scenario: Path, name: str) -> str:
    """Resolve a path that the scenario names against its folder. Backslashes are accepted."""
    if isinstance(name, Frame):
        return name
    if not name.strip():
        raise InputError(f"{scenario}: the name of a file is empty")
    path = scenario.parent / name
    return str(path if os.path.exists(path) else scenario.parent / name.strip().replace("\\", "/"))
