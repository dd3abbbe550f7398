"""The JSON network that has no roads: its places, and a matrix or a metric between them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scp.io import spec
from scp.io.networks import matrices
from scp.io.networks.build import Nodes
from scp.io.networks.matrices.cells import from_lists
from scp.io.networks.native_nodes import listed_nodes, node_spec_rows
from scp.io.networks.options import ROAD_OPTIONS, Options
from scp.io.table import source_of
from scp.messages import InputError, quote
from scp.model import Metric, Network, limits
from scp.model.geometry import LONLAT, check_coordinates, is_geographic, normal_crs
from scp.model.places import has_name, matrix_network, metric_network
from scp.model.validation import check_positions, check_speeds, metric_name


def build(given: spec.Network, source: object) -> Network:
    """The network that `given` spells out, or that of the matrix file which it names."""
    kind = "matrix" if given.metric is None else "metric"
    _refuse_other_keys(given, kind, source)
    crs = normal_crs(given.crs, source) if given.crs else None
    unit = (given.unit or "").strip()
    places = None if given.places is None else _places(given.places, source)
    if isinstance(given.matrix, str):
        nodes = source_of(given.nodes) if isinstance(given.nodes, str) else None
        options = Options(given.weight, nodes, crs, unit or None, given.encoding, given.decimal)
        network = matrices.read(source_of(given.matrix), options, places)
    elif given.matrix is None:
        metric = metric_of(str(given.metric), given.speeds, crs, unit, source)
        network = _of_metric(metric, places, crs, unit, source)
    else:
        costs = from_lists(given.matrix, f"{source}: matrix")
        if places is None or len(places.ids) != len(costs):
            listed = "is missing" if places is None else f"has {len(places.ids):,}"
            raise InputError(f'{source}: the matrix has {len(costs):,} rows, but "places" {listed}')
        network = matrix_network(places.ids, costs, places.coordinates, crs=crs, unit=unit)
    check_coordinates(network, source)
    return replace(network, credit=given.credit or "")


def _refuse_other_keys(given: spec.Network, kind: str, source: object) -> None:
    """Refuse each key that would have no effect."""
    for key in ("roads", "file", "matrix", *spec.RULE_KEYS):
        if key != kind and getattr(given, key) is not None:
            raise InputError(f'{source}: the network has both "{kind}" and "{key}"; keep one')
    if isinstance(given.nodes, list):
        raise InputError(f'{source}: beside "{kind}", the list of nodes is called "places"')
    unused = [*ROAD_OPTIONS, *["speeds"] * (kind == "matrix")]
    what = f"a {kind}"
    if not isinstance(given.matrix, str):
        unused += ["weight", "nodes", "encoding", "decimal"]
        what = "a metric" if kind == "metric" else "a matrix that is written in JSON"
    for option in unused:
        if getattr(given, option) not in (None, False):
            advice = "; name places with --sites" if (option, kind) == ("nodes", "metric") else ""
            raise InputError(f"{source}: the option {option} does not apply to {what}{advice}")


def _places(listed: Sequence[str | int | spec.Node], source: object) -> Nodes:
    limits.check_network(source, nodes=len(listed))
    nodes = [each if isinstance(each, spec.Node) else spec.Node(each) for each in listed]
    ids, xy = listed_nodes(nodes, source, "place")
    return Nodes(ids, None if np.isnan(xy).all() else np.ascontiguousarray(xy) + 0.0)


def metric_of(
    name: str, speeds: Sequence[float] | None, crs: str | None, unit: str, source: object
) -> Metric:
    """The metric of this name, if it goes with the speeds, the reference system and the unit."""
    known = metric_name(name)
    if name == "geodesic":
        if speeds is not None:
            raise InputError(f"{source}: the geodesic metric gives metres, so it takes no speeds")
        if unit not in ("", "m") or crs not in (None, LONLAT):
            wrong = f"the unit {quote(unit)}" if unit not in ("", "m") else f"the crs {crs}"
            cause = f"gives metres between longitudes and latitudes, so it cannot have {wrong}"
            raise InputError(f"{source}: the geodesic metric {cause}")
    elif is_geographic(crs):
        raise InputError(
            f"{source}: the crs makes x and y degrees, which the {name} metric cannot measure; "
            "use the metric geodesic"
        )
    if speeds is None:
        return Metric(known)
    check_speeds(speeds, f"{source}: speeds")
    return Metric(known, (float(speeds[0]), float(speeds[1])))


def network_keys(network: Network) -> dict[str, Any]:
    """What a file says of a network with no roads. The rows of a matrix come one at a time."""
    named = np.flatnonzero(has_name(network))
    ids, xy, metric = network.node_ids.subset(named), network.coordinates, network.metric
    places = iter(ids) if xy is None else node_spec_rows(ids, xy[named])
    return {
        "metric": metric and metric.name,
        "speeds": None if metric is None or tuple(metric.speeds) == (1, 1) else metric.speeds,
        "places": places if len(named) else None,
        "matrix": None if network.matrix is None else (row.tolist() for row in network.matrix),
    }


def with_speeds(network: Network, speeds: Sequence[float], source: object) -> Network:
    """The network of a metric, with other speeds."""
    if network.metric is None:
        raise InputError(f"{source}: the option speeds applies only to a metric")
    metric = metric_of(network.metric.name, speeds, network.crs, network.unit, source)
    return replace(network, metric=metric)


def _of_metric(
    metric: Metric, places: Nodes | None, crs: str | None, unit: str, source: object
) -> Network:
    if places is None or not len(places.ids):
        return metric_network(metric, crs=crs, unit=unit)
    ids, xy = places.ids, places.coordinates
    if xy is None or np.isnan(xy).any():
        first = 0 if xy is None else int(np.isnan(xy[:, 0]).argmax())
        raise InputError(f'{source}: place {quote(ids[first])} needs "x" and "y" under a metric')
    check_positions(xy, metric, lambda row: f"{source}: place {quote(ids[row])}")
    return metric_network(metric, ids, xy, crs=crs, unit=unit)
