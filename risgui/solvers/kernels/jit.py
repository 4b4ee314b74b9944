"""The decorators that turn a function into a cached kernel that releases the GIL."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from risgui.solvers.kernels import cache

_Function = TypeVar("_Function", bound=Callable[..., object])

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}

cache.fill()


def kernel(function: _Function) -> _Function:
    """An entry point, called from Python and cached on disk."""
    folder = cache.folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")  # read here and now; other code keeps its own
    try:
        return cast(_Function, numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inner(function: _Function) -> _Function:
    """A helper that only kernels call."""
    compiler = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(_Function, compiler(function))


def inline(function: _Function) -> _Function:
    """A helper for the body of a loop that has to vectorise."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
