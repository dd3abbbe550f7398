"""Methods and patterns of the user's own, in real worker processes."""

import csv
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import roadmatch
import scp
from scp import experiment, generate, planner
from scp.experiment.charts.comparisons import with_shared_bounds
from scp.experiment.plugins.digest import digest
from scp.experiment.plugins.functions import named
from scp.experiment.plugins.orders import read_orders
from scp.experiment.plugins.registry import METHOD, find_plugins

EXAMPLES = Path(__file__).parents[2] / "scenarios"
SPEC = {"networks": ["line:1"], "sizes": [6], "seeds": 1}
psutil = pytest.importorskip("psutil")


def clusters(network, size, rng):
    if not network.has_roads:
        return rng.beta(2, 5, (2, size, 2)) * network.side
    return [roadmatch.Points(rng.integers(0, 4, size), np.random.random(size)) for _ in "ab"]


def legs_of(scenario):
    """The loaded legs and the table of empty ones in a square, with no code of the planner's."""
    xy, demands = scenario.network.coordinates, scenario.demands
    pickups, deliveries = xy[demands.pickups.roads], xy[demands.deliveries.roads]
    return np.linalg.norm(pickups - deliveries, axis=1), cdist(deliveries, pickups)


def test_the_shipped_example_runs_beside_our_methods_through_one_command(tmp_path):
    assert len((EXAMPLES / "greedy.py").read_text().splitlines()) <= 15
    walk = (EXAMPLES.parent / "docs/research.md").read_text("utf-8")
    (command,) = re.findall("^scp experiment .*", walk, re.MULTILINE)
    (tmp_path / "scenarios").symlink_to(EXAMPLES)
    subprocess.run([sys.executable, "-m", *command.split()], check=True, cwd=tmp_path)

    results = experiment.load(tmp_path / "out/greedy")
    assert "py:greedy" in (results.folder / "report.html").read_text("utf-8")
    rows = {(r.network, r.seed, r.method): r for r in results.rows if r.size == 10}
    for seed in range(2):
        loaded, empty = legs_of(generate.scenario("square:1", 10, seed=seed))
        order = [0]
        while len(order) < 10:
            order.append(min(set(range(10)) - set(order), key=lambda j: empty[order[-1], j]))
        length = loaded.sum() + empty[order, np.roll(order, -1)].sum()
        assert rows["square:1", seed, "py:greedy"].length == pytest.approx(length)
        for network in ("square:1", "grid:10x10"):
            own, best = rows[network, seed, "py:greedy"], rows[network, seed, "auto"]
            assert own.loaded + own.matching <= own.lower_bound + 1e-9 <= best.length + 2e-9
            assert best.length <= own.length + 1e-9


def test_a_shared_bound_calls_a_plugin_optimal_where_enumeration_does(tmp_path):
    def as_listed(scenario, seed):
        return range(4)

    spec = {"networks": ["square:1"], "sizes": [4], "seeds": 30, "methods": [as_listed, "auto"]}
    rows = with_shared_bounds(experiment.run(spec, tmp_path, jobs=1).rows)
    verdicts = set()
    for row in (row for row in rows if row.method == "py:as_listed"):
        loaded, empty = legs_of(generate.scenario("square:1", 4, seed=row.seed))
        tours = [empty[order, np.roll(order, -1)].sum() for order in permutations(range(4))]
        assert row.lower_bound == pytest.approx(loaded.sum() + min(tours))
        assert row.optimal == (tours[0] == pytest.approx(min(tours)))
        verdicts.add(row.optimal)
    assert verdicts == {True, False}


def test_functions_serve_as_methods_and_patterns_and_spoil_nothing(tmp_path):
    step = 5

    def strides(scenario, seed, start=0):
        return (np.arange(6) * step + start) % 6

    def vandal(scenario, seed):
        scenario.demands.counts[:] = 0
        object.__setattr__(scenario.demands, "deliveries", scenario.demands.pickups)
        yield from (np.arange(6) * step) % 6

    methods = [partial(strides, start=2), vandal, lambda s, seed: scp.plan(s, "largearcs")]
    spec = {**SPEC, "networks": ["square:2", "grid:3x3"], "patterns": [clusters], "seeds": 2}
    results = experiment.run({**spec, "methods": [*methods, "largearcs"]}, tmp_path, jobs=2)

    assert not results.failed
    assert not results.limits
    rows = {(r.network, r.seed, r.method): r for r in results.rows}
    assert {row.pattern for row in results.rows} == {"py:clusters"}
    for network, seed, _ in rows:
        length = {m: row.length for (*at, m), row in rows.items() if at == [network, seed]}
        assert length["py:strides,start=2"] == pytest.approx(length["py:vandal"])
        assert length["py:lambda"] == pytest.approx(length["largearcs"])
    loaded, empty = legs_of(generate.scenario("square:2", 6, pattern=clusters, seed=1))
    expected = loaded.sum() + empty[np.arange(6), np.arange(6) - 1].sum()
    assert rows["square:2", 1, "py:vandal"].length == pytest.approx(expected)


FAULTY = """
import os, subprocess, sys, time
import numpy as np, roadmatch
print("loading")

def fine(scenario, seed, time_limit):
    assert time_limit == 0.2
    return range(6)
def raises(scenario, seed):
    return 1 / 0
def exits(scenario, seed):
    sys.exit(0)
def asks(scenario, seed):
    input()
def dies(scenario, seed):
    os._exit(7)
def drops(scenario, seed):
    return [0, 1, 2, 3, 5]
def hangs(scenario, seed):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    open(os.path.join(os.path.dirname(__file__), "pid"), "w").write(str(child.pid))
    sum(range(10**15))  # It never releases the interpreter's lock.
def unseeded(network, size, rng):
    return [roadmatch.Points([0] * size, np.random.default_rng().random(size))] * 2
def short(network, size, rng):
    return [roadmatch.Points([0], [0.5])] * 2
"""


def test_a_faulty_plugin_gives_a_failed_row_with_its_cause(tmp_path, wait_until, capsys):
    (plugin := tmp_path / "mine.py").write_text(FAULTY)
    causes = {
        "py:raises": "py:raises raised ZeroDivisionError: division by zero (mine.py, line 10)",
        "py:exits": "py:exits raised SystemExit: 0 (mine.py, line 12)",
        "py:asks": "py:asks raised EOFError: EOF when reading a line (mine.py, line 14)",
        "py:dies": "while py:dies ran, the worker process ended with status 7",
        "py:drops": "py:drops dropped 1 load (at index 4)",
        "py:hangs": "py:hangs ran past the time limit of 0.2 s",
        "py:fine": "",
    }
    spec = {**SPEC, "time_limit": 0.2, "methods": list(causes)}
    results = experiment.run(spec, tmp_path / "methods", plugin=plugin, jobs=1)
    assert {row.method: row.error for row in results.rows} == causes
    assert "loading" not in capsys.readouterr().out
    child = int((tmp_path / "pid").read_text())
    wait_until(lambda: not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie")

    spec = {**SPEC, "patterns": ["py:unseeded", "py:short"]}
    unseeded, short = experiment.run(spec, tmp_path / "patterns", plugin=plugin, jobs=1).failed
    assert "py:unseeded gives other demands each time" in unseeded.error
    assert short.error.startswith("py:short: the pattern returned Points of length 1")


def test_a_changed_plugin_is_not_mixed_with_its_old_rows(tmp_path, caplog):
    plugin, folder = tmp_path / "mine.py", tmp_path / "out"
    (tmp_path / "steps.py").write_text("STEP = 1\n")
    plugin.write_text(
        "def turn(scenario, seed, start):\n"
        "    import steps\n"
        "    return [(start + i * steps.STEP) % 7 for i in range(7)]\n"
    )
    spec = {**SPEC, "sizes": [7], "methods": ["largearcs", "py:turn,start=0|1"]}
    ours, *old = experiment.run(spec, folder, plugin=plugin).rows

    (tmp_path / "steps.py").write_text("STEP = 2\n")
    spec["methods"][1] = "py:turn,start=0"
    kept, new = experiment.run(spec, folder, plugin=plugin).rows

    assert kept == ours
    assert new.length != old[0].length
    assert "py:turn changed since the last run, so 2 old rows moved" in caplog.text
    with (folder / "outdated-1.csv").open(newline="") as file:
        assert [float(row["length"]) for row in csv.DictReader(file)] == [r.length for r in old]
    assert experiment.run(spec, folder, plugin=plugin).rows == (kept, new)


CODE = """
import functools
import numba
import numpy as np
import re, types
from random import shuffle
from scipy.stats import norm
WEIGHTS = np.array([1.0, 2.0])
class Scaled:
    def __init__(self, function): self.by = "big"; functools.update_wrapper(self, function)
    def __call__(self): pass
@Scaled
def wrapped(): return re.compile("abc"), shuffle, norm
bound = functools.update_wrapper(functools.partial(max, key="len"), max)
@numba.experimental.jitclass([("n", numba.int64)])
class Counter:
    def __init__(self): self.n = 8
EXTRAS = wrapped, bound, Counter, types.MappingProxyType({"k": "one"}), re.compile("xyz")
class Rule:
    names = {"a", "b", "c"}
    @classmethod
    def cost(cls, x): return double(x) * 3
@numba.njit
def double(x): return x * 7
@functools.cache
def helper(x, scale=4): return Rule().cost(x) * scale
def other(): return 5
def method(scenario, seed): return [helper(x) * WEIGHTS for x in range(6) if x not in {"p", "q"}]
method.extras = EXTRAS
method.step = "up"
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        *((old, "9", True) for old in ("2.0", "3", "7")),
        ("scale=4", "scale=9", True),
        ("range(6)", "range(9)", True),
        *((f'"{old}"', '"d"', True) for old in ("c", "up", "big", "len", "one", "xyz")),
        ("n = 8", "n = 9", True),
        ("return 5", "return 9", False),
        ("def method", "# A comment.\n\ndef method", False),
    ],
)
def test_an_edit_counts_as_a_change_if_the_function_can_reach_it(tmp_path, old, new, matters):
    digests = []
    for text in (CODE, CODE.replace(old, new)):
        (path := tmp_path / "mine.py").write_text(text)
        of_file = find_plugins({"py:method": METHOD}, {}, path, "", None)["py:method"].digest
        exec(text, scope := {"__name__": "__main__"})
        digests.append((of_file, digest(scope["method"]).text))
    assert [a != b for a, b in zip(*digests, strict=True)] == [matters] * 2
    assert "mine" not in sys.modules


def test_imports_are_followed_through_folders_with_no_init_file(tmp_path, monkeypatch):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/first.py").write_text("from . import second\ndef rule(): second.rule()")
    (plugin := tmp_path / "mine.py").write_text(
        "import rules.first\ndef early(a, b): rules.first.rule()\ndef apart(a, b): pass"
    )
    monkeypatch.syspath_prepend(tmp_path)

    def late(a, b):
        from rules.first import rule

        rule()

    digests = []
    for number in "12":
        (tmp_path / "rules/second.py").write_text(f"def rule(): return {number}")
        wanted = dict.fromkeys(["py:early", "py:late", "py:apart"], METHOD)
        found = find_plugins(wanted, {"py:late": late}, plugin, "", None)
        digests.append([each.digest for each in found.values()])
    assert [a != b for a, b in zip(*digests, strict=True)] == [True, True, False]
    modules = [source.module for source in found["py:early"].code.file.sources]
    assert modules == ["mine", "rules.first", "rules.second"]


RANDOM = """
import multiprocessing, numba, numpy as np
from random import shuffle
@numba.njit
def mixed(size): return np.random.permutation(size)
def same(order): return order
def pooled(scenario, seed):
    shuffle(order := list(mixed(len(scenario.demands))))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(same, [order])
"""


def test_a_plugin_may_use_processes_and_the_global_generators(tmp_path):
    (plugin := tmp_path / "mine.py").write_text(RANDOM)
    exec(RANDOM.replace("pooled", "given"), scope := {"__name__": "__main__"})
    spec = {**SPEC, "sizes": [30], "methods": ["py:pooled", scope["given"]], "time_limit": 100}
    one, other = experiment.run(spec, tmp_path / "out", plugin=plugin, jobs=1).rows
    assert (one.error, other.error, one.length) == ("", "", other.length)


def test_a_partial_is_named_by_its_keywords_only_if_text_can_hold_them():
    assert named(partial(max, n=np.int64(2), rate=1e-9)) == ("py:max,n=2,rate=1e-09", max)
    for value in (signal.SIGINT, "2", "a,b", [1], None):
        function = partial(max, n=value)
        assert named(function) == ("py:max", function)


def test_the_hash_of_a_function_is_the_same_in_every_process(tmp_path):
    script = CODE + "from scp.experiment.plugins.digest import digest\nprint(digest(method).text)"
    texts = set()
    for seed in "12":
        (path := tmp_path / f"{seed}.py").write_text("\n" * int(seed) + script)
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        texts.add(subprocess.check_output([sys.executable, path], env=environment))
    assert len(texts) == 1


def test_in_a_fleet_a_tour_is_split_and_routes_are_taken_as_they_are(tmp_path):
    def tour(scenario, seed):
        return list(range(6))

    def dealt(scenario, seed):
        return [np.arange(6)[i :: len(scenario.vehicles)] for i in range(len(scenario.vehicles))]

    spec = {**SPEC, "networks": ["square:1"], "vehicles": [1, 2], "methods": [tour, dealt]}
    rows = {(r.method, r.vehicles): r for r in experiment.run(spec, tmp_path, jobs=1).rows}
    loaded, empty = legs_of(generate.scenario("square:1", 6))

    def route(order):
        return loaded[list(order)].sum() + sum(empty[leg] for leg in pairwise(order))

    closed = scp.plan(generate.scenario("square:1", 6))
    fleet = replace(generate.scenario("square:1", 6), vehicles=tuple(map(scp.Vehicle, "ab")))
    assert read_orders(closed, fleet)[1] is False
    assert rows["py:dealt", 1].longest == pytest.approx(route(range(6)))
    assert rows["py:dealt", 2].longest == pytest.approx(max(route([0, 2, 4]), route([1, 3, 5])))
    turns = [np.roll(range(6), turn) for turn in range(6)]
    assert rows["py:tour", 1].longest == pytest.approx(min(map(route, turns)))
    best = min(
        max(route(order[:cut]), route(order[cut:]))
        for order in permutations(range(6))
        for cut in range(1, 4)
    )
    assert rows["py:tour", 2].lower_bound <= best + 1e-9 <= rows["py:tour", 2].longest + 2e-9


@pytest.mark.parametrize("seed", range(10))
def test_a_split_tour_has_the_best_cuts_after_its_longest_leg(seed):
    fleet = tuple(map(scp.Vehicle, "abc"))
    scenario = replace(generate.scenario("square:1", 9, seed=seed), vehicles=fleet)
    loaded, empty = legs_of(scenario)
    order = np.random.default_rng(seed).permutation(9)
    routes = planner.split_tour(replace(scenario, objective="longest"), order)

    def longest(parts):
        return max(loaded[part].sum() + empty[part[:-1], part[1:]].sum() for part in parts)

    opened = np.roll(order, -empty[np.roll(order, 1), order].argmax())
    assert np.concatenate(routes).tolist() == opened.tolist()
    best = min(longest(np.split(opened, cuts)) for cuts in combinations(range(1, 9), 2))
    assert longest(routes) == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "returned None"),
        ({0, 1, 2}, "of type set"),
        ([], "dropped 3 loads"),
        (["1", "2", "3"], "not ids"),
        ([1, 2, 3], "the index 3, but indices run from 0 to 2"),
        ([-1, 0, 1], "the index -1"),
        ([0, 1, 2, 0], "do not repeat its first load"),
        ([0, 1, 1], r"dropped 1 load \(at index 2\) and repeated 1 load \(at index 1\)"),
        ([0, 1.5, 2], "other than whole numbers"),
        ([0, np.nan, 2], "other than whole numbers"),
        ([True, False, True], "other than whole numbers"),
        ([0, [1, 2]], "other than whole numbers"),
        ([[0], [1, 2]], "2 routes, but the run takes one closed tour"),
        (([0, 1, 2], 7.5), "of type float"),
    ],
)
def test_what_is_no_order_is_refused_with_the_cause(returned, cause):
    with pytest.raises(scp.InputError, match=cause):
        read_orders(returned, generate.scenario("line:1", 3))


@pytest.mark.parametrize(
    ("code", "method", "cause"),
    [
        (None, "py:f", r"mine\.py: cannot be read"),
        ("def f(:\n", "py:f", r"mine\.py: line 1 is not Python"),
        ("\0", "py:f", "is not Python"),
        ("\nimport nowhere", "py:f", r"raised ModuleNotFoundError.*\(mine\.py, line 2\)"),
        ("raise SystemExit(3)", "py:f", "raised SystemExit"),
        ("def greedy(a, b): pass", "py:gredy", "no function gredy .* did you mean greedy"),
        ("f = 3", "py:f", "no function f"),
        (
            "def f(a): pass",
            "py:f",
            r"called with \(scenario, seed\), but this function takes \(a\)",
        ),
        ("def f(a, b): pass", "py:f,k=1", "unexpected keyword argument 'k'"),
        pytest.param("#" * 2**24 + "#", "py:f", "the limit is 16,777,216", id="large"),
    ],
)
def test_a_bad_plugin_file_is_refused_before_anything_is_made(tmp_path, code, method, cause):
    if code is not None:
        (tmp_path / "mine.py").write_text(code)
    with pytest.raises(scp.InputError, match=cause):
        experiment.run({**SPEC, "methods": [method]}, tmp_path / "out", plugin=tmp_path / "mine.py")
    assert not (tmp_path / "out").exists()


def test_functions_that_cannot_be_told_apart_or_sent_are_refused(tmp_path):
    lock = threading.Lock()
    with pytest.raises(scp.InputError, match="second function or object with the name lambda"):
        experiment.run({**SPEC, "methods": [lambda a, b: 1, lambda a, b: 2]}, tmp_path)
    with pytest.raises(scp.InputError, match="cannot be sent to a worker"):
        experiment.run({**SPEC, "methods": [lambda a, b: lock]}, tmp_path)


@pytest.mark.parametrize("name", ["ring-and-lane", "valley-matrix", "helsinki", "crane-aisle"])
def test_empty_distances_add_up_to_what_check_measures(name):
    scenario = replace(scp.load(EXAMPLES / f"{name}.json"), vehicles=())
    plan = scp.plan(scenario, "largearcs")
    order, table = plan.routes[0].order, scp.empty_distances(scenario)
    assert table[order, np.roll(order, -1)].sum() == pytest.approx(plan.empty)
    assert scp.empty_distances(scenario, 1, [2, 0]) == pytest.approx(table[1, [2, 0]])
    assert scp.empty_distances(scenario, [], 0).shape == (0,)
    greedy = runpy.run_path(EXAMPLES / "greedy.py")["greedy"](scenario, 0)
    assert np.bincount(greedy).tolist() == scenario.demands.counts.tolist()
    for wrong in (-1, len(table), ["1"], [0.5], [[0]]):
        with pytest.raises(scp.InputError, match="pickups"):
            scp.empty_distances(scenario, 0, wrong)
