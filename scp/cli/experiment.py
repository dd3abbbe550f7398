"""`scp experiment`"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, NoReturn

from typer import Argument, Exit, Option

from scp.cli.figure_options import (
    DpiOption,
    NoLegendOption,
    NoTitleOption,
    SizeOption,
    StyleOption,
    figure_option,
)
from scp.cli.options import output_option
from scp.messages import InputError, counted, note, progress, warn

_UNFINISHED = 1
_LOG_SECONDS = 15.0
_LOG_SHARE = 0.05
_FORMAT = "png, svg or pdf. Repeatable. The default is png and pdf."


def command(
    folder: Annotated[Path, output_option("Where results go.", "FOLDER")],
    spec: Annotated[
        Path | None,
        Argument(metavar="SPEC", help="A JSON file of networks, patterns, sizes, seeds, methods."),
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at once. By default, one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    plugin: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Python code with the spec's py:NAME functions. Repeatable."),
    ] = None,
    no_report: Annotated[bool, Option("--no-report", help="Draw no figures and no page.")] = False,
    report_only: Annotated[
        bool, Option("--report-only", help="Run nothing: draw the results saved in the folder.")
    ] = False,
    size: SizeOption = None,
    formats: Annotated[list[str] | None, figure_option("NAME", _FORMAT, "--format")] = None,
    style: StyleOption = None,
    dpi: DpiOption = None,
    no_title: NoTitleOption = False,
    no_legend: NoLegendOption = False,
) -> None:
    """Run a sweep, save each run as it ends, and draw a report. Run it again to resume."""
    from scp import experiment
    from scp.experiment.charts.options import checked_options
    from scp.experiment.cluster import ClusterLostError

    given = {"size": size, "format": formats, "style": style, "dpi": dpi}
    look: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    look |= {name: False for name, off in (("title", no_title), ("legend", no_legend)) if off}
    checked_options(**look)
    if no_report and look:
        raise InputError("--no-report draws no figures, so it takes none of the options for them")
    if report_only:
        if no_report:
            raise InputError("--report-only and --no-report exclude each other")
        print(f"Report: {experiment.report(folder, **look)}")
        return
    if spec is None:
        raise InputError("give a spec to run, or --report-only to draw saved results")
    try:
        with nullcontext() if sys.stderr.isatty() else progress.shown_by(_logged):
            results = experiment.run(spec, folder, jobs=jobs, scheduler=scheduler, plugin=plugin)
        print(f"Results: {folder / 'results.csv'} ({counted(len(results.rows), 'run')})")
        if not no_report:
            print(f"Report: {experiment.report(folder, **look)}")
    except KeyboardInterrupt:
        _stop("interrupted; the finished runs are saved, and the same command resumes")
    except ClusterLostError as error:
        _stop(f"{error}; the finished runs are saved, and the same command resumes")
    if failed := len(results.failed):
        _stop(
            f"{counted(failed, 'run')} failed, as results.csv tells; the same command tries again"
        )
    if failed := sum(bool(family["limit_failure"]) for family in results.manifest["families"]):
        _stop(f"{counted(failed, 'predicted limit')} failed; the same spec tries again")


@contextmanager
def _logged(title: str, total: float | None) -> Iterator[progress.Advance]:
    """Progress as a line now and then, for the log of a batch job, where a bar cannot be drawn."""
    started = logged_at = time.monotonic()
    share = logged_share = 0.0

    def advance(amount: float) -> None:
        nonlocal share, logged_share, logged_at
        share, now = share + (amount / total if total else 0), time.monotonic()
        if now - logged_at >= _LOG_SECONDS and share - logged_share >= _LOG_SHARE:
            logged_at, logged_share = now, share
            left = timedelta(seconds=round((now - started) * max(1 / share - 1, 0)))
            note(f"{title}: {share:.0%} done, about {left} left")

    yield advance


def _stop(message: str) -> NoReturn:
    warn(message)
    raise Exit(_UNFINISHED)
