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


def optimise_only_whole_kernels() -> None:
    """From now on, let numba optimise a kernel once, together with all of its helpers.

    By default numba optimises each helper and makes machine code for it, and does both again as a
    part of each function above it. In the Newton kernel, that repetition would take most of the
    time. After this call a helper is only translated to LLVM's language.

    This changes numba for the whole process, so it is only for a process that compiles one kernel.
    """
    from llvmlite import binding
    from numba.core import codegen, registry, runtime

    # The library that allocates arrays has no entry from Python either, but it needs machine code.
    runtime.rtsys.initialize(registry.cpu_target.target_context)
    library_class, codegen_class = codegen.JITCodeLibrary, codegen.JITCPUCodegen
    finalize, set_env = library_class.finalize, codegen_class.set_env
    tuning_options = binding.create_pipeline_tuning_options

    def add_callees(library: Any, found: dict[Any, None]) -> None:
        for callee in library._linking_libraries:
            if callee not in found:
                add_callees(callee, found)
                found[callee] = None

    def finalize_if_kernel(library: Any) -> None:
        names = (function.name for function in library._final_module.functions)
        if not any(name.startswith("_ZN7cpython") for name in names):  # Python cannot call it
            library._finalized = True
            return
        callees: dict[Any, None] = {}
        add_callees(library, callees)
        # The linker drops a function that nothing calls yet, so the callers have to come first.
        library._linking_libraries = list(reversed(callees))
        finalize(library)

    def set_env_if_compiled(generator: Any, name: str, environment: Any) -> None:
        if generator._engine.is_symbol_defined(name):
            set_env(generator, name, environment)

    def only_set_layout(library: Any, module: Any) -> None:
        module.data_layout = library._codegen._data_layout

    def without_unrolling(*arguments: Any, **keywords: Any) -> Any:
        options = tuning_options(*arguments, **keywords)
        options.loop_unrolling = False  # it only adds code, since the long loops are vectorised
        return options

    library_class.finalize = finalize_if_kernel
    library_class._optimize_functions = only_set_layout
    codegen_class.set_env = set_env_if_compiled
    binding.create_pipeline_tuning_options = without_unrolling
