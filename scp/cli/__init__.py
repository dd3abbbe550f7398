"""The command line. Each command parses, calls the library and prints."""

import sys

from scp.cli import openssh

COMMANDS = ("plan", "check", "plot", "match", "generate", "experiment", "schema")


def main() -> None:
    """Run `scp`, or OpenSSH's program of that name if the arguments are meant for it."""
    arguments = sys.argv[1:]
    if openssh.is_meant(arguments, COMMANDS):
        openssh.hand_over(arguments)

    from scp.cli.app import build

    build(COMMANDS)()
