"""One cycle through all tasks: a closed tour, or one vehicle's route. See docs/methods.md."""

# Here, so that --help needs no NumPy.
METHODS = ("auto", "largearcs", "exact", "smallarcs", "fhk", "splice")
