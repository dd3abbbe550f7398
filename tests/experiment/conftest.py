import json
import subprocess
import sys
import time
from dataclasses import asdict

import pytest

from scp import experiment

PATIENCE = 180  # Seconds; enough to compile every kernel on a busy machine.


def _wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.01)


class Sweep:
    """A spec with enough runs to be disturbed midway, and its undisturbed results."""

    def __init__(self, folder):
        self.path = folder / "spec.json"
        spec = {"networks": ["grid:3x3"], "sizes": [8, 5000], "seeds": 40, "methods": ["largearcs"]}
        self.path.write_text(json.dumps(spec))
        self.expected = self.untimed(experiment.run(self.path, folder / "calm", jobs=1).folder)

    @staticmethod
    def untimed(folder):
        rows = map(asdict, experiment.load(folder).rows)
        return [{key: value for key, value in row.items() if "seconds" not in key} for row in rows]

    @staticmethod
    def lines(folder):
        path = folder / "results.csv"
        return path.read_bytes().split(b"\n")[1:-1] if path.exists() else []


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    return Sweep(tmp_path_factory.mktemp("sweep"))


@pytest.fixture
def wait_until():
    return _wait_until


@pytest.fixture
def start():
    """Start `python -m` with these arguments, for no longer than the test."""
    processes = []

    def started(*arguments, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
        processes.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options))
        return processes[-1]

    yield started
    for process in processes:
        with process:
            process.kill()
