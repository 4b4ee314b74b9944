"""What becomes of one setting of the surfaces across a band, where paths have different delays.

A path with the delay t has the gain h exp(-2 pi j f t) at the offset f from the carrier. Each route
has three delays: through I1, through I2, and direct.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity, power
from risgui.model.paths import Paths, routes, sinr_from
from risgui.model.settings.nodes import SURFACES

OFFSETS = 64
"""Frequencies that a band is scored at: the centres of this many equal parts."""


@dataclass(frozen=True, eq=False)
class Band:
    """Frequencies, and the delay of every link."""

    width_hz: float
    offsets_hz: FloatArray
    delays: dict[frozenset[str], float]
    """In seconds, by the link's two ends."""

    @classmethod
    def of(cls, width_hz: float, delays: dict[frozenset[str], float]) -> "Band":
        return cls(width_hz, width_hz * ((np.arange(OFFSETS) + 0.5) / OFFSETS - 0.5), delays)

    def route_delays(self, a: str, b: str) -> FloatArray:
        """(3,): by how much each way from `a` to `b` is later than the direct one."""
        direct = self.delays[frozenset((a, b))]
        through = [sum(self.delays[frozenset((end, s))] for end in (a, b)) for s in SURFACES]
        return np.array([through[0] - direct, through[1] - direct, 0.0])

    def turns(self, a: str, b: str) -> ComplexArray:
        """(3, F): what each way from `a` to `b` is multiplied by at each offset."""
        return np.asarray(np.exp(-2j * np.pi * np.outer(self.route_delays(a, b), self.offsets_hz)))

    @cached_property
    def slot_turns(self) -> ComplexArray:
        """(2, 4, 3, F): `turns` for each route of each slot."""
        return np.array([[self.turns(*ends) for ends in routes(slot)] for slot in range(2)])

    @property
    def ripples(self) -> float:
        """How often the most delayed way turns against the direct one across the band."""
        ends = [route for slot in range(2) for route in routes(slot)]
        return self.width_hz * max(float(self.route_delays(*route).max()) for route in ends)

    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        """(F, 4): as `Paths.powers` of (2M,) phases, at each offset."""
        sums = ways(paths.q[:, :-1] * paths.hardware.reflection(phases), paths.q[:, -1])
        return power(np.einsum("kw,kwf->fk", sums, self.slot_turns[slot]))

    def hop_rates(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> FloatArray:
        """(2, 2): each slot's mean rate over the band, at the relay and at D."""
        powers = [self.powers(slot, slots[slot], phases[slot]) for slot in range(2)]
        return np.asarray(capacity(sinr_from(np.array(powers))).mean(axis=1))

    def rate(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> float:
        """The end-to-end rate over the band, in bit/s/Hz."""
        return float(carried(self.hop_rates(slots, phases)))


def ways(reflected: ComplexArray, direct: ComplexArray) -> ComplexArray:
    """(..., 3): each surface's sum of (..., 2M) reflected paths, and the direct path."""
    through = reflected.reshape(*reflected.shape[:-1], 2, -1).sum(axis=-1)
    return np.concatenate([through, direct[..., None]], axis=-1)


def carried(hops: FloatArray) -> FloatArray:
    """(min(a1, d2) + min(a2, d1)) / 2 from (..., 2, 2) rates."""
    return np.asarray(np.minimum(hops[..., 0], hops[..., ::-1, 1]).mean(axis=-1))
