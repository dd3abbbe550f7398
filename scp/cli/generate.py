"""`scp generate`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from scp import progress
from scp.cli.options import refuse_overwriting
from scp.errors import InputError

_NETWORK = (
    "line:L, circle:L, grid:RxC, oneway-grid:RxC, radial:RINGSxSPOKES, city:NODES, tree:NODES, "
    "warehouse:AISLESxBLOCKS, or a network file. Parameters follow commas: city:500,oneway=0.6."
)
_PATTERN = (
    "uniform, hotspots, commute, short, hubs or rates:FILE. "
    "Parameters follow a colon: hotspots:3,spread=0.1."
)
_FILES = "For a network file"


def command(
    network: Annotated[str, Option(metavar="RECIPE|FILE", help=_NETWORK)],
    demands: Annotated[int, Option(metavar="M", help="How many demands to draw.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The scenario to write.")
    ],
    pattern: Annotated[str, Option(metavar="RECIPE", help=_PATTERN)] = "uniform",
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same scenario.")] = 0,
    weight: Annotated[
        str | None, Option(metavar="NAME", help="What to use as length.", rich_help_panel=_FILES)
    ] = None,
    nodes: Annotated[
        Path | None, Option(metavar="FILE", help="The nodes' coordinates.", rich_help_panel=_FILES)
    ] = None,
    crs: Annotated[
        str | None, Option(metavar="NAME", help="Its coordinate system.", rich_help_panel=_FILES)
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Such as cp1250.", rich_help_panel=_FILES)
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The decimal mark: . or ,", rich_help_panel=_FILES)
    ] = None,
) -> None:
    """Draw random demands on a generated network or your own, and write the scenario."""
    import scp
    from scp import generate
    from scp.generate.networks import network_file
    from scp.generate.patterns import rates_file
    from scp.io.networks import read_network
    from scp.io.wording import counted

    file = network_file(network)
    _check_output(output, [file, nodes, rates_file(pattern)])
    given = {"weight": weight, "nodes": nodes, "crs": crs, "encoding": encoding, "decimal": decimal}
    options = {name: str(value) for name, value in given.items() if value is not None}
    if options and file is None:
        raise InputError(f"--{min(options)} is for a network file, but {network} is generated")
    with progress.stage("Generating"):
        source = read_network(file, **options) if file else network
        made = generate.scenario(source, demands, pattern=pattern, seed=seed)
    if file:
        name = made.name.removesuffix(made.made_by["network"]) + file.name
        made = replace(made, name=name, made_by={**made.made_by, "network": network, **options})
    with progress.stage(f"Writing {output.name}"):
        scp.save(made, output, network_file=file, network_options=options)
    roads = counted(made.network.roadmap.road_count, "road")
    print(f"Wrote {output}: {counted(demands, 'demand')} on {roads}")


def _check_output(output: Path, inputs: list[Path | None]) -> None:
    from scp.io.atomic import check_writable

    if output.suffix.lower() != ".json":
        raise InputError(f"{output}: a scenario's name must end in .json")
    refuse_overwriting([output], [path for path in inputs if path])
    check_writable(output)
