"""One time slot as four sums over the elements, and the SINRs and rates that follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity, power
from risgui.model.channel.links import Draw
from risgui.model.hardware import Hardware

SLOT_RELAYS = (("R1", "R2"), ("R2", "R1"))
"""Who listens and who sends, in slot 1 and slot 2."""
SIGNAL_AT_RELAY, IRI, SIGNAL_AT_D, SOURCE_AT_D = range(4)


def channel_ends(slot: int) -> tuple[tuple[str, str], ...]:
    """The sender and the receiver of a slot's four channels. `slot` is 0 or 1.

    A channel here is the sum of all paths from one radio to another: the direct link, and the
    reflection from each element. The order is: signal and interference at the listening relay, then
    at D.
    """
    listener, sender = SLOT_RELAYS[slot]
    return ("S", listener), (sender, listener), (sender, "D"), ("S", "D")


class ScaledPaths(NamedTuple):
    q: ComplexArray
    """(4, 2M + 1): `Paths.q`, scaled so that each row's magnitudes sum to 1, unless all are 0."""
    largest_power: FloatArray
    """(4,): each row's power before that scaling, if all its paths are in phase."""


@dataclass(frozen=True, eq=False)
class Paths:
    """One slot's channels, as the paper's four q vectors.

    q: (4, 2M + 1) complex gains. Each is multiplied by sqrt(sender's power / noise power).
    Rows: signal and interference at the listening relay, then at D.
    Columns: I1's elements, I2's elements, the direct path.
    The interference at the relay is what remains after the relay's own cancellation.
    """

    q: ComplexArray
    hardware: Hardware
    origin: tuple[Draw, FloatArray] | None = None
    """The draw that `q` comes from, and what each row was multiplied by."""
    cancellation_db: float = 0.0
    """How much of the IRI the listening relay removes by itself."""
    uncancelled: "Paths | None" = None
    """The paths before that cancellation, if it is not 0. Read them through `at_antenna`."""

    def __getstate__(self) -> dict[str, object]:
        """Leave `scaled` out of a pickle. It is as large as `q`, and only the solvers need it."""
        return {name: value for name, value in vars(self).items() if name != "scaled"}

    @property
    def at_antenna(self) -> "Paths":
        """The paths as they arrive, before the relay cancels any of the IRI by itself."""
        if self.uncancelled is None:
            return self
        return replace(self.uncancelled, hardware=self.hardware)

    @property
    def size(self) -> int:
        """2M, the number of phases."""
        return int(self.q.shape[1] - 1)

    def powers(self, phases: FloatArray) -> FloatArray:
        """Received powers over the noise. phases: (..., 2M) in radians. Returns (..., 4)."""
        return self.powers_with(self.hardware.reflection(phases))

    def powers_with(self, reflections: ComplexArray) -> FloatArray:
        """As `powers`, from the elements' reflection coefficients, (..., 2M)."""
        # einsum, unlike BLAS, sums in the same order for any number of threads.
        sums = np.einsum("...n,kn->...k", reflections, self.q[:, :-1])
        return power(sums + self.q[:, -1])

    def sinr(self, phases: FloatArray) -> FloatArray:
        """SINR at the listening relay and at D, eqs. (2) and (4). Returns (..., 2), linear."""
        return sinr_from(self.powers(phases))

    def rate(self, phases: FloatArray) -> FloatArray:
        """The slot rate, eq. (5), in bit/s/Hz. Returns (...)."""
        return capacity(self.sinr(phases).min(axis=-1))

    @cached_property
    def scaled(self) -> ScaledPaths:
        """The paths in the form that the compiled solvers take."""
        largest = np.abs(self.q).sum(axis=1)
        is_used = largest > 1e-100  # products of a smaller row's powers would underflow
        factors = is_used / np.where(is_used, largest, 1)
        return ScaledPaths(self.q * factors[:, None], (largest * is_used) ** 2)


def channel_gains(draw: Draw, a: str, b: str) -> ComplexArray:
    """(2M + 1,): the amplitude gain from `a` to `b` through each element, and last directly."""
    return np.append(draw.reflected(a, b), draw.direct(a, b))


def slot_paths(
    draw: Draw, slot: int, snr: float, share: float, hardware: Hardware, cancellation_db: float = 0
) -> Paths:
    """The paths of a slot at total power `snr` (linear), of which the source has `share`.

    The listening relay removes `cancellation_db` of the IRI by itself.
    """
    scales = np.array(
        [math.sqrt(snr * (share if a == "S" else 1 - share)) for a, _ in channel_ends(slot)]
    )
    q = np.array([channel_gains(draw, *ends) for ends in channel_ends(slot)]) * scales[:, None]
    arriving = Paths(q, hardware, (draw, scales))
    if not cancellation_db:
        return arriving
    left = np.array([1, 10 ** (-cancellation_db / 20), 1, 1])
    return Paths(q * left[:, None], hardware, (draw, scales * left), cancellation_db, arriving)


def sinr_from(powers: FloatArray) -> FloatArray:
    """(..., 2) SINRs from (..., 4) powers over the noise."""
    return powers[..., 0::2] / (powers[..., 1::2] + 1)


def end_to_end(sinrs: Sequence[FloatArray]) -> float | None:
    """(min(a1, d2) + min(a2, d1)) / 2 from each slot's two SINRs; None with one slot only.

    What R1 hears in slot 1 it forwards in slot 2, and R2 the other way round.

    >>> end_to_end([np.array([255.0, 255.0]), np.array([15.0, 3.0])])
    3.0
    """
    if len(sinrs) < 2:
        return None
    (a1, d1), (a2, d2) = sinrs
    return float(capacity([min(a1, d2), min(a2, d1)]).mean())


def headline_rate(sinrs: Sequence[FloatArray]) -> float:
    """The end-to-end rate, or slot 1's rate where there is no slot 2."""
    rate = end_to_end(sinrs)
    return float(capacity(sinrs[0].min())) if rate is None else rate
