"""A proof that no phases beat a rate, and the check that every such proof has to pass."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity, power

_EPSILON = float(np.finfo(np.float64).eps)
_BORDER = 4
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
        b = self.q * np.sqrt(self._weights())[:, None]
        # Interference only adds to the matrix, but can swamp the rest of it in rounding.
        return self._is_definite(b) or self._is_definite(b * (_SIGNS > 0)[:, None])

    def _is_definite(self, b: ComplexArray) -> bool:
        y, n = self.y, self.y.size
        sizes = power(b)
        safety = np.where(y > 0, y / (sizes.sum(axis=0) + 1e-150), -1.0)
        kept = np.argpartition(safety, _BORDER)[:_BORDER] if n > _BORDER else np.arange(n)
        divisor = y.copy()
        divisor[kept] = np.inf
        if not divisor.min() > 1e-100:
            return False
        small = np.zeros((4 + kept.size, 4 + kept.size), np.complex128)
        small[:4, :4] = np.diag(_SIGNS) - np.einsum("kn,ln->kl", b / divisor, b.conj())
        small[4:, :4] = b[:, kept].conj().T  # eigvalsh reads the lower triangle
        small[4:, 4:] = np.diag(y[kept])
        # Scaled like this, no entry exceeds 1 or errs by more than (n + 16) epsilon.
        extent = 1 + (sizes / divisor).sum(axis=1)
        border = np.abs(y[kept]) + (sizes[:, kept] / extent[:, None]).sum(axis=0) + 1e-150
        scale = np.concatenate([extent, border]) ** -0.5
        small *= scale * scale[:, None]
        if not np.isfinite(small).all():
            return False
        margin = (4 * (n + 16) + 512) * _EPSILON  # the entries' errors, and the eigensolver's
        return bool(np.linalg.eigvalsh(small)[2] > margin)

    def _weights(self) -> FloatArray:
        """The size of each Q_k's coefficient in the claim."""
        return np.array([self.lam / self.sinr, self.lam, (1 - self.lam) / self.sinr, 1 - self.lam])


def sum_margin(y: FloatArray) -> float:
    """How far a computed sum of y can lie from the true one."""
    return float(y.size * _EPSILON * np.abs(y).sum())
