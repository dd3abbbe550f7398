"""Files as bytes, text or JSON, however they were packed and encoded."""

import codecs
import json
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import msgspec
import numpy as np

from scp.errors import InputError
from scp.io import limits
from scp.io.wording import nearest, quote
from scp.progress import warn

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
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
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
    from io import BytesIO
    from lzma import LZMAError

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
    return unix_lines(read_utf8(path, encoding)).decode()


def read_utf8(path: Path, encoding: str | None = None) -> bytes:
    """The file's text as valid UTF-8 with no byte-order mark."""
    return to_utf8(read_bytes(path), path, encoding)


def read_json_bytes(path: Path, encoding: str | None = None) -> bytes:
    """Like `read_utf8`, but valid UTF-8 is taken as that: `encoding` may be meant for a table."""
    data = read_bytes(path)
    if encoding and _codec(encoding):
        with suppress(UnicodeError):
            data.decode()
            encoding = None
    return to_utf8(data, path, encoding)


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
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of Latin letters stand."""
    zeros = tuple(head[start::4].count(0) > len(head) / 8 for start in range(4))
    codecs_by_zeros: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return codecs_by_zeros.get(zeros)


def _as_code_page(data: bytes, path: Path, codec: str | None, position: int) -> bytes:
    """Text that failed to decode at `position`, if nothing speaks against Windows-1252."""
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


def read_json(path: Path, encoding: str | None = None) -> Any:
    """The file's JSON value. Repeated keys, NaN and deep nesting are refused."""
    data = read_json_bytes(path, encoding)
    check_nesting(data, path)
    return parse_json(data, path)


def check_nesting(data: bytes, path: Path) -> None:
    """Refuse JSON that nests too deeply, without parsing it."""
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    steps = (brackets & 2).astype(np.int8) - 1  # Of []{}, the opening ones have this bit.
    depth = int(np.cumsum(steps, dtype=np.int32).max(initial=0))
    limits.check_count(depth, limits.MAX_NESTING, "levels of nesting", path)


def holds_every_key(value: object, data: bytes) -> bool:
    """Whether decoding `data` to `value` lost no key, as it does where one is repeated.

    Each key brings one colon, so it is enough to encode the value again and count them.
    """
    if b"\\u003" in data:  # A colon may be hidden in an escape.
        return False
    return msgspec.json.encode(value).count(b":") == data.count(b":")


def parse_json(data: bytes, path: Path) -> Any:
    """The value of JSON whose nesting was checked. A slower parser runs to explain a fault."""
    try:
        value = msgspec.json.decode(data)
        if holds_every_key(value, data):
            return value
    except msgspec.DecodeError:
        pass
    text = unix_lines(data).decode()
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        _refuse_at(path, text, error.pos, f"not valid JSON: {_syntax_fault(text, error)}")
    _check_tokens(text, path)
    try:
        return msgspec.json.decode(data)
    except msgspec.DecodeError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None


def _refuse_at(path: Path, text: str, position: int, cause: str) -> NoReturn:
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    raise InputError(f"{path}, line {line}, column {column}: {cause}") from None


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    rest, before = text[error.pos : error.pos + 40], text[: error.pos].rstrip()
    if not rest.strip() or error.msg.startswith("Unterminated"):
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    if rest[0] in "'“”„‘’":
        return 'text needs straight double quotes (")'
    if "escape" in error.msg:
        return "a backslash must be doubled; in a path, / works too"
    found = quote(rest.strip().splitlines()[0][:20])
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {found}"


def _check_tokens(text: str, path: Path) -> None:
    """Refuse what Python's parser lets pass: repeated keys, NaN and infinities."""
    tokens = r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]|NaN|-?Infinity'
    open_objects: list[set[str]] = []
    for token in re.finditer(tokens, text):
        if token[2]:
            key = json.loads(token[1]) if "\\" in token[1] else token[1][1:-1]
            if key in open_objects[-1]:
                cause = f"the key {quote(key)} stands twice in one object"
                _refuse_at(path, text, token.start(), cause)
            open_objects[-1].add(key)
        elif token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif not token[1]:
            _refuse_at(path, text, token.start(), f"{token[0]} is not a finite number")
