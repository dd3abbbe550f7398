"""`scp plot`."""

from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

from scp.cli.figure_options import (
    DpiOption,
    NoLegendOption,
    NoTitleOption,
    SizeOption,
    StyleOption,
    figure_option,
)
from scp.cli.options import ScenarioSource, with_source
from scp.messages import InputError, note
from scp.plot.files import View, check_looks, check_output, save
from scp.plot.printing import check_dpi
from scp.plot.switches import Switches, check_view

_OUTPUT = "A picture (.png, .svg, .pdf) or a page (.html). Repeatable."
_FILES = (
    "The scenario (or the options that name its files), then the plan. With no plan, one is made."
)
_VIEW = (
    "legs: every leg. flow: the traffic, as bands. auto: one of these, by size. "
    "method: the matching, its cycles and the joined tour. schedule: the vehicles against time."
)
_FORMAT = "png, svg, pdf or html, whatever the name of the file ends in."
_LABELS = "Number every load in driving order, or none. The default is as many as fit."
_TURN = "Turn a long map so that it lies level. Without this, north is up."


def _planning(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=f"{text}, if a plan is to be made.")


@with_source
def command(
    source: ScenarioSource,
    outputs: Annotated[list[Path], Option("--output", "-o", help=_OUTPUT)],
    files: Annotated[list[Path] | None, Argument(metavar="[SCENARIO] [PLAN]", help=_FILES)] = None,
    view: Annotated[str, Option(metavar="NAME", help=_VIEW)] = "auto",
    size: SizeOption = None,
    format: Annotated[str | None, figure_option("NAME", _FORMAT)] = None,
    dpi: DpiOption = 200,
    style: StyleOption = None,
    title: Annotated[str | None, figure_option("TEXT", "A title of your own.")] = None,
    no_title: NoTitleOption = False,
    no_legend: NoLegendOption = False,
    labels: Annotated[bool | None, figure_option(None, _LABELS, "--labels/--no-labels")] = None,
    turn: Annotated[bool, figure_option(None, _TURN, "--turn")] = False,
    turn_by: Annotated[
        float | None, figure_option("DEGREES", "Turn the map anticlockwise.")
    ] = None,
    method: Annotated[str | None, _planning("NAME", "The method")] = None,
    time_limit: Annotated[float | None, _planning("S", "Seconds of search")] = None,
    seed: Annotated[int | None, _planning("N", "The search's seed")] = None,
) -> None:
    """Draw a plan as a picture, or as a page to explore in a browser."""
    import scp
    from scp.plot.frame import check_turn
    from scp.plot.layout import layout_of

    chosen = cast(View, view)
    assert dpi is not None
    check_dpi(dpi)
    if no_title and title is not None:
        raise InputError("give --title or --no-title, not both")
    if turn and turn_by is not None:
        raise InputError("--turn chooses the angle itself; give it or --turn-by, not both")
    switches = Switches(
        not no_title if title is None else title, not no_legend, labels, turn_by or turn
    )
    for path in outputs:
        check_output(path, view=chosen, format=format)
        check_looks(path, format, size, style, switches)
    scenario_path, plan_path = _scenario_and_plan(files or [], source)
    if plan_path is not None and (method, time_limit, seed) != (None, None, None):
        raise InputError(
            f"--method, --time-limit and --seed are for making a plan, but {plan_path} is given"
        )
    scenario = source.load(scenario_path)
    check_view(scenario, view)
    if switches.turn:
        check_turn(layout_of(scenario.network), switches.turn)
    if plan_path is None:
        plan = scp.plan(scenario, method or "auto", time_limit=time_limit, seed=seed or 0)
    else:
        plan = scp.load_plan(plan_path, scenario)
    for path in outputs:
        save(
            scenario, plan, path, view=chosen, dpi=dpi, size=size, format=format, style=style,
            **vars(switches),
        )  # fmt: skip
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
