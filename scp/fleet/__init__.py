"""Plans for several vehicles, or with a shift limit. docs/fleets.md explains the method."""
