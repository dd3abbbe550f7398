"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile `function` on its first call from Python, and keep the result on disk.

    Kernels release the GIL, so threads run them side by side. Compile time is paid for each
    combination of argument types: pass contiguous int64, float64 and bool arrays, keep to plain
    loops, and allocate in the caller.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(function, cache=True, **options)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        compiled = numba.njit(function, **options)
    return cast(Callable[P, R], compiled)


def subkernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that only kernels call. With no Python wrapper, it compiles sooner.

    It allocates nothing, so it can skip the reference counting of its array arguments, which
    would cost more than the work of a small function.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Callable[P, R], numba.njit(function, error_model="numpy", **options))
