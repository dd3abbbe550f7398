"""Which column of a trip table holds what."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product

from scp.io.spec import LOCATION_FORMS
from scp.io.table import Table, plain_name
from scp.messages import InputError, first_few, nearest, note, quote, warn

ENDS = ("pickup", "delivery")
ROLES = ("id", "count", *(f"{end}_{key}" for end in ENDS for f in LOCATION_FORMS for key in f))

_END_WORDS = {
    "pickup": "pickup pu origin orig o from start source src",
    "delivery": "delivery dropoff drop do destination dest d to end target dst",
}
_KEY_WORDS = {
    "road": "road roadid edge edgeid link linkid",
    "offset": "offset",
    "node": "node nodeid",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "x": "x easting",
    "y": "y northing",
}
_FILLERS = ("", "location", "point", "station", "centroid")
_ID_WORDS = "demandid tripid rideid orderid jobid loadid shipmentid requestid"
_COUNT_WORDS = "loads trips tripcount loadcount numtrips ntrips numberoftrips numberofloads"
_PERHAPS_COUNTS = ("counts", "quantity", "qty", "flow", "volume", "demand", "amount", "n")

# Lower ranks win. A bare "origin" is often a place's name, so it gives way to any other form.
_CLEAN, _USUAL, _BARE = range(3)


@cache
def _spellings() -> dict[str, tuple[str, int]]:
    """The role and the rank of each known column name, keyed by its `plain_name`."""
    names = dict.fromkeys(_ID_WORDS.split(), ("id", _USUAL))
    names |= dict.fromkeys(_COUNT_WORDS.split(), ("count", _USUAL))
    for number, end in enumerate(ENDS, 1):
        words = _END_WORDS[end].split()
        for key, key_words in _KEY_WORDS.items():
            usual = (f"{end}_{key}", _USUAL)
            for word, filler, key_word in product(words, _FILLERS, key_words.split()):
                names[word + filler + key_word] = names[key_word + word] = usual
                names[f"{key_word}{number}"] = usual
        for word, suffix in product(words, ("", "id", "zone")):
            names[word + suffix] = (f"{end}_node", _BARE)
    return names | {plain_name(role): (role, _CLEAN) for role in ROLES}


def parse_columns(columns: Mapping[str, str] | Iterable[str] | str | None) -> dict[str, str]:
    """The columns that a user names, from a mapping or from texts such as "id=Ref,count=N"."""
    if isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        texts = [columns] if isinstance(columns, str) else columns or ()
        items = [item.partition("=") for text in texts for item in text.split(",")]
        if not all(sign for _, sign, _ in items):
            raise InputError("columns are named as ROLE=COLUMN, such as pickup_lon=East")
        pairs = [(role, name) for role, _, name in items]
    chosen: dict[str, str] = {}
    for word, name in pairs:
        role, _ = _spellings().get(plain_name(word), (None, 0))
        if role is None:
            near = nearest(word, ROLES)
            hint = f"did you mean {near}?" if near else f"the roles are {', '.join(ROLES)}"
            raise InputError(f"columns: {quote(word)} is not a role; {hint}")
        if chosen.setdefault(role, name.strip()) != name.strip():
            raise InputError(f"columns: {role} is named twice")
    return chosen


def is_wanted(name: str, chosen: Mapping[str, str]) -> bool:
    """Whether a column of this name may be needed."""
    plain = plain_name(name)
    return plain in _spellings() or any(plain == plain_name(n) for n in chosen.values() if n)


def forms_of(end: str, roles: Iterable[str]) -> list[tuple[str, ...]]:
    """The forms of location for which all roles of this end are there, most exact first."""
    return [form for form in LOCATION_FORMS if {f"{end}_{key}" for key in form} <= set(roles)]


def assign(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The column of each role that is used. `chosen` overrides; an empty name means none."""
    named = {role: _named(table, role, name) for role, name in chosen.items() if name}
    candidates: dict[str, list[tuple[int, int]]] = {r: [(-1, c)] for r, c in named.items()}
    for column, name in enumerate(table.names):
        role, rank = _spellings().get(plain_name(name), ("", 0))
        if role and role not in chosen and column not in named.values():
            candidates.setdefault(role, []).append((rank, column))
    roles: list[str] = [role for role in ("id", "count") if role in candidates]
    for end in ENDS:
        forms = [[f"{end}_{key}" for key in form] for form in forms_of(end, candidates)]
        asked = [role for role in named if role.startswith(end)]
        forms = (
            [form for form in forms if set(form) & set(asked)]
            if asked
            else [form for form in forms if min(candidates[form[0]])[0] != _BARE] or forms
        )
        if not forms:
            raise InputError(_missing(table, end, asked or candidates))
        roles += [role for form in forms for role in form]
    used = {role: _only(table, role, candidates[role]) for role in roles}
    _tell(table, used, chosen)
    return used


def _listing(table: Table) -> str:
    return first_few([quote(name, 30) for name in table.names], limit=25)


def _named(table: Table, role: str, name: str) -> int:
    column = table.names.index(name) if table.names.count(name) == 1 else table.find(name)
    if column is None:
        raise InputError(
            f"{table.path}: there is no column {quote(name)} for {role}; "
            f"the columns are {_listing(table)}"
        )
    return column


def _only(table: Table, role: str, candidates: list[tuple[int, int]]) -> int:
    best = [column for rank, column in candidates if rank == min(candidates)[0]]
    if len(best) > 1:
        first, second = (f"{quote(table.names[i])} (column {i + 1})" for i in best[:2])
        raise InputError(
            f"{table.path}: both {first} and {second} could be {role}; rename one, or choose "
            f"with --columns {role}=NAME"
        )
    return best[0]


def _missing(table: Table, end: str, present: Iterable[str]) -> str:
    """The message for a table that does not say where one end of its trips is."""
    forms = [[f"{end}_{key}" for key in form] for form in LOCATION_FORMS]
    lacking = [role for form in forms if set(form) & set(present) for role in form]
    lacking = [role for role in lacking if role not in present]
    if lacking:
        role, cause = lacking[0], f"there is no column for {lacking[0]}"
    else:
        role = f"{end}_node"
        cause = f"no columns give the {end}: it needs " + ", or ".join(map(" and ".join, forms))
    return (
        f"{table.path}: {cause}. The columns are {_listing(table)}. "
        f"Name yours with --columns, as in --columns {role}=NAME"
    )


def _tell(table: Table, used: Mapping[str, int], chosen: Mapping[str, str]) -> None:
    """Note the columns used, unless obvious, and warn of an unused one that looks like a count."""
    names = {role: table.names[column] for role, column in used.items()}
    if len(used) < len(table.names) or any(role != name for role, name in names.items()):
        pairs = (r if r == name else f"{r} = {quote(name)}" for r, name in names.items())
        note(f"{table.path}: using the columns {', '.join(pairs)}")
    if "count" in used or "count" in chosen:
        return
    for column, name in enumerate(table.names):
        plain = plain_name(name)
        if column not in used.values() and (
            plain in _PERHAPS_COUNTS or (len(plain) <= 5 and nearest(plain, ["count"]))
        ):
            warn(
                f"{table.path}: each row is one load; if {quote(name)} counts loads, pass "
                f"--columns count={quote(name)}"
            )
