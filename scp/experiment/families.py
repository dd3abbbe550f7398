"""Build every network and pattern of a spec once, so that a bad one stops nothing midway.

A family's random network, centres and hubs come from seed 0, or from the recipe's own `seed=N`.
A run's seed draws only the demands, so all runs of a family tend to one limit.
"""

import hashlib
import pickle
from pathlib import Path

from scp import generate
from scp.errors import InputError
from scp.experiment.results import Family
from scp.experiment.spec import Spec
from scp.generate.laws import Law, Rates
from scp.generate.networks import network_file
from scp.generate.patterns import pattern_law
from scp.generate.scenarios import draw_scenario
from scp.scenario import Network

_PROBE_DEMANDS = 1000


def build_families(spec: Spec, where: str, folder: Path) -> tuple[list[Family], list[bytes]]:
    """Each family's record, and its network and law pickled for the workers."""
    families, pickles = [], []
    for name in spec.networks:
        place = where
        try:
            network = generate.network(network_file(name, folder) or name)
            place = f"{where}: on {name}"
            laws = [pattern_law(network, pattern, 0, folder) for pattern in spec.patterns]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        for pattern, law in zip(spec.patterns, laws, strict=True):
            family = Family(
                network=name,
                pattern=pattern,
                fingerprint=_fingerprint(network, law),
                unit=network.unit,
                credit=network.credit,
            )
            families.append(family)
            pickles.append(pickle.dumps((network, law)))
    return families, pickles


def _fingerprint(network: Network, law: Law) -> str:
    """A hash of the roads and of a trial draw, which also shows a change in NumPy's streams."""
    roadmap, probe = network.roadmap, draw_scenario(network, law, _PROBE_DEMANDS, 0).demands
    arrays = [roadmap.tails, roadmap.heads, roadmap.lengths, roadmap.oneway]
    for points in (probe.pickups, probe.deliveries):
        arrays += [points.roads, points.offsets]
    if isinstance(law, Rates):
        arrays += [law.origins, law.destinations, law.rates]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()[:32]
