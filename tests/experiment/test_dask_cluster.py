"""Real Dask programs on the loopback address. A preload makes one look like another install."""

import copy
import json
import logging
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import cloudpickle
import pytest

import scp
from scp import experiment
from scp.experiment import cluster
from scp.experiment.cluster import dask_scheduler, dask_task
from scp.experiment.tasks import Failed, Task
from scp.generate.scenarios import versions

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

RELEASE = versions()["stacker-crane"]
WITHOUT_PLANNER = """
import importlib.metadata, sys
sys.modules["scp"] = sys.modules["roadmatch"] = None
def version(name, real=importlib.metadata.version):
    return real("absent" if name == "stacker-crane" else name)
importlib.metadata.version = version
"""
OLD_DASK = """
import distributed.versions
def packages(names, real=distributed.versions.get_package_info):
    return {**real(names), "distributed": "2024.1.0"}
distributed.versions.get_package_info = packages
"""
OLD_SCHEDULER = f"""{OLD_DASK}
def dask_setup(scheduler):
    scheduler.handlers["update-graph"] = scheduler.stream_handlers["update-graph"] = lambda: None
"""
OLD_WORKER = f"""{OLD_DASK}
import dask.task_spec
dask.task_spec.Task.__setstate__ = None
"""
freezes = pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")


class Cluster:
    """Each program finds its own ports. One chosen for it could be taken before it starts."""

    def __init__(self, start, folder, wait_until, preload):
        self._start, self._folder, self._wait_until = start, folder, wait_until
        self.scheduler, self.address = self._dask("scheduler", preload, "scheduler", "--port", 0)

    def worker(self, name, preload=""):
        """The process and the address of a new worker."""
        options = ["--nthreads", 1, "--no-nanny", "--worker-port", "20000:20999"]
        return self._dask(name, preload, "worker", self.address, *options)

    def _dask(self, name, preload, *arguments):
        home = self._folder / name
        home.mkdir()
        (home / "preload.py").write_text(preload)
        log, environment = home / "log", {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(home)}
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with log.open("w") as stderr:
            options = {"cwd": home, "env": environment, "stderr": stderr}
            process = self._start("dask", *arguments, *local, "--preload", "preload.py", **options)
        is_scheduler = name == "scheduler"
        self._wait_until(
            lambda: ("dashboard at" if is_scheduler else "Registered") in log.read_text()
        )
        connections = psutil.Process(process.pid).net_connections()
        assert {connection.laddr.ip for connection in connections} == {"127.0.0.1"}
        label = "Scheduler at:" if is_scheduler else "Start worker at:"
        return process, log.read_text().split(label)[1].split()[0]


@pytest.fixture
def new_cluster(start, tmp_path, wait_until, monkeypatch):
    """By default, the scheduler lacks the planner. It must not need it."""
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)
    monkeypatch.setattr(dask_scheduler, "POLL_SECONDS", 0.1)
    return lambda preload=WITHOUT_PLANNER: Cluster(start, tmp_path, wait_until, preload)


class Script:
    """A family that runs this code on the worker, as it is unpickled. Its task then fails."""

    def __init__(self, code):
        self.code = code

    def __reduce__(self):
        return exec, (self.code, {})


def outcomes_of(client, *scripts):
    families = [pickle.dumps(Script(script)) for script in scripts]
    tasks = [Task(index, None) for index in range(len(scripts))]
    for task, outcome in cluster.outcomes(client, families, tasks, None):
        yield task.family, outcome


def once(folder, code):
    """Code that only the first worker to get here runs."""
    return f"import os\ntry: os.mkdir({str(folder)!r})\nexcept OSError: pass\nelse: {code}\n"


def finishing(text):
    return f"raise ValueError({text!r})"


def logging_state():
    loggers = [logging.root, *logging.root.manager.loggerDict.values()]
    return {
        logger.name: (logger.level, logger.propagate, logger.handlers[:], logger.filters[:])
        for logger in loggers
        if isinstance(logger, logging.Logger)
        and (logger.level or logger.handlers or logger.filters)
    }


def test_unfit_workers_are_named_and_spared_and_a_lost_one_changes_no_result(
    sweep, new_cluster, wait_until, tmp_path, caplog
):
    dask, folder = new_cluster(), tmp_path / "out"
    pool = ThreadPoolExecutor()
    running = pool.submit(experiment.run, sweep.path, folder, scheduler=dask.address)
    wait_until(lambda: "has no workers" in caplog.text or running.done())
    with distributed.Client(dask.address, timeout=120, set_as_default=False) as client:
        assert client.sync(client.scheduler.adaptive_target) >= 1

    bare, bare_address = dask.worker("bare", WITHOUT_PLANNER)
    old, old_address = dask.worker("old", OLD_WORKER)
    wait_until(lambda: old_address in caplog.text and bare_address in caplog.text)
    with pytest.raises(
        scp.InputError, match=r"no worker of the cluster can do runs; tcp.* install"
    ):
        experiment.run(sweep.path, tmp_path / "refused", scheduler=dask.address)
    assert not (tmp_path / "refused").exists()

    doomed, _ = dask.worker("doomed")
    wait_until(lambda: len(sweep.lines(folder)) >= 5 or running.done())
    doomed.kill()
    assert len(sweep.lines(folder)) < len(sweep.expected)
    dask.worker("other release of Dask", OLD_DASK)  # It works, so nothing is said about it.
    assert running.result(180).limits
    assert sweep.untimed(folder) == sweep.expected
    assert (bare.poll(), old.poll()) == (None, None)
    said = [message for message in caplog.messages if "has no workers" not in message]
    assert sorted(said) == sorted([
        f"the worker {bare_address} gets no runs, as it lacks the planner: "
        f"install stacker-crane {RELEASE} there",
        f"the worker {old_address} gets no runs, as it has Dask 2024.1.0, which does not work "
        f"with Dask {distributed.__version__} here: install one version on all machines",
    ])  # fmt: skip


def test_plugins_travel_to_a_worker_which_outlives_a_hang_and_a_change(new_cluster, tmp_path):
    dask, plugin = new_cluster(), tmp_path / "mine.py"
    worker, _ = dask.worker("worker")
    spec = {"networks": ["line:1"], "sizes": [7], "time_limit": 0.1}
    scenario = scp.generate.scenario("line:1", 7)

    def hangs(scenario, seed):
        while True:
            pass

    for step, methods in ((1, [hangs, "py:turn"]), (2, ["py:turn"])):
        plugin.write_text(f"def turn(scenario, seed): return [i * {step} % 7 for i in range(7)]")
        options = {"scheduler": dask.address, "plugin": plugin}
        hung, row = experiment.run({**spec, "methods": methods}, tmp_path / "out", **options).rows
        assert hung.error == "py:hangs ran past the time limit of 0.1 s"
        assert row.length == scp.check(scenario, order=[i * step % 7 for i in range(7)]).plan.length
    assert worker.poll() is None


def test_a_worker_knows_what_it_cannot_run(monkeypatch):
    assert dask_task.check(RELEASE) is None
    assert dask_task.check("99") == f"has stacker-crane {RELEASE}: install 99 there"
    family, task = pickle.dumps(Script(finishing("ran"))), pickle.dumps(Task(0, None))
    with mock.patch.dict(os.environ):
        assert pickle.loads(dask_task.perform(family, task, RELEASE, "3.0")) == ("ValueError: ran",)
    bytecode = pickle.dumps(cloudpickle.dumps(lambda: 0))
    assert "use Python 3.0 there" in dask_task.perform(family, bytecode, RELEASE, "3.0")
    monkeypatch.setitem(sys.modules, "scp.experiment.local", None)
    assert "cannot run the planner (ModuleNotFoundError" in dask_task.call("check", RELEASE)


def test_a_killed_scheduler_gives_one_line_and_fails_no_run(
    sweep, new_cluster, start, wait_until, tmp_path
):
    dask, folder = new_cluster(), tmp_path / "out"
    spec = tmp_path / "long.json"
    spec.write_text(json.dumps({**json.loads(sweep.path.read_text()), "seeds": 5000}))
    dask.worker("worker")
    options = ["-o", folder, "--scheduler", dask.address]
    command = start("scp", "experiment", spec, *options, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(sweep.lines(folder)) >= 5 or command.poll() is not None)
    dask.scheduler.kill()

    (line,) = command.communicate(timeout=180)[1].splitlines()
    assert line.startswith(f"warning: the connection to the Dask scheduler at {dask.address} was")
    assert command.returncode == 1
    assert len(experiment.load(folder).rows) == len(sweep.lines(folder)) >= 5


def test_a_scheduler_of_another_dask_is_refused(sweep, new_cluster, tmp_path, caplog):
    dask = new_cluster(OLD_SCHEDULER)
    with pytest.raises(
        scp.InputError, match=r"scheduler at .* has Dask 2024\.1\.0, which does not"
    ):
        experiment.run(sweep.path, tmp_path / "out", scheduler=dask.address)
    assert not caplog.messages
    assert not (tmp_path / "out").exists()


@freezes
def test_a_frozen_scheduler_ends_the_experiment_and_finished_runs_are_fetched(
    new_cluster, monkeypatch, caplog
):
    dask = new_cluster()
    dask.worker("worker")
    freeze = f"import os; os.kill({dask.scheduler.pid}, {signal.SIGSTOP})\n"
    settings = sys.modules["dask.config"].config
    before = logging_state(), copy.deepcopy(settings), warnings.filters[:]
    with cluster.connected(dask.address, RELEASE) as client:
        monkeypatch.setattr(dask_scheduler, "SILENT_SECONDS", 2)
        outcomes = outcomes_of(client, freeze + finishing("finished"), finishing("never began"))
        assert next(outcomes) == (0, Failed("ValueError: finished"))
        with pytest.raises(cluster.ClusterLostError, match="has not answered for 2 s"):
            next(outcomes)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with (
        pytest.raises(scp.InputError, match="not frozen"),
        cluster.connected(dask.address, RELEASE),
    ):
        pass
    assert not client.is_alive()
    assert not caplog.messages
    assert (logging_state(), settings, warnings.filters) == before


@freezes
def test_the_runs_of_a_frozen_worker_go_to_another(new_cluster, monkeypatch, tmp_path, caplog):
    dask = new_cluster()
    addresses = [dask.worker(name)[1] for name in "ab"]
    script = once(tmp_path / "frozen", f"os.kill(os.getpid(), {signal.SIGSTOP})")
    with cluster.connected(dask.address, RELEASE) as client:
        monkeypatch.setattr(dask_scheduler, "SILENT_SECONDS", 2)
        outcomes = list(outcomes_of(client, script + finishing("finished")))
    assert outcomes == [(0, Failed("ValueError: finished"))]
    assert any(f"the worker {address} has not answered" in caplog.text for address in addresses)


def test_only_a_run_that_keeps_killing_workers_is_blamed(new_cluster, monkeypatch):
    monkeypatch.setattr("scp.experiment.cluster.dask_workers._MAX_DEATHS", 2)
    dask = new_cluster()
    for name in "ab":
        dask.worker(name)
    with cluster.connected(dask.address, RELEASE) as client:
        outcomes = dict(outcomes_of(client, finishing("harmless"), "import os; os._exit(1)"))
    assert outcomes[0] == Failed("ValueError: harmless")
    assert "several workers died" in outcomes[1].error


@pytest.fixture
def listener():
    """A socket of the test's own, and its address. It never answers."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(180)
        yield server, f"tcp://127.0.0.1:{server.getsockname()[1]}"


@freezes
def test_ctrl_c_ends_the_wait_for_a_silent_scheduler(listener, monkeypatch, caplog):
    server, address = listener
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt():
        connection, _ = server.accept()
        connection.recv(1)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return connection

    with ThreadPoolExecutor() as pool:
        accepted = pool.submit(interrupt)
        with pytest.raises(KeyboardInterrupt), cluster.connected(address, RELEASE):
            pass
    signal.signal(signal.SIGINT, previous)
    accepted.result().close()
    assert not caplog.messages


def test_a_server_of_another_kind_is_refused(listener, monkeypatch, caplog):
    server, address = listener
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)

    def greet():
        with server.accept()[0] as connection:
            connection.sendall(b"220 This is not Dask.\r\n")

    with ThreadPoolExecutor() as pool:
        for _ in range(2):  # One line is the client's, and one asks for the version.
            pool.submit(greet)
        with pytest.raises(scp.InputError, match="another protocol"):
            cluster.connected(address, RELEASE).__enter__()
        for _ in range(2):  # Release a greeter that was never called.
            socket.create_connection(server.getsockname()).close()
    assert not caplog.messages


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        (lambda port: f"tcp://127.0.0.1:{port}", "within 0.3 s"),
        (lambda port: f"tcp://127.0.0.1:{port + 2**16}", "ports end at 65535"),
        (lambda port: f"http://127.0.0.1:{port}", "unknown address scheme"),
    ],
)
def test_an_address_without_a_scheduler_is_refused(sweep, tmp_path, monkeypatch, address, cause):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(scp.InputError, match=f"no Dask scheduler answers.*{cause}"):
            experiment.run(sweep.path, tmp_path / "out", scheduler=address(deaf.getsockname()[1]))
    assert not (tmp_path / "out").exists()
