"""`scp match`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from scp.cli.options import ScenarioPath, ScenarioSource, output_option, with_source
from scp.messages import counted, format_length, note, printable, stage

_PAIRS_SHOWN = 10


@with_source
def command(
    source: ScenarioSource,
    path: ScenarioPath = None,
    outputs: Annotated[
        list[Path] | None, output_option("Write the pairs: .json or .csv. Repeatable.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print the cost and all pairs as JSON instead.")
    ] = False,
) -> None:
    """Send every delivery to a pickup at least cost, and make no tour. It ignores times."""
    from scp.cli.summary import labelled
    from scp.io.plan import pairs_file
    from scp.planner import match_demands

    outputs = outputs or []
    for output in outputs:
        pairs_file.check_output(output)
    scenario = source.load(path, outputs)
    if scenario.vehicles:
        note("the matching is of deliveries and pickups alone, with no vehicles")
    if scenario.clock is not None:
        note("the matching ignores times; scp plan keeps to them")
    with stage("Matching"):
        pairs = match_demands(scenario)
    for output in outputs:
        pairs_file.save(pairs, scenario, output)
    if as_json:
        sys.stdout.buffer.writelines(pairs_file.json_chunks(pairs, scenario))
        return

    unit, ids = scenario.network.unit, scenario.demands.ids
    rows = [("matching", format_length(pairs.cost, unit))]
    for at in range(min(_PAIRS_SHOWN, len(pairs.counts))):
        one, other = (printable(ids[int(side[at])]) for side in (pairs.deliveries, pairs.pickups))
        times = f" × {pairs.counts[at]:,}" if pairs.counts[at] > 1 else ""
        length = format_length(float(pairs.lengths[at]), unit)
        rows.append(("" if at else "pairs", f"{one} → {other}: {length}{times}"))
    if (more := len(pairs.counts) - _PAIRS_SHOWN) > 0:
        rows.append(("", f"and {more:,} more" + ("" if outputs else "; -o FILE writes them all")))
    if scenario.skipped:
        rows.append(("NOT MATCHED", counted(len(scenario.skipped), "skipped demand")))
    if outputs:
        rows.append(("wrote", ", ".join(map(str, outputs))))
    loads = counted(int(pairs.counts.sum()), "load")
    print(f"{printable(scenario.name)}: {loads}, each delivery sent to a pickup")
    print("\n".join(labelled(rows)))
