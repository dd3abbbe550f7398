"""Values of the form "no @ (weight>7.5)", from the OSM wiki's page Conditional restrictions."""

import operator
import re
from typing import NamedTuple

from scp.io.networks.osm_tags.units import parse_size
from scp.io.networks.osm_tags.vehicle import Vehicle

LOCAL_TRAFFIC = frozenset({"destination", "delivery", "customers", "customer"})
"""The words for traffic that has business on a road."""

_CLAUSE = re.compile(r"([^@;]+)@((?:\([^)]*\)?|[^;(])*)")
_COMPARISON = re.compile(r"(?:max)?(height|weight|width|length)(?:rating)?\s*([<>]=?)(.+)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LONGEST = 255
"""OpenStreetMap allows no longer value."""


class Clause(NamedTuple):
    """A value whose condition the vehicle may meet."""

    value: str
    local: bool
    """Whether it is for local traffic only."""
    certain: bool
    """False if it depends on what a plan does not know, such as the time of day."""


def clauses(text: str, vehicle: Vehicle) -> list[Clause]:
    """The parts of a conditional value, without those that are for vehicles of another size.

    >>> clauses("no @ (weight>7.5); yes @ (06:00-11:00)", Vehicle(weight=5))
    [Clause(value='yes', local=False, certain=False)]
    """
    found = []
    for value, condition in _CLAUSE.findall(text[:_LONGEST]):
        terms = [term.strip("() ") for term in re.split(r"\band\b", condition)]
        others = [term for term in terms if LOCAL_TRAFFIC.isdisjoint(re.split(r"[;,\s]+", term))]
        truths = [_holds(term, vehicle) for term in others]
        if False not in truths:
            found.append(Clause(value.strip(), others != terms, None not in truths))
    return found


def _holds(term: str, vehicle: Vehicle) -> bool | None:
    if term in ("hgv", "goods"):
        return term in vehicle.modes
    if not (comparison := _COMPARISON.fullmatch(term)):
        return None
    dimension, sign, text = comparison.groups()
    size, bound = vehicle.size(dimension), parse_size(text, dimension)
    if bound is None or (vehicle.is_truck and not size):
        return None
    return bool(_OPERATORS[sign](size, bound))
