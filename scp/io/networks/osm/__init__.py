"""OpenStreetMap files: PBF, XML, and the JSON of the Overpass API."""

from scp.io.networks.osm.reader import read

__all__ = ["read"]
