"""Signs that a map is misread. Each gets a warning, or is mended if the file settles it."""

from scp.io.networks.checks.look_alikes import warn_of_look_alikes
from scp.io.networks.checks.tips import warn_of_missed_nodes
from scp.model import Network
from scp.model.geometry import check_coordinates


def check_network(network: Network, where: object) -> None:
    """The checks that hold for a network of any format."""
    check_coordinates(network, where)
    warn_of_look_alikes(network.node_ids, where)
    warn_of_missed_nodes(network, where)
