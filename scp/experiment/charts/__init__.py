"""The figures of an experiment, and the report that shows them."""
