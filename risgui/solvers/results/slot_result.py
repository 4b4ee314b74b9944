"""One slot of a result. Every figure is computed from the reported phases, in double precision."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, capacity, decibels, power
from risgui.model.paths import IRI, SLOT_RELAYS, Paths, sinr_from
from risgui.solvers.proofs.certificate import Certificate

MOST_PLOTTED_ITERATIONS = 10_000
"""The longest run of PSO. A longer run is plotted only where its phases change."""


@dataclass(frozen=True, eq=False)
class History:
    """The history of one slot's run. A frame is one set of phases that was the best so far."""

    found_at: IntArray
    """The iteration at which each frame was found."""
    blocks: tuple[FloatArray, ...]
    """The frames, in arrays of (k, 2M) as the solver gave them."""
    iterations: int
    rates: Callable[[], FloatArray]
    """Gives each frame's slot rate on the true channels."""
    objectives: Mapping[int, float]
    """The relaxed problem's value by iteration, for a method that solves one."""
    clock: Mapping[int, float]
    """The seconds by which some of the iterations were done."""

    @cached_property
    def frames(self) -> list[FloatArray]:
        """Each set of phases, (2M,)."""
        return [frame for block in self.blocks for frame in block]

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the rates as numbers, since the function that computes them holds the run."""
        state = {name: value for name, value in vars(self).items() if name != "frames"}
        return state | {"rates": partial(np.asarray, self.rates())}

    def plotted_iterations(self) -> IntArray:
        """The iterations that draw the whole curve. They stay few however long a run lasts."""
        if self.iterations <= MOST_PLOTTED_ITERATIONS:
            return np.arange(self.iterations + 1)
        before_changes = np.maximum(self.found_at - 1, 0)
        return np.unique(np.concatenate([[0, self.iterations], before_changes, self.found_at]))

    def seconds(self, iterations: IntArray | int | None = None) -> FloatArray:
        """When these iterations were done; by default, all of them.

        Between two readings of the clock, the iterations are taken to last equally long.
        """
        wanted = np.arange(self.iterations + 1) if iterations is None else iterations
        return np.asarray(np.interp(wanted, [-1, *self.clock], [0, *self.clock.values()]))

    def rates_at(self, iterations: IntArray) -> FloatArray:
        """The slot rate of the best phases so far at these iterations."""
        return np.asarray(self.rates()[self.index_at(iterations)])

    def index_at(self, iteration: Any) -> Any:
        """Which frame was the best at an iteration, or at each of an array of them."""
        return np.maximum(np.searchsorted(self.found_at, iteration, side="right") - 1, 0)


@dataclass(frozen=True, eq=False)
class SlotResult:
    """One time slot's phases, scored on the true channels.

    Attributes:
        receiver: The relay that listens.
        phases: (2M,) in radians from -pi to pi, I1's elements first.
        rate: The lesser of log2(1 + SINR) at the relay and at D, in bit/s/Hz.
        bound: A proved upper bound on `rate`, or None; `gap` is their difference.
        certificate: The proof of `bound`, with `q`, `sinr`, `lam` and `y`.
        sinr_relay_db, sinr_destination_db: Eqs. (2) and (4) of the paper.
        iri_suppression_db: By how much the surfaces weaken the IRI, against its direct path.
        iri_at_antenna_db: The IRI over the noise, before any cancellation by the relay.
        iri_over_noise_db: The IRI over the noise that remains after that.
        convergence: The rate at each iteration.
    """

    index: int
    phases: FloatArray
    paths: Paths
    known: Paths
    """The paths as the designer knew them: `paths` itself unless there is estimation error."""
    certificate: Certificate | None
    history: History
    rounded: FloatArray | None
    details: Mapping[str, float | str | None]

    def __repr__(self) -> str:
        return f"<slot {self.index + 1}: rate {self.rate:.6g}, bound {self.bound}>"

    @property
    def receiver(self) -> str:
        """The relay that listens."""
        return SLOT_RELAYS[self.index][0]

    @cached_property
    def reflections(self) -> ComplexArray:
        """(2M,) each element's reflection coefficient. All are 0 if the surfaces are off."""
        return self.paths.hardware.reflection(self.phases)

    @cached_property
    def powers(self) -> FloatArray:
        """(4,) signal and interference at the relay, then at D, over the noise."""
        return self.paths.powers_with(self.reflections)

    @property
    def direct_powers(self) -> FloatArray:
        """As `powers`, without the surfaces and before any cancellation by the relay."""
        return power(self.paths.at_antenna.q[:, -1])

    @cached_property
    def antenna_powers(self) -> FloatArray:
        """As `powers`, before any cancellation by the relay."""
        is_cancelled = self.paths.cancellation_db > 0
        return self.paths.at_antenna.powers_with(self.reflections) if is_cancelled else self.powers

    def at(self, iteration: int) -> "SlotResult":
        """This slot as it stood after an iteration."""
        return replace(self, phases=self.history.frames[self.history.index_at(iteration)])

    @property
    def sinr(self) -> FloatArray:
        """(2,) at the relay and at D, linear."""
        return sinr_from(self.powers)

    @property
    def rate(self) -> float:
        """The slot rate, eq. (5), in bit/s/Hz."""
        return float(capacity(self.sinr.min()))

    @property
    def bound(self) -> float | None:
        """A proved upper bound on the slot rate, or None if no proof was found."""
        return self.certificate.bound if self.certificate else None

    @property
    def gap(self) -> float | None:
        """The most that any other phases could add to the slot rate."""
        return None if self.bound is None else self.bound - self.rate

    @property
    def sinr_relay_db(self) -> float:
        """Eq. (2), in dB."""
        return float(decibels(self.sinr[0]))

    @property
    def sinr_destination_db(self) -> float:
        """Eq. (4), in dB."""
        return float(decibels(self.sinr[1]))

    @property
    def iri_over_noise_db(self) -> float:
        """The IRI that remains. Below 0 dB, more suppression is worth little."""
        return float(decibels(self.powers[IRI]))

    @property
    def iri_at_antenna_db(self) -> float:
        """The IRI over the noise that the surfaces leave, before the relay cancels any of it."""
        return float(decibels(self.antenna_powers[IRI]))

    @property
    def iri_suppression_db(self) -> float:
        """What the surfaces do: the direct relay-to-relay power over the IRI at the antenna."""
        return float(decibels(self.direct_powers[IRI])) - self.iri_at_antenna_db

    def as_dict(self) -> dict[str, Any]:
        """The slot's scalar fields, with None for what is not finite."""
        names = (
            "receiver", "rate", "bound", "gap", "sinr_relay_db", "sinr_destination_db",
            "iri_suppression_db", "iri_over_noise_db",
        )  # fmt: skip
        fields = {name: getattr(self, name) for name in names}
        fields |= {"iterations": self.history.iterations, **self.details}
        if self.paths.cancellation_db:
            fields["iri_at_antenna_db"] = self.iri_at_antenna_db
            fields["iri_cancellation_db"] = self.paths.cancellation_db
        if self.known is not self.paths:
            fields["expected_rate"] = float(self.known.rate(self.phases))
        if self.rounded is not None:
            fields["rounded_rate"] = float(self.paths.rate(self.rounded))
        return {name: _finite(value) for name, value in fields.items()}

    @property
    def convergence(self) -> FloatArray:
        """The slot rate of the best phases so far at iterations 0, 1, 2 and so on.

        It is not stored, since it grows for as long as a method yields.
        """
        return self.history.rates_at(np.arange(self.history.iterations + 1))


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
