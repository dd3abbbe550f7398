"""A results folder as data, and how its two files are read and written.

`manifest.json` says how the results were made. `results.csv` has one line for each run, and no
cell holds a line break, so only the last line can be torn.
"""

import codecs
import csv
import io
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import msgspec

from scp.experiment import recipes
from scp.experiment.spec import VERSION, Run, Spec
from scp.generate.asymptote import Limit
from scp.io.json_text import read_json
from scp.messages import InputError, counted, first_few, note, quote
from scp.messages.html import html_table

if TYPE_CHECKING:
    import pyarrow as pa

MANIFEST = "manifest.json"
TABLE = "results.csv"
Status = Literal["ok", "failed"]

_TEXT_COLUMNS = ("network", "pattern", "method", "error")
_NEEDS_QUOTE = ("=", "+", "-", "@", "'")  # A spreadsheet would take the cell for a formula.


@dataclass(frozen=True, kw_only=True, slots=True)
class Row:
    """A line of `results.csv`. A failed run has an `error`, and None for what it would measure.

    For a closed tour, `vehicles`, `longest` and `split_seconds` are None.
    """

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
    vehicles: int | None = None
    longest: float | None = None
    split_seconds: float | None = None
    machine: int | None = None
    """An index into the manifest's `machines`."""
    error: str = ""
    status: Status = "ok"


_OF_FLEETS = ("vehicles", "longest", "split_seconds")
FLEET_COLUMNS = tuple(field.name for field in fields(Row))
TOUR_COLUMNS = tuple(name for name in FLEET_COLUMNS if name not in _OF_FLEETS)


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


class Manifest(msgspec.Struct, kw_only=True, omit_defaults=True):
    version: int
    release: str
    """The planner's version. All rows come from it."""
    time_limit: float | None
    specs: list[Spec]
    families: list[Family]
    machines: list[Machine]
    starts: list[Start]
    plugins: dict[str, str] = {}
    """For each `py:NAME`, a hash of the code that made its rows."""


@dataclass(frozen=True, eq=False, repr=False)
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

    def table(self, *, parameters: bool = False) -> "pa.Table":
        """The rows as an Arrow table. Its `to_pandas()` gives a DataFrame.

        Args:
            parameters: Whether to add a column for each parameter of the recipes that takes
                several values, such as `spread`.
        Returns: A row for each run, with the columns of `results.csv`. An empty figure is null.
        """
        import pyarrow as pa

        kinds: dict[Any, Any] = {
            str: pa.string(),
            int: pa.int64(),
            float: pa.float64(),
            bool: pa.bool_(),
        }
        columns = {}
        for field in fields(Row):
            kind = kinds.get((*get_args(field.type), field.type)[0], pa.string())
            columns[field.name] = pa.array([getattr(row, field.name) for row in self.rows], kind)
        has_fleets = any(spec.get("vehicles") for spec in self.manifest["specs"])
        table = pa.table(columns).select(FLEET_COLUMNS if has_fleets else TOUR_COLUMNS)
        for name, (column, _, values) in parameters_of(self.rows).items() if parameters else ():
            as_text = not recipes.are_numbers(values.values())
            cells = {text: str(value) if as_text else value for text, value in values.items()}
            table = table.append_column(name, [[cells.get(getattr(r, column)) for r in self.rows]])
        return table

    def __repr__(self) -> str:
        failed = f", {len(self.failed):,} failed" if self.failed else ""
        methods = first_few([name[:30] for name in self._values("method")], limit=4) or "no method"
        runs = counted(len(self.rows), "run")
        return f"<Results in {quote(self.folder.name)}: {runs} of {methods}{failed}>"

    def _repr_html_(self) -> str:
        lists = {
            name + "s": self._values(name) for name in ("network", "pattern", "size", "method")
        }
        lists["vehicles"] = self._values("vehicles")
        rows = [("runs", f"{len(self.rows):,}"), ("failed", f"{len(self.failed):,}")]
        rows += [(name, first_few(values, limit=10)) for name, values in lists.items() if values]
        rows.append(("seeds", f"{len(self._values('seed')):,}"))
        return html_table((), rows, f"Results in {self.folder}")

    def _values(self, column: str) -> list[Any]:
        return sorted({getattr(row, column) for row in self.rows} - {None})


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


def parameters_of(rows: Sequence[Row]) -> dict[str, recipes.Varying]:
    columns = {c: [getattr(row, c) for row in rows] for c in ("pattern", "network", "method")}
    return recipes.parameters(columns, FLEET_COLUMNS)


def families_of(results: Results) -> dict[tuple[str, str], Family]:
    families = msgspec.convert(results.manifest["families"], list[Family])
    return {(family.network, family.pattern): family for family in families}


def run_of(row: Row) -> Run:
    return Run(row.network, row.pattern, row.size, row.seed, row.method, row.vehicles)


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
    if not content:
        return {}
    header, *lines = content.splitlines(keepends=True)
    columns = FLEET_COLUMNS if b"vehicles" in header else TOUR_COLUMNS
    if header.replace(b'"', b"").strip() != csv_line(columns).strip():
        advice = "if a spreadsheet changed it, save it as UTF-8 with commas and these columns"
        raise InputError(f"{path}: line 1 must be the header; {advice}: {','.join(columns)}")
    rows: dict[Run, Row] = {}
    for number, line in enumerate(lines, 2):
        if not line.strip(b", \r\n"):
            continue
        try:
            row = _parse(line, columns)
        except (ValueError, csv.Error) as error:
            if not line.endswith((b"\n", b"\r")):
                note(f"{path}: line {number} was cut short, so its run is not done")
                break
            advice = "delete the line to have its run done again"
            raise InputError(f"{path}: line {number} is damaged ({error}); {advice}") from None
        if rows.setdefault(run_of(row), row) is not row:
            raise InputError(f"{path}: line {number} repeats {run_of(row)}; delete one of the two")
    return rows


def row_line(row: Row, columns: Sequence[str]) -> bytes:
    """The row as one line of the table. Numbers read back exactly."""
    return csv_line([getattr(row, column) for column in columns])


def csv_line(cells: Sequence[object]) -> bytes:
    """One line of CSV in which a text is never a formula and None is an empty cell."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, cells))
    return line.getvalue().encode(errors="replace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if value.startswith(_NEEDS_QUOTE) else value
    return int(value) if isinstance(value, bool) else value


def _parse(line: bytes, columns: Sequence[str]) -> Row:
    cells = [cell.strip() for cell in next(csv.reader([line.decode()]), [])]
    if len(cells) != len(columns) or cells[-1] not in get_args(Status):
        raise ValueError(f"a row has {len(columns)} cells and ends in ok or failed")
    values = {
        column: cell.removeprefix("'") if column in _TEXT_COLUMNS else cell or None
        for column, cell in zip(columns, cells, strict=True)
    }
    optional = () if values.get("vehicles") else _OF_FLEETS
    missing = [name for name, value in values.items() if value is None and name not in optional]
    if missing and values["status"] == "ok":
        raise ValueError(f"{missing[0]} is empty")
    try:
        row = msgspec.convert(values, Row, strict=False)
    except msgspec.ValidationError as error:
        column = str(error).rpartition("$.")[2].rstrip("`")
        raise ValueError(f"{column} is {values.get(column)!r}") from None
    for column in columns:
        if isinstance(value := getattr(row, column), float) and not math.isfinite(value):
            raise ValueError(f"{column} is {value}")
    if row.size < 1:
        raise ValueError("size is below 1")
    if row.vehicles is not None and row.vehicles < 1:
        raise ValueError("vehicles is below 1")
    return row
