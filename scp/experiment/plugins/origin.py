"""Tell the user's own code from installed code."""

import os
import site
import sys
import sysconfig
import traceback
from functools import cache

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
    file = getattr(sys.modules[name], "__file__", None)
    return isinstance(file, str) and is_own_file(file)


def described(error: BaseException) -> str:
    """An error, and the last line of the user's own code that led to it."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if is_own_file(f.filename)]
    place = (
        f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})" if frames else ""
    )
    return f"{type(error).__name__}: {str(error)[:500]}".removesuffix(": ") + place


@cache
def _installed() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [*scp.__path__, *roadmatch.__path__]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)
