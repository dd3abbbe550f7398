"""`scp plan`"""

import sys
from pathlib import Path
from typing import Annotated, cast

from typer import Option

from scp.cli.options import ScenarioPath, ScenarioSource, output_option, with_source
from scp.messages import InputError
from scp.tour import METHODS

_PLOT = "Draw .png, .svg, .pdf or .html. Repeatable. For a size or a style, use scp plot."
_VIEW = "What --plot draws: auto, legs, flow, method or schedule."


@with_source
def command(
    source: ScenarioSource,
    path: ScenarioPath = None,
    outputs: Annotated[
        list[Path] | None, output_option("Write .json, .csv, .geojson, .gpx or .tour. Repeatable.")
    ] = None,
    plots: Annotated[
        list[Path] | None,
        Option("--plot", metavar="FILE", help=_PLOT),
    ] = None,
    view: Annotated[str, Option(metavar="NAME", help=_VIEW)] = "auto",
    as_json: Annotated[
        bool, Option("--json", help="Print the plan file instead of the summary.")
    ] = False,
    method: Annotated[str, Option(metavar="NAME", help=f"{', '.join(METHODS)}.")] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Spend up to S seconds on a better plan or bound.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the search.")] = 0,
) -> None:
    """Find the order of loads with the least empty driving, and prove how good it is."""
    import scp
    from scp.cli.summary import summary
    from scp.control.budget import interruptible
    from scp.io.plan import export, plan_file
    from scp.planner import check_options
    from scp.plot import files as pictures
    from scp.plot.switches import check_view

    outputs, plots = outputs or [], plots or []
    check_options(method, time_limit, seed)
    if view != "auto" and not plots:
        raise InputError("--view says what --plot draws; give --plot FILE too")
    chosen = cast(pictures.View, view)
    for output in outputs:
        export.check_output(output)
    for output in plots:
        pictures.check_output(output, view=chosen)
    scenario = source.load(path, outputs)
    for output in outputs:
        export.check_output(output, scenario)
    check_view(scenario, view)

    with interruptible():
        plan = scp.plan(scenario, method, time_limit=time_limit, seed=seed)
    for output in outputs:
        scp.save_plan(plan, scenario, output)
    for output in plots:
        pictures.save(scenario, plan, output, view=chosen)
    if as_json:
        sys.stdout.buffer.writelines(plan_file.chunks(plan))
    else:
        print(summary(scenario, plan, [*outputs, *plots]))
