"""Starting points for the Newton method: from a solution of the relaxation, or at random."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.kernels.state import Schedule
from risgui.solvers.kernels.tuning import GRADUAL, LOCAL
from risgui.solvers.search.ascent import FEW_PHASES, default_schedule, unit_columns

_STARTS_WITHOUT_NOISE, _MAX_STARTS = 8, 48
"""How many starts come from the relaxed solution without added noise, and the most starts
in all."""
_START_BUDGET, _FAILED_START_BUDGET = 1000, 600
"""Limits on the number of starts times the number of phases, which is roughly their cost. The first
is for all starts, and the second for consecutive starts that bring no improvement."""
_MIN_FAILED_STARTS = 3
"""On a large surface nearly all starts reach the same rate, so a few failed starts are enough."""
_NOISE_OFFSET = 0.7
"""Start number i gets noise of standard deviation i / _STARTS_WITHOUT_NOISE minus this. So the
noise begins at 0.3, which is small beside the entries of about 1, and then grows."""
_COMMON_PHASES = 6
"""How many common phases are tried on a lossy surface. The range of phases with a low amplitude is
about a third of the circle, and these are a sixth of the circle apart."""
_STRONG_INTERFERENCE = 1e8
"""An interference-to-noise ratio of 80 dB. In trials on random channels with weaker interference,
the starts from the relaxed solution were never seen to miss the best optimum."""
_MAX_RANDOM_RESTARTS = 400
"""About one random start in fifty reaches a very narrow optimum."""
_MIN_GAP_FOR_RESTART = 0.01
"""In bit/s/Hz. The gap needed grows by this much every _STARTS_WITHOUT_NOISE restarts, so that a
small gap gets few restarts."""


def starts_from_relaxation(
    factors: ComplexArray, paths: Paths
) -> Iterator[tuple[ComplexArray, Schedule]]:
    """Yield starts, (slots, 1, 2M + 1), each with the schedule of Newton stages to use for it.

    `factors`, (slots, r, 2M + 1), is a solution of the relaxation, and `paths` gives the size and
    the hardware. The first start is the principal eigenvector. Gaussian draws from the solution
    follow, and then draws with more and more noise added. Small surfaces get more starts, because
    their local optima differ more and each start costs little. Every second draw gets the LOCAL
    schedule, so that it can end at a local optimum which the default schedule would pass by.
    """
    slots, rank, columns = factors.shape
    schedule = default_schedule(paths) if slots == 1 else GRADUAL
    eigenvectors = np.linalg.eigh(np.einsum("san,sbn->sab", factors, factors.conj()))[1]
    principal = eigenvectors[:, None, :, -1].conj()
    yield _with_common_phase(np.einsum("sar,srn->san", principal, factors), 0, paths), schedule
    for tried, (weights, noise) in enumerate(_draws(slots, rank, columns), 1):
        yield (
            _with_common_phase(np.einsum("sar,srn->san", weights, factors) + noise, tried, paths),
            schedule if tried % 2 else LOCAL,
        )


@lru_cache(maxsize=8)
def _draws(slots: int, rank: int, columns: int) -> list[tuple[ComplexArray, ComplexArray | float]]:
    """Return the random numbers of each start after the first. They are the same in every run.

    They are the weights of the factors' rows, (slots, 1, r), and the noise, (slots, 1, columns) or
    0.
    """
    rng, draws = np.random.default_rng(0), []
    for tried in range(1, min(max(_START_BUDGET // columns, _STARTS_WITHOUT_NOISE), _MAX_STARTS)):
        weights = gaussian(rng, slots, 1, rank)
        noise: ComplexArray | float = 0.0
        if tried >= _STARTS_WITHOUT_NOISE:
            noise_level = tried / _STARTS_WITHOUT_NOISE - _NOISE_OFFSET
            noise = noise_level * gaussian(rng, slots, 1, columns)
        draws.append((weights, noise))
    return draws


def max_failed_starts(paths: Paths) -> int:
    """Return after how many consecutive starts without an improvement the search should end."""
    least = _COMMON_PHASES if paths.hardware.lossy else _MIN_FAILED_STARTS
    return max(least, _FAILED_START_BUDGET // paths.size)


def _with_common_phase(start: ComplexArray, tried: int, paths: Paths) -> ComplexArray:
    """Return `start`, (slots, 1, 2M + 1), with all elements rotated against the direct path.

    The angle depends on `tried`, the number of earlier starts. The rotation changes the amplitudes
    of a lossy surface. For a lossless surface, `start` is returned unchanged.
    """
    if not paths.hardware.lossy:
        return start
    phasors = unit_columns(start)
    phasors *= phasors[..., -1:].conj()
    phasors[..., :-1] *= np.exp(2j * np.pi * tried / _COMMON_PHASES)
    return phasors


def random_restarts(slots: Sequence[Paths], gap: Callable[[], float]) -> Iterator[ComplexArray]:
    """Yield random starts, (slots, 1, 2M + 1), while the gap to the upper bound is large.

    `gap()` returns the present gap in bit/s/Hz. There are starts only for small lossless surfaces
    under very strong interference. There, most of the few phases are needed to cancel the
    interference. The global optimum can then be very narrow, and far from the relaxed solution.
    """
    if slots[0].size > FEW_PHASES or slots[0].hardware.lossy:
        return
    if max(paths.scaled.largest_power[1::2].max() for paths in slots) < _STRONG_INTERFERENCE:
        return
    rng = np.random.default_rng(1)
    for tried in range(_MAX_RANDOM_RESTARTS):
        if gap() < _MIN_GAP_FOR_RESTART * (1 + tried / _STARTS_WITHOUT_NOISE):
            return
        yield gaussian(rng, len(slots), 1, slots[0].size + 1)
