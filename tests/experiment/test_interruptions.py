import signal
import subprocess

import pytest

import scp
from scp import experiment

psutil = pytest.importorskip("psutil")


@pytest.fixture
def midway(sweep, start, wait_until, tmp_path):
    """The command, frozen with some runs saved and more to do, and its workers."""
    options = ["-o", tmp_path, "--jobs", 2, "--no-report"]
    command = start("scp", "experiment", sweep.path, *options, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(sweep.lines(tmp_path)) >= 3 or command.poll() is not None)
    command.send_signal(signal.SIGSTOP)
    assert 3 <= len(sweep.lines(tmp_path)) < len(sweep.expected)
    return command, psutil.Process(command.pid).children()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_after_kill_9_no_worker_is_left_and_no_row_is_lost(sweep, midway, wait_until, tmp_path):
    command, workers = midway
    with pytest.raises(scp.InputError, match="another experiment is running"):
        experiment.run(sweep.path, tmp_path)
    command.kill()
    command.wait()
    assert len(workers) == 2
    wait_until(lambda: all(map(is_gone, workers)))
    saved = sweep.lines(tmp_path)

    experiment.run(sweep.path, tmp_path, jobs=2)

    assert set(saved) < set(sweep.lines(tmp_path))
    assert sweep.untimed(tmp_path) == sweep.expected


def test_ctrl_c_says_how_to_resume_and_fails_no_run(sweep, midway, tmp_path):
    command, workers = midway
    command.send_signal(signal.SIGINT)
    command.send_signal(signal.SIGCONT)
    _, errors = command.communicate()

    assert command.returncode == 1
    assert "same command resumes" in " ".join(errors.split())
    assert "Traceback" not in errors
    assert all(map(is_gone, workers))
    assert all(row in sweep.expected for row in sweep.untimed(tmp_path))


def test_a_dead_worker_fails_one_run_which_is_tried_again(sweep, midway, tmp_path):
    command, workers = midway
    max(workers, key=lambda worker: worker.num_threads()).kill()
    command.send_signal(signal.SIGCONT)
    command.communicate()
    results = experiment.load(tmp_path)

    assert command.returncode == 1
    assert len(results.rows) == len(sweep.expected)
    errors = [row.error for row in results.failed]
    errors += [f["limit_failure"] for f in results.manifest["families"] if f["limit_failure"]]
    assert errors == ["the worker process was killed; it may have run out of memory"]

    assert experiment.run(sweep.path, tmp_path).limits
    assert sweep.untimed(tmp_path) == sweep.expected
