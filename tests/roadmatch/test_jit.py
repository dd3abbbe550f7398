"""The kernel cache, seen from fresh processes that call a small kernel."""

import os
import subprocess
import sys

import pytest

CALLEE = """
from roadmatch.jit import subkernel

@subkernel
def step():
    return {}
"""
CALLER = """
from callee import step
from roadmatch.jit import kernel

@kernel
def after(x):
    return x + step()

print(after(1), "cached" if after.stats.cache_hits else "compiled")
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(CALLER)
    return tmp_path


def start(folder):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(folder / "home"), "XDG_CACHE_HOME": str(folder / "home")}
    command = [sys.executable, folder / "caller.py"]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def output(process):
    return process.communicate()[0].strip()


def test_two_first_runs_at_once_leave_a_cache_that_follows_the_source(folder):
    assert [output(run)[0] for run in (start(folder), start(folder))] == ["2", "2"]
    assert output(start(folder)) == "2 cached"
    (folder / "callee.py").write_text(CALLEE.format(10))
    assert output(start(folder)) == "11 compiled"


def test_a_damaged_cache_is_replaced(folder):
    output(start(folder))
    for path in (folder / "__pycache__").glob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    assert [output(start(folder)) for _ in range(2)] == ["2 compiled", "2 cached"]


def test_a_read_only_install_uses_the_home_folder_or_no_cache(folder):
    # A file in a folder's place stops even the superuser, whom permissions do not.
    (folder / "__pycache__").touch()
    (folder / "home").touch()
    assert output(start(folder)) == "2 compiled"
    (folder / "home").unlink()
    assert [output(start(folder)) for _ in range(2)] == ["2 compiled", "2 cached"]
