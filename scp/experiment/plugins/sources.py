"""Read a Python file together with the modules that it imports from a folder, however late."""

import ast
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scp.experiment.plugins.origin import PLANNER
from scp.messages import InputError
from scp.model.limits import check_count

MAX_BYTES = 2**24
"""The most source code in a plug-in file, together with what it imports from its folder."""


class Source(NamedTuple):
    module: str
    path: str
    text: bytes

    def statements(self, but: tuple[type[ast.stmt], ...] = ()) -> list[str]:
        """Its top-level statements, less comments and layout."""
        body = ast.parse(self.text).body
        return [ast.unparse(node) for node in body if not (isinstance(node, but) or _is_text(node))]


def read_sources(files: Iterable[tuple[str, Path]], folder: Path) -> tuple[Source, ...]:
    """These modules, each with its name and its file, and then all that they import."""
    waiting, sources, size = list(files), dict[str, Source](), 0
    for module, file in waiting:
        if module not in sources:
            text = _read(file)
            check_count(size := size + len(text), MAX_BYTES, "bytes of code or more", waiting[0][1])
            sources[module] = Source(module, str(file.absolute()), text)
            for name in sorted(set(_imports(module, text, file)) - sources.keys()):
                waiting += files_of(name, folder)
    return tuple(sources.values())


def files_of(name: str, folder: Path) -> list[tuple[str, Path]]:
    """The module in the folder that a dotted name lies in. A package counts with all its files."""
    parts, files = name.split("."), list[Path]()
    if parts[0] in sys.stdlib_module_names or parts[0] in PLANNER:
        return []
    for path in (folder.joinpath(*parts[:end]) for end in range(1, len(parts) + 1)):
        if (path / "__init__.py").is_file():
            files = sorted(path.rglob("*.py"))
        elif (module := path.with_name(f"{path.name}.py")).is_file():
            files = [module]
        if files:
            break
    return [
        (".".join(file.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"), file)
        for file in files
    ]


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None


def _imports(module: str, text: bytes, file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = f"line {error.lineno} " if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{file}: {line}is not Python: {error.args[0]}") from None
    own = [*module.split("."), *["__init__"] * (file.stem == "__init__")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*own[: -node.level], *filter(None, [node.module])]  # Level 0 takes none of own.
            yield from (".".join([*base, alias.name]) for alias in node.names)


def _is_text(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
