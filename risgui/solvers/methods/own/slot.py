"""The `slot` that a user's method is given."""

import numpy as np
from numpy.typing import ArrayLike

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.links import link_between
from risgui.model.errors import quote
from risgui.model.paths import Paths, channel_ends
from risgui.model.settings.nodes import RADIOS, SURFACES
from risgui.solvers.checking import MethodError
from risgui.solvers.methods.own.answers import real_array

_BOTH_SURFACES = "I"


class Slot:
    """One time slot, as its designer knows it.

    Attributes:
        q: (4, 2M + 1), read-only, in units of the noise. Rows: signal and interference at the
            relay, then at D. Columns: I1's elements, I2's elements, the direct path.
        phase_bits: Phases have to be multiples of 2 pi / 2^phase_bits; 0 allows any.
        routes: The names of the sender and the receiver for each row of `q`.
        powers: (4,), read-only: the sender's power for each row of `q`, linear. Where the relay
            cancels part of the IRI by itself, `powers[1]` is only the part that it leaves.
        noise: The noise power at every receiver. It is 1, since it is the unit of `powers`.
    """

    noise = 1.0

    def __init__(self, paths: Paths, index: int) -> None:
        assert paths.origin is not None
        self._paths = paths
        self._draw, amplitudes = paths.origin
        self.q = paths.q.copy()
        self.phase_bits = paths.hardware.phase_bits
        self.routes = channel_ends(index)
        self.powers = amplitudes**2
        self.q.flags.writeable = self.powers.flags.writeable = False

    def link(self, a: str, b: str) -> ComplexArray | complex:
        """The amplitude gain between two nodes, which is the same in both directions.

        Between two of "S", "R1", "R2" and "D" it is one number, and 0 where there is no link.
        Between one of them and "I1" or "I2" it is a read-only (M,) array. "I" stands for both
        surfaces, and gives (2M,) with I1's elements first.
        """
        radio, other = (a, b) if a in RADIOS else (b, a)
        if a == b or radio not in RADIOS or other not in (*RADIOS, *SURFACES, _BOTH_SURFACES):
            raise MethodError(
                f"there is no link between {quote(a)} and {quote(b)}; name one of "
                f"{', '.join(RADIOS)}, and either another of them or I1, I2 or I"
            )
        if other in RADIOS:
            return self._draw.direct(radio, other)
        surfaces = SURFACES if other == _BOTH_SURFACES else (other,)
        gains = np.concatenate([self._draw.gains[link_between(radio, each)] for each in surfaces])
        gains.flags.writeable = False
        return gains

    def sinr(self, phases: ArrayLike) -> FloatArray:
        """(..., 2): linear, at the relay and at D, for (..., 2M) phases in radians."""
        return self._paths.sinr(real_array(phases))

    def rate(self, phases: ArrayLike) -> FloatArray:
        """(...): the slot rate in bit/s/Hz, for (..., 2M) phases in radians."""
        return self._paths.rate(real_array(phases))
