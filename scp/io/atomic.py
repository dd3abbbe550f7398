"""Write a file whole or not at all."""

import errno
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from scp.messages import InputError, quote

_NAME_BYTES = 255
"""The longest name of a file on Linux. macOS and Windows allow as many characters."""


def check_ending(path: Path, endings: Sequence[str], name: str, hint: str = "") -> None:
    """Refuse a path with none of these endings. `name` is how the message calls it."""
    if path.suffix.lower() not in endings:
        listed = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise InputError(f"{path}: {name} must end in {listed}{hint}")


def check_writable(path: Path) -> None:
    """Refuse, before any long work, a path that cannot be written."""
    try:
        os.lstat(path)
    except ValueError:
        raise InputError(f"{quote(str(path))} is not a file name") from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError(f"{path}: cannot be written: the name is too long") from None
    folder = Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist")
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot be written: permission denied")


def side_file(path: Path, ending: str) -> Path:
    """The file beside `path` with another ending. A name that gets too long is cut short."""
    stem, room = path.stem, _NAME_BYTES - len(os.fsencode(ending))
    if len(os.fsencode(stem)) > room:  # The checksum keeps names apart that begin alike.
        stem = f"{_shortened(stem, room - 9)}-{zlib.crc32(os.fsencode(stem)):08x}"
    return path.with_name(stem + ending)


def _shortened(name: str, size: int) -> str:
    """As many whole characters as fit into `size` bytes."""
    name = name[:size]
    while len(os.fsencode(name)) > size:
        name = name[:-1]
    return name


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the context ends without an error."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{_shortened(target.name, 100)}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_file(path: Path, parts: Iterable[bytes]) -> None:
    """Write these parts one after another, with `atomic_write`."""
    with atomic_write(path) as file:
        file.writelines(parts)
