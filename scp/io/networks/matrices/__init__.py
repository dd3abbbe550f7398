"""Read a matrix of costs from a file of any supported format. docs/costs.md has the rules."""

import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from scp.io.networks.build import Nodes
from scp.io.networks.matrices.cells import Matrix
from scp.io.networks.options import ROAD_OPTIONS, Options
from scp.io.networks.signs import MATRIX_ENDINGS, MATRIX_SIGNS
from scp.io.table import Frame, Source
from scp.io.text import ending, read_head
from scp.messages import InputError, note
from scp.model import Ids, Network
from scp.model.geometry import check_coordinates
from scp.model.places import matrix_network


def read(source: Source, options: Options, places: Nodes | None = None) -> Network:
    """The network of a matrix file. `places` names its rows in order, or places its labels."""
    path = Path(source)
    options.refuse(path, "a matrix, which has no roads", *ROAD_OPTIONS)
    reader = "frames" if isinstance(source, Frame) else _reader_of(path)
    matrix: Matrix = import_module(f"{__name__}.{reader}").read(source, options)
    for option, own in (("unit", matrix.unit), ("crs", matrix.crs)):
        if own and (asked := getattr(options, option)) not in (None, own):
            raise InputError(f"{path}: the file's {option} is {own}, so it cannot be {asked}")
    nodes = Nodes(
        Ids.numbered(len(matrix.costs), 0) if matrix.ids is None else matrix.ids,
        matrix.coordinates,
        matrix.crs or options.crs,
    )
    if places is not None:
        nodes = _as_listed(nodes, places, matrix.ids is not None, path)
    elif matrix.ids is None:
        note(f"{path}: there are no labels, so the places are numbered 0 to {len(nodes.ids) - 1}")
    if options.nodes is not None:
        nodes = _placed(nodes, options.nodes, options, is_numbered=matrix.ids is None)
    unit = matrix.unit or options.unit or ""
    network = matrix_network(nodes.ids, matrix.costs, nodes.coordinates, crs=nodes.crs, unit=unit)
    check_coordinates(network, options.nodes or path)
    return network


def _reader_of(path: Path) -> str:
    """The reader's module, chosen by the file's content if that is clear, else by its ending."""
    head = read_head(path).replace(b"\0", b"")
    for reader, sign in MATRIX_SIGNS.items():
        if re.match(sign, head, re.DOTALL):
            return reader
    is_json = ending(path) == ".json" or head.lstrip().startswith(b"{")
    return MATRIX_ENDINGS.get(ending(path), "osrm" if is_json else "labelled")


def _as_listed(own: Nodes, places: Nodes, has_labels: bool, path: Path) -> Nodes:
    """The matrix's places, with the names and coordinates that a scenario lists for them."""
    count, order = len(own.ids), np.arange(len(own.ids))
    if len(places.ids) != count:
        raise InputError(
            f'{path}: the matrix has {count:,} rows, but "places" has {len(places.ids):,}'
        )
    if has_labels:
        order = places.ids.find(own.ids)
        if len(absent := np.flatnonzero(order < 0)):
            raise InputError(f'{path}: these labels are not in "places": {own.ids.named(absent)}')
    own = replace(own, ids=places.ids.subset(order))
    return (
        own if places.coordinates is None else replace(own, coordinates=places.coordinates[order])
    )


def _placed(own: Nodes, path: Source, options: Options, *, is_numbered: bool) -> Nodes:
    """The places with the coordinates that a node table gives them."""
    from scp.io.networks.node_table import placed_by

    no_zones = replace(own, zones=np.zeros(0, np.int64))
    nodes = placed_by(no_zones, path, options)
    assert nodes.coordinates is not None
    if is_numbered and own.ids[0] == "0" and np.isnan(nodes.coordinates[0, 0]):
        raise InputError(f"{path}: there is no node 0, but the matrix's places are numbered from 0")
    return nodes
