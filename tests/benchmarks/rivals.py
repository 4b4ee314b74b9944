"""Other people's optimisers on our problem. Each returns the phases of one slot."""

import contextlib
import logging
import tempfile

import numpy as np
import pymanopt

from tests import oracles


def conjugate_gradient(paths, rng, stall=1e-3):
    """pymanopt on the complex circle, with the analytic gradient of a soft minimum.

    The minimum is sharpened in stages, each of which ends when its gradient is below `stall`.
    """
    q = paths.q
    manifold = pymanopt.manifolds.ComplexCircle(q.shape[1])
    point = np.exp(2j * np.pi * rng.random(q.shape[1]))
    for sharpness in (3, 30, 300):

        def parts(v, sharpness=sharpness):
            z = q @ v
            p = np.abs(z) ** 2 + (0, 1, 0, 1)
            levels = -sharpness * np.log(p[0::2] / p[1::2])
            return z, p, levels, np.logaddexp(*levels)

        @pymanopt.function.numpy(manifold)
        def cost(v, sharpness=sharpness):
            return parts(v)[3] / sharpness

        @pymanopt.function.numpy(manifold)
        def gradient(v):
            z, p, levels, total = parts(v)
            weights = np.repeat(np.exp(levels - total), 2) * (-2, 2, -2, 2)
            return (weights * z / p) @ q.conj()

        optimiser = pymanopt.optimizers.ConjugateGradient(
            verbosity=0, max_iterations=150, min_gradient_norm=stall
        )
        problem = pymanopt.Problem(manifold, cost, euclidean_gradient=gradient)
        point = optimiser.run(problem, initial_point=point).point
    return np.angle(point[:-1] / point[-1])


def swarms(paths, rng):
    """pyswarms' global-best PSO with its usual coefficients, at N = 100 and T = 200."""
    # pyswarms writes report.log wherever it is imported or used.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        contextlib.chdir(folder),
    ):
        from pyswarms.single import GlobalBestPSO

        logging.disable(logging.INFO)
        start = rng.uniform(-np.pi, np.pi, (100, paths.size))
        options = {"c1": 1.49445, "c2": 1.49445, "w": 0.729}
        swarm = GlobalBestPSO(100, paths.size, options, init_pos=start)
        return swarm.optimize(lambda x: -oracles.fitness(paths.q, x), 200, verbose=False)[1]
