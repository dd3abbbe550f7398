"""Plug-ins that are given as Python functions: their names, and how they travel to a worker."""

import pickle
import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from scp.experiment import recipes

Function: TypeAlias = Callable[..., Any]


class PickledFunction(NamedTuple):
    content: bytes

    def load(self) -> Function:
        function: Function = pickle.loads(self.content)
        return function


def named(function: Function) -> tuple[str, Function]:
    """The text that stands for a function in a spec, and the function that its `py:NAME` means.

    >>> named(partial(sorted, reverse=True))
    ('py:sorted,reverse=True', <built-in function sorted>)
    """
    name = getattr(function, "__name__", None)
    if name is None and isinstance(function, partial):
        text, inner = named(function.func)
        options = "".join(f",{key}={value}" for key, value in function.keywords.items())
        is_plain = not function.args and re.fullmatch(r"(,\w+=[\w.+-]+)*", options)
        if is_plain and recipes.read(text + options).values == function.keywords:
            return text + options, inner
        return text, function
    name = re.sub(r"\W+", "_", str(name or type(function).__name__).strip("<>"))
    return "py:" + (name if name.isidentifier() else f"_{name}"), function


def pickled(function: Function, own_modules: Iterable[str]) -> PickledFunction:
    """The function with the code of the user's modules, which a worker may be unable to import.

    If these hold something that cannot be pickled, the worker is left to import them.
    """
    import cloudpickle

    names = set(own_modules) - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return PickledFunction(cloudpickle.dumps(function))
    except Exception:  # An object's own way of pickling may raise anything.
        pass
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return PickledFunction(cloudpickle.dumps(function))
