"""XML files as UTF-8, whatever they were saved as."""

import re
from pathlib import Path

from scp.errors import InputError
from scp.io.text import read_bytes, to_utf8

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")
_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf|us-|ascii)([\w.-]+)""", re.I)


def read_xml(path: Path, encoding: str | None) -> bytes:
    """The document without its declaration, on the same line numbers."""
    data = read_bytes(path)
    declared = _CODE_PAGE.match(data)
    try:
        data = to_utf8(data, path, encoding or (declared[1].decode() if declared else None))
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    if declaration := _DECLARATION.match(data):
        return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    return data
