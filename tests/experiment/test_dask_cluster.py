import json
import os
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

import scp
from scp import experiment
from scp.experiment import cluster

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture
def dask(start, tmp_path):
    """Start a Dask program on the loopback address, in a folder of its own."""

    def started(name, *arguments):
        home = tmp_path / name
        home.mkdir()
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(home)}
        http = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return start("dask", *arguments, "--host", "127.0.0.1", *http, cwd=home, env=environment)

    return started


@pytest.fixture
def scheduler(dask, tmp_path, wait_until):
    """Each program finds its own ports. One chosen for it could be taken before it starts."""
    file = tmp_path / "scheduler.json"
    process = dask("scheduler", "scheduler", "--port", 0, "--scheduler-file", file)
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def test_a_cluster_that_loses_a_worker_gives_the_same_results(
    sweep, dask, scheduler, start, wait_until, tmp_path
):
    process, address = scheduler
    worker = ["worker", address, "--nthreads", 1, "--no-nanny", "--worker-port", "20000:20999"]
    workers = [dask(name, *worker) for name in "ab"]
    with distributed.Client(address, timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
    for program in (process, *workers):
        connections = psutil.Process(program.pid).net_connections()
        assert {connection.laddr.ip for connection in connections} == {"127.0.0.1"}

    folder = tmp_path / "results"
    options = ["-o", folder, "--scheduler", address, "--no-report"]
    command = start("scp", "experiment", sweep.path, *options)
    wait_until(lambda: len(sweep.lines(folder)) >= 10 or command.poll() is not None)
    workers[0].kill()
    assert len(sweep.lines(folder)) < len(sweep.expected)

    assert command.wait(180) == 0
    assert sweep.untimed(folder) == sweep.expected
    assert experiment.load(folder).limits


def test_a_lost_scheduler_ends_the_experiment_and_fails_no_run(
    sweep, scheduler, wait_until, tmp_path, caplog
):
    process, address = scheduler
    distributed.Client(address, timeout=120).close()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(experiment.run, sweep.path, tmp_path / "out", scheduler=address)
        wait_until(lambda: "has no workers" in caplog.text or running.done())
        process.kill()
        with pytest.raises(cluster.ClusterLostError):
            running.result(120)
    assert experiment.load(tmp_path / "out").rows == ()


def test_an_address_where_nothing_listens_is_refused(sweep, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(scp.InputError, match="no Dask scheduler answers"):
            experiment.run(sweep.path, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
