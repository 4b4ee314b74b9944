"""The method `sdp-lowrank`: Algorithm 1, with each round solved in low rank by the Newton
method."""

import math
from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import FloatArray, power
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.methods import algorithm1
from risgui.solvers.methods.algorithm1 import Iterate
from risgui.solvers.search.ascent import Ascent, unit_columns

_RANK = 2
"""With two signals, the optimum has a rank of 2 at most. Rank 3 gave the same at twice the cost."""
_START_NOISE = 0.03
"""The noise that is added to each round's start. Without it, a row of the factor that became zero
in one round would stay zero in all later rounds."""


class LowRankRounds:
    """Solves the rounds of Algorithm 1 for one slot, from the phases `start`, (2M,) in radians.

    With the paper's variables s and u eliminated, a round maximises a concave function of the four
    received powers: eq. (8) of docs/newton.md.
    """

    limit = 100
    """A Taylor point starts at up to 70 nats, and falls by at most one nat in a round."""

    def __init__(self, paths: Paths, start: FloatArray) -> None:
        self._paths, self._ascent, self._log_odds = paths, Ascent([paths]), 0.0
        self._noise = gaussian(np.random.default_rng(0), _RANK, paths.size + 1)
        self._factor = self._noise.copy()
        self._factor[0] = np.exp(1j * np.append(start, 0))

    def solve(self, taylor_points: FloatArray) -> Iterator[Iterate]:
        """Yield one iterate: the optimum of the round at `taylor_points`, (2,) in nats.

        The search starts near the optimum of the previous round.
        """
        self._ascent.linearise(taylor_points)
        result = self._ascent.maximise(
            unit_columns(self._factor + _START_NOISE * self._noise)[None], [self._log_odds]
        )
        self._factor, self._log_odds = result.end[0], float(result.log_odds[0])
        interference = power(np.einsum("kn,rn->kr", self._paths.q[1::2], self._factor)).sum(axis=1)
        moves = (1 + interference) * np.exp(-taylor_points) - 1
        yield Iterate(self._factor, moves, result.value / math.log(2), accurate=True)


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Return the snapshots of one slot. One iteration is one round."""
    return algorithm1.run(problem, slot, LowRankRounds)
