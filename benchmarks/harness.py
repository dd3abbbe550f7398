"""What all benchmarks share: the command line, the city, timing, and one line for each result."""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from roadmatch import Points, Roadmap
from scp.model import Network, Scenario

T = TypeVar("T")

DEFAULT_CITY = "city:4000,oneway=0.7"


@dataclass
class Setup:
    """The options of one run."""

    network_file: Path | None
    quick: bool
    scenarios: list[Path]

    @cached_property
    def network(self) -> Network:
        """The network given, or a generated city of about Manhattan's size."""
        from scp import generate

        return generate.scenario(str(self.network_file or DEFAULT_CITY), 0).network

    @property
    def city(self) -> Roadmap:
        """A new copy each time, so that no case gains by what another prepared."""
        return _copy(self.network.roadmap)


def _copy(roads: Roadmap) -> Roadmap:
    return Roadmap(roads.tails, roads.heads, roads.lengths, roads.oneway)


def fresh(scenario: Scenario) -> Scenario:
    """The same scenario, with nothing prepared for its roads."""
    network = replace(scenario.network, roadmap=_copy(scenario.network.roadmap))
    return replace(scenario, network=network)


def main(*cases: Callable[[Setup], None]) -> None:
    """Run the cases that the command line names, or all."""
    by_name = {case.__name__: case for case in cases}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(by_name))
    parser.add_argument("--network", type=Path, help="a network file to use as the city")
    parser.add_argument("--scenario", type=Path, nargs="+", default=[], help="scenarios to plan")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(by_name):
        parser.error(f"there is no case {min(unknown)}; choose from {', '.join(by_name)}")
    setup = Setup(options.network, options.quick, options.scenario)
    for name in options.cases or by_name:
        print(f"\n{name}: {(by_name[name].__doc__ or '').strip().splitlines()[0]}", flush=True)
        by_name[name](setup)


def timed(work: Callable[[], T], repeat: int = 1) -> tuple[float, T]:
    """The least wall time of `repeat` calls, and the last result."""
    seconds = []
    for _ in range(repeat):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


def isolated(work: Callable[..., T], *arguments: Any) -> tuple[T, int]:
    """Call a module's function in a new process. Gives its result and the peak memory in bytes."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def _with_peak(work: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, int]:
    return work(*arguments), peak_memory()


def peak_memory() -> int:
    """The most memory that this process has held, in bytes."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss counts the parent's memory from before the exec.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def uniform_points(roadmap: Roadmap, count: int, seed: int) -> Points:
    """Points spread evenly over the roads' length."""
    rng = np.random.default_rng(seed)
    roads = rng.choice(roadmap.road_count, count, p=roadmap.lengths / roadmap.lengths.sum())
    return Points(roads, rng.random(count) * roadmap.lengths[roads])


def report(
    work: str,
    *,
    ours: float,
    peer: str = "",
    theirs: float | None = None,
    target: float | None = None,
    unit: str = "s",
) -> None:
    """Print one result. `target` is the least ratio of `theirs` to `ours` that we want."""
    line = f"  {work:<52} {ours:>9.4g} {unit}"
    if theirs is not None:
        line += f"   {peer} {theirs:.4g} {unit}   ratio {theirs / ours:.3g}"
        if target is not None:
            line += f"   target {target:.3g}: {'met' if theirs >= target * ours else 'MISSED'}"
    print(line, flush=True)
