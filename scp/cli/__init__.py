"""The command line. Each command parses, calls the library and prints."""

import gc
import sys

from scp.cli import openssh

COMMANDS = ("plan", "check", "plot", "match", "generate", "experiment", "schema")


def main() -> None:
    """Run `scp`, or OpenSSH's program of that name if the arguments are meant for it."""
    arguments = sys.argv[1:]
    if openssh.is_meant(arguments, COMMANDS):
        openssh.hand_over(arguments)

    # Importing Numba and SciPy makes many long-lived objects. Garbage collection over them, during
    # the import and at exit, would take a fifth of a small run.
    gc.set_threshold(500_000)
    from scp.cli.app import build

    named = [name for name in arguments[:1] if name in COMMANDS]  # The others need no loading.
    try:
        build(named or COMMANDS)()
    finally:
        gc.freeze()


# CPython keeps frames in chunks of 16 KiB, and maps a new chunk for every call that crosses the end
# of one. Deep imports can do that thousands of times. A large frame gets one chunk that holds all.
main.__code__ = main.__code__.replace(co_stacksize=2**16)
