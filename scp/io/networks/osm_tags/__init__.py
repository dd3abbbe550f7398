"""What OpenStreetMap's tags mean for a car or a truck, whichever format carries them.

The meanings are those of the OSM wiki, whose pages each module names. Values are in lower case.
"""

from scp.io.networks.osm_tags.access import Access, Tags
from scp.io.networks.osm_tags.speeds import parse_speed, usual_speed
from scp.io.networks.osm_tags.vehicle import Vehicle, vehicle_of
from scp.io.networks.osm_tags.ways import KEYS, Way, judge_way

__all__ = [
    "KEYS", "Access", "Tags", "Vehicle", "Way", "judge_way", "parse_speed", "usual_speed",
    "vehicle_of",
]  # fmt: skip
