"""The files of a GTFS feed, in a zip archive or in a folder."""

import os
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from scp.io.demands.gtfs.records import Records
from scp.io.table import Header
from scp.io.table.delimited import read_delimited
from scp.io.text import opened, read_bytes, to_utf8
from scp.messages import InputError, first_few, printable, quote
from scp.model import limits

_SIGNS = ("trips.txt", "stop_times.txt")
_DAMAGE = (
    zipfile.BadZipFile,
    NotImplementedError,
    EOFError,
    UnicodeError,
    zlib.error,
    struct.error,
)
_HARMLESS_BYTES = 2**24
"""A file up to this size is unpacked however tightly it is packed."""


class Feed:
    """The files may stand at the top, or together in one inner folder."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self._encoding = path, encoding
        names = _listing(path)
        folders = _feed_folders(names)
        if not folders:
            advice = "unpack it, and name the feed in it" * any(n.suffix == ".zip" for n in names)
            advice = advice or "--date and --route-type apply only to a feed"
            raise InputError(f"{path}: not a GTFS feed, since it holds no trips.txt; {advice}")
        if len(folders) > 1:
            listed = first_few([quote(str(folder)) for folder in folders])
            raise InputError(f"{path}: it holds several feeds, in {listed}; name one such folder")
        self._files: dict[str, PurePosixPath] = {}
        for name in (name for name in names if name.parent == folders[0]):
            if name.name.lower() in self._files and name.suffix.lower() == ".txt":
                raise InputError(f"{path}: it holds {printable(name.name)} twice")
            self._files[name.name.lower()] = name

    def read(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> Records:
        """These columns of a file that the feed must have."""
        if (records := self.read_optional(name, needed, optional)) is None:
            raise InputError(f"{self.path}: the feed has no {name}, or it is empty")
        return records

    def read_optional(
        self, name: str, needed: Sequence[str], optional: Sequence[str] = ()
    ) -> Records | None:
        """Like `read`, but None if the file is absent or blank."""
        if name not in self._files:
            return None
        inner = self._files[name]
        path = self.path / printable(str(inner).lstrip("/"), 200)
        data = read_bytes(self.path / inner) if self.path.is_dir() else self._unpacked(inner, path)
        data = to_utf8(data, path, self._encoding)
        if not data or data.isspace():
            return None
        table = read_delimited(data, path, Header([*needed, *optional], only_known=True))
        table.decimal = "."
        found = {key: table.find(key) for key in (*needed, *optional)}
        if missing := [key for key in needed if found[key] is None]:
            raise InputError(f"{path}: the header has no column {' and no '.join(missing)}")
        return Records(table, {key: column for key, column in found.items() if column is not None})

    def _unpacked(self, inner: PurePosixPath, path: Path) -> bytes:
        with _archive(self.path) as archive:
            info = next(info for info in archive.infolist() if _name_of(info) == inner)
            limits.check_size(info.file_size, f"{path}, unpacked")
            if info.file_size > max(limits.MAX_PACKING * info.compress_size, _HARMLESS_BYTES):
                raise InputError(
                    f"{path}: it unpacks to {info.file_size:,} bytes, which is more than "
                    f"{limits.MAX_PACKING} times its packed size; if that is right, unpack the "
                    "feed and name its folder"
                )
            # Only for these methods does `zipfile` stop at the size that it is asked for.
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(
                    f"{path}: it is packed by another method than Deflate; unpack the feed and "
                    "name its folder"
                )
            if info.flag_bits & 1:
                raise InputError(
                    f"{path}: it needs a password; unpack the feed and name its folder"
                )
            with archive.open(info) as file:
                return file.read(info.file_size + 1)


def is_feed(path: Path) -> bool:
    """Whether this folder or zip archive holds the trips of a feed."""
    with suppress(InputError):
        return (os.path.isdir(path) or os.path.isfile(path)) and bool(_feed_folders(_listing(path)))
    return False


def _feed_folders(names: Iterable[PurePosixPath]) -> list[PurePosixPath]:
    """The outermost folders that hold a feed."""
    folders = {name.parent for name in names if name.name.lower() in _SIGNS}
    depth = min((len(folder.parts) for folder in folders), default=0)
    return sorted(folder for folder in folders if len(folder.parts) == depth)


def _listing(path: Path) -> list[PurePosixPath]:
    """The files in an archive, or in a folder and in the folders directly inside it."""
    if os.path.isdir(path):
        files = [*path.glob("*"), *path.glob("*/*.[tT][xX][tT]")]
        return [PurePosixPath(*file.relative_to(path).parts) for file in files]
    with _archive(path) as archive:
        return [_name_of(info) for info in archive.infolist() if not info.is_dir()]


def _name_of(info: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(info.filename.replace("\\", "/"))


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with opened(path) as file:
        limits.check_size(os.fstat(file.fileno()).st_size, path)
        if not file.seekable():
            raise InputError(f"{path}: a GTFS feed cannot be read from a pipe; save it as a file")
        if file.read(2) != b"PK" and not zipfile.is_zipfile(file):
            raise InputError(
                f"{path}: not a GTFS feed, which is a zip archive or a folder; --date and "
                "--route-type apply only to a feed"
            )
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except _DAMAGE as error:
            raise InputError(f"{path}: the archive cannot be unpacked: {error}") from None
