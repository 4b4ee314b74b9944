"""The decorators that turn a function into a cached kernel that releases the GIL."""

import os
from collections.abc import Callable
from typing import TypeVar, cast

import numba

from risgui.solvers.kernels import cache, compiler

_Function = TypeVar("_Function", bound=Callable[..., object])

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def kernel(function: _Function) -> _Function:
    """An entry point, called from Python and cached on disk."""
    folder = _folder_for(function.__module__.rpartition(".")[2])
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder  # read here and now; other code keeps its own
    try:
        return cast(_Function, numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def _folder_for(name: str) -> str:
    """The kernel's folder, once it is filled; "" if it has to do without."""
    if staging := os.environ.get(compiler.STAGING):
        return staging
    compiler.fill([name])
    home = cache.folder()
    return str(home / name) if home and cache.is_warm(name) else ""


def inner(function: _Function) -> _Function:
    """A helper that only kernels call, and that makes no arrays of its own.

    So it need not count references to its arguments, which is a third of a small Newton step.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, numba.njit(**options, **_OPTIONS)(function))


def allocating(function: _Function) -> _Function:
    """A helper that only kernels call, and that may make arrays."""
    decorate = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(_Function, decorate(function))


def inline(function: _Function) -> _Function:
    """A helper that is merged into its caller, as the body of a vectorised loop has to be."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
