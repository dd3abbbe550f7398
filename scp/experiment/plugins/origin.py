"""Tell the user's own code from installed code."""

import os
import site
import sys
import sysconfig
import traceback
from functools import cache
from importlib.util import find_spec

import roadmatch
import scp

PLANNER = ("scp", "roadmatch")


def is_own_file(path: str) -> bool:
    return not os.path.realpath(path).startswith(_installed()) and not path.startswith("<frozen")


def is_own_module(name: object) -> bool:
    """Whether a module may change between two runs without a new version number."""
    if not isinstance(name, str) or name.partition(".")[0] in PLANNER:
        return False
    if name == "__main__" or name not in sys.modules:
        return True
    facts = getattr(sys.modules[name], "__dict__", {})
    place = facts.get("__file__") or next(iter(facts.get("__path__", ())), None)
    return isinstance(place, str) and is_own_file(place)


def place_of(top: str) -> str | None:
    """The file of a top-level module, or the folder of a package. It is not imported."""
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    return next(iter(spec.submodule_search_locations or ()), spec.origin) if spec else None


def is_installed(top: str) -> bool:
    """Whether Python, the planner or an installed package has a top-level module of this name."""
    is_taken = top in sys.stdlib_module_names or top in PLANNER or top == "__main__"
    return is_taken or bool((place := place_of(top)) and not is_own_file(place))


def described(error: BaseException) -> str:
    """An error, and the last line of the user's own Python code that led to it."""
    text = f"{type(error).__name__}: {str(error)[:500]}".removesuffix(": ")
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename.startswith("<dynamic"):  # A pickled function has lost its file's name.
            return f"{text} (in {frame.name}, line {frame.lineno})"
        if os.path.isabs(frame.filename) and is_own_file(frame.filename):
            return f"{text} ({os.path.basename(frame.filename)}, line {frame.lineno})"
    return text


@cache
def _installed() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [*scp.__path__, *roadmatch.__path__]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)
