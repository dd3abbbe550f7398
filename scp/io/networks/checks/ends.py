"""Fit the lines of a table to the nodes that it names."""

from dataclasses import replace

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, owners
from scp.io.networks import columns
from scp.io.networks.build import Nodes
from scp.io.networks.checks.tips import NEAR, tips_of, turned_by_neighbours
from scp.io.networks.conventions import GMNS
from scp.io.networks.places import rough_distances
from scp.io.table import Table
from scp.messages import counted, note, quote, warn
from scp.model import Polylines
from scp.model.geometry import fit_lines, is_geographic, project


def fitted(
    table: Table, nodes: Nodes, tails: Ints, heads: Ints, shapes: Polylines
) -> tuple[Nodes, Polylines, Bools]:
    """The nodes placed at their lines' ends, the lines from tail to head, and those turned."""
    rows = np.flatnonzero(np.diff(shapes.first))
    known = nodes.coordinates
    if known is None:
        known = np.full((len(nodes.ids), 2), np.nan)
    elif nodes.crs is not None and not is_geographic(nodes.crs):
        shapes = _projected(table, known[tails], known[heads], shapes, nodes.crs)
    before = tips_of(shapes, rows)
    if np.isnan(known[tails[rows]] + known[heads[rows]]).any():
        shapes = turned_by_neighbours(shapes, tails, heads, nodes.crs)
    coordinates, shapes = fit_lines(known, shapes, tails, heads)
    turned = np.zeros(len(tails), np.bool_)
    turned[rows] = (tips_of(shapes, rows) != before)[: len(rows)].any(axis=1)
    if turned.any():
        note(f"{table.path}: turned {counted(int(turned.sum()), 'line')} drawn from head to tail")
    return replace(nodes, coordinates=coordinates), shapes, turned


def _projected(
    table: Table, tails: Floats, heads: Floats, shapes: Polylines, crs: str
) -> Polylines:
    """The lines, projected where they are in degrees and meet their nodes only that way."""
    line = owners(shapes.first)
    beyond = np.bincount(line[(np.abs(shapes.xy) > (180, 90)).any(axis=1)], minlength=len(tails))
    rows = np.flatnonzero((beyond == 0) & (np.diff(shapes.first) > 0))
    if not len(rows):
        return shapes
    start, gaps = shapes.xy[shapes.first[rows]], []
    for points in (start, project(start, crs)):
        gaps.append(np.fmin(*(rough_distances(at[rows], points, crs) for at in (tails, heads))))
    if not len(rows := rows[(gaps[0] > NEAR) & (gaps[1] <= NEAR)]):
        return shapes
    xy, moved = shapes.xy.copy(), np.isin(line, rows)
    xy[moved] = project(xy[moved], crs)
    note(
        f"{table.path}: the geometry of {counted(len(rows), 'road')} is in longitude and latitude, "
        "and was projected to the coordinate system of the nodes"
    )
    return Polylines(shapes.first, xy)


def warn_of_turned(table: Table, one_way: Bools) -> None:
    """Warn of these one-way roads, whose lines were turned: either could be their direction."""
    pair = columns.find_pair(table, columns.ENDS)
    if pair and one_way.any() and columns.convention_of(table) is not GMNS:
        start, end = (quote(table.names[column]) for column in pair)
        warn(
            f"{table.where(int(one_way.argmax()))}: the line runs against the order of {start} and "
            f"{end}, as on {counted(int(one_way.sum()), 'one-way road')} in all; their direction "
            "follows those columns, so remove the two if it follows the lines"
        )
