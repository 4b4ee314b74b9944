"""A band over links with one delay each. A route then has three: by I1, by I2, and direct."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, power
from risgui.model.band import Band, Response, offsets_in
from risgui.model.channel.links import Draw
from risgui.model.paths import Paths, routes
from risgui.model.settings.nodes import SURFACES

_PLOTTED = 129
"""Frequencies from edge to edge: odd, so that the carrier is among them."""


@dataclass(frozen=True, eq=False)
class OneDelayBand(Band):
    delays: dict[frozenset[str], float]
    """In seconds, by the link's two ends."""

    @property
    def ripples(self) -> float:
        ends = [route for slot in range(2) for route in routes(slot)]
        return self.width_hz * max(float(self._route_delays(*route).max()) for route in ends)

    def route(self, draw: Draw, a: str, b: str, reflections: ComplexArray | None) -> ComplexArray:
        parts = draw.reflected(a, b) * (0 if reflections is None else reflections)
        turns = self._turns(a, b, offsets_in(self.width_hz))
        return np.asarray(np.einsum("w,wf->f", _ways(parts, np.array(draw.direct(a, b))), turns))

    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        return _powers(paths, phases, self._slot_turns[slot])

    def profile(self, slot: int, paths: Paths, phases: FloatArray) -> tuple[FloatArray, FloatArray]:
        offsets = self.width_hz * np.linspace(-0.5, 0.5, _PLOTTED)
        turns = np.array([self._turns(*ends, offsets) for ends in routes(slot)])
        return offsets, _powers(paths, phases, turns)

    def direct_profile(self, slot: int, paths: Paths) -> FloatArray:
        return np.tile(power(paths.q[:, -1]), (_PLOTTED, 1))

    def response(self, slots: Sequence[Paths]) -> Response:
        return _ThroughSums(np.array([paths.q for paths in slots]), self._slot_turns)

    def _route_delays(self, a: str, b: str) -> FloatArray:
        """(3,): by how much each way from `a` to `b` is later than the direct one."""
        direct = self.delays[frozenset((a, b))]
        through = [sum(self.delays[frozenset((end, s))] for end in (a, b)) for s in SURFACES]
        return np.array([through[0] - direct, through[1] - direct, 0.0])

    def _turns(self, a: str, b: str, offsets: FloatArray) -> ComplexArray:
        """(3, F): what each way from `a` to `b` is multiplied by at each offset."""
        return np.asarray(np.exp(-2j * np.pi * np.outer(self._route_delays(a, b), offsets)))

    @cached_property
    def _slot_turns(self) -> ComplexArray:
        """(2, 4, 3, F): `_turns` for each route of each slot."""
        offsets = offsets_in(self.width_hz)
        return np.array([[self._turns(*ends, offsets) for ends in routes(s)] for s in range(2)])


@dataclass(frozen=True, eq=False)
class _ThroughSums:
    """The reflections matter only through 16 sums, which makes this quick."""

    q: ComplexArray
    turns: ComplexArray

    def __call__(self, reflections: ComplexArray) -> ComplexArray:
        sums = _ways(self.q[..., :-1] * reflections[:, None], self.q[..., -1])
        return np.asarray(np.einsum("skw,skwf->skf", sums, self.turns))

    def pulled_back(self, weights: ComplexArray) -> ComplexArray:
        by_sum = np.einsum("skf,skwf->skw", weights, self.turns[:, :, :2])
        pull = np.einsum("skw,skwm->swm", by_sum, self.q[..., :-1].reshape(2, 4, 2, -1))
        return np.asarray(pull.reshape(2, -1))

    def of_elements(self, slots: IntArray, elements: IntArray) -> ComplexArray:
        surfaces = 2 * elements // (self.q.shape[-1] - 1)
        return np.asarray(self.q[slots, :, elements, None] * self.turns[slots, :, surfaces])


def _powers(paths: Paths, phases: FloatArray, turns: ComplexArray) -> FloatArray:
    sums = _ways(paths.q[:, :-1] * paths.hardware.reflection(phases), paths.q[:, -1])
    return power(np.einsum("kw,kwf->fk", sums, turns))


def _ways(reflected: ComplexArray, direct: ComplexArray) -> ComplexArray:
    """(..., 3): each surface's sum of (..., 2M) reflected paths, and the direct path."""
    through = reflected.reshape(*reflected.shape[:-1], 2, -1).sum(axis=-1)
    return np.concatenate([through, direct[..., None]], axis=-1)
