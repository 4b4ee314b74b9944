"""Algorithm 1, with each round solved in low rank by the Newton kernel."""

import math
from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import FloatArray, power
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.methods import algorithm1
from risgui.solvers.methods.algorithm1 import Iterate
from risgui.solvers.search.ascent import Ascent, unit

_RANK = 2
"""Two signals give the optimum a rank of 2 at most. Rank 3 found the same, at twice the cost."""
_SHAKE = 0.03
"""Noise on each round's start, since a row that the last round let vanish cannot grow back."""


class LowRankRounds:
    """With s and u eliminated, a round is concave in the four powers: eq. (8) of docs/newton.md."""

    limit = 100
    """A Taylor point falls by one nat a round at most, and starts at up to 70."""

    def __init__(self, paths: Paths, start: FloatArray) -> None:
        self._paths, self._ascent, self._odds = paths, Ascent([paths]), 0.0
        self._noise = gaussian(np.random.default_rng(0), _RANK, paths.size + 1)
        self._factor = self._noise.copy()
        self._factor[0] = np.exp(1j * np.append(start, 0))

    def solve(self, point: FloatArray) -> Iterator[Iterate]:
        """The round's optimum, from near the last round's."""
        self._ascent.linearise(point)
        climb = self._ascent.climb(unit(self._factor + _SHAKE * self._noise)[None], [self._odds])
        self._factor, self._odds = climb.end[0], float(climb.odds[0])
        leaks = power(np.einsum("kn,rn->kr", self._paths.q[1::2], self._factor)).sum(axis=1)
        moves = (1 + leaks) * np.exp(-point) - 1
        yield Iterate(self._factor, moves, climb.value / math.log(2), accurate=True)


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """One iteration is one round."""
    return algorithm1.run(problem, slot, LowRankRounds)
