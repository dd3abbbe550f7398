"""A day of a GTFS feed as demands: each trip is a load from its first stop to its last."""
