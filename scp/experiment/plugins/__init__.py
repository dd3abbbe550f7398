"""Methods and patterns of the user's own. They are called only in worker processes."""
