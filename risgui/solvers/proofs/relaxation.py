"""The semidefinite relaxation of one slot, and the certificate that follows from its solution.

The relaxation is solved in the low-rank (Burer-Monteiro) form V = U^H U, by the Newton method.
docs/solvers.md describes it.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.proofs.certificate import Certificate, sum_margin
from risgui.solvers.search.ascent import Ascent, AscentResult, default_schedule

KERNELS = ("newton", "proof")
"""The compiled kernels that finding a certificate needs."""
_SLACKS = (2e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0)
"""A certificate claims the relaxed SINR times (1 + slack). These slacks are tried in order, so that
the first certificate which passes its check is nearly the tightest."""
_TIGHT_SLACK = 4e-4
"""This slack loosens the bound by 0.0006 bit/s/Hz at most, which is not worth trying a
higher rank."""
_RANKS = (2, 3, 4)
"""The ranks that are tried in order. The dual matrix is a positive diagonal minus a matrix of rank
2 at most, so the optimal V needs no more than rank 2. The higher ranks are a fallback."""
_START_NOISE, _NEW_ROW_SCALE = 0.1, 0.5
"""The noise on the start, relative to a typical entry, and the size of the random row that raises
the rank. Both move the start away from saddle points."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A solution V = U^H U of one slot's relaxation, and the tightest certificate that
    was found."""

    factor: ComplexArray
    """U, (r, 2M + 1), with columns of length 1."""
    log_odds: float
    """The final `AscentResult.log_odds` of the two hops, from which later ascents start."""
    certificate: Certificate | None
    """None if no certificate passed its check."""
    steps: int
    """The number of Newton steps that were taken."""


@lru_cache(maxsize=8)
def relax(paths: Paths) -> Relaxation:
    """Return the solved relaxation of a slot. It depends only on `paths`, and is cached."""
    return solve_relaxation(paths)


def solve_relaxation(paths: Paths, similar: Relaxation | None = None) -> Relaxation:
    """Return the solved relaxation of a slot, starting from that of a `similar` problem if given.

    Rank 2 nearly always reaches the optimum. The rank is raised only while the certificate is
    loose.
    """
    ascent = Ascent([paths])
    signals = paths.scaled.q[0::2].conj()
    noise = _fixed_noise(paths.size + 1)
    factor, log_odds = signals + _START_NOISE / (paths.size + 1) * noise[:2], 0.0
    if similar is not None:
        factor, log_odds = similar.factor[:2] + _START_NOISE * noise[:2], similar.log_odds
    best, steps = None, 0
    for rank in _RANKS:
        if rank > len(factor):
            factor = np.concatenate([factor, _NEW_ROW_SCALE * noise[len(factor) : rank]])
        schedule = default_schedule(paths) if rank == _RANKS[0] else LOCAL
        result = ascent.maximise(factor[None], [log_odds], schedule)
        factor, log_odds, steps = result.end[0], float(result.log_odds[0]), steps + result.steps
        found, slack = _find_certificate(paths, result)
        best = _tighter(best, found)
        if slack <= _TIGHT_SLACK or not paths.scaled.largest_power[0::2].all():
            break
    if slack > _TIGHT_SLACK:
        best = _tighter(best, _without_interference(paths))
    return Relaxation(factor, log_odds, best, steps)


@lru_cache(maxsize=8)
def _fixed_noise(columns: int) -> ComplexArray:
    """Return CN(0, 1) noise, (largest rank, columns), which is the same in every run."""
    return gaussian(np.random.default_rng(0), max(_RANKS), columns)


def _tighter(a: Certificate | None, b: Certificate | None) -> Certificate | None:
    """Return the certificate with the lower bound, or None if both are None."""
    return min((c for c in (a, b) if c), key=lambda c: c.sinr, default=None)


def _find_certificate(paths: Paths, result: AscentResult) -> tuple[Certificate | None, float]:
    """Return the first certificate that passes its check, and its slack; or None and infinity.

    Claiming a slightly higher SINR than `result` reached makes sum(y) less than 1. The difference
    is added evenly to all entries of y, which makes the claimed matrix positive definite.
    """
    from risgui.solvers.kernels.proof import dual_point

    signal_part, interference_part, lam = dual_point(
        paths.q, paths.scaled.q, result.end[0], result.multipliers[0], result.interference_fraction
    )
    reached = float(signal_part.sum() / (1 + abs(interference_part.sum())))
    if not reached > 1e-150:  # there is no signal, or a number is not finite
        return None, np.inf
    for slack in _SLACKS:
        sinr = reached * (1 + slack)
        # The first choice of y only makes the matrix more positive. But it does so by very little
        # where the interference is far above the noise, so a second choice is tried.
        for y in (
            (signal_part / reached - interference_part) / (1 + slack),
            signal_part / sinr - interference_part,
        ):
            proof = Certificate(paths.q, sinr, lam, _raise_to_unit_sum(y, paths.hardware.lossy))
            if proof.holds():
                return proof, slack
    return None, np.inf


def _raise_to_unit_sum(y: FloatArray, passive: bool) -> FloatArray:
    """Return `y`, (2M + 1,), with a constant added so that its sum is just below 1.

    Nothing is added if the sum is too large already. With `passive`, the elements' negative entries
    are first set to 0, so that the certificate also covers amplitudes below 1.
    """
    if passive:
        y = np.append(np.maximum(y[:-1], 0), y[-1])
    room = 1 - float(y.sum()) - 4 * sum_margin(np.abs(y) + 1 / y.size)
    return y + max(room, 0) / y.size


def _without_interference(paths: Paths) -> Certificate | None:
    """Return a loose certificate that ignores the interference, or None if it fails its check.

    Its bound is the SNR of the weaker hop when all paths of that hop add in phase.
    """
    magnitudes = np.abs(paths.q[0::2])
    hop = int(magnitudes.sum(axis=1).argmin())
    total = float(magnitudes[hop].sum()) + 1e-75  # avoids 0 / 0
    for slack in _SLACKS[:6]:
        y = _raise_to_unit_sum(magnitudes[hop] / total / (1 + slack / 2), passive=True)
        certificate = Certificate(paths.q, total**2 * (1 + slack), 1.0 - hop, y)
        if certificate.holds():
            return certificate
    return None
