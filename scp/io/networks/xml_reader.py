"""One pass over a network in XML, with errors that name the line."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from scp.io.table import BLANKS
from scp.messages import InputError, stage

_STEP = 2**22


class XmlReader(ABC):
    """A subclass sets the parser's handlers for the starts and ends of elements."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text: list[str] = []
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not read")

    def parse(self, data: bytes) -> None:
        try:
            with stage(f"Reading {self.path.name}", len(data)) as advance:
                for start in range(0, len(data), _STEP):
                    self._parser.Parse(data[start : start + _STEP], start + _STEP >= len(data))
                    self._check_size()
                    advance(min(_STEP, len(data) - start))
        except expat.ExpatError as error:
            cause = expat.errors.messages[error.code]
            if cause.startswith(("no element", "unclosed")):
                cause = "the file ends too early"
            raise InputError(f"{self.path}, line {error.lineno}: not valid XML: {cause}") from None

    @abstractmethod
    def _check_size(self) -> None:
        """Refuse the file if what has been read of it is past a limit."""

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self._parser.CurrentLineNumber}: {cause}")

    def _take_text(self) -> str:
        """The text that has been gathered in `_text`, which ends the gathering."""
        self._parser.CharacterDataHandler = None
        text = "".join(self._text).strip(BLANKS)
        self._text.clear()
        return text
