"""Write the pairs of a matching, as JSON or as a table."""

from collections.abc import Iterator
from pathlib import Path

from msgspec.json import encode

from scp.costs import Pairs
from scp.io.atomic import check_ending, check_writable, write_file
from scp.io.plan.cells import as_cell
from scp.model import Scenario

_ROWS = 2**16
_KEYS = ("delivery", "pickup", "count", "length")


def check_output(path: Path) -> None:
    """Refuse, before any long work, a file that `save` could not write."""
    check_ending(path, (".json", ".csv"), "the name of a file of pairs")
    check_writable(path)


def save(pairs: Pairs, scenario: Scenario, path: Path) -> None:
    """Write the pairs in the format that the ending names, whole or not at all."""
    chunks = json_chunks if path.suffix.lower() == ".json" else _csv_chunks
    write_file(path, chunks(pairs, scenario))


def json_chunks(pairs: Pairs, scenario: Scenario) -> Iterator[bytes]:
    """The JSON file in parts of bounded size, with a line for each pair."""
    loads, unit = int(pairs.counts.sum()), scenario.network.unit
    summary = encode({"demands": loads, "matching": pairs.cost, "unit": unit})
    yield b'{\n  "version": 1,\n  "summary": %b,\n  "pairs": [' % summary
    for index, rows in enumerate(_rows(pairs, scenario)):
        lines = (b"\n    " + encode(dict(zip(_KEYS, row, strict=True))) for row in rows)
        yield (b"," if index else b"") + b",".join(lines)
    yield b'\n  ],\n  "skipped": %b\n}\n' % encode(scenario.skipped)


def _csv_chunks(pairs: Pairs, scenario: Scenario) -> Iterator[bytes]:
    ids = scenario.demands.ids
    is_ascii = ids.are_numbers or all(map(str.isascii, ids))
    yield ",".join(_KEYS).encode("utf-8" if is_ascii else "utf-8-sig") + b"\n"
    for rows in _rows(pairs, scenario):
        lines = (f"{as_cell(a)},{as_cell(b)},{n},{length:.12g}\n" for a, b, n, length in rows)
        yield "".join(lines).encode()


def _rows(pairs: Pairs, scenario: Scenario) -> Iterator[Iterator[tuple[str, str, int, float]]]:
    ids = scenario.demands.ids
    for start in range(0, len(pairs.counts), _ROWS):
        part = slice(start, start + _ROWS)
        names = ids.take(pairs.deliveries[part]), ids.take(pairs.pickups[part])
        yield zip(*names, pairs.counts[part].tolist(), pairs.lengths[part].tolist(), strict=True)
