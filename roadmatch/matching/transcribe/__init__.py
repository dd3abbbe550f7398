"""Step 1: sort the points along their roads, and turn them into a convex-cost flow problem."""
