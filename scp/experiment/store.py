"""Add to a results folder so that a kill at any moment loses or doubles nothing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import TypeVar

import filelock
import msgspec

from scp.experiment import recipes, results
from scp.experiment.recipes import is_plugin
from scp.experiment.results import MANIFEST, TABLE, Family, Machine, Manifest, Row, Start
from scp.experiment.spec import Run, Spec
from scp.generate.scenarios import versions
from scp.io.atomic import write_file
from scp.messages import InputError, counted, first_few, warn

T = TypeVar("T")

PAGE, SUMMARY, FIGURES = "report.html", "summary.csv", "figures"
_ANOTHER_FOLDER = "give another folder"


class Store:
    """A results folder with one writer. The manifest is saved before any row that refers to it."""

    def __init__(
        self, folder: Path, spec: Spec, families: list[Family], digests: dict[str, str]
    ) -> None:
        """Read the folder and refuse a spec that it cannot soundly take. Writes nothing.

        `digests` are those of the spec's plug-ins. The rows of a changed one are not in `rows`.
        """
        self.folder = folder
        self.manifest = _manifest_for(folder, spec)
        self.rows = results.read_rows(folder / TABLE)
        has_fleets = any(each.vehicles for each in (spec, *self.manifest.specs))
        has_fleets |= any(run.vehicles for run in self.rows)
        self._columns = results.FLEET_COLUMNS if has_fleets else results.TOUR_COLUMNS
        self._digests = digests
        self._outdated = [self.rows.pop(run) for run in list(self.rows) if self._changed_in(run)]
        self._lines = {run: results.row_line(row, self._columns) for run, row in self.rows.items()}
        self.families = {(f.network, f.pattern): f for f in self.manifest.families}
        if self.manifest.time_limit != spec.time_limit:
            old, new = (msgspec.json.encode(x.time_limit).decode() for x in (self.manifest, spec))
            raise InputError(
                f"{folder}: its runs have time_limit {old}, not {new}; {_ANOTHER_FOLDER}"
            )
        for family in families:
            saved = self.families.setdefault((family.network, family.pattern), family)
            if saved.fingerprint != family.fingerprint:
                raise InputError(
                    f"{folder}: its runs of {family.pattern} on {family.network} had other "
                    f"instances: a file or a library has changed since; {_ANOTHER_FOLDER}"
                )

    def start(self, spec: Spec, jobs: int | None, cluster: bool) -> None:
        """Record that runs of `spec` start now, and drop a torn last line."""
        manifest, release = self.manifest, _release()
        if (self.rows or self._outdated) and manifest.release != release:
            raise InputError(
                f"{self.folder}: its runs were made by release {manifest.release}, and those of "
                f"{release} would not compare with them; {_ANOTHER_FOLDER}"
            )
        self._set_aside()
        manifest.release, manifest.version = release, max(manifest.version, spec.version)
        manifest.plugins |= self._digests
        manifest.families = list(self.families.values())
        time = datetime.now(UTC).isoformat(timespec="seconds")
        index = _index(manifest.specs, spec)
        manifest.starts.append(Start(time=time, spec=index, jobs=jobs, cluster=cluster))
        self.save_manifest()
        self._save_table()

    def machine_index(self, machine: Machine) -> int:
        """Where the manifest describes this machine."""
        known = len(self.manifest.machines)
        if (index := _index(self.manifest.machines, machine)) == known:
            self.save_manifest()
        return index

    def add(self, row: Row) -> None:
        """Put a row on disk, in the place of its run's earlier failure if there is one."""
        run, line = results.run_of(row), results.row_line(row, self._columns)
        earlier = self._lines.get(run)
        self.rows[run], self._lines[run] = row, line
        if earlier is None:
            self._append(line)
        elif earlier != line:
            self._save_table()

    def sort(self) -> None:
        """Put the table in an order that does not depend on which run finished first."""
        families = {names: rank for rank, names in enumerate(self.families)}

        def rank(run: Run) -> tuple[int, int, Run]:
            return families.get((run.network, run.pattern), len(families)), run.vehicles or 0, run

        ordered = sorted(self._lines, key=rank)
        if ordered != list(self._lines):
            self._lines = {run: self._lines[run] for run in ordered}
            self._save_table()

    def save_manifest(self) -> None:
        content = msgspec.json.format(msgspec.json.encode(self.manifest))
        write_file(self.folder / MANIFEST, [content, b"\n"])

    def _changed_in(self, run: Run) -> list[str]:
        """The plug-ins of a saved run whose code has changed since."""
        names = [recipes.read(text).kind for text in (run.pattern, run.method) if is_plugin(text)]
        saved = self.manifest.plugins
        return [n for n in names if n in self._digests and self._digests[n] != saved.get(n)]

    def _set_aside(self) -> None:
        """Move the rows of changed plug-ins to a file of their own, before the manifest changes."""
        if not (rows := self._outdated):
            return
        changed = sorted({name for row in rows for name in self._changed_in(results.run_of(row))})
        paths = (self.folder / f"outdated-{number}.csv" for number in count(1))
        path = next(path for path in paths if not os.path.lexists(path))
        lines = (results.row_line(row, self._columns) for row in rows)
        write_file(path, [results.csv_line(self._columns), *lines])
        self._save_table()
        moved = counted(len(rows), "old row")
        warn(f"{first_few(changed)} changed since the last run, so {moved} moved to {path}")

    def _save_table(self) -> None:
        write_file(self.folder / TABLE, [results.csv_line(self._columns), *self._lines.values()])

    def _append(self, line: bytes) -> None:
        path = self.folder / TABLE
        try:
            with path.open("r+b") as file:
                file.seek(0, os.SEEK_END)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and keep other commands out. The system frees the lock of a killed one."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder}: is a file, but results need a folder")
    if not os.path.exists(folder / MANIFEST):
        for name in (TABLE, PAGE, SUMMARY, FIGURES):
            if os.path.lexists(folder / name):
                raise InputError(f"{folder}: has {name} but no {MANIFEST}; {_ANOTHER_FOLDER}")
    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{folder}: another experiment is running in this folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _manifest_for(folder: Path, spec: Spec) -> Manifest:
    if os.path.exists(folder / MANIFEST):
        return results.read_manifest(folder)
    return Manifest(
        version=spec.version,
        release=_release(),
        time_limit=spec.time_limit,
        specs=[],
        families=[],
        machines=[],
        starts=[],
    )


def _release() -> str:
    return versions()["stacker-crane"]


def _index(items: list[T], item: T) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)
