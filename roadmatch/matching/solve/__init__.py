"""Step 2: find the least-cost flow, and the potentials that prove it optimal."""
