"""The walk-through writes files, so its examples run in a folder of their own."""

import matplotlib.pyplot
import pytest


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(request, tmp_path, monkeypatch):
    if request.node.path.name == "research.md":
        (tmp_path / "scenarios").symlink_to(request.config.rootpath / "scenarios")
        monkeypatch.chdir(tmp_path)
    yield
    matplotlib.pyplot.close("all")
