"""Compiling or loading the kernels before their first real use."""

import functools
import gc
from collections.abc import Callable, Iterable

import numpy as np

from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.paths import Paths
from risgui.model.settings.groups import Pso, Surface
from risgui.model.settings.scenario import Scenario
from risgui.solvers.kernels import cache, compiler, numba_private
from risgui.solvers.running.run import MethodRun
from risgui.solvers.search.ascent import Ascent
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.randomisation import Randomiser
from risgui.subprocesses import ChildProcess

_OPTIMISED_ONCE = ("newton", "proof")
"""The kernels that a first proved result waits for longest. The others have few helpers and would
gain little, and their results would be rounded differently from those of earlier releases."""


def load(kernels: Iterable[str]) -> None:
    """Wait until the kernels are compiled, and load them into this process."""
    compiler.fill(kernels := list(kernels))
    for kernel in kernels:
        _call_once(kernel)


def load_compiled() -> None:
    """Load the kernels that are in the cache already."""
    load(filter(cache.is_warm, cache.KERNELS))


def compile_kernel(kernel: str) -> None:
    """Compile one kernel into the cache. `compiler.start` calls this in a child process."""
    gc.disable()  # the process is short-lived, and numba makes millions of objects
    if kernel in _OPTIMISED_ONCE:
        try:
            numba_private.optimise_only_whole_kernels()
            _call_once(kernel)
        except Exception:  # a new release of numba may need its usual, slower way
            with ChildProcess(same_session=True) as unchanged:
                unchanged.ask(_call_once, kernel)
    else:
        _call_once(kernel)
    compiler.publish(kernel)


@functools.cache
def _call_once(kernel: str) -> None:
    """Call one kernel, and no other, on a small problem."""
    network = Network(Scenario(elements=9, pso=Pso(iterations=1), surface=Surface(phase_bits=1)))
    paths = network.true_slots(EQUAL_SHARE)[0]
    calls: dict[str, Callable[[], object]] = {
        "swarm": lambda: MethodRun(network, "pso").complete(),
        "newton": lambda: Ascent([paths]).maximise(paths.q[None, :1], [0.0]),
        "proof": lambda: _call_proof(paths),
        "rounding": lambda: Randomiser(paths).principal(paths.q),
        "grid": lambda: search_grid(paths, np.zeros(paths.size), np.random.default_rng(0)),
    }
    calls[kernel]()


def _call_proof(paths: Paths) -> None:
    from risgui.solvers.kernels import proof

    proof.dual_point(paths.q, paths.q, paths.q[:1], np.ones((4, 1), np.complex128), np.ones(2))
    proof.eliminate(paths.q, np.ones(4), np.ones(paths.size + 1))
