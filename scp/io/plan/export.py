"""Write a plan in the format that a file's ending names."""

import os
from importlib import import_module
from pathlib import Path

from scp.io.atomic import check_ending, check_writable, write_file
from scp.messages import InputError
from scp.model import Plan, Scenario
from scp.model.geometry import road_lines
from scp.model.validation import check_belongs

_WRITERS = {".json": "plan_file", ".csv": "itinerary", ".geojson": "geojson", ".gpx": "gpx"}
"""For each ending, the module whose `chunks(plan, scenario)` gives the file's content."""


def check_output(path: str | os.PathLike[str], scenario: Scenario | None = None) -> None:
    """Refuse, before any long work, a file that `save_plan` could not write."""
    path = Path(path)
    ending = path.suffix.lower()
    hint = "; for a picture, use --plot" if ending in (".png", ".svg", ".pdf", ".html") else ""
    check_ending(path, list(_WRITERS), "the name of a plan's file", hint)
    check_writable(path)
    if scenario is not None and ending in (".geojson", ".gpx"):
        if not len(road_lines(scenario.network).xy):
            raise InputError(
                f"{path}: a map needs coordinates, and the network has none; "
                "give its nodes x and y (--nodes), or write .json or .csv"
            )
        if ending == ".gpx" and scenario.network.crs is None:
            raise InputError(
                f"{path}: GPX needs longitude and latitude, and the network has no coordinate "
                "system; name one with --crs, or write .geojson"
            )


def save_plan(plan: Plan, scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a plan, whole or not at all.

    Args:
        plan, scenario: The plan, and the scenario that it was made for.
        path: Its ending picks the format. `.json` is the plan file, `.csv` an itinerary with a row
            for each load, `.geojson` every leg along its roads, and `.gpx` each vehicle's track.
    Raises:
        InputError: The file cannot be written in that format, or the plan is for another scenario.
    """
    path = Path(path)
    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan, not a {type(plan).__name__}")
    check_belongs(plan, scenario, f"{path}: the plan")
    check_output(path, scenario)
    writer = import_module(f"{__package__}.{_WRITERS[path.suffix.lower()]}")
    write_file(path, writer.chunks(plan, scenario))
