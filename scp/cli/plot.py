"""`scp plot`."""

from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

from scp.cli.options import ScenarioSource, with_source
from scp.messages import InputError, note
from scp.plot.files import View, check_output, save
from scp.plot.printing import check_dpi

_OUTPUT = "A picture (.png, .svg, .pdf) or a page (.html). Repeatable."
_FILES = (
    "The scenario (or the options that name its files), then the plan. With no plan, one is made."
)
_VIEW = (
    "legs: every leg. flow: the traffic, as bands. auto: one of these, by size. "
    "method: the matching, its cycles and the joined tour."
)


def _planning(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=f"{text}, if a plan is to be made.")


@with_source
def command(
    source: ScenarioSource,
    outputs: Annotated[list[Path], Option("--output", "-o", help=_OUTPUT)],
    files: Annotated[list[Path] | None, Argument(metavar="[SCENARIO] [PLAN]", help=_FILES)] = None,
    view: Annotated[str, Option(metavar="NAME", help=_VIEW)] = "auto",
    dpi: Annotated[float, Option(metavar="N", help="Pixels per inch of a PNG.")] = 200,
    method: Annotated[str | None, _planning("NAME", "The method")] = None,
    time_limit: Annotated[float | None, _planning("S", "Seconds of search")] = None,
    seed: Annotated[int | None, _planning("N", "The search's seed")] = None,
) -> None:
    """Draw a plan as a picture, or as a page to explore in a browser."""
    import scp

    chosen = cast(View, view)
    check_dpi(dpi)
    for path in outputs:
        check_output(path, view=chosen)
    scenario_path, plan_path = _scenario_and_plan(files or [], source)
    if plan_path is not None and (method, time_limit, seed) != (None, None, None):
        raise InputError(
            f"--method, --time-limit and --seed are for making a plan, but {plan_path} is given"
        )
    scenario = source.load(scenario_path)
    if plan_path is None:
        plan = scp.plan(scenario, method or "auto", time_limit=time_limit, seed=seed or 0)
    else:
        plan = scp.load_plan(plan_path, scenario)
    for path in outputs:
        save(scenario, plan, path, view=chosen, dpi=dpi)
        note(f"wrote {path}")


def _scenario_and_plan(
    files: list[Path], source: ScenarioSource
) -> tuple[Path | None, Path | None]:
    """The scenario's and the plan's path. If options name the files, a lone file is the plan."""
    if len(files) > 2:
        raise InputError(f"give one scenario and at most one plan, not {len(files)} files")
    if len(files) == 2:
        return files[0], files[1]
    lone = files[0] if files else None
    return (None, lone) if source.names_files else (lone, None)
