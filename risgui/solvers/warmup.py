"""Compiling, or loading, every kernel ahead of its first real use."""

from functools import cache as once

from risgui.model.settings.groups import Pso, Surface
from risgui.model.settings.scenario import Scenario
from risgui.solvers.kernels import cache
from risgui.solvers.run import solve


@once
def load() -> None:
    """Load the kernels that every solve uses, by solving a tiny problem."""
    solve(Scenario(elements=1, pso=Pso(iterations=1)), "pso")


def compile_all() -> None:
    """What `cache.start_compiling` runs."""
    load()
    solve(Scenario(elements=16, surface=Surface(phase_bits=1)), "certified")
    cache.mark_warm()
