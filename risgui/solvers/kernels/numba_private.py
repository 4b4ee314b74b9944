"""Every name of numba that risgui uses and that is not in numba's public interface.

A new release of numba may change any of them. tests/solvers/test_numba_private.py then says which.
Importing this module does not import numba.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""Options of `numba.njit` that leave out the code by which Python and C would call a function."""
NO_REFERENCE_COUNTING = {"_nrt": False}
"""An option of `numba.njit`. The function counts no references, and so cannot create arrays."""


class RandomGenerator(NamedTuple):
    """The functions that control one of numba's random generators, in the calling thread."""

    get_state: Callable[[], Any]
    set_state: Callable[[Any], None]
    seed: Callable[[int], None]


def is_compiled_function(value: object) -> bool:
    """Return whether `value` is a function that was decorated with `numba.jit` or `numba.njit`."""
    return type(value).__name__ == "CPUDispatcher"


def random_generators() -> dict[str, RandomGenerator]:
    """Return, by name, the generators that replace `np.random` and `random` in compiled code."""
    from numba import _helperlib

    def generator_at(address: int) -> RandomGenerator:
        return RandomGenerator(
            partial(_helperlib.rnd_get_state, address),
            partial(_helperlib.rnd_set_state, address),
            partial(_helperlib.rnd_seed, address),
        )

    # The names enter the seeds of a user's method, so another name would change its results.
    return {
        "numba np.random": generator_at(_helperlib.rnd_get_np_state_ptr()),
        "numba random": generator_at(_helperlib.rnd_get_py_state_ptr()),
    }
