"""Find the function behind each `py:NAME` of a spec, before any run."""

import inspect
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

from scp.experiment import recipes
from scp.experiment.plugins.digest import digest, file_content
from scp.experiment.plugins.files import FileFunction, PluginFile, opened, read_plugins
from scp.experiment.plugins.functions import Function, PickledFunction, pickled
from scp.experiment.plugins.origin import described
from scp.messages import InputError, choices, first_few, warn
from scp.model.limits import check_count

PluginSource: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

MAX_PICKLE_BYTES = 2**28
METHOD: tuple[str, ...] = ("scenario", "seed")
PATTERN: tuple[str, ...] = ("network", "size", "rng")
"""The arguments of the two kinds of plug-in."""


class Plugin(NamedTuple):
    """A function of the user's, in a form that a worker can load."""

    name: str
    """Its `py:NAME`, without options."""
    code: FileFunction | PickledFunction
    digest: str
    options: Mapping[str, Any] = {}


def find_plugins(
    wanted: Mapping[str, tuple[str, ...]],
    functions: Mapping[str, Function],
    source: PluginSource,
    where: str,
    time_limit: float | None,
) -> dict[str, Plugin]:
    """The plug-in for each text in `wanted`, which gives the arguments that it must take."""
    paths = _paths(source)
    if paths and not {recipes.read(text).kind for text in wanted} - functions.keys():
        warn(f"{where} has no py:NAME, so {first_few(paths)} is not used")
        paths = []
    known: dict[str, tuple[Function, Plugin]] = {}
    plugins = {}
    with ExitStack() as stack:
        files = read_plugins(paths)
        modules = {path: stack.enter_context(opened(file, path)) for path, file in files.items()}
        for text, arguments in wanted.items():
            name, options = recipes.read(text)
            try:
                if name not in known and name in functions:
                    known[name] = _of_function(name, functions[name])
                elif name not in known:
                    known[name] = _of_files(name, files, modules)
                function, plugin = known[name]
                plugins[text] = plugin._replace(
                    options=_fitted(function, arguments, options, time_limit)
                )
            except InputError as error:
                raise InputError(f"{where}: {text}: {error}") from None
    return plugins


def _paths(source: PluginSource) -> list[Path]:
    given = [] if source is None else [source] if isinstance(source, str | os.PathLike) else source
    try:
        return list(dict.fromkeys(map(Path, given)))
    except TypeError:
        advice = "a function itself goes into the spec's methods or patterns"
        raise InputError(
            f"plugin must be the path of a Python file, or several; {advice}"
        ) from None


def _of_function(name: str, function: Function) -> tuple[Function, Plugin]:
    text, own_modules = digest(function)
    try:
        code = pickled(function, own_modules)
    except Exception as error:
        advice = "put it in a file, and give that as plugin"
        raise InputError(f"it cannot be sent to a worker: {described(error)}; {advice}") from None
    check_count(len(code.content), MAX_PICKLE_BYTES, "bytes", "with the values that it uses")
    return function, Plugin(name, code, text)


def _of_files(
    name: str, files: Mapping[Path, PluginFile], modules: Mapping[Path, ModuleType]
) -> tuple[Function, Plugin]:
    if not files:
        raise InputError(
            "a spec alone never runs code; give the file of this function with --plugin FILE, "
            "or in Python as plugin="
        )
    word = name.removeprefix("py:")
    paths = [path for path, module in modules.items() if callable(vars(module).get(word))]
    if len(paths) > 1:
        raise InputError(f"both {paths[0]} and {paths[1]} have a function of this name")
    if not paths:
        own = [
            key
            for module in modules.values()
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) == module.__name__
        ]
        advice = f"; {choices(word, own)}" if own else ""
        raise InputError(f"there is no function {word} in {first_few(list(files))}{advice}")
    file, function = files[paths[0]], vars(modules[paths[0]])[word]
    text, own_modules = digest(function, file.setup())
    # Workers import these from disk, where they may be newer than in this process.
    others = sorted((own_modules & sys.modules.keys()) - {each.module for each in file.sources})
    on_disk = [file_content(getattr(sys.modules[each], "__file__", None)) for each in others]
    return function, Plugin(name, FileFunction(file, word), digest(text, on_disk).text)


def _fitted(
    function: Function, arguments: tuple[str, ...], options: dict[str, Any], limit: float | None
) -> dict[str, Any]:
    """The options for a call. A method that has an argument `time_limit` is told the limit."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # A compiled function may have none.
        return options
    asks = signature.parameters.get("time_limit") if arguments == METHOD else None
    if asks and (limit is not None or asks.default is asks.empty):
        options = {"time_limit": limit, **options}
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        role = "method" if arguments == METHOD else "pattern"
        raise InputError(
            f"a {role} is called with ({', '.join([*arguments, *options])}), but this function "
            f"takes ({', '.join(signature.parameters)}): {error}"
        ) from None
    return options
