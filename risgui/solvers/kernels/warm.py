"""Compiling, or loading, every kernel ahead of its first real use."""

from functools import cache as once

from risgui.model.scenario import Scenario
from risgui.model.settings import Pso
from risgui.solvers.kernels import cache
from risgui.solvers.run import solve


@once
def load() -> None:
    """Run each kernel on a tiny problem, which compiles it into the cache or loads it."""
    tiny = Scenario(elements=1, pso=Pso(iterations=1))
    solve(tiny, "pso")
    if not cache.is_warm():  # the grid search loads quickly, but compiles slowly
        solve(tiny.replace({"elements": 16, "surface.phase_bits": 1}), "certified")
    cache.mark_warm()
