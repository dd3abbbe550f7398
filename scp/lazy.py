"""Import a package's public names on first use, so that `scp --help` starts at once."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(package: str, homes: dict[str, str]) -> tuple[Callable[[str], Any], Any]:
    """The package's `__getattr__` and `__dir__`. `homes` lists the names in each submodule."""
    home_of = {name: module for module, names in homes.items() for name in names.split()}

    def attribute(name: str) -> Any:
        if name not in homes and name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{home_of.get(name, name)}")
        return getattr(module, name) if name in home_of else module

    return attribute, lambda: sorted({*vars(import_module(package)), *home_of})
