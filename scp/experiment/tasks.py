"""What a worker does. A task carries all that it needs, so workers share no disk."""

import os
import pickle
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from numba.core import event

import scp
from scp.experiment.plugins import running
from scp.experiment.plugins.calls import Caller, Notify
from scp.experiment.plugins.registry import Plugin
from scp.experiment.results import Machine, Row
from scp.experiment.spec import Run
from scp.generate.asymptote import Limit, limit_of
from scp.generate.scenarios import draw_scenario, versions
from scp.messages import InputError, ScpError
from scp.model import Plan, Vehicle

ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("ROADMATCH", "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
_LENGTHS: tuple[str, ...] = ("length", "loaded", "empty", "matching", "lower_bound")
_PHASES: tuple[str, ...] = ("measure", "match", "join", "improve")
_IMPORT_SECONDS = 0.3  # The cost that is assumed if a run imported any module.
_TOLERATED_SHARE = 0.01  # A run is repeated if compiling and imports took more of its time.


class Task(NamedTuple):
    """A run for the family with this index. If `run` is None, the task is to compute its limit."""

    family: int
    run: Run | None
    time_limit: float | None = None
    pattern: Plugin | None = None
    method: Plugin | None = None
    experiment: str = ""
    """Tells one start of an experiment from another."""


class Done(NamedTuple):
    value: Row | Limit
    machine: Machine


class Failed(NamedTuple):
    error: str


Outcome: TypeAlias = Done | Failed


def perform(family: bytes, task: Task, release: str, notify: Notify = lambda _: None) -> Outcome:
    """Do a task on a pickled network and law. Any error becomes the outcome."""
    os.environ.update(ONE_THREAD)  # Times then do not depend on how many runs share a machine.
    try:
        if (own := machine().versions["stacker-crane"]) != release:
            return Failed(f"the worker has release {own}, not {release}")
        if task.run is None:
            network, law = pickle.loads(family)
            return Done(limit_of(network, law), machine())
        with _start_up_costs() as costs:
            row = _measure(family, task, task.run, notify)
        if sum(costs) > _TOLERATED_SHARE * (row.seconds or 0):
            row = _measure(family, task, task.run, notify)
        return Done(row, machine())
    except Exception as error:
        return failure(error)


def failure(error: BaseException) -> Failed:
    """An error as one short line."""
    text = str(error) if isinstance(error, ScpError) else f"{type(error).__name__}: {error}"
    return Failed(" ".join(text.split()).removesuffix(":")[:1000].strip())


def _measure(family: bytes, task: Task, run: Run, notify: Notify) -> Row:
    network, law = pickle.loads(family)  # Unpickled anew, so runs share no cached indexes.
    call = Caller(run.size, run.seed, task.time_limit, notify)
    started = time.perf_counter()
    if task.pattern is None:
        scenario = draw_scenario(network, law, run.size, run.seed)
        drawing = time.perf_counter() - started
    else:
        scenario, drawing = running.draw(task.pattern, network, call)
    if run.vehicles:
        fleet = tuple(Vehicle(str(number + 1)) for number in range(run.vehicles))
        scenario = replace(scenario, vehicles=fleet, objective="longest")
    started = time.perf_counter()
    if task.method is None:
        plan = scp.plan(scenario, method=run.method, time_limit=task.time_limit, seed=run.seed)
        plan = replace(plan, seconds=time.perf_counter() - started)
    else:
        plan = running.plan(task.method, scenario, call)
    if plan.skipped:  # Its length would not compare with that of a plan which serves all.
        raise InputError(f"the plan leaves out loads: {plan.skipped[0].reason}")
    return _row(run, plan, drawing)


def _row(run: Run, plan: Plan, generate_seconds: float) -> Row:
    phases, lengths = _PHASES, _LENGTHS
    if run.vehicles:
        phases, lengths = (*phases, "split"), (*lengths, "longest")
    seconds = {
        "seconds": plan.seconds,
        "generate_seconds": generate_seconds,
        **{f"{phase}_seconds": plan.phases.get(phase, 0.0) for phase in phases},
    }
    figures: dict[str, Any] = {name: round(value, 6) for name, value in seconds.items()}
    figures |= {name: float(getattr(plan, name)) for name in lengths}
    return Row(**run._asdict(), cycles=int(plan.cycles), optimal=bool(plan.optimal), **figures)


@contextmanager
def _start_up_costs() -> Iterator[list[float]]:
    """Collect the seconds spent on compiling or loading kernels, and on imports.

    Which kernels a run needs depends on its instance, so no warm-up could cover them all.
    """
    costs: list[float] = []
    modules = len(sys.modules)
    with event.install_timer("numba:compiler_lock", costs.append):
        yield costs
    if len(sys.modules) > modules:
        costs.append(_IMPORT_SECONDS)


@cache
def machine() -> Machine:
    processor, memory = platform.processor() or platform.machine(), None
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0]
    with suppress(AttributeError, ValueError, OSError):
        memory = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    libraries = versions("numpy", "scipy", "numba", "highspy")
    return Machine(
        processor=processor.strip(": \t"),
        cores=os.cpu_count(),
        memory_gib=memory,
        system=f"{platform.system()} {platform.machine()}",
        versions={**libraries, "python": platform.python_version()},
    )
