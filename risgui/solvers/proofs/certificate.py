"""A proof that no phases beat a rate, and the check that every such proof has to pass."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity

_EPSILON = float(np.finfo(np.float64).eps)
_SIGNS = np.array([1.0, -1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Certificate:
    """A dual point: no phases give both hops of the slot an SINR above `sinr`.

    With Q_k = conj(q_k) q_k^T and g = `sinr`, it claims sum(y) <= 1 and that

        diag(y) - lam (Q_0 / g - Q_1) - (1 - lam) (Q_2 / g - Q_3)

    is positive semidefinite. `matrix` builds that matrix, for anyone to test.
    """

    q: ComplexArray
    """(4, 2M + 1): signal and interference at the relay, then at D, in units of the noise."""
    sinr: float
    lam: float
    y: FloatArray

    @property
    def bound(self) -> float:
        """The bound on the slot rate, in bit/s/Hz."""
        return float(capacity(self.sinr))

    def matrix(self) -> ComplexArray:
        """The dense (2M + 1, 2M + 1) matrix that is claimed to be positive semidefinite."""
        weights = _SIGNS * self._weights()
        return np.asarray(np.diag(self.y) - (self.q.conj().T * weights) @ self.q)

    def holds(self) -> bool:
        """Check the claim in O(M), with a margin for every rounding error made on the way.

        The matrix is Y - B^H C B with C = diag(1, -1, 1, -1). Eliminating from [[Y, B^H], [B, C]]
        all but p columns, each with y > 0, leaves a (4 + p)-square matrix. By Haynsworth's inertia
        formula the claim holds if that has p + 2 positive eigenvalues. The p columns kept are
        those whose y is negative or too small to divide by safely.
        """
        if not (self.sinr > 0 and 0 <= self.lam <= 1 and self.y.sum() <= 1 - sum_margin(self.y)):
            return False
        weights = self._weights()
        # Interference only adds to the matrix, but can swamp the rest of it in rounding.
        return self._is_definite(weights) or self._is_definite(weights * (_SIGNS > 0))

    def _is_definite(self, weights: FloatArray) -> bool:
        from risgui.solvers.kernels.proof import eliminate

        q, y = np.ascontiguousarray(self.q, np.complex128), np.ascontiguousarray(self.y, np.float64)
        small = eliminate(q, weights, y)
        margin = (4 * (y.size + 16) + 512) * _EPSILON  # the entries' errors, and the eigensolver's
        return bool(small.size and np.linalg.eigvalsh(small)[2] > margin)

    def _weights(self) -> FloatArray:
        """The size of each Q_k's coefficient in the claim."""
        return np.array([self.lam / self.sinr, self.lam, (1 - self.lam) / self.sinr, 1 - self.lam])


def sum_margin(y: FloatArray) -> float:
    """How far a computed sum of y can lie from the true one."""
    return float(y.size * _EPSILON * np.abs(y).sum())
