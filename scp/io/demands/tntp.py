"""TNTP `_trips` files: a flow for each pair of zones, which becomes a demand with a count."""

import math
import re
from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands.draft import Draft
from scp.io.locations.places import Locator, Names
from scp.io.text import read_text
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Ids, limits

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_ORIGIN = re.compile(r"origin\s*([0-9]{1,18})(?![^\s;]);?", re.IGNORECASE)
_ENTRY = re.compile(rf"\s*([0-9]{{1,18}})\s*:\s*({_NUMBER})(?:\s*;|\s+|$)")
_TOTAL = re.compile(rf"<\s*TOTAL OD FLOW\s*>\s*({_NUMBER})\s*$", re.IGNORECASE | re.MULTILINE)


def read_trips(path: Path, locator: Locator, encoding: str | None) -> Draft:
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
    counts = round_keeping_total(flows)
    if (counts != flows).any():
        note(
            f"{path}: {total:,.2f} trips were rounded to {counts.sum():,}, the largest fractions "
            f"up and the others down; {counted(int((counts == 0).sum()), 'pair')} fell to 0"
        )
    lines, origins, destinations = pairs[counts > 0].T
    ids = Ids(map("{}-{}".format, origins.tolist(), destinations.tolist()))
    draft = Draft(ids, locator, path, lambda row: f"line {lines[row]}")
    draft.set_counts(counts[counts > 0].astype(np.float64))
    for stops, zones in ((draft.pickups, Ids(origins)), (draft.deliveries, Ids(destinations))):
        stops.at_nodes(np.arange(len(ids)), Names(locator.network.node_ids.find(zones), zones.take))
    return draft


def round_keeping_total(flows: Floats) -> Ints:
    """Whole numbers that add up to the rounded total, by the largest remainder method.

    >>> round_keeping_total(np.array([0.4, 0.4, 1.5, 0.7]))
    array([0, 0, 2, 1])
    """
    counts = np.floor(flows).astype(np.int64)
    spare = math.floor(math.fsum(flows) + 0.5) - int(counts.sum())
    counts[np.argsort(np.round(counts - flows, 9), kind="stable")[:spare]] += 1
    return counts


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
