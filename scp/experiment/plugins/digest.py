"""A hash of all that a function is made of, which tells whether a plug-in has changed.

A pickle would not do: it differs between two processes, and with a function's place in its file.
"""

import copyreg
import ctypes
import dis
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from scp.experiment.plugins.functions import global_generator
from scp.experiment.plugins.origin import (
    PLANNER,
    is_installed,
    is_own_file,
    is_own_module,
    place_of,
)
from scp.experiment.plugins.sources import files_of, read_sources

_ADDRESS = re.compile("(0x)?[0-9a-f]{8,}")
_PLAIN = (type(None), bool, int, float, complex, str)
_NOT_BEHAVIOUR = {"__module__", "__firstlineno__", "__doc__", "__slotnames__", "_abc_impl"}


class Digest(NamedTuple):
    text: str
    own_modules: set[str]
    """The user's modules that were reached."""


def digest(*values: object) -> Digest:
    """Hash the values and all that they refer to. Installed code is not followed further.

    >>> digest(lambda x: x + 1) == digest(lambda x: x + 1) != digest(lambda x: x + 2)
    True
    """
    state, own = hashlib.sha256(), set[str]()
    seen: dict[int, tuple[int, object]] = {}  # It keeps each value, so that no id is used again.
    waiting = list(values)
    while waiting:
        value = waiting.pop()
        if type(value) in _PLAIN:
            state.update(f"{value!a};".encode())
        elif isinstance(value, bytes):
            state.update(hashlib.sha256(value).digest())
        elif id(value) in seen:
            state.update(f"@{seen[id(value)][0]};".encode())
        else:
            if not isinstance(value, tuple | frozenset | CodeType):  # Python shares these at will.
                seen[id(value)] = len(seen), value
            parts = _parts(value, own)
            state.update(f"{type(value).__name__}({len(parts)}".encode())
            waiting += parts
    return Digest(state.hexdigest()[:32], own)


def _parts(value: Any, own: set[str]) -> list[object]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (set, frozenset):
        return sorted(value, key=repr)
    if type(value) in (dict, MappingProxyType):
        return list(value.items())
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, value.tobytes()]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names]
    if isinstance(value, ModuleType | FunctionType | type):
        return _definition(value, own)
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, ctypes.CDLL):
        return [file_content(value._name)]
    if generator := global_generator(value):
        return list(generator)
    with suppress(Exception):  # An object's own methods may raise anything.
        if _is_mere_wrapper(value):
            return [type(value), value.__wrapped__, getattr(value, "targetoptions", None)]
        return _reduced(value)
    with suppress(Exception):
        return [type(value), getattr(value, "__dict__", None), _ADDRESS.sub("", repr(value))]
    return [type(value)]


def _is_mere_wrapper(value: object) -> bool:
    """Whether this is a cached or a compiled function, whose state is only what it has done."""
    maker = type(value).__module__.partition(".")[0]
    is_known = maker in ("builtins", "functools", "numba") and not isinstance(value, partial)
    return is_known and hasattr(value, "__wrapped__")


def _definition(value: ModuleType | FunctionType | type, own: set[str]) -> list[object]:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    is_own = is_own_module(module)
    if is_own:
        own.add(module)
    if isinstance(value, FunctionType):
        made = [value.__defaults__, value.__kwdefaults__, vars(value), *_cells(value)]
        if is_own_file(value.__code__.co_filename):  # A decorator may have changed its module.
            return [value.__code__, *made, *_globals(value)]
        if "<locals>" in value.__qualname__ or hasattr(value, "__wrapped__"):
            return [value.__qualname__, *made]  # A library made it, maybe of the user's functions.
    elif type(value).__name__ == "JitClassType":
        compiled = vars(value)["class_type"]
        methods = compiled.jit_methods, compiled.jit_static_methods, compiled.jit_props
        return [*methods, str(compiled.struct)]
    elif is_own and isinstance(value, type):
        return [value.__bases__, *_members(vars(value), _NOT_BEHAVIOUR)]
    elif is_own and not (file := getattr(value, "__file__", None) or ".py").endswith(".py"):
        return [file_content(file)]
    elif is_own:
        return list(_members(vars(value), {name for name in vars(value) if name[:2] == "__"}))
    return [module, getattr(value, "__qualname__", ""), *_installed(str(module))]


def _installed(module: str) -> list[object]:
    """What tells two installations of a module apart: its package's version, and its own file."""
    top = module.partition(".")[0]
    if top in PLANNER or top in sys.stdlib_module_names:
        return []
    package, loaded = (getattr(sys.modules.get(name), "__dict__", {}) for name in (top, module))
    return [str(package.get("__version__")), file_content(loaded.get("__file__"))]


def _members(names: Mapping[str, object], left_out: set[str]) -> Iterable[object]:
    return (item for item in names.items() if item[0] not in left_out)


def _cells(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is empty.
            yield cell.cell_contents


def _globals(function: FunctionType) -> Iterator[object]:
    """The global values that a function names, and the user's modules that it imports."""
    codes, scope = [function.__code__], function.__globals__
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for index, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield scope.get(step.argval)
                if step.argval in ("globals", "eval"):  # It may reach any function of its file.
                    yield [each for each in scope.values() if isinstance(each, FunctionType | type)]
            elif step.opname == "IMPORT_NAME":
                level, names = (before.argval for before in steps[index - 2 : index])
                with suppress(ImportError):  # The call itself will fail too.
                    module = resolve_name("." * level + step.argval, scope.get("__package__"))
                    yield [_imported(f"{module}.{name}") for name in names or ["*"]]


def _imported(name: str) -> object:
    """The user's code behind an import in a function."""
    top = name.partition(".")[0]
    if is_installed(top) or not (place := place_of(top)):
        return None
    sources = read_sources(files_of(name, Path(place).parent), Path(place).parent)
    return [source.statements() for source in sources] or file_content(place)


def _reduced(value: Any) -> list[object]:
    """What pickle would rebuild the object from."""
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def file_content(path: str | None) -> bytes:
    """A file's bytes, or none if it cannot be read."""
    try:
        return Path(path or "").read_bytes()
    except OSError:
        return b""
