"""Write a plan in the format that a file's ending names."""

import os
from importlib import import_module
from pathlib import Path

from scp.io.atomic import check_ending, check_writable, write_file
from scp.io.plan import tour_file
from scp.messages import InputError
from scp.model import Network, Plan, Scenario
from scp.model.geometry import has_positions
from scp.model.validation import scenario_of

_WRITERS = {
    ".json": "plan_file",
    ".csv": "itinerary",
    ".geojson": "geojson",
    ".gpx": "gpx",
    ".tour": "tour_file",
}
"""For each ending, the module whose `chunks(plan, scenario)` gives the file's content."""


def check_output(
    path: str | os.PathLike[str], scenario: Scenario | None = None, plan: Plan | None = None
) -> None:
    """Refuse, before any long work, a file that `save_plan` could not write."""
    path = Path(path)
    ending = path.suffix.lower()
    hint = "; for a picture, use --plot" if ending in (".png", ".svg", ".pdf", ".html") else ""
    check_ending(path, list(_WRITERS), "the name of a plan's file", hint)
    check_writable(path)
    if scenario is not None and ending in (".geojson", ".gpx"):
        _check_map(path, scenario.network)
    if scenario is not None and ending == ".tour":
        tour_file.check_fits(path, scenario, plan)


def _check_map(path: Path, network: Network) -> None:
    if not has_positions(network):
        points = "nodes" if network.has_roads else "places"
        raise InputError(
            f"{path}: a map needs coordinates, and the network has none; "
            f"give its {points} x and y (--nodes), or write .json or .csv"
        )
    if path.suffix.lower() == ".gpx" and network.crs is None:
        other = ", use --metric geodesic" if network.metric else ""
        raise InputError(
            f"{path}: GPX needs longitude and latitude, and the network has no coordinate "
            f"system; name one with --crs{other}, or write .geojson"
        )


def save_plan(plan: Plan, scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a plan, whole or not at all.

    Args:
        plan, scenario: The plan, and the scenario that it was made for.
        path: Its ending picks the format. `.json` is the plan file, `.csv` an itinerary with a row
            for each load, `.geojson` a line for every leg, `.gpx` each vehicle's track, and
            `.tour` a closed tour in TSPLIB's format.
    Raises:
        InputError: The file cannot be written in that format, or the plan is for another scenario.
    """
    path = Path(path)
    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan, not a {type(plan).__name__}")
    scenario = scenario_of(plan, scenario, f"{path}: the plan")
    check_output(path, scenario, plan)
    writer = import_module(f"{__package__}.{_WRITERS[path.suffix.lower()]}")
    write_file(path, writer.chunks(plan, scenario))
