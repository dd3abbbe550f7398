"""Write a closed tour in TSPLIB's format (Reinelt, TSPLIB 95). Its nodes are the demands' ids."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scp.messages import InputError, quote
from scp.model import Ids, Plan, Scenario

_ROWS = 2**18


def check_fits(path: Path, scenario: Scenario, plan: Plan | None = None) -> None:
    """Refuse all but one closed tour that visits each of the demands 1 to n once."""
    demands, skipped = scenario.demands, (plan or scenario).skipped
    numbered = np.zeros(len(demands) + 1, np.bool_)
    numbered[demands.ids.find(Ids.numbered(len(demands)))] = True
    if scenario.clock is not None:
        cause = "the scenario has a clock, and so routes with times"
    elif scenario.finds_fewest and not scenario.vehicles:
        cause = "the scenario asks for the fewest vehicles"
    elif scenario.vehicles:
        cause = "the scenario has vehicles"
    elif skipped:
        cause = f"demand {quote(skipped[0].demand)} is skipped"
    elif len(repeated := np.flatnonzero(demands.counts > 1)):
        cause = (
            f"demand {quote(demands.ids[repeated[0]])} has {demands.counts[repeated[0]]:,} loads"
        )
    elif not numbered[:-1].all():
        cause = f"a demand has the id {quote(demands.ids[int(numbered.argmin())])}"
    else:
        return
    raise InputError(
        f"{path}: a TSPLIB tour is one closed tour that visits each of the demands 1 to n once, "
        f"but {cause}; write .json or .csv"
    )


def chunks(plan: Plan, scenario: Scenario) -> Iterator[bytes]:
    """The file in parts. Its name is reduced to the ASCII word that other programs expect."""
    name = re.sub(r"[^\w.-]+", "_", scenario.name[:60], flags=re.A).strip("_") or "plan"
    yield (
        f"NAME : {name}.tour\nCOMMENT : Length = {plan.length:.15g}\nTYPE : TOUR\n"
        f"DIMENSION : {plan.demands}\nTOUR_SECTION\n"
    ).encode()
    for route in plan.routes:
        for start in range(0, len(route.order), _ROWS):
            ids = scenario.demands.ids.take(route.order[start : start + _ROWS])
            yield "\n".join([*ids, ""]).encode()
    yield b"-1\nEOF\n"
