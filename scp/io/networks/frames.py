"""A network from a table in memory: an edge list, or the lines of a GeoDataFrame."""

from dataclasses import replace

from scp.io.networks import columns, edge_list
from scp.io.networks.layer import from_wkb, lines_among, network_of_layer
from scp.io.networks.options import Options
from scp.io.table import Frame
from scp.model import Network, limits
from scp.model.geometry import normal_crs


def read(frame: Frame, options: Options) -> Network:
    """Where every row has a geometry, the table is read as a GIS file's layer is."""
    table = options.read_table(frame, lambda name: columns.is_needed(name, options))
    column, path = table.geometry, table.path
    if column is not None and (stated := table.systems.get(table.names[column])):
        options = replace(options, crs=options.crs or normal_crs(stated, path))
    if column is None or not len(table) or not table.filled(column).all():
        return edge_list.network_of_table(table, options)
    limits.check_network(path, roads=len(table))
    lines, kept = lines_among(from_wkb(table.texts(column), path), path)
    return network_of_layer(table.subset(kept, table.columns), lines, options)
