"""Turn the locations that users give into points on roads, and collect the faults."""
