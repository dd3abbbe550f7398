"""TNTP `_trips` files: a flow for each pair of zones, which becomes a demand with a count."""

import math
import re
from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands.draft import Draft
from scp.io.demands.flows import whole_loads
from scp.io.demands.names import Places
from scp.io.demands.pairs import draft_of_pairs
from scp.io.text import read_text
from scp.messages import InputError, quote, warn
from scp.model import Ids, limits

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_ORIGIN = re.compile(r"origin\s*([0-9]{1,18})(?![^\s;]);?", re.IGNORECASE)
_ENTRY = re.compile(rf"\s*([0-9]{{1,18}})\s*:\s*({_NUMBER})(?:\s*;|\s+|$)")
_TOTAL = re.compile(rf"<\s*TOTAL OD FLOW\s*>\s*({_NUMBER})\s*$", re.IGNORECASE | re.MULTILINE)


def read_trips(path: Path, places: Places, encoding: str | None) -> Draft:
    """A row with the id "ORIGIN-DESTINATION" for each pair that has a trip after rounding."""
    text = read_text(path, encoding)
    pairs, flows = _entries(text, path)
    with np.errstate(over="ignore"):
        total = float(flows.sum())
    limits.check_demands(total, path)
    stated = _TOTAL.search(text)
    if stated and not math.isclose(float(stated[1]), total, rel_tol=1e-4, abs_tol=0.5):
        warn(
            f"{path}: the flows add up to {total:,.2f}, but <TOTAL OD FLOW> says {stated[1]}; "
            "is the file complete?"
        )
    counts = whole_loads(flows, path)
    lines, *zones = pairs[counts > 0].T
    origins, destinations = (np.unique(side, return_inverse=True) for side in zones)
    ends = (Ids(origins[0]), origins[1]), (Ids(destinations[0]), destinations[1])
    return draft_of_pairs(*ends, counts[counts > 0], places, path, lambda row: f"line {lines[row]}")


def _entries(text: str, path: Path) -> tuple[Ints, Floats]:
    """The line, origin and destination of each flow above zero, and the flows."""
    pairs: list[int] = []
    flows: list[float] = []
    origin = None
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("~")[0].strip()
        if not line or line.startswith("<"):
            continue
        position = 0
        if start := _ORIGIN.match(line):
            origin, position = int(start[1]), start.end()
        while position < len(line):
            entry = _ENTRY.match(line, position)
            if origin is None or entry is None:
                wanted = '"Origin N"' if origin is None else '"DESTINATION : FLOW;"'
                raise InputError(
                    f"{path}, line {number}: a TNTP trips file has {wanted} here, not "
                    f"{quote(line[position:].strip(), 30)}"
                )
            position = entry.end()
            if flow := float(entry[2]):
                pairs += (number, origin, int(entry[1]))
                flows.append(flow)
        limits.check_rows(len(flows), path)
    if origin is None and not _TOTAL.search(text):
        raise InputError(f'{path}: this is not a TNTP trips file: it has no line "Origin N"')
    return np.array(pairs, np.int64).reshape(-1, 3), np.array(flows)
