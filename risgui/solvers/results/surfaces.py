"""The states of the surfaces: optimised, held, random or off."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from risgui.model.arrays import FloatArray, IntArray


class Surfaces(Enum):
    """What sets the surfaces' phases. The value is the word on the window's switch."""

    OPTIMISED = "Optimised"
    HELD = "Held"
    RANDOM = "Random"
    OFF = "Off"


@dataclass(frozen=True, eq=False)
class HeldPhases:
    """Phases that stay as they are while the network changes."""

    slots: tuple[FloatArray, ...]
    """For each slot, (2M,) phases in radians, with I1's elements first."""
    chain_orders: tuple[IntArray, ...]
    """For each slot, (2, M): the order in which each surface's phasors were drawn when the phases
    were held. Keeping it lets one phasor turn while the others stay in their places."""
    channels_from: str
    """Where the channels came from when the phases were held, such as "the file a.mat"."""
    best_share: float | None = None
    """The source's share of the power, if a search for the best split had chosen it."""
    is_hand_turned: bool = False
    """Whether the user has turned an element."""

    @property
    def elements(self) -> int:
        """M, when the phases were held."""
        return self.slots[0].size // 2

    def for_size(self, slots: int, elements: int) -> tuple[FloatArray, ...]:
        """The phases for so many slots and elements. Any that were not held are 0."""
        resized = np.zeros((slots, 2, elements))
        kept = min(elements, self.elements)
        for target, phases in zip(resized, self.slots, strict=False):
            target[:, :kept] = phases.reshape(2, -1)[:, :kept]
        return tuple(resized.reshape(slots, -1))

    def with_phase(self, slot: int, element: int, phase: float) -> "HeldPhases":
        """A copy with one element turned. `element` counts from 0 over both surfaces."""
        slots = tuple(phases.copy() for phases in self.slots)
        slots[slot][element] = phase
        return replace(self, slots=slots, is_hand_turned=True)
