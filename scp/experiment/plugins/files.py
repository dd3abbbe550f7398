"""Plug-ins that are given as a file. Its text travels to the workers, which share no disk."""

import ast
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from scp.experiment.plugins.functions import Function
from scp.experiment.plugins.origin import PLANNER, described, is_own_module
from scp.messages import InputError
from scp.model.limits import check_count

MAX_BYTES = 2**24
"""The most source code in a plug-in file, together with what it imports from its folder."""


class Source(NamedTuple):
    module: str
    path: str
    text: bytes


class PluginFile(NamedTuple):
    """A file as it was when the experiment began, and the modules beside it that it imports."""

    sources: tuple[Source, ...]

    def module(self) -> ModuleType:
        """Run the file, once for each process."""
        main = self.sources[0]
        if main.module not in sys.modules:
            sys.meta_path.insert(0, _Importer(self.sources))
            sys.path.append(str(Path(main.path).parent))  # For compiled modules.
        return import_module(main.module)

    def setup(self) -> list[object]:
        """All of its code but the functions of the file itself, less comments and layout."""
        main, *others = (ast.parse(source.text).body for source in self.sources)
        main = [node for node in main if not isinstance(node, _DO_NOTHING_ALONE)]
        return [
            ast.unparse(node) for body in (main, *others) for node in body if not _is_text(node)
        ]


_DO_NOTHING_ALONE = (ast.FunctionDef, ast.Import, ast.ImportFrom)


class FileFunction(NamedTuple):
    file: PluginFile
    name: str

    def load(self) -> Function:
        function: Function = getattr(self.file.module(), self.name)
        return function


def read_plugin(path: Path, number: int) -> PluginFile:
    """Read a file, and every module or package in its folder that it imports, however late."""
    folder = path.absolute().parent
    waiting, sources, size = [(f"scp_plugin_{number}", path)], [], 0
    seen = {*sys.stdlib_module_names, *PLANNER}
    while waiting:
        module, file = waiting.pop(0)
        text = _read(file)
        check_count(size := size + len(text), MAX_BYTES, "bytes of code or more", path)
        sources.append(Source(module, str(file.absolute()), text))
        for name in sorted(set(_imports(text, file)) - seen):
            seen.add(name)
            waiting += _files_of(name, folder)
    return PluginFile(tuple(sources))


@contextmanager
def opened(file: PluginFile, path: Path) -> Iterator[ModuleType]:
    """The file's module, which then leaves no trace, so that a later call sees later edits."""
    names, finders, folders = [s.module for s in file.sources], sys.meta_path[:], sys.path[:]
    hidden = {n: sys.modules.pop(n) for n in names if n in sys.modules and is_own_module(n)}
    kept = {name for name in names if name in sys.modules}
    try:
        try:
            with redirect_stdout(sys.stderr):
                module = file.module()
        except (Exception, SystemExit) as error:
            raise InputError(f"{path}: running it raised {described(error)}") from None
        yield module
    finally:
        sys.meta_path[:] = [f for f in sys.meta_path if f in finders or type(f) is not _Importer]
        sys.path[:] = folders
        for name in set(names) - kept:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None


def _imports(text: bytes, file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = f"line {error.lineno} " if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{file}: {line}is not Python: {error.args[0]}") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files_of(name: str, folder: Path) -> list[tuple[str, Path]]:
    """The module of this name in the folder, or all the modules of such a package."""
    files = [folder / f"{name}.py"]
    if (folder / name / "__init__.py").is_file():
        files = sorted((folder / name).rglob("*.py"))
    return [
        (".".join(file.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"), file)
        for file in files
        if file.is_file()
    ]


def _is_text(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports modules from their saved texts, and never from stale bytecode."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._paths = {source.module: source.path for source in sources}
        self._texts = {source.path: source.text for source in sources}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self._paths else None

    def get_filename(self, fullname: str) -> str:
        return self._paths[fullname]

    def get_data(self, path: str) -> bytes:
        return self._texts[path] if path in self._texts else Path(path).read_bytes()
