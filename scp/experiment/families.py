"""Build every network and pattern of a spec up front, so that a bad one fails before any run.

A family's random network, centres and hubs come from seed 0, or from the recipe's own `seed=N`.
A run's seed draws only the demands, so all runs of a family tend to one limit.
"""

import hashlib
import pickle
from collections import defaultdict
from itertools import product
from pathlib import Path

from scp import generate
from scp.costs import lanes_of
from scp.experiment.recipes import is_plugin
from scp.experiment.results import Family
from scp.experiment.spec import Spec
from scp.generate.laws import Law, Rates
from scp.generate.networks import network_file
from scp.generate.patterns import pattern_law
from scp.generate.recipe import Stream, random_stream
from scp.generate.scenarios import draw_scenario
from scp.messages import InputError, counted, warn
from scp.model import Network
from scp.tour.solver import check_applies

_PROBE_DEMANDS = 1000


def build_families(spec: Spec, where: str, folder: Path) -> tuple[list[Family], list[bytes]]:
    """Each family's record, and its network and law pickled for the workers.

    A plug-in pattern has no law here, since it is called only in a worker.
    """
    families, pickles, networks = [], [], {}
    for name in spec.networks:
        place = where
        try:
            network = generate.network(network_file(name, folder) or name)
            place = f"{where}: on {name}"
            laws = [
                None if is_plugin(pattern) else pattern_law(network, pattern, 0, folder)
                for pattern in spec.patterns
            ]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        networks[name] = network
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
    _check_methods(spec, where, networks)
    return families, pickles


def _check_methods(spec: Spec, where: str, networks: dict[str, Network]) -> None:
    """Refuse a method that can do none of its runs, and warn of one that can do only some."""
    refusals = defaultdict(list)
    repeats = len(spec.patterns) * len(spec.seeds) * (len(spec.vehicles) or 1)
    for name, network in networks.items():
        for method, size in product(spec.methods, spec.sizes):
            try:
                check_applies(method, network, size)
            except InputError as error:
                refusals[method].append(f"on {name}, {error}")
    for method, causes in refusals.items():
        if len(causes) == len(networks) * len(spec.sizes):
            raise InputError(f"{where}: {causes[0]}")
        runs = counted(len(causes) * repeats, "run")
        warn(f"{where}: {runs} of {method} will fail: {causes[0]}")


def _fingerprint(network: Network, law: Law | None) -> str:
    """A hash of the costs, their rules and a trial draw, which shows a change in NumPy too."""
    probe = law and draw_scenario(network, law, _PROBE_DEMANDS, 0)
    network = probe.network if probe else network
    roadmap = network.roadmap
    arrays = [roadmap.tails, roadmap.heads, roadmap.lengths, roadmap.oneway]
    if lanes := lanes_of(network):
        arrays += [lanes.roadmap.tails, lanes.roadmap.heads, lanes.roadmap.lengths]
    if probe:
        for points in (probe.demands.pickups, probe.demands.deliveries):
            arrays += [points.roads, points.offsets]
    else:
        arrays.append(random_stream(0, Stream.DEMANDS).random(_PROBE_DEMANDS))
    if isinstance(law, Rates):
        arrays += [law.origins, law.destinations, law.rates]
    if not (probe and network.has_roads):  # A plug-in pattern may look at the coordinates too.
        arrays += [each for each in (network.coordinates, network.matrix) if each is not None]
    digest = hashlib.sha256(repr(network.metric).encode() if network.metric else b"")
    for array in arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()[:32]
