"""The Typer application, and how a command's failure becomes a message and an exit status."""

import functools
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from scp.cli import terminal
from scp.messages import ScpError

_BAD_INPUT = 2
_INTERRUPTED = 130


def build(commands: Iterable[str]) -> typer.Typer:
    """The program. Each name is a module of `scp.cli` with a function `command`."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in commands:
        app.command(name)(_guarded(import_module(f"scp.cli.{name}").command))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stacker-crane {version('stacker-crane')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_print_version),
    ] = False,
) -> None:
    """Order full loads on a road network for the least empty driving, with a proof."""


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**options: Any) -> None:
        from roadmatch import RoadmatchError

        try:
            with terminal.reporting():
                command(**options)
                sys.stdout.flush()
        except (ScpError, RoadmatchError) as error:
            _fail(f"error: {error}", _BAD_INPUT)
        except MemoryError:
            _fail("error: this machine has too little memory for input of this size", _BAD_INPUT)
        except BrokenPipeError:
            raise  # Typer then exits quietly, which suits `scp plan --json | head`.
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            _fail(f"error: {place}{error.strerror or error}", _BAD_INPUT)
        except KeyboardInterrupt:
            _fail("interrupted", _INTERRUPTED)

    return run


def _fail(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    raise typer.Exit(status)
