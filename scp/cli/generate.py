"""`scp generate`"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from scp.cli.options import output_option, panel_option, refuse_overwriting
from scp.io.atomic import check_ending, check_writable
from scp.messages import InputError, counted, stage

_NETWORK = (
    "line:L, circle:L, grid:RxC, oneway-grid:RxC, radial:RINGSxSPOKES, city:NODES, tree:NODES, "
    "warehouse:AISLESxBLOCKS, square:L (no roads), or a network file. Parameters follow commas: "
    "city:500,oneway=0.6 or square:1,metric=chebyshev."
)
_PATTERN = (
    "uniform, hotspots, commute, short, hubs or, on roads, rates:FILE. "
    "Parameters follow a colon: hotspots:3,spread=0.1."
)
_reading = partial(panel_option, "For a network file")


def command(
    network: Annotated[str, Option(metavar="RECIPE|FILE", help=_NETWORK)],
    demands: Annotated[int, Option(metavar="M", help="How many demands to draw.")],
    output: Annotated[Path, output_option("The scenario to write.")],
    pattern: Annotated[str, Option(metavar="RECIPE", help=_PATTERN)] = "uniform",
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same scenario.")] = 0,
    weight: Annotated[str | None, _reading("NAME", "What to use as length.")] = None,
    nodes: Annotated[Path | None, _reading("FILE", "The nodes' coordinates.")] = None,
    crs: Annotated[str | None, _reading("NAME", "Its coordinate system.")] = None,
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1250.")] = None,
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: . or ,")] = None,
    layer: Annotated[str | None, _reading("NAME", "The layer of a GIS file.")] = None,
    directed: Annotated[bool, _reading(None, "Each row is one direction.", "--directed")] = False,
    profile: Annotated[str | None, _reading("NAME", "Which ways are roads: car or any.")] = None,
    truck: Annotated[str | None, _reading("SIZE", "Such as height=4,weight=40.")] = None,
    ignore_turns: Annotated[
        bool, _reading(None, "Allow forbidden turns and through traffic.", "--ignore-turns")
    ] = False,
) -> None:
    """Draw random demands on a generated network or your own, and write the scenario."""
    import scp
    from scp import generate
    from scp.generate.networks import check_drawable, network_file
    from scp.generate.patterns import rates_file
    from scp.generate.square import Square
    from scp.io.networks import read_network

    file = network_file(network)
    inputs = [path for path in (file, nodes, rates_file(pattern)) if path]
    check_ending(output, [".json"], "a scenario's name")
    refuse_overwriting([output], inputs)
    check_writable(output)
    given = {"weight": weight, "nodes": nodes, "crs": crs, "encoding": encoding, "decimal": decimal}
    given |= {"profile": profile, "truck": truck, "layer": layer}
    options: dict[str, Any] = {key: str(value) for key, value in given.items() if value is not None}
    options |= {
        key: on for key, on in {"directed": directed, "ignore_turns": ignore_turns}.items() if on
    }
    if options and file is None:
        flag = min(options).replace("_", "-")
        raise InputError(f"--{flag} is for a network file, but {network} is generated")
    with stage("Generating"):
        source = read_network(file, **options) if file else network
        if not isinstance(source, str):
            check_drawable(source, file)
        made = generate.scenario(source, demands, pattern=pattern, seed=seed)
    if file:
        name = made.name.removesuffix(made.made_by["network"]) + file.name
        made = replace(made, name=name, made_by={**made.made_by, "network": network, **options})
    with stage(f"Writing {output.name}"):
        scp.save(made, output, network_file=file, network_options=options)
    if isinstance(region := made.network, Square) and region.metric:
        where = f"in a square of side {region.side:g}, under the {region.metric.name} metric"
    else:
        where = f"on {counted(region.roadmap.road_count, 'road')}"
    print(f"Wrote {output}: {counted(demands, 'demand')} {where}")
