"""Files as bytes or as text, however they were packed and encoded."""

import codecs
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from io import BytesIO
from lzma import LZMAError
from pathlib import Path
from typing import BinaryIO

from scp.messages import InputError, nearest, quote, warn
from scp.model import limits

GIS_SIGN = rb"\0\0\x27\x0a|SQLite format 3\0|fgb\x03"
"""A pattern for the first bytes of a Shapefile, a GeoPackage or a FlatGeobuf file."""

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")
_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf|us-|ascii)([\w.-]+)""", re.I)

_PACKERS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}
_MARKS = (  # UTF-32 first: its mark begins like that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STEP = 2**24
_read_files: ContextVar[list[Path] | None] = ContextVar("read_files", default=None)


def ending(path: Path) -> str:
    """The file's ending in lower case, without that of its packing.

    >>> ending(Path("Trips.CSV.gz"))
    '.csv'
    """
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """A list that gathers the files opened inside this context, such as those a scenario names."""
    files: list[Path] = []
    token = _read_files.set(files)
    try:
        yield files
    finally:
        _read_files.reset(token)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """The file, open for reading, with the system's errors put in plain words."""
    if "\0" in str(path):
        raise InputError(f"{quote(str(path))} is not a file name")
    if (files := _read_files.get()) is not None:
        files.append(path)
    try:
        with open(path, "rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_similar_file(path)}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def _similar_file(path: Path) -> str:
    try:
        near = nearest(path.name, os.listdir(path.parent))
    except OSError:
        return ""
    return f"; did you mean {near}?" if near and near != path.name else ""


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip, bzip2 or xz, and within the size limit."""
    with opened(path) as file:
        status = os.fstat(file.fileno())
        limits.check_size(status.st_size, path)
        if stat.S_ISCHR(status.st_mode):
            raise InputError(f"{path}: this is a device, not a file")
        data = file.read() if stat.S_ISREG(status.st_mode) else _read_stream(file, path)
    for module, magic in _PACKERS.items():
        if magic.match(data):
            return _unpack(data, module, path)
    return data


def _read_stream(file: BinaryIO, path: Path) -> bytes:
    parts, size = [], 0
    while part := file.read(_STEP):
        size += len(part)
        limits.check_size(size, path)
        parts.append(part)
    return b"".join(parts)


def _unpack(data: bytes, module: str, path: Path) -> bytes:
    try:
        with import_module(module).open(BytesIO(data)) as file:
            size = 0
            while part := file.read(_STEP):  # Measure first: a small file can unpack to any size.
                size += len(part)
                limits.check_size(size, f"{path}, unpacked")
            file.seek(0)
            return bytes(file.read())
    except (OSError, EOFError, LZMAError, zlib.error) as error:
        raise InputError(f"{path}: the packed file is damaged: {error}") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with every line ending in "\\n". See `to_utf8` for how it is decoded."""
    return unix_lines(to_utf8(read_bytes(path), path, encoding)).decode()


def read_json_bytes(path: Path, encoding: str | None = None) -> bytes:
    """The file's text as valid UTF-8 with no byte-order mark."""
    data = read_bytes(path)
    return to_utf8(data, path, _unless_utf8(data, encoding and _codec(encoding)))


def _unless_utf8(data: bytes, encoding: str | None) -> str | None:
    """`encoding`, or None if `data` is valid UTF-8: the option may be meant for another file."""
    with suppress(UnicodeError):
        if encoding and data.decode():
            return None
    return encoding


def unix_lines(data: bytes) -> bytes:
    """`data` with the line ends of Windows and of old Macs replaced by "\\n"."""
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def to_utf8(data: bytes, path: Path, encoding: str | None = None) -> bytes:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, UTF-16 or Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    codec = marked or (_codec(encoding) if encoding else _wide_codec(data[:4096]))
    if codec or not data.isascii():
        try:
            data = data.decode(codec or "utf-8").encode()
        except UnicodeError as error:
            data = _as_code_page(data, path, codec, getattr(error, "start", 0))
    if b"\0" in data:
        data = data.rstrip(b"\0")
        if b"\0" in data:
            raise InputError(f"{path}: this is not a text file")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    return data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.


def _codec(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"there is no encoding called {quote(encoding)}; try utf-8, cp1252 or cp1250"
        ) from None
    return encoding


def _wide_codec(head: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 with no byte-order mark, from the zero bytes of Latin letters."""
    zeros = tuple(head[start::4].count(0) > len(head) / 8 for start in range(4))
    codecs_by_zeros: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return codecs_by_zeros.get(zeros)


def _as_code_page(data: bytes, path: Path, codec: str | None, position: int) -> bytes:
    """Decode as Windows-1252 text that failed at `position`, or raise if that is implausible."""
    if codec is None and b"\0" in data:
        raise InputError(f"{path}: this is not a text file")
    line = len(data[: position + 1].splitlines())
    advice = "name its encoding with --encoding, or save it as UTF-8"
    if codec:
        raise InputError(f"{path}, line {line}: the text is not valid {codec}; {advice}")
    lenient = data.decode(errors="replace")
    broken = lenient.count("\ufffd")
    if 4 * (len(lenient) - len(lenient.encode("ascii", "ignore")) - broken) >= broken:
        raise InputError(f"{path}, line {line}: a byte is not UTF-8, though others are; {advice}")
    try:
        text = data.decode("cp1252")
    except UnicodeError:
        raise InputError(
            f"{path}, line {line}: the text is neither UTF-8 nor Windows-1252; {advice}"
        ) from None
    sample = text[max(0, position - 10) : position + 10]
    word = next(word for word in re.split(r'[,;"\t\r\n]', sample) if not word.isascii())
    warn(
        f"{path}: not UTF-8, so read as Windows-1252, which gives {quote(word)} on line {line}; "
        f"if that is wrong, {advice}"
    )
    return text.encode()


def read_xml(path: Path, encoding: str | None) -> bytes:
    """An XML document as UTF-8, without its declaration but on the same line numbers."""
    data = read_bytes(path)
    declared = _CODE_PAGE.match(data)
    encoding = declared[1].decode() if declared else _unless_utf8(data, encoding)
    try:
        data = to_utf8(data, path, encoding)
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    if declaration := _DECLARATION.match(data):
        return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    return data


def read_head(path: Path, size: int = 2**14) -> bytes:
    """The start of the unpacked content. A pipe gives none, since it can be read only once."""
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):
        return b""
    with opened(path) as file:
        head = file.read(size)
        for module in (module for module, magic in _PACKERS.items() if magic.match(head)):
            file.seek(0)
            with suppress(OSError, EOFError, LZMAError, zlib.error):  # The reader reports damage.
                return bytes(import_module(module).open(file).read(size))
        return head
