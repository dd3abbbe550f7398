"""XML files as UTF-8, whatever they were saved as."""

import re
from contextlib import suppress
from pathlib import Path

from scp.errors import InputError
from scp.io.text import read_bytes, to_utf8

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")
_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf|us-|ascii)([\w.-]+)""", re.I)


def read_xml(path: Path, encoding: str | None) -> bytes:
    """The document without its declaration, on the same line numbers.

    `encoding` may be meant for a table, so it counts only where the file settles nothing.
    """
    data = read_bytes(path)
    if declared := _CODE_PAGE.match(data):
        encoding = declared[1].decode()
    elif encoding:
        with suppress(UnicodeError):
            data.decode()
            encoding = None
    try:
        data = to_utf8(data, path, encoding)
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    if declaration := _DECLARATION.match(data):
        return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    return data
