"""The decorators that compile a function with numba."""

import os
from collections.abc import Callable
from typing import TypeVar, cast

import numba

from risgui.solvers.kernels import cache, compiler
from risgui.solvers.kernels.numba_private import NO_REFERENCE_COUNTING, NO_WRAPPERS

_Function = TypeVar("_Function", bound=Callable[..., object])

# The compiler may reorder arithmetic, so that sums vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def kernel(function: _Function) -> _Function:
    """Return `function` as a kernel: Python can call it, it is cached, and it releases the GIL."""
    folder = _folder_for(function.__module__.rpartition(".")[2])
    previous = numba.config.CACHE_DIR
    # numba reads this setting while it decorates. It is then restored for other users of numba.
    numba.config.CACHE_DIR = folder
    try:
        return cast(_Function, numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def _folder_for(name: str) -> str:
    """Return the cache folder of the kernel `name`, or "" if it cannot be cached.

    A kernel that is not in the cache is first compiled in a child process. In that child process,
    the result is the temporary folder that it compiles into.
    """
    if staging := os.environ.get(compiler.STAGING):
        return staging
    compiler.fill([name])
    home = cache.folder()
    return str(home / name) if home and cache.is_warm(name) else ""


def inner(function: _Function) -> _Function:
    """Return `function` compiled as a helper that only kernels call and that creates no arrays.

    Such a helper need not count references to its arguments. That counting would take a third of
    the time of a Newton step on a small surface.
    """
    options = NO_WRAPPERS | NO_REFERENCE_COUNTING
    return cast(_Function, numba.njit(**options, **_OPTIONS)(function))


def allocating(function: _Function) -> _Function:
    """Return `function` compiled as a helper that only kernels call and that may create arrays."""
    decorate = numba.njit(**NO_WRAPPERS, **_OPTIONS)
    return cast(_Function, decorate(function))


def inline(function: _Function) -> _Function:
    """Return `function` as a helper that is inlined. A loop with a real call is not vectorised."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
