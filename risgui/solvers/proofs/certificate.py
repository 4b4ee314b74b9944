"""The certificate of an upper bound on a slot rate, and its check. docs/solvers.md has
the proof."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity

_EPSILON = float(np.finfo(np.float64).eps)
_SIGNS = np.array([1.0, -1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Certificate:
    """Dual variables which prove that no phases give both hops of a slot an SINR above `sinr`.

    With Q_k = conj(q_k) q_k^T and g = `sinr`, the certificate claims that sum(y) <= 1 and that

        diag(y) - lam (Q_0 / g - Q_1) - (1 - lam) (Q_2 / g - Q_3)

    is positive semidefinite. `holds` checks the claim, and `matrix` returns that matrix for a check
    of your own.
    """

    q: ComplexArray
    """(4, 2M + 1): the gains of the signal and the interference at the relay, and then at D, in
    units of the noise."""
    sinr: float
    """The upper bound on the smaller SINR of the two hops, as a linear ratio."""
    lam: float
    """The dual variable, from 0 to 1, of the hop to the relay. The hop to D has 1 - lam."""
    y: FloatArray
    """(2M + 1,): the dual variables of the unit-modulus constraints."""

    @property
    def bound(self) -> float:
        """The bound on the slot rate, in bit/s/Hz."""
        return float(capacity(self.sinr))

    def matrix(self) -> ComplexArray:
        """Return the complex (2M + 1, 2M + 1) matrix that is claimed to be positive
        semidefinite."""
        weights = _SIGNS * self._weights()
        return np.asarray(np.diag(self.y) - (self.q.conj().T * weights) @ self.q)

    def holds(self) -> bool:
        """Return whether the claim passes an O(M) check that has a margin for rounding errors.

        The matrix is Y - B^H C B, where Y = diag(y), C = diag(1, -1, 1, -1), and B is q with its
        rows scaled. In [[Y, B^H], [B, C]], all but p <= 4 columns of Y are eliminated; each of them
        must have y > 0. That leaves a Schur complement of order 4 + p. By Haynsworth's inertia
        formula, the claim holds if it has p + 2 positive eigenvalues. The p columns that are kept
        are those whose y is negative, or too small to divide by safely.
        """
        if not (self.sinr > 0 and 0 <= self.lam <= 1 and self.y.sum() <= 1 - sum_margin(self.y)):
            return False
        weights = self._weights()
        if self._is_definite(weights):
            return True
        # Very strong interference can hide the other terms in rounding errors. Its own terms are
        # positive semidefinite, so the claim also holds if it holds without them.
        return self._is_definite(np.where(_SIGNS > 0, weights, 0.0))

    def _is_definite(self, weights: FloatArray) -> bool:
        """Return whether the claimed matrix is positive definite with these (4,) `weights`."""
        from risgui.solvers.kernels.proof import eliminate

        q, y = np.ascontiguousarray(self.q, np.complex128), np.ascontiguousarray(self.y, np.float64)
        small = eliminate(q, weights, y)
        # The first term covers the rounding errors of the entries, and 512 the eigensolver's.
        margin = (4 * (y.size + 16) + 512) * _EPSILON
        # The eigenvalues are in rising order, and all but two have to be positive.
        return bool(small.size and np.linalg.eigvalsh(small)[2] > margin)

    def _weights(self) -> FloatArray:
        """Return the magnitude of each Q_k's coefficient in the claim, (4,)."""
        return np.array([self.lam / self.sinr, self.lam, (1 - self.lam) / self.sinr, 1 - self.lam])


def sum_margin(y: FloatArray) -> float:
    """Return an upper bound on the rounding error of `y.sum()`."""
    return float(y.size * _EPSILON * np.abs(y).sum())
