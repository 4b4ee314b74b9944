"""The semidefinite relaxation of one slot, solved in low rank, and the proof read off it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.proofs.certificate import Certificate, sum_margin
from risgui.solvers.search.ascent import Ascent, AscentResult, usual_pace

KERNELS = ("newton", "proof")
"""The compiled kernels that a proof needs."""
_SLACKS = (2e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0)
"""How far above the relaxed SINR, as a ratio, a proof is tried for."""
_TIGHT = 4e-4
"""A proof within this ratio, 0.0006 bit, is not worth a higher rank."""
_RANKS = (2, 3, 4)
"""A dual matrix of a positive diagonal less rank 2 has a null space of 2; more is spare."""
_START_NOISE, _NEW_ROW = 0.1, 0.5
"""Noise on the start, against a typical entry, and the size of an added row: both leave saddles."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A solution V = U^H U of the relaxation, and the best proof that was found."""

    factor: ComplexArray
    """U: (r, 2M + 1), with unit columns."""
    odds: float
    certificate: Certificate | None
    steps: int


@lru_cache(maxsize=8)
def relax(paths: Paths) -> Relaxation:
    """Solve the relaxation of a slot. The answer depends on the paths alone."""
    return solve_relaxation(paths)


def solve_relaxation(paths: Paths, near: Relaxation | None = None) -> Relaxation:
    """As `relax`, perhaps starting from the solution of a like problem.

    Rank 2 nearly always reaches the optimum; the rank is raised while the proof stays loose.
    """
    ascent = Ascent([paths])
    signals = paths.scaled[0][0::2].conj()
    noise = _fixed_noise(paths.size + 1)
    factor, odds = signals + _START_NOISE / (paths.size + 1) * noise[:2], 0.0
    if near is not None:
        factor, odds = near.factor[:2] + _START_NOISE * noise[:2], near.odds
    best, steps = None, 0
    for rank in _RANKS:
        if rank > len(factor):
            factor = np.concatenate([factor, _NEW_ROW * noise[len(factor) : rank]])
        pace = usual_pace(paths) if rank == _RANKS[0] else LOCAL
        climb = ascent.climb(factor[None], [odds], pace)
        factor, odds, steps = climb.end[0], float(climb.odds[0]), steps + climb.steps
        found, slack = _prove(paths, climb)
        best = _tighter(best, found)
        if slack <= _TIGHT or not paths.scaled[1][0::2].all():
            break
    if slack > _TIGHT:
        best = _tighter(best, _without_interference(paths))
    return Relaxation(factor, odds, best, steps)


@lru_cache(maxsize=8)
def _fixed_noise(columns: int) -> ComplexArray:
    return gaussian(np.random.default_rng(0), max(_RANKS), columns)


def _tighter(a: Certificate | None, b: Certificate | None) -> Certificate | None:
    return min((c for c in (a, b) if c), key=lambda c: c.sinr, default=None)


def _prove(paths: Paths, climb: AscentResult) -> tuple[Certificate | None, float]:
    """The first proof that passes as the claimed SINR is raised, and by how much it was.

    Claiming a little more than was reached leaves room in sum(y) <= 1, which is shared out evenly.
    """
    from risgui.solvers.kernels.proof import dual_point

    wanted, unwanted, lam = dual_point(
        paths.q, paths.scaled[0], climb.end[0], climb.multipliers[0], climb.easing
    )
    reached = float(wanted.sum() / (1 + abs(unwanted.sum())))
    for slack in _SLACKS if reached > 1e-150 else ():
        sinr = reached * (1 + slack)
        # The first can only gain definiteness, but little of it where interference dwarfs noise.
        for y in ((wanted / reached - unwanted) / (1 + slack), wanted / sinr - unwanted):
            proof = Certificate(paths.q, sinr, lam, _fill(y, paths.hardware.lossy))
            if proof.holds():
                return proof, slack
    return None, np.inf


def _fill(y: FloatArray, passive: bool) -> FloatArray:
    """y shifted to sum to just under 1.

    With no negative entry for an element, the proof covers amplitudes below 1 too.
    """
    if passive:
        y = np.append(np.maximum(y[:-1], 0), y[-1])
    room = 1 - float(y.sum()) - 4 * sum_margin(np.abs(y) + 1 / y.size)
    return y + max(room, 0) / y.size


def _without_interference(paths: Paths) -> Certificate | None:
    """The loose proof that always exists: the weaker hop with all its paths in phase."""
    reach = np.abs(paths.q[0::2])
    hop = int(reach.sum(axis=1).argmin())
    total = float(reach[hop].sum()) + 1e-75
    for slack in _SLACKS[:6]:
        y = _fill(reach[hop] / total / (1 + slack / 2), passive=True)
        certificate = Certificate(paths.q, total**2 * (1 + slack), 1.0 - hop, y)
        if certificate.holds():
            return certificate
    return None
