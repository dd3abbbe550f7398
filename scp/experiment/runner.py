"""Do the runs of a spec that a results folder does not have yet."""

import os
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from roadmatch.lowlevel import thread_count
from scp.experiment import cluster, local
from scp.experiment.charts.options import DPI, FORMATS, checked_options
from scp.experiment.charts.selection import loaded
from scp.experiment.families import build_families
from scp.experiment.plugins.registry import METHOD, PATTERN, Plugin, PluginSource, find_plugins
from scp.experiment.recipes import is_plugin
from scp.experiment.results import Family, Results, Row, load, run_of
from scp.experiment.spec import Spec, SpecSource, read_spec
from scp.experiment.store import Store, locked
from scp.experiment.tasks import Done, Outcome, Task
from scp.generate.asymptote import Limit
from scp.generate.recipe import whole_number
from scp.generate.scenarios import versions
from scp.messages import InputError, counted, note, stage, warn
from scp.plot.printing import Size, Style

_MAX_JOBS = 100_000
_FIXED_WORK = 10_000  # A run's overhead, counted in demands, for the estimate of the time left.
_FAILURES_SHOWN = 5


def run(
    spec: SpecSource,
    folder: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugin: PluginSource = None,
) -> Results:
    """Do the runs that a folder lacks, or that failed before. The same call resumes after a stop.

    Args:
        spec: The sweep, as a JSON file or a dict. A dict's `methods` may hold functions of
            `(scenario, seed)`, and its `patterns` functions of `(network, size, rng)`.
        folder: Where each run is saved as it ends.
        jobs: The runs at once. The default is one for each core, or for each thread of the cluster.
        scheduler: The address of a Dask scheduler. Without it, the runs are done on this machine.
        plugin: A Python file, or several, with the functions that the spec names as `py:NAME`.
    Returns: All results in the folder. A run that fails is recorded, and the others go on.
    Raises:
        InputError: The spec or an argument is wrong, or the folder cannot take these runs.
        ScpError: The scheduler was lost, or stopped answering.
    """
    checked, where, base, functions = read_spec(spec)
    if jobs is not None:
        jobs = whole_number(jobs, "jobs", 1, _MAX_JOBS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address like tcp://HOST:8786, not {scheduler!r}")
    wanted = dict.fromkeys(filter(is_plugin, checked.patterns), PATTERN)
    wanted |= dict.fromkeys(filter(is_plugin, checked.methods), METHOD)
    plugins = find_plugins(wanted, functions, plugin, where, checked.time_limit)
    families, pickles = build_families(checked, where, base)
    folder, release = Path(folder), versions()["stacker-crane"]
    with ExitStack() as stack:
        client = stack.enter_context(cluster.connected(scheduler, release)) if scheduler else None
        stack.enter_context(locked(folder))
        store = Store(folder, checked, families, {p.name: p.digest for p in plugins.values()})
        families = [store.families[family.network, family.pattern] for family in families]
        if tasks := _open_tasks(checked, families, plugins, store):
            if client is None:
                jobs = jobs or thread_count()
                outcomes = local.outcomes(pickles, tasks, release, jobs)
            else:
                outcomes = cluster.outcomes(client, pickles, tasks, jobs)
            store.start(checked, jobs, cluster=client is not None)
            _record(outcomes, tasks, families, store)
        store.sort()
        results, own = load(folder), set(checked.runs())
    return replace(results, failed=tuple(row for row in results.failed if run_of(row) in own))


def report(
    folder: Results | str | os.PathLike[str],
    *,
    size: "Size | None" = None,
    format: str | Sequence[str] = FORMATS,
    style: Style | None = None,
    dpi: float = DPI,
    title: bool = True,
    legend: bool = True,
) -> Path:
    """Draw the figures of an experiment, and a page that shows them.

    Args:
        folder: The saved results, or their folder. The report is written there too.
        size: Each figure's width in inches, its width and height, or a text such as "89mm". Panels
            that do not fit go on in further figures.
        format: "png", "svg" or "pdf", or several of them.
        style: A Matplotlib style or a .mplstyle file. The caller's own rcParams count too.
        dpi: The pixels per inch of a PNG.
        title: With False, panels get letters in place of names, and the page explains them.
        legend: With False, the figures have no legends.
    Returns: The path of the page.
    Raises:
        InputError: The folder holds no finished run, is damaged, or cannot be written to, or an
            argument is wrong.
    """
    from scp.experiment.charts.report import write_report

    return write_report(loaded(folder), checked_options(size, format, style, dpi, title, legend))


def _open_tasks(
    spec: Spec, families: list[Family], plugins: dict[str, Plugin], store: Store
) -> list[Task]:
    """The missing limits, then the missing runs, then the runs that failed before."""
    index = {(family.network, family.pattern): i for i, family in enumerate(families)}
    runs = spec.runs()
    missing = [run for run in runs if run not in store.rows]
    failed = [run for run in runs if run in store.rows and store.rows[run].status == "failed"]
    if saved := len(runs) - len(missing) - len(failed):
        note(f"{store.folder} already has {saved:,} of the {len(runs):,} runs")
    if failed:
        note(f"runs that failed before and are tried again: {len(failed):,}")
    if others := len(store.rows) - saved - len(failed):
        note(f"{store.folder} also keeps the runs of earlier specs: {others:,}")
    tasks = [
        Task(number, None)
        for number, family in enumerate(families)
        if family.limit is None and family.pattern not in plugins
    ]
    start = uuid4().hex
    for run in missing + failed:
        own = plugins.get(run.pattern), plugins.get(run.method)
        tasks.append(Task(index[run.network, run.pattern], run, spec.time_limit, *own, start))
    return tasks


def _record(
    outcomes: Generator[tuple[Task, Outcome], None, None],
    tasks: list[Task],
    families: list[Family],
    store: Store,
) -> None:
    failures = 0
    title = f"Doing {counted(sum(task.run is not None for task in tasks), 'run')}"
    with closing(outcomes), stage(title, sum(map(_work, tasks))) as advance:
        for task, outcome in outcomes:
            family = families[task.family]
            _save(task, outcome, family, store)
            if not isinstance(outcome, Done) and (failures := failures + 1) <= _FAILURES_SHOWN:
                what = task.run or f"the limit of {family.pattern} on {family.network}"
                warn(f"{what} failed: {outcome.error}")
            advance(_work(task))


def _save(task: Task, outcome: Outcome, family: Family, store: Store) -> None:
    if isinstance(outcome, Done):
        if isinstance(outcome.value, Limit):
            family.limit, family.limit_failure = outcome.value, ""
        else:
            store.add(replace(outcome.value, machine=store.machine_index(outcome.machine)))
    elif task.run is None:
        family.limit_failure = outcome.error
    else:
        store.add(Row(**task.run._asdict(), error=outcome.error, status="failed"))
    if task.run is None:
        store.save_manifest()


def _work(task: Task) -> float:
    return _FIXED_WORK + (task.run.size if task.run else 0)
