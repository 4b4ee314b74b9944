"""Compiling, or loading, a kernel ahead of its first real use."""

import sys
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.paths import Paths
from risgui.model.settings.groups import Pso, Surface
from risgui.model.settings.scenario import Scenario
from risgui.solvers.kernels import compiler
from risgui.solvers.run import MethodRun
from risgui.solvers.search.ascent import Ascent
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.randomisation import Randomiser


def load(kernels: Iterable[str]) -> None:
    """Wait for the kernels, and load them."""
    compiler.fill(kernels := list(kernels))
    for kernel in kernels:
        _use(kernel)


def compile_kernel() -> None:
    """What `compiler.start` runs."""
    _use(sys.argv[1])
    compiler.publish(sys.argv[1])


@cache
def _use(kernel: str) -> None:
    """Call one kernel, and no other, on a small problem."""
    network = Network(Scenario(elements=9, pso=Pso(iterations=1), surface=Surface(phase_bits=1)))
    paths = network.true_slots(EQUAL_SHARE)[0]
    calls: dict[str, Callable[[], object]] = {
        "swarm": lambda: MethodRun(network, "pso").complete(),
        "newton": lambda: Ascent([paths]).climb(paths.q[None, :1], [0.0]),
        "proof": lambda: _use_proof(paths),
        "rounding": lambda: Randomiser(paths).principal(paths.q),
        "grid": lambda: search_grid(paths, np.zeros(paths.size), np.random.default_rng(0)),
    }
    calls[kernel]()


def _use_proof(paths: Paths) -> None:
    from risgui.solvers.kernels import proof

    proof.dual_point(paths.q, paths.q, paths.q[:1], np.ones((4, 1), np.complex128), np.ones(2))
    proof.eliminate(paths.q, np.ones(4), np.ones(paths.size + 1))
