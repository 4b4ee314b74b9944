"""Compiling, or loading, every kernel ahead of its first real use."""

from risgui.model.scenario import Scenario
from risgui.solvers.kernels import cache
from risgui.solvers.run import solve


def compile_all() -> None:
    """Run each kernel once on a tiny problem, which puts it in the cache."""
    tiny = Scenario(elements=2).replace({"surface.phase_bits": 1, "pso.iterations": 1})
    for method in ("pso", "certified"):
        solve(tiny, method)
    cache.mark_warm()
