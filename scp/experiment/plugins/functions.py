"""Plug-ins that are given as Python functions: their names, and how they travel to a worker."""

import io
import pickle
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from multiprocessing.reduction import ForkingPickler
from pkgutil import resolve_name
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

import cloudpickle
import numpy as np

from scp.experiment import recipes
from scp.experiment.plugins.origin import is_own_module
from scp.generate.own_pattern import function_name

Function: TypeAlias = Callable[..., Any]


class PickledFunction(NamedTuple):
    content: bytes

    def load(self) -> Function:
        """A new copy, so that no state is left from an earlier run."""
        ForkingPickler.reducer_override = _send_by_value  # type: ignore[method-assign]
        function: Function = pickle.loads(self.content)
        return function


def named(function: Function) -> tuple[str, Function]:
    """The text that stands for a function in a spec, and the function that its `py:NAME` means.

    >>> named(partial(sorted, reverse=True))
    ('py:sorted,reverse=True', <built-in function sorted>)
    """
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        text, inner = named(function.func)
        given = {
            k: v.item() if isinstance(v, np.generic) else v for k, v in function.keywords.items()
        }
        options = "".join(f",{key}={value}" for key, value in given.items())
        is_plain = not function.args and re.fullmatch(r"(,\w+=[\w.+-]+)*", options)
        if is_plain and repr(recipes.read(text + options).values) == repr(given):  # Types too
            return text + options, inner
        return text, function
    return function_name(function), function


def pickled(function: Function, own_modules: Iterable[str]) -> PickledFunction:
    """The function with the code of the user's modules, which a worker may be unable to import.

    If these hold something that cannot be pickled, the worker is left to import them.
    """
    names = set(own_modules) - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        with suppress(Exception):  # An object's own way of pickling may raise anything.
            return PickledFunction(_dumps(function))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return PickledFunction(_dumps(function))


def global_generator(value: object) -> tuple[str, str] | None:
    """The module and the name of the generator behind `random` or `numpy.random`, if it is one.

    A worker seeds its own before each call, so their state is no part of a plug-in.
    """
    for module, name in (("random", "_inst"), ("numpy.random.mtrand", "_rand")):
        if module in sys.modules and value is getattr(sys.modules[module], name):
            return module, name
    return None


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        if place := global_generator(value):
            return resolve_name, (":".join(place),)
        return super().reducer_override(value)


def _dumps(value: object) -> bytes:
    content = io.BytesIO()
    _Pickler(content).dump(value)
    return content.getvalue()


def _send_by_value(pickler: object, value: object) -> Any:
    """Lets a plug-in hand its own functions to `multiprocessing`, though no module holds them."""
    if isinstance(value, FunctionType | type) and is_own_module(value.__module__):
        return pickle.loads, (_dumps(value),)
    return NotImplemented
