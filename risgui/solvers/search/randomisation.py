"""Phases from a solution V of the semidefinite relaxation, by Gaussian randomisation."""

from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths, sinr_from
from risgui.solvers.search.ascent import split_complex

_PHASORS_PER_BATCH = 70_000
"""Draws times (2M + 1) in one batch. A batch then takes a few milliseconds, and holds all 1000
draws at M = 32."""


class Randomiser:
    """Turns draws from CN(0, V) into candidate phases for one slot.

    If V has rank 2, setting a draw's magnitudes to 1 brings back interference that V had cancelled.
    So each draw gives two candidates: its own phases, and those after alternating projections onto
    zero interference and onto unit modulus.

    V is given by a factor U, (r, 2M + 1), with V = U^T conj(U).
    """

    def __init__(self, paths: Paths) -> None:
        self._paths, self._q = paths, split_complex(paths.scaled.q)
        self._largest_interference = paths.scaled.largest_power[1::2].copy()
        # The projection onto zero interference is doubled, because the return to unit modulus
        # undoes about half of it.
        self._projection = split_complex(-2 * np.linalg.pinv(paths.scaled.q[1::2]).T)

    def principal(self, factor: ComplexArray) -> FloatArray:
        """Return candidate phases, (k, 2M) in radians, from the principal eigenvector of V."""
        weights = np.linalg.eigh(np.einsum("an,bn->ab", factor.conj(), factor))[1][:, -1]
        return self._candidates(split_complex(factor), weights[None].copy())

    def draws(
        self, factor: ComplexArray, count: int, rng: np.random.Generator
    ) -> Iterator[FloatArray]:
        """Yield batches of candidate phases, (k, 2M) in radians, from `count` draws in all."""
        rows, batch = split_complex(factor), max(1, _PHASORS_PER_BATCH // factor.shape[1])
        for first in range(0, count, batch):
            yield self._candidates(rows, gaussian(rng, min(batch, count - first), len(factor)))

    def _candidates(self, rows: FloatArray, weights: ComplexArray) -> FloatArray:
        """Return candidate phases, (k, 2M) in radians, from the samples `weights @ U`.

        `weights` is (samples, r), and `rows` is U as (r, real and imaginary part, 2M + 1). For
        ideal hardware only the best candidate is returned. Otherwise all are, because the phase
        grid and the elements' absorption can change which is best.
        """
        from risgui.solvers.kernels.rounding import round_draws

        count, columns = len(weights), rows.shape[2]
        # Axis 1 is the candidate before and after the projections.
        phasors = np.empty((count, 2, 2, columns))  # axis 2 is the real and imaginary part
        amplitudes = np.empty((count, 2, 4, 2))  # the four z_k, as real and imaginary parts
        split = weights.view(np.float64).reshape(count, -1, 2)
        round_draws(
            self._q, rows, self._projection, split, self._largest_interference, phasors, amplitudes
        )
        parts = phasors.reshape(-1, 2, columns)
        if self._paths.hardware.ideal:  # no later step changes these amplitudes
            scaled_powers = (amplitudes.reshape(-1, 4, 2) ** 2).sum(axis=2)
            powers = scaled_powers * self._paths.scaled.largest_power
            parts = parts[[sinr_from(powers).min(axis=1).argmax()]]
        v = parts[:, 0] + 1j * parts[:, 1]
        return np.asarray(np.angle(v[:, :-1] * v[:, -1:].conj()))
