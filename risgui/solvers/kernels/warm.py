"""Compiling, or loading, every kernel ahead of its first real use."""

from functools import cache as once

from risgui.model.scenario import Scenario
from risgui.solvers.kernels import cache
from risgui.solvers.run import solve


@once
def load() -> None:
    """Run each kernel on a tiny problem, which compiles it into the cache or loads it."""
    tiny = Scenario(elements=16).replace({"surface.phase_bits": 1, "pso.iterations": 1})
    for method in ("pso", "certified"):
        solve(tiny, method)
    cache.mark_warm()
