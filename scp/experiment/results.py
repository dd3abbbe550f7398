"""A results folder as data, and how its two files are read and written.

`manifest.json` says how the results were made. `results.csv` has one line for each run, and no
cell holds a line break, so only the last line can be torn.
"""

import codecs
import csv
import io
import math
import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, get_args

import msgspec

from scp.experiment.spec import Run, Spec
from scp.generate.asymptote import Limit
from scp.io.json_text import read_json
from scp.messages import InputError, note

VERSION = 1
MANIFEST = "manifest.json"
TABLE = "results.csv"
Status = Literal["ok", "failed"]

_TEXT_COLUMNS = ("network", "pattern", "method", "error")
_NEEDS_QUOTE = ("=", "+", "-", "@", "'")  # A spreadsheet would take the cell for a formula.


@dataclass(frozen=True, kw_only=True, slots=True)
class Row:
    """A line of `results.csv`. A failed run has an `error`, and None for what it would measure."""

    network: str
    pattern: str
    size: int
    seed: int
    method: str
    length: float | None = None
    loaded: float | None = None
    empty: float | None = None
    matching: float | None = None
    lower_bound: float | None = None
    cycles: int | None = None
    optimal: bool | None = None
    seconds: float | None = None
    generate_seconds: float | None = None
    measure_seconds: float | None = None
    match_seconds: float | None = None
    join_seconds: float | None = None
    improve_seconds: float | None = None
    machine: int | None = None
    """An index into the manifest's `machines`."""
    error: str = ""
    status: Status = "ok"


COLUMNS = tuple(field.name for field in fields(Row))
HEADER = (",".join(COLUMNS) + "\n").encode()


class Family(msgspec.Struct, kw_only=True):
    """A pattern on a network: what the runs of all sizes and seeds draw their instances from."""

    network: str
    pattern: str
    fingerprint: str
    unit: str = ""
    credit: str = ""
    limit: Limit | None = None
    limit_failure: str = ""


class Machine(msgspec.Struct, kw_only=True):
    processor: str
    cores: int | None
    memory_gib: float | None
    system: str
    versions: dict[str, str]

    def hardware(self) -> str:
        memory = f", {self.memory_gib:g} GiB" if self.memory_gib else ""
        return f"{self.processor}, {self.cores} cores{memory}, {self.system}"


class Start(msgspec.Struct, kw_only=True):
    """One start of the command."""

    time: str
    spec: int
    """An index into the manifest's `specs`."""
    jobs: int | None
    cluster: bool


class Manifest(msgspec.Struct, kw_only=True):
    version: int
    release: str
    """The planner's version. All rows come from it."""
    time_limit: float | None
    specs: list[Spec]
    families: list[Family]
    machines: list[Machine]
    starts: list[Start]


@dataclass(frozen=True, eq=False)
class Results:
    """What the results `folder` holds.

    Attributes:
        rows: A `Row` for each run.
        limits: The predicted limit for each network and pattern.
        manifest: The content of `manifest.json`: specs, versions and hardware.
        failed: The rows that record a failure. From `run`, only those of its own spec.
    """

    folder: Path
    rows: tuple[Row, ...]
    limits: dict[tuple[str, str], Limit]
    manifest: dict[str, Any]
    failed: tuple[Row, ...]


def load(folder: str | os.PathLike[str]) -> Results:
    """Read the results of an experiment, even while runs are being added.

    Args:
        folder: The folder that `run` was given.
    Returns: Its rows, predicted limits and manifest.
    Raises:
        InputError: The folder holds no experiment, or is damaged.
    """
    folder = Path(folder)
    rows = read_rows(folder / TABLE)  # Read first, so that the manifest covers all these rows.
    manifest = read_manifest(folder)
    limits = {(f.network, f.pattern): f.limit for f in manifest.families if f.limit}
    failed = tuple(row for row in rows.values() if row.status == "failed")
    return Results(folder, tuple(rows.values()), limits, msgspec.to_builtins(manifest), failed)


def run_of(row: Row) -> Run:
    return Run(row.network, row.pattern, row.size, row.seed, row.method)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not os.path.isfile(path):
        raise InputError(f"{folder}: holds no experiment: there is no {MANIFEST}")
    data = read_json(path)
    version = data.get("version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{path}: is version {version}; this release reads up to {VERSION}")
    try:
        manifest = msgspec.convert(data, Manifest)
    except msgspec.ValidationError as error:
        raise InputError(f"{path}: is not the manifest of an experiment: {error}") from None
    if not manifest.starts or not 0 <= manifest.starts[-1].spec < len(manifest.specs):
        raise InputError(f"{path}: is damaged: its last start names no spec")
    return manifest


def read_rows(path: Path) -> dict[Run, Row]:
    """The rows by run. A torn last line is left out; any other damage is refused."""
    try:
        content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    header, *lines = (content or HEADER).splitlines(keepends=True)
    if header.replace(b'"', b"").strip() != HEADER.strip():
        advice = "if a spreadsheet changed it, save it as UTF-8 with commas and these columns"
        raise InputError(f"{path}: line 1 must be the header; {advice}: {HEADER.decode().strip()}")
    rows: dict[Run, Row] = {}
    for number, line in enumerate(lines, 2):
        if not line.strip(b", \r\n"):
            continue
        try:
            row = _parse(line)
        except (ValueError, csv.Error) as error:
            if not line.endswith((b"\n", b"\r")):
                note(f"{path}: line {number} was cut short, so its run is not done")
                break
            advice = "delete the line to have its run done again"
            raise InputError(f"{path}: line {number} is damaged ({error}); {advice}") from None
        if rows.setdefault(run_of(row), row) is not row:
            raise InputError(f"{path}: line {number} repeats {run_of(row)}; delete one of the two")
    return rows


def row_line(row: Row) -> bytes:
    """The row as one line of the table. Numbers read back exactly."""
    return csv_line([getattr(row, column) for column in COLUMNS])


def csv_line(cells: list[Any]) -> bytes:
    """One line of CSV in which a text is never a formula and None is an empty cell."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, cells))
    return line.getvalue().encode(errors="replace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if value.startswith(_NEEDS_QUOTE) else value
    return int(value) if isinstance(value, bool) else value


def _parse(line: bytes) -> Row:
    cells = [cell.strip() for cell in next(csv.reader([line.decode()]), [])]
    if len(cells) != len(COLUMNS) or cells[-1] not in get_args(Status):
        raise ValueError(f"a row has {len(COLUMNS)} cells and ends in ok or failed")
    values = {
        column: cell.removeprefix("'") if column in _TEXT_COLUMNS else cell or None
        for column, cell in zip(COLUMNS, cells, strict=True)
    }
    missing = [column for column, value in values.items() if value is None]
    if missing and values["status"] == "ok":
        raise ValueError(f"{missing[0]} is empty")
    try:
        row = msgspec.convert(values, Row, strict=False)
    except msgspec.ValidationError as error:
        column = str(error).rpartition("$.")[2].rstrip("`")
        raise ValueError(f"{column} is {values.get(column)!r}") from None
    for column in COLUMNS:
        if isinstance(value := getattr(row, column), float) and not math.isfinite(value):
            raise ValueError(f"{column} is {value}")
    if row.size < 1:
        raise ValueError("size is below 1")
    return row
