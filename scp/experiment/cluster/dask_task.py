"""What a Dask worker does with a run. The client sends the text of this file with each task.

A pickled function would need the planner wherever it is unpickled, or the same Python if it were
pickled by value. Text needs neither, so the scheduler only passes it on, and a worker that lacks
the planner can say so. For that, the top of this file imports only the standard library.

Each function returns text if the worker is unfit. It completes the words "the worker ...".
"""

import importlib.metadata
import pickle
import sys


def call(name: str, *arguments: object) -> object:
    """Call a function of this file. An error becomes text, since its class may not travel."""
    try:
        return globals()[name](*arguments)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        return f"cannot run the planner ({cause}): install there what is installed here"


def check(release: str) -> str | None:
    """What keeps this worker from doing runs for a client of this release, if anything."""
    try:
        found = importlib.metadata.version("stacker-crane")
    except importlib.metadata.PackageNotFoundError:
        return f"lacks the planner: install stacker-crane {release} there"
    if found != release:
        return f"has stacker-crane {found}: install {release} there"
    from scp.experiment.local import perform_on_cluster  # noqa: F401

    return None


def perform(family: bytes, task: bytes, release: str, python: str) -> bytes | str:
    """The pickled outcome of a pickled task, for a client with this version of Python."""
    from scp.experiment.local import perform_on_cluster

    own = f"{sys.version_info.major}.{sys.version_info.minor}"
    # Cloudpickle's name marks a function that was pickled as bytecode, which is not portable.
    if own != python and b"cloudpickle.cloudpickle" in task:
        return f"has Python {own}, which cannot run these plug-ins: use Python {python} there"
    return pickle.dumps(perform_on_cluster(family, pickle.loads(task), release))
