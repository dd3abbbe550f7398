"""Demands from counts between named places, as in a matrix or a TNTP file."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Ints
from scp.io.demands.columns import ENDS
from scp.io.demands.draft import Draft
from scp.io.demands.names import Places, find_loosely, warn_of_unnamed_nodes
from scp.io.locations.places import Names
from scp.model import Ids

End: TypeAlias = tuple[Ids, Ints]
"""Names of places, and which of them each pair has."""


def draft_of_pairs(
    origins: End,
    destinations: End,
    counts: Ints,
    places: Places,
    path: Path,
    place: Callable[[int], str],
) -> Draft:
    """A row with the id "ORIGIN-DESTINATION" for each pair."""
    ids = Ids(map("{}-{}".format, *(labels.take(used) for labels, used in (origins, destinations))))
    if any("-" in label for labels, _ in (origins, destinations) for label in labels):
        ids = Ids.numbered(len(ids)) if len(ids.repeats()) else ids  # As for a-b, c and a, b-c.
    draft, sites = Draft(ids, places.locator, path, place), places.sites
    draft.set_counts(counts.astype(np.float64))
    both = zip(ENDS, (draft.pickups, draft.deliveries), (origins, destinations), strict=True)
    for end, stops, (labels, used) in both:
        known = sites.key_for(list(labels)) if sites else places.locator.network.node_ids
        names = Names(find_loosely(known, list(labels))[used], _texts(labels, used))
        if sites:
            sites.enter(stops, draft.faults, end, np.arange(len(ids)), names)
        else:
            stops.at_nodes(np.arange(len(ids)), names)
    if not sites:
        warn_of_unnamed_nodes(places.locator, path)
    return draft


def _texts(labels: Ids, used: Ints) -> Callable[[Ints], list[str]]:
    return lambda rows: labels.take(used[rows])
