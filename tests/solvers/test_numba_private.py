"""The private names of numba that we use still exist, and still do what we use them for."""

import random
from contextlib import contextmanager

import numba
import numpy as np
import pytest

from risgui.solvers.kernels import numba_private


@contextmanager
def relying_on(name):
    try:
        yield
    except Exception as error:
        pytest.fail(
            f"numba {numba.__version__} has changed what `{name}` relies on. "
            f"Update it in risgui/solvers/kernels/numba_private.py. The error was: {error!r}"
        )


def first(values):
    return values[0]


def compiled_code(**options):
    function = numba.njit("float64(float64[::1])", **options)(first)
    return function.inspect_llvm(function.signatures[0])


@pytest.mark.parametrize(
    ("name", "left_out"),
    [("NO_WRAPPERS", ["7cpython", "cfunc."]), ("NO_REFERENCE_COUNTING", ["NRT_decref"])],
)
def test_the_private_options_leave_code_out(name, left_out):
    with relying_on(name):
        usual, with_options = compiled_code(), compiled_code(**getattr(numba_private, name))
        for symbol in left_out:
            assert symbol in usual
            assert symbol not in with_options


def test_a_compiled_function_is_recognised():
    with relying_on("is_compiled_function"):
        assert numba_private.is_compiled_function(numba.njit(first))
        assert not numba_private.is_compiled_function(first)


def test_the_random_generators_can_be_seeded_saved_and_restored():
    draw = numba.njit(lambda: (np.random.random(), random.random()))  # noqa: NPY002
    expected = np.random.RandomState(7).random()
    with relying_on("random_generators"):
        generators = numba_private.random_generators()
        for position, name in enumerate(["numba np.random", "numba random"]):
            generators[name].seed(7)
            state = generators[name].get_state()
            assert draw()[position] == expected
            generators[name].set_state(state)
            assert draw()[position] == expected
