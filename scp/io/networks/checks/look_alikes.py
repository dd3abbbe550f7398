"""Node ids that differ only by letter case, by spaces or by ".0"."""

import re
import unicodedata

from scp.io.table import Table
from scp.messages import counted, first_few, note, quote, warn
from scp.model import Ids

_DECIMAL = re.compile(r"-?[0-9]+\.0+")
_IDLE = re.compile(r"(?<=[0-9])[.,]0{1,2}(?=\0)|(?<![0-9])[^\S\0]+|[^\S\0]+(?![0-9])")


def as_whole(ids: Ids) -> Ids | None:
    """The ids without their ".0", if all are whole numbers that were written as floats."""
    if ids.are_numbers or not all(map(_DECIMAL.fullmatch, ids.values)):
        return None
    return Ids.compact([text.partition(".")[0] for text in ids.values])


def without_decimals(table: Table, pair: tuple[int, int], named: list[Ids]) -> list[Ids]:
    """The ids in two columns. If only one holds floats, as pandas may write, they become whole."""
    for side in (0, 1):
        whole = as_whole(named[side]) if named[1 - side].are_numbers else None
        if whole is not None and (named[1 - side].find(whole) >= 0).any():
            note(
                f"{table.path}: {table.names[pair[side]]} holds its ids as decimals, so "
                f"{quote(named[side][0])} is the node {quote(whole[0])}"
            )
            named[side] = whole
    return named


def warn_of_look_alikes(ids: Ids, where: object) -> None:
    if ids.are_numbers:
        return
    joined = "\0".join(ids.values) + "\0"
    plain = unicodedata.normalize("NFC", joined.casefold())
    if ".0" in plain or ",0" in plain or len(plain.split(maxsplit=1)) > 1 or plain[0].isspace():
        plain = _IDLE.sub("", plain)
    keys = [] if plain == joined else plain.split("\0")[:-1]
    if len(keys) != len(ids) or len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    pairs = [
        (first[key], name)
        for key, name in zip(keys, ids, strict=True)
        if first.setdefault(key, name) != name
    ]
    shown = first_few([f"{quote(a)} and {quote(b)}" for a, b in pairs[:3]], len(pairs), limit=3)
    warn(
        f"{where}: the ids of {counted(len(pairs), 'pair')} of nodes differ only by case, spaces "
        f'or ".0": {shown}; they stay apart, so spell them alike if they are one place'
    )
