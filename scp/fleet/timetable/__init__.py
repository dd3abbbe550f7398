"""Plan loads with fixed times, for which the best plan is a matching. See docs/timetables.md."""
