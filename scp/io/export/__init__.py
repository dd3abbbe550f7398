"""Write a plan in the format that a file's ending names."""

import os
from importlib import import_module
from pathlib import Path

from scp.errors import InputError
from scp.io.atomic import atomic_write, check_writable
from scp.io.plan_file import plan_chunks
from scp.result import Plan
from scp.scenario import Scenario

ENDINGS = (".json", ".csv", ".geojson", ".gpx")


def check_output(path: str | os.PathLike[str], scenario: Scenario | None = None) -> None:
    """Refuse, before any long work, a file that `save_plan` could not write."""
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        picture = ending in (".png", ".svg", ".pdf", ".html")
        raise InputError(
            f"{path}: the name of a plan's file must end in .json, .csv, .geojson or .gpx"
            + ("; for a picture, use --plot" if picture else "")
        )
    check_writable(path)
    if scenario is not None and ending in (".geojson", ".gpx"):
        from scp.geometry import road_lines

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
    """Write `plan` to `path`, whole or not at all.

    The ending picks the format: `.json` is the plan file, `.csv` an itinerary with a row for
    each load, `.geojson` every leg along its roads, and `.gpx` a track for each vehicle.
    """
    path = Path(path)
    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan, not a {type(plan).__name__}")
    if not _is_for(plan, scenario):
        raise InputError(f"{path}: the plan was made for another scenario")
    check_output(path, scenario)
    ending = path.suffix.lower()
    if ending == ".json":
        chunks = plan_chunks(plan)
    else:
        module = "itinerary" if ending == ".csv" else ending[1:]
        chunks = import_module(f"{__name__}.{module}").chunks(plan, scenario)
    with atomic_write(path) as file:
        file.writelines(chunks)


def _is_for(plan: Plan, scenario: Scenario) -> bool:
    """Whether the routes number the same demands and name the scenario's vehicles."""
    ids, names = scenario.demands.ids, {vehicle.id for vehicle in scenario.vehicles}
    if any(route.vehicle not in names for route in plan.routes) if names else len(plan.routes) > 1:
        return False
    others = {route._ids for route in plan.routes} - {ids}
    return all(list(other) == list(ids) for other in others)
