"""`scp check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scp.cli.options import ScenarioSource, with_scenario_options
from scp.errors import InputError

if TYPE_CHECKING:
    from scp.checking import Verdict


@with_scenario_options
def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[SCENARIO] PLAN",
            help="The scenario (or give --network and --demands), then the plan: "
            "a plan file or an itinerary.",
        ),
    ],
    source: ScenarioSource,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            help="If the routes are sound, write the plan with true figures: "
            ".json, .csv, .geojson or .gpx.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            help="Seconds of planning to settle a claim that the quick bound cannot. 0 skips it.",
        ),
    ] = None,
) -> None:
    """Verify a plan, measure it again and compare it with the bound. Exit status 1 if it fails."""
    import scp
    from scp.checking.report import as_json_text, as_text
    from scp.io.export import check_output
    from scp.io.text import opened

    if len(files) > 2:
        raise InputError(f"give one scenario and one plan, not {len(files)} files")
    if len(files) == 1 and not source.names_files:
        raise InputError("give the scenario and then the plan: scp check SCENARIO PLAN")
    for path in outputs or ():
        check_output(path)
    scenario = source.load(files[0] if len(files) == 2 else None)
    verdict = scp.check(scenario, files[-1], time_limit=time_limit)
    print(as_json_text(verdict) if as_json else as_text(verdict, scenario))
    if not verdict.ok:
        raise typer.Exit(1)
