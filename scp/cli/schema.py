"""`scp schema`"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument

from scp.cli.options import output_option


class Format(StrEnum):
    """The files that have a schema."""

    scenario = "scenario"
    network = "network"
    plan = "plan"


def command(
    kind: Annotated[Format, Argument(help="The kind of file.")] = Format.scenario,
    output: Annotated[Path | None, output_option("Write it to a file instead.")] = None,
) -> None:
    """Print the JSON Schema of a scenario, network or plan file."""
    from scp.io.atomic import write_file
    from scp.io.schema import schema_json

    text = schema_json(kind.value)
    if output is None:
        sys.stdout.buffer.write(text.encode())
    else:
        write_file(output, [text.encode()])
