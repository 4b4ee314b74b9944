"""Phases from a relaxed solution, by Gaussian randomisation."""

from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths, sinr_from
from risgui.solvers.search.ascent import split

_PHASORS_PER_BATCH = 70_000
"""A few milliseconds, and all 1000 draws at M = 32."""


class Randomiser:
    """Turns draws of CN(0, V) into phases, each as drawn and again with its null mended.

    Where V has rank 2, dropping a draw's magnitudes refills a deep null. So each draw is also
    projected to and fro between zero interference and unit modulus.
    """

    def __init__(self, paths: Paths) -> None:
        self._paths, self._q = paths, split(paths.scaled[0])
        self._load = paths.scaled[1][1::2].copy()
        # Twice the projection, since about half of a step is lost with the magnitudes.
        self._undo = split(-2 * np.linalg.pinv(paths.scaled[0][1::2]).T)

    def principal(self, factor: ComplexArray) -> FloatArray:
        """Candidate phases, (k, 2M), from the principal eigenvector of V = U^T conj(U)."""
        mix = np.linalg.eigh(np.einsum("an,bn->ab", factor.conj(), factor))[1][:, -1]
        return self._round(split(factor), mix[None].copy())

    def draws(
        self, factor: ComplexArray, count: int, rng: np.random.Generator
    ) -> Iterator[FloatArray]:
        """Batches of candidate phases, (k, 2M), from `count` draws."""
        rows, batch = split(factor), max(1, _PHASORS_PER_BATCH // factor.shape[1])
        for first in range(0, count, batch):
            yield self._round(rows, gaussian(rng, min(batch, count - first), len(factor)))

    def _round(self, rows: FloatArray, noise: ComplexArray) -> FloatArray:
        from risgui.solvers.kernels.rounding import round_draws

        count, columns = len(noise), rows.shape[2]
        phasors, sums = np.empty((count, 2, 2, columns)), np.empty((count, 2, 4, 2))
        weights = noise.view(np.float64).reshape(count, -1, 2)
        round_draws(self._q, rows, self._undo, weights, self._load, phasors, sums)
        parts = phasors.reshape(-1, 2, columns)
        if self._paths.hardware.ideal:  # the sums tell the best, which spares the others' angles
            powers = (sums.reshape(-1, 4, 2) ** 2).sum(axis=2) * self._paths.scaled[1]
            parts = parts[[sinr_from(powers).min(axis=1).argmax()]]
        v = parts[:, 0] + 1j * parts[:, 1]
        return np.asarray(np.angle(v[:, :-1] * v[:, -1:].conj()))
