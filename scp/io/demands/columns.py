"""Which column of a trip table holds what."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import product

from scp.io.demands.time_names import TIME_ROLES
from scp.io.spec import LOCATION_FORMS
from scp.io.table import Table, plain_name
from scp.messages import InputError, first_few, nearest, note, quote

ENDS = ("pickup", "delivery")
CELL_KEYS = ("latlon", "lonlat")
"""The forms in which one cell holds two numbers, in a stated order."""
_LATER_KEYS = ("site", *CELL_KEYS, "point", "zone")
_FORMS = (*LOCATION_FORMS, *((key,) for key in _LATER_KEYS))
ROLES = ("id", "count", *(f"{end}_{key}" for end in ENDS for form in _FORMS for key in form))
OTHER_ROLES = (*TIME_ROLES, "needs")
"""The roles that `assign` leaves to others."""

_END_WORDS = {
    "pickup": "pickup pu origin orig o from start source src",
    "delivery": "delivery dropoff drop do destination dest d to end target dst",
}
KEY_WORDS = {
    "road": "road roadid edge edgeid link linkid",
    "offset": "offset",
    "node": "node nodeid",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "x": "x easting xcoord",
    "y": "y northing ycoord",
    "site": "site siteid sitecode sitename station stationid stationname stop stopid locationid",
    "latlon": "latlon latlng latlong latitudelongitude yx",
    "lonlat": "lonlat lnglat longlat longitudelatitude xy",
    "point": "point location loc position coordinates coords coord geometry geom wkt wkb gps",
    "zone": "zoneid taz",
}
_FILLERS = ("", "location", "point", "station", "centroid")
_ID_WORDS = "demandid tripid rideid orderid jobid loadid shipmentid requestid"
_COUNT_WORDS = "loads trips tripcount loadcount numtrips ntrips numberoftrips numberofloads"
_GMNS = ("ozoneid", "dzoneid")

# Lower ranks win. A bare "origin" is often a place's name, so it gives way to any other form.
# The forms in `_LATER_KEYS` give way to that in turn, unless it names no node or site.
_CLEAN, _USUAL, _RARE, _BARE = range(4)


@cache
def _spellings() -> dict[str, tuple[str, int]]:
    """The role and the rank of each known column name, keyed by its `plain_name`."""
    names = dict.fromkeys(_ID_WORDS.split(), ("id", _USUAL))
    names |= dict.fromkeys(_COUNT_WORDS.split(), ("count", _USUAL))
    for number, end in enumerate(ENDS, 1):
        words = _END_WORDS[end].split()
        for key, key_words in KEY_WORDS.items():
            for word, filler, key_word in product(words, _FILLERS, key_words.split()):
                usual = (f"{end}_{key}", _RARE if key_word.endswith(("coord", "name")) else _USUAL)
                names[word + filler + key_word] = names[key_word + word] = usual
                names[f"{key_word}{number}"] = usual
        for word, suffix in product(words, ("", "id", "zone")):
            names[word + suffix] = (f"{end}_node", _BARE)
    clean = (role for role in ROLES if not role.endswith("_zone"))  # "pickup_zone" is bare.
    return names | {plain_name(role): (role, _CLEAN) for role in clean}


def role_of(name: str) -> str:
    """The role that a column of this name has, or "" for none."""
    return _spellings().get(plain_name(name), ("", 0))[0]


def is_third_axis(name: str) -> bool:
    """Whether a column is named like the x of one end, but with z."""
    plain = plain_name(name)
    return "z" in plain and role_of(plain.replace("z", "x")).endswith("_x")


def says_node(name: str) -> bool:
    return "node" in plain_name(name)


def names_zones(name: str) -> bool:
    return "zone" in plain_name(name)


def position_of(name: str) -> int | None:
    """The column, from 0, that a user means by its position from 1."""
    return int(name) - 1 if re.fullmatch(r"[1-9][0-9]{0,4}", name) else None


def gives_both_ends(names: Sequence[str], *, surely: bool = False) -> bool:
    """Whether a header places pickups and deliveries. Bare words such as "d" do not `surely`."""
    found = (_spellings().get(plain_name(name), ("", 0)) for name in names)
    roles = {role for role, rank in found if not surely or rank != _BARE}
    return all(forms_of(end, roles) for end in ENDS)


def parse_columns(columns: Mapping[str, str | int] | Iterable[str] | str | None) -> dict[str, str]:
    """The columns that a user names, from a mapping or from texts such as "id=Ref,count=N"."""
    if isinstance(columns, Mapping):
        pairs = [(role, str(name)) for role, name in columns.items()]
    else:
        texts = [columns] if isinstance(columns, str) else () if columns is None else columns
        items = [item.partition("=") for text in texts for item in text.split(",")]
        if not all(sign for _, sign, _ in items):
            raise InputError("columns are named as ROLE=COLUMN, such as pickup_lon=East")
        pairs = [(role, name) for role, _, name in items]
    chosen: dict[str, str] = {}
    for word, name in pairs:
        role, _ = _spellings().get(plain_name(word), (None, 0))
        role = role or {plain_name(each): each for each in OTHER_ROLES}.get(plain_name(word))
        if role is None:
            near = nearest(word, roles := (*ROLES, *OTHER_ROLES))
            hint = f"did you mean {near}?" if near else f"the roles are {', '.join(roles)}"
            raise InputError(f"columns: {quote(word)} is not a role; {hint}")
        if chosen.setdefault(role, name.strip()) != name.strip():
            raise InputError(f"columns: {role} is named twice")
    return chosen


def is_wanted(name: str, chosen: Mapping[str, str]) -> bool:
    """Whether a column of this name may be needed."""
    plain = plain_name(name)
    known = plain in _spellings() or plain == "volume"
    return known or any(plain == plain_name(n) for n in chosen.values() if n)


def forms_of(end: str, roles: Iterable[str]) -> list[tuple[str, ...]]:
    """The forms of location for which all roles of this end are there, most exact first."""
    return [form for form in _FORMS if {f"{end}_{key}" for key in form} <= set(roles)]


def assign(
    table: Table,
    chosen: Mapping[str, str],
    names_places: Callable[[int], bool],
    *,
    with_sites: bool,
    with_roads: bool,
    taken: Collection[int] = (),
) -> dict[str, int]:
    """The column of each role that is used. `chosen` overrides; an empty name means none.

    `names_places` tells whether a column holds names of nodes or sites. The `taken` columns
    hold something else.
    """
    given = {role: named(table, role, name) for role, name in chosen.items() if name}
    candidates: dict[str, list[tuple[int, int]]] = {r: [(-1, c)] for r, c in given.items()}
    for column, name in enumerate(table.names):
        role, rank = _spellings().get(plain_name(name), ("", 0))
        if role and role not in chosen and column not in (*given.values(), *taken):
            candidates.setdefault(role, []).append((rank, column))
    roles: list[str] = [role for role in ("id", "count") if role in candidates]
    for end in ENDS:
        forms = [[f"{end}_{key}" for key in form] for form in forms_of(end, candidates)]
        asked = [role for role in given if role.startswith(end)]
        if asked:
            forms = [form for form in forms if set(form) & set(asked)]
        else:
            forms = _preferred(forms, candidates, names_places, with_sites)
        if not forms:
            raise InputError(_missing(table, end, asked or candidates, with_roads))
        roles += [role for form in forms for role in form]
    used = {role: only(table, role, candidates[role]) for role in roles}
    is_gmns = all(plain_name(table.names[c]) in _GMNS for r, c in used.items() if r != "id")
    if is_gmns and "count" not in chosen and (volume := table.find("volume")) is not None:
        used["count"] = volume
    _tell(table, used, len(taken))
    return used


def _preferred(
    forms: list[list[str]],
    candidates: Mapping[str, list[tuple[int, int]]],
    names_places: Callable[[int], bool],
    with_sites: bool,
) -> list[list[str]]:
    """The forms to use, of those that a table has for one end."""
    best = {form[0]: min(candidates[form[0]]) for form in forms}
    later = [form for form in forms if form[0].endswith(_LATER_KEYS)]
    bare = [form for form in forms if best[form[0]][0] == _BARE]
    usual = [form for form in forms if form not in later + bare]
    sites = [form for form in later if form[0].endswith("_site")]
    if with_sites and sites:
        return [form for form in usual if not form[0].endswith("_node")] + sites
    if usual or (bare and (not later or names_places(best[bare[0][0]][1]))):
        rare = [form for form in usual if best[form[0]][0] == _RARE]
        return [form for form in usual if form not in rare] or usual or bare
    return [form for form in later if form not in sites][:1] or sites


def listing(table: Table) -> str:
    return first_few([quote(name, 30) for name in table.names], limit=25)


def named(table: Table, role: str, name: str, *, needed: bool = True) -> int:
    """The column that a user names. If there is none and it is not `needed`, it is -1."""
    column = table.names.index(name) if table.names.count(name) == 1 else table.find(name)
    if column is None and (position := position_of(name)) in table.columns:
        column = position
    if column is None and not needed:
        return -1
    if column is None:
        raise InputError(
            f"{table.path}: there is no column {quote(name)} for {role}; "
            f"the columns are {listing(table)}"
        )
    return column


def only(table: Table, role: str, candidates: list[tuple[int, int]]) -> int:
    """The best of these pairs of a rank and a column. A tie is an error."""
    best = [column for rank, column in candidates if rank == min(candidates)[0]]
    if len(best) > 1:
        first, second = (f"{quote(table.names[i])} (column {i + 1})" for i in best[:2])
        raise InputError(
            f"{table.path}: both {first} and {second} could be {role}; rename one, or choose "
            f"with --columns {role}=NAME"
        )
    return best[0]


def _missing(table: Table, end: str, present: Iterable[str], with_roads: bool) -> str:
    """The message for a table that does not say where one end of its trips is."""
    usable = [form for form in LOCATION_FORMS if with_roads or "road" not in form]
    forms = [[f"{end}_{key}" for key in form] for form in usable]
    lacking = [role for form in forms if set(form) & set(present) for role in form]
    lacking = [role for role in lacking if role not in present]
    if lacking:
        role, cause = lacking[0], f"there is no column for {lacking[0]}"
    else:
        role = f"{end}_node"
        cause = f"no columns give the {end}: it needs " + ", or ".join(map(" and ".join, forms))
    return (
        f"{table.path}: {cause}. The columns are {listing(table)}. "
        f"Name yours with --columns, as in --columns {role}=NAME"
    )


def _tell(table: Table, used: Mapping[str, int], others: int) -> None:
    """Note the columns used, unless they are obvious."""
    names = {role: table.names[column] for role, column in used.items()}
    if len(used) + others < len(table.names) or any(role != name for role, name in names.items()):
        pairs = (r if r == name else f"{r} = {quote(name)}" for r, name in names.items())
        note(f"{table.path}: using the columns {', '.join(pairs)}")
