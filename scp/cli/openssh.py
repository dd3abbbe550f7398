"""Our command hides OpenSSH's `scp` on PATH, so pass on the calls that are meant for that one."""

import getopt
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Collection
from typing import NoReturn

_FLAGS = "12346ABCdfOpqRrsTtvc:D:F:i:J:l:o:P:S:X:"
_REMOTE = re.compile(r"scp://|(?![A-Za-z]:\\)[^/\\:]+:|([^/@]+@)?\[[^/]+\]:")
_PASSED = "STACKER_CRANE_PASSED"  # The programs that have handed this call on, so none does twice.


def is_meant(arguments: list[str], commands: Collection[str]) -> bool:
    """Whether these are plainly OpenSSH's arguments: a remote file, or its flags.

    >>> is_meant(["notes.txt", "host:"], ["plan"]), is_meant(["plan", "a:b.json"], ["plan"])
    (True, False)
    """
    if not arguments or arguments[0] in commands or any(re.match("--.", a) for a in arguments):
        return False
    try:
        flags, operands = getopt.getopt(arguments, _FLAGS)
    except getopt.GetoptError:
        return False
    if any(map(_REMOTE.match, operands)):
        return True
    return bool(flags) and not any(operand in commands for operand in operands)


def hand_over(arguments: list[str]) -> NoReturn:
    """Replace this process by the next `scp` on PATH that is not the planner."""
    passed = os.environ.get(_PASSED, "").split(os.pathsep)
    for folder in filter(None, os.get_exec_path()):
        program = shutil.which("scp", path=folder)
        if program and os.path.realpath(program) not in passed and not _is_ours(program):
            os.environ[_PASSED] = os.pathsep.join([*passed, os.path.realpath(program)])
            try:
                if os.name == "nt":
                    sys.exit(subprocess.call([program, *arguments]))
                os.execv(program, [program, *arguments])
            except OSError as error:
                _fail(f"{program} cannot be run: {error.strerror}")
    _fail("there is no other scp on PATH")


def _is_ours(program: str) -> bool:
    """Whether this is the launcher of any install of the planner."""
    try:
        with open(program, "rb") as file:
            return b"from scp.cli import main" in file.read(2**18)
    except OSError:
        return False


def _fail(cause: str) -> NoReturn:
    print(
        f"error: these arguments are for OpenSSH's scp, but {cause}. Nothing was copied. "
        "This scp is the Stacker Crane planner: see scp --help.",
        file=sys.stderr,
    )
    sys.exit(2)
