"""Ways to make a first tour, with no search."""
