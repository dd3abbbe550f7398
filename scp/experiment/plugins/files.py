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
from scp.experiment.plugins.origin import described, is_installed, is_own_module
from scp.experiment.plugins.sources import Source, read_sources
from scp.messages import InputError

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)


class PluginFile(NamedTuple):
    """A file as it was when the experiment began, and the modules beside it that it imports."""

    sources: tuple[Source, ...]

    def module(self) -> ModuleType:
        """Run the file, once for each process."""
        main = self.sources[0]
        if main.module not in sys.modules:
            sys.meta_path.insert(0, _Importer(self.sources))
            sys.path.append(str(Path(main.path).parent))  # For compiled modules and multiprocessing
        return import_module(main.module)

    def setup(self) -> list[str]:
        """The top-level statements that may affect any function. Definitions alone do not."""
        return [text for source in self.sources for text in source.statements(_DEFINITIONS)]


class FileFunction(NamedTuple):
    file: PluginFile
    name: str

    def load(self) -> Function:
        function: Function = getattr(self.file.module(), self.name)
        return function


def read_plugins(paths: Sequence[Path]) -> dict[Path, PluginFile]:
    """Each file's module has the file's own name if that is free, so that others can import it."""
    files, owners = {}, dict[str, str]()
    for number, path in enumerate(paths):
        is_free = path.stem.isidentifier() and not is_installed(path.stem)
        is_free &= owners.get(path.stem, str(path.absolute())) == str(path.absolute())
        name = path.stem if is_free and path.suffix == ".py" else f"scp_plugin_{number}"
        files[path] = PluginFile(read_sources([(name, path)], path.absolute().parent))
        for module, file, _ in files[path].sources:
            if owners.setdefault(module, file) != file:
                raise InputError(
                    f"{file}: another plug-in has {owners[module]}; rename one of them"
                )
    return files


@contextmanager
def opened(file: PluginFile, path: Path) -> Iterator[ModuleType]:
    """The file's module, which then leaves no trace, so that a later call sees later edits."""
    names = {name for source in file.sources for name in _with_parents(source.module)}
    finders, folders = sys.meta_path[:], sys.path[:]
    own = [name for name in names & sys.modules.keys() if is_own_module(name)]
    hidden, kept = {name: sys.modules.pop(name) for name in own}, names & sys.modules.keys()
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
        for name in names - kept:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)


def _with_parents(module: str) -> list[str]:
    return [module.rsplit(".", depth)[0] for depth in range(module.count(".") + 1)]


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports modules from their saved texts, and never from stale bytecode."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._folder = Path(sources[0].path).parent
        self._paths = {source.module: source.path for source in sources}
        self._texts = {source.path: source.text for source in sources}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in self._paths:
            return spec_from_loader(name, self)
        if not any(module.startswith(f"{name}.") for module in self._paths):
            return None
        namespace = ModuleSpec(name, None)  # It is a folder with no __init__.py.
        namespace.submodule_search_locations = [str(self._folder.joinpath(*name.split(".")))]
        return namespace

    def get_filename(self, fullname: str) -> str:
        return self._paths[fullname]

    def get_data(self, path: str) -> bytes:
        return self._texts[path] if path in self._texts else Path(path).read_bytes()
