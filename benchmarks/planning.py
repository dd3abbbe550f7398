"""`scp plan` as a whole process: start-up, scaling, large networks and lopsided demands."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

import scp
from benchmarks.harness import Setup, fresh, isolated, main, peak_memory, report, timed
from benchmarks.peers import lemon
from roadmatch import Points
from roadmatch.routing import distance_matrix
from scp.control import Run

ROOT = Path(__file__).resolve().parents[1]
_MEASURED = """
import sys
from scp.cli import main
try:
    main()
finally:
    from benchmarks.harness import peak_memory
    print(peak_memory(), file=sys.stderr)
"""


class Process(NamedTuple):
    seconds: float
    gigabytes: float
    summary: dict[str, Any]


def _plan_process(scenario: Path, repeat: int) -> Process:
    output = scenario.with_name("plan.json")
    command = [sys.executable, "-c", _MEASURED, "plan", str(scenario), "-o", str(output)]
    seconds, done = timed(
        lambda: subprocess.run(command, capture_output=True, check=True, cwd=ROOT), repeat
    )
    with output.open() as file:
        summary = json.JSONDecoder().raw_decode(file.read(4096).partition('"summary": ')[2])[0]
    return Process(seconds, int(done.stderr.split()[-1]) / 1e9, summary)


def write_with_csv(scenario: scp.Scenario, folder: Path) -> Path:
    import pyarrow
    import pyarrow.csv

    path, roads, columns = folder / "scenario.json", scenario.network.road_ids, {}
    scp.save(scp.generate.scenario(scenario.network, 0), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"demands": {"file": "trips.csv"}}))
    for end, at in (
        ("pickup", scenario.demands.pickups),
        ("delivery", scenario.demands.deliveries),
    ):
        columns[f"{end}_road"] = pyarrow.array(list(roads)).take(at.roads)
        columns[f"{end}_offset"] = np.floor(at.offsets * 1e4) / 1e4
    options = pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(pyarrow.table(columns), folder / "trips.csv", options)
    return path


def _phases(phases: dict[str, float]) -> str:
    return ", ".join(f"{name} {seconds:.2f} s" for name, seconds in phases.items())


def scaling(setup: Setup) -> None:
    """Uniform demands from CSV, plan written. The figures also go to out/scaling.json."""
    sizes = [1000, 10_000] if setup.quick else [1000, 10_000, 100_000, 1_000_000, 10_000_000]
    runs: dict[int, Process] = {}
    peer: dict[int, float] = {}
    for size in sizes:
        with TemporaryDirectory() as folder:
            path = write_with_csv(scp.generate.scenario(setup.network, size), Path(folder))
            run = runs[size] = _plan_process(path, 3 if size <= 1e6 else 1)
            if size <= 100_000:
                demands = scp.load(path).demands
                peer[size], cost = lemon(setup.city, demands.deliveries, demands.pickups)
                assert np.isclose(cost, run.summary["matching"], rtol=1e-6)
        work = f"{size:,} demands, {run.gigabytes:.2f} GB, gap {run.summary['gap']:.1g}"
        target = 2 if size == 1_000_000 else None
        tenth = peer.get(size // 10)
        report(work, ours=run.seconds, peer="LEMON on a tenth", theirs=tenth, target=target)
        print(f"    {_phases(run.summary['phases'])}")
        if before := runs.get(size // 10):
            time, memory = run.seconds / before.seconds, run.gigabytes / before.gigabytes
            print(f"    on a tenth of the demands: time × {time:.1f}, memory × {memory:.1f}")
    rows = [[size, run.seconds, run.gigabytes, peer.get(size)] for size, run in runs.items()]
    (ROOT / "out").mkdir(exist_ok=True)
    (ROOT / "out" / "scaling.json").write_text(json.dumps(rows))


def startup(setup: Setup) -> None:
    """The demo city, warm and on the first run."""
    plan = [sys.executable, "-m", "scp", "plan", str(ROOT / "scenarios" / "helsinki.json")]
    imports = [sys.executable, "-c", "import numba, scipy.sparse.csgraph"]

    def seconds(command: list[str], repeat: int, **options: Any) -> float:
        run = {"check": True, "capture_output": True, **options}
        return timed(lambda: subprocess.run(command, **run), repeat)[0]

    theirs = seconds(imports, 7)
    report("warm", ours=seconds(plan, 7), peer="importing Numba, SciPy", theirs=theirs, target=0.5)
    with TemporaryDirectory() as folder:
        cold = os.environ | {"NUMBA_CACHE_DIR": folder}
        demo = [*plan, "--plot", f"{folder}/tour.png", "--plot", f"{folder}/tour.html"]
        report("first run of make demo, with compiling", ours=seconds(demo, 1, env=cold))


def _plan_on(network: str, size: int) -> str:
    """Time and peak memory after each phase."""
    scp.plan(scp.generate.scenario("grid:120x120", 20_000))  # Compiles and loads the kernels.
    scenario, peaks, phase = scp.generate.scenario(network, size), {}, Run.phase

    def watched(run: Run, name: str) -> Any:
        with phase(run, name):
            yield
        peaks[name] = peak_memory() / 1e9

    Run.phase = contextmanager(watched)
    plan = scp.plan(scenario)
    steps = (f"{name} {plan.phases[name]:.2f} s, {peak:.2f} GB" for name, peak in peaks.items())
    roads = scenario.network.roadmap.road_count
    return f"  {roads:,} roads: {plan.seconds:.2f} s, gap {plan.gap:.1g}\n    {'; '.join(steps)}"


def region(setup: Setup) -> None:
    """100,000 demands on --network, and on a generated network of a million roads."""
    size, million = (5000, "city:5000") if setup.quick else (100_000, "city:512000")
    for network in [*filter(None, [setup.network_file]), million]:
        print(isolated(_plan_on, str(network), size)[0], flush=True)


def lopsided(setup: Setup) -> None:
    """A million demands that are far from uniform."""
    size = 10_000 if setup.quick else 1_000_000
    even = scp.generate.scenario(setup.network, size)
    roadmap, pickups, deliveries = setup.city, even.demands.pickups, even.demands.deliveries
    rng, road = np.random.default_rng(0), int(roadmap.lengths.argmax())
    edge = int(distance_matrix(roadmap, pickups[0], pickups).argmax())
    outskirts = np.argsort(distance_matrix(roadmap, pickups[edge], pickups)[0])[: size // 50]
    along = [Points([road] * size, rng.random(size) * roadmap.lengths[road]) for _ in range(2)]
    cases = {
        "uniform": (pickups, deliveries),
        "all pickups at one end of town": (pickups[rng.choice(outskirts, size)], deliveries),
        "every point on one road": along,
        "every point the same": (pickups[np.zeros(size, np.int64)],) * 2,
        "every demand its own cycle": (pickups, pickups),
    }
    scp.plan(scp.generate.scenario(setup.network, 5000, pattern="short"), time_limit=2)
    for name, (starts, ends) in cases.items():
        demands = replace(even.demands, pickups=starts, deliveries=ends)
        plan = scp.plan(replace(fresh(even), demands=demands))
        report(f"{name}, gap {plan.gap:.2g}", ours=plan.seconds)
        print(f"    {_phases(dict(plan.phases))}")


if __name__ == "__main__":
    main(scaling, startup, region, lopsided)
