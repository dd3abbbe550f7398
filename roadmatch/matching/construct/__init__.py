"""Step 3: turn the optimal flow into pairs of a source and a target."""
