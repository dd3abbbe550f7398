"""What the runs were swept over: the size, the fleet, and the parameters of their recipes.

These are found from the rows' own names, so it does not matter how a spec listed the recipes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from scp.experiment import recipes
from scp.experiment.recipes import Recipe, Value
from scp.experiment.results import Row
from scp.messages import InputError, counted


class Setting(NamedTuple):
    """What stays the same along a curve. A swept size or fleet is None."""

    network: str
    pattern: str
    vehicles: int | None
    size: int | None = None
    is_fleet: bool = False
    """Whether the fleet is swept, so that it has vehicles though they are None."""

    def parts(self) -> list[str]:
        fleet = counted(self.vehicles, "vehicle") if self.vehicles else ""
        return [self.pattern, self.network, fleet, f"M={self.size:,}" if self.size else ""]

    def __str__(self) -> str:
        pattern, network, *others = self.parts()
        return ", ".join(filter(None, [f"{pattern} on {network}", *others]))


Spot: TypeAlias = tuple[Setting, str, float]
"""A curve, as its setting and its method, and an x on it."""


class Variable(NamedTuple):
    """What a figure has on its x-axis."""

    name: str
    label: str
    spots: Callable[[Row], list[Spot]]
    """Where a row counts. That is nowhere if its recipes lack the parameter."""
    words: Sequence[str] = ()
    """If the values are no numbers, x is an index into these."""


SIZE = Variable(
    "size",
    "demands, M",
    lambda row: [(Setting(row.network, row.pattern, row.vehicles), row.method, row.size)],
)
VEHICLES = Variable(
    "vehicles",
    "vehicles",
    lambda row: (
        [(Setting(row.network, row.pattern, None, row.size, True), row.method, row.vehicles)]
        if row.vehicles
        else []
    ),
)
_TIMES = "-x-"  # It joins the two sides of a size that are swept together, as in 5x5|9x9.
_Member: TypeAlias = tuple[str, Value]
"""A swept recipe: its name without the parameter, and the parameter's value."""


def variables_of(rows: Sequence[Row]) -> list[Variable]:
    """Everything that takes several values in these rows, or else the size."""
    swept = {
        (column, name): members
        for column in ("pattern", "network", "method")
        for name, members in _sweeps(dict.fromkeys(getattr(row, column) for row in rows)).items()
    }
    names = recipes.distinct_names(swept, [SIZE.name, VEHICLES.name])
    found = [SIZE] if len({row.size for row in rows}) > 1 else []
    found += [_parameter(names[key], key[0], members) for key, members in swept.items()]
    if len({row.vehicles for row in rows} - {None}) > 1:
        found.append(VEHICLES)
    return found or [SIZE]


def _sweeps(texts: Iterable[str]) -> dict[str, dict[str, _Member]]:
    """For each parameter, the recipes that differ from another one in it alone."""
    groups: dict[tuple[str, str], dict[str, Value]] = defaultdict(dict)
    for text in texts:
        try:
            recipe = recipes.read(text)
        except InputError:  # An edited table may hold any name.
            continue
        for name, value in recipe.values.items():
            groups[name, _without(recipe, [name])][text] = value
        sides = recipes.size_parameters(text)
        if len(sides) == 2 and all(side in recipe.values for side in sides):
            shape = "x".join(str(recipe.values[side]) for side in sides)
            groups[_TIMES.join(sides), _without(recipe, sides)][text] = shape
    sweeps: dict[str, dict[str, _Member]] = defaultdict(dict)
    for (name, rest), values in sorted(groups.items(), key=lambda group: _TIMES in group[0][0]):
        is_covered = _TIMES in name and any(
            values.keys() <= sweeps.get(side, {}).keys() for side in name.split(_TIMES)
        )
        if len(set(values.values())) > 1 and not is_covered:
            sweeps[name] |= {text: (rest, value) for text, value in values.items()}
    return sweeps


def _without(recipe: Recipe, names: list[str]) -> str:
    """The recipe's text without these parameters, and without those that have their defaults."""
    usual, sides = recipes.defaults(recipe.kind), recipes.size_parameters(recipe.kind)
    kept = {
        name: f"{value:.15g}" if isinstance(value, float) else str(value)
        for name, value in sorted(recipe.values.items())
        if name not in names and (name in sides or value != usual.get(name))
    }
    has_size = sides and all(side in kept for side in sides)
    size = ":" + "x".join(kept.pop(side) for side in sides) if has_size else ""
    return ",".join([recipe.kind + size, *map("=".join, kept.items())])


def _parameter(name: str, column: str, members: dict[str, _Member]) -> Variable:
    values = list(dict.fromkeys(value for _, value in members.values()))
    are_numbers = recipes.are_numbers(values)
    x_of = {value: float(value) if are_numbers else float(x) for x, value in enumerate(values)}

    def spots(row: Row) -> list[Spot]:
        setting = Setting(row.network, row.pattern, row.vehicles, row.size)
        if (text := getattr(row, column)) not in members:
            is_rival = column == "method"  # A method without the parameter is a level line.
            return [(setting, row.method, x) for x in x_of.values() if is_rival]
        rest, value = members[text]
        if column == "method":
            return [(setting, f"{rest},{name.rpartition('.')[2]}=…", x_of[value])]
        return [(setting._replace(**{column: rest}), row.method, x_of[value])]  # type: ignore[arg-type]

    label = name.replace(_TIMES, " × ").replace(".", "’s ")
    return Variable(name, label, spots, [] if are_numbers else list(map(str, values)))
