"""The private names of numba that we use still exist, and still do what we use them for."""

import random
from contextlib import contextmanager

import numba
import numpy as np
import pytest

from risgui.solvers.kernels import numba_private
from risgui.subprocesses import ChildProcess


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


def compile_three_levels():
    """A kernel's value, and how many libraries had machine code made for them on the way."""
    from numba.core.codegen import JITCodeLibrary

    numba_private.optimise_only_whole_kernels()
    made, make = [], JITCodeLibrary._finalize_specific
    JITCodeLibrary._finalize_specific = lambda library: made.append(library.name) or make(library)
    helper = numba.njit(**numba_private.NO_WRAPPERS)
    lowest = helper(lambda n: np.ones(n))
    middle = helper(lambda n: lowest(n).size + 1)
    return numba.njit(lambda n: lowest(n)[0] + middle(n))(5), len(made)


def test_only_the_whole_kernel_gets_machine_code():
    with relying_on("optimise_only_whole_kernels"), ChildProcess() as child:
        assert child.ask(compile_three_levels) == (7, 1)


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
