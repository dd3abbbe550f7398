"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from scp.messages import InputError


def check_ending(path: Path, endings: Sequence[str], name: str, hint: str = "") -> None:
    """Refuse a path with none of these endings. `name` is how the message calls it."""
    if path.suffix.lower() not in endings:
        listed = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise InputError(f"{path}: {name} must end in {listed}{hint}")


def check_writable(path: Path) -> None:
    """Refuse, before any long work, a path that cannot be written."""
    folder = Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist")
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot be written: permission denied")


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the context ends without an error."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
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
        draft.unlink(missing_ok=True)


def write_file(path: Path, parts: Iterable[bytes]) -> None:
    """Write these parts one after another, with `atomic_write`."""
    with atomic_write(path) as file:
        file.writelines(parts)
