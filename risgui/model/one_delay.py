"""A band over links that have one delay each.

A channel between two radios then has three branches, each with one delay: through I1, through I2,
and the direct link.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, power
from risgui.model.band import Band, Response, offsets_in
from risgui.model.channel.links import Draw
from risgui.model.paths import Paths, channel_ends
from risgui.model.settings.nodes import SURFACES

_PLOTTED = 129
"""How many frequencies a plot shows. The number is odd, so that the carrier is one of them."""


@dataclass(frozen=True, eq=False)
class OneDelayBand(Band):
    delays: dict[frozenset[str], float]
    """Each link's delay in seconds. The key is the pair of its nodes."""

    @property
    def ripples(self) -> float:
        pairs = [ends for slot in range(2) for ends in channel_ends(slot)]
        return self.width_hz * max(float(self._branch_delays(*ends).max()) for ends in pairs)

    def channel(self, draw: Draw, a: str, b: str, reflections: ComplexArray | None) -> ComplexArray:
        parts = draw.reflected(a, b) * (0 if reflections is None else reflections)
        factors = self._delay_factors(a, b, offsets_in(self.width_hz))
        return np.asarray(
            np.einsum("w,wf->f", _branch_sums(parts, np.array(draw.direct(a, b))), factors)
        )

    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        return _powers(paths, phases, self._slot_factors[slot])

    def profile(self, slot: int, paths: Paths, phases: FloatArray) -> tuple[FloatArray, FloatArray]:
        offsets = self.width_hz * np.linspace(-0.5, 0.5, _PLOTTED)
        factors = np.array([self._delay_factors(*ends, offsets) for ends in channel_ends(slot)])
        return offsets, _powers(paths, phases, factors)

    def direct_profile(self, slot: int, paths: Paths) -> FloatArray:
        return np.tile(power(paths.q[:, -1]), (_PLOTTED, 1))

    def response(self, slots: Sequence[Paths]) -> Response:
        return _BranchResponse(np.array([paths.q for paths in slots]), self._slot_factors)

    def _branch_delays(self, a: str, b: str) -> FloatArray:
        """(3,): the delay of each branch from `a` to `b`, less the direct one, in seconds."""
        direct = self.delays[frozenset((a, b))]
        through = [sum(self.delays[frozenset((end, s))] for end in (a, b)) for s in SURFACES]
        return np.array([through[0] - direct, through[1] - direct, 0.0])

    def _delay_factors(self, a: str, b: str, offsets: FloatArray) -> ComplexArray:
        """(3, F): the phase factor that the delay gives each branch at each offset."""
        return np.asarray(np.exp(-2j * np.pi * np.outer(self._branch_delays(a, b), offsets)))

    @cached_property
    def _slot_factors(self) -> ComplexArray:
        """(2, 4, 3, F): `_delay_factors` for each channel of each slot."""
        offsets = offsets_in(self.width_hz)
        return np.array(
            [[self._delay_factors(*ends, offsets) for ends in channel_ends(s)] for s in range(2)]
        )


@dataclass(frozen=True, eq=False)
class _BranchResponse:
    """A quick `Response`: it sums each surface's elements before it applies the delays."""

    q: ComplexArray
    factors: ComplexArray

    def __call__(self, reflections: ComplexArray) -> ComplexArray:
        sums = _branch_sums(self.q[..., :-1] * reflections[:, None], self.q[..., -1])
        return np.asarray(np.einsum("skw,skwf->skf", sums, self.factors))

    def pulled_back(self, weights: ComplexArray) -> ComplexArray:
        by_sum = np.einsum("skf,skwf->skw", weights, self.factors[:, :, :2])
        pull = np.einsum("skw,skwm->swm", by_sum, self.q[..., :-1].reshape(2, 4, 2, -1))
        return np.asarray(pull.reshape(2, -1))

    def of_elements(self, slots: IntArray, elements: IntArray) -> ComplexArray:
        surfaces = 2 * elements // (self.q.shape[-1] - 1)
        return np.asarray(self.q[slots, :, elements, None] * self.factors[slots, :, surfaces])


def _powers(paths: Paths, phases: FloatArray, factors: ComplexArray) -> FloatArray:
    sums = _branch_sums(paths.q[:, :-1] * paths.hardware.reflection(phases), paths.q[:, -1])
    return power(np.einsum("kw,kwf->fk", sums, factors))


def _branch_sums(reflected: ComplexArray, direct: ComplexArray) -> ComplexArray:
    """(..., 3): each surface's sum of (..., 2M) reflected paths, and the direct path."""
    through = reflected.reshape(*reflected.shape[:-1], 2, -1).sum(axis=-1)
    return np.concatenate([through, direct[..., None]], axis=-1)
