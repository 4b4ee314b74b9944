"""What a solve returns. Every figure is computed from the reported phases, in double precision."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from risgui.model.arrays import FloatArray, IntArray, capacity, decibels, power
from risgui.model.network import Network
from risgui.model.paths import IRI, SLOT_RELAYS, Paths, end_to_end, headline_rate, sinr_from
from risgui.model.settings.scenario import Scenario
from risgui.solvers.proofs.certificate import Certificate
from risgui.solvers.proofs.end_to_end import Cut, Staircase, staircase
from risgui.solvers.revision import REVISION


@dataclass(frozen=True, eq=False)
class History:
    """The way to an answer: each set of phases that took the lead, and when."""

    found_at: IntArray
    blocks: tuple[FloatArray, ...]
    """The sets of phases, (k, 2M) at a time as they came."""
    iterations: int
    rates: Callable[[], FloatArray]
    """Gives each frame's slot rate on the true channels."""
    objectives: Mapping[int, float]
    """The relaxed problem's value by iteration, for a method that climbs one."""
    clock: Mapping[int, float]
    """The seconds by which some of the iterations were done."""

    @cached_property
    def frames(self) -> list[FloatArray]:
        """Each set of phases, (2M,)."""
        return [frame for block in self.blocks for frame in block]

    def __getstate__(self) -> dict[str, Any]:
        """The rates go as numbers, not as the run that would score them."""
        state = {name: value for name, value in vars(self).items() if name != "frames"}
        return state | {"rates": partial(np.asarray, self.rates())}

    def seconds(self) -> FloatArray:
        """When each iteration was done. Between readings of the clock, all take equally long."""
        readings = [-1, *self.clock], [0, *self.clock.values()]
        return np.asarray(np.interp(np.arange(self.iterations + 1), *readings))

    def index_at(self, iteration: Any) -> Any:
        """Which frame led at an iteration, or at each of an array of them."""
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
        iri_suppression_db, iri_over_noise_db: The IRI against its direct path and the noise.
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
    def powers(self) -> FloatArray:
        """(4,) signal and interference at the relay, then at D, over the noise."""
        return self.paths.powers(self.phases)

    @property
    def direct_powers(self) -> FloatArray:
        """As `powers`, without the surfaces."""
        return power(self.paths.q[:, -1])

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
    def iri_suppression_db(self) -> float:
        """The direct relay-to-relay power over the IRI that remains."""
        return float(decibels(self.direct_powers[IRI])) - self.iri_over_noise_db

    def as_dict(self) -> dict[str, Any]:
        """The slot's scalar fields, with None for what is not finite."""
        names = (
            "receiver", "rate", "bound", "gap", "sinr_relay_db", "sinr_destination_db",
            "iri_suppression_db", "iri_over_noise_db",
        )  # fmt: skip
        fields = {name: getattr(self, name) for name in names}
        fields |= {"iterations": self.history.iterations, **self.details}
        if self.known is not self.paths:
            fields["expected_rate"] = float(self.known.rate(self.phases))
        if self.rounded is not None:
            fields["rounded_rate"] = float(self.paths.rate(self.rounded))
        return {name: _finite(value) for name, value in fields.items()}

    @cached_property
    def convergence(self) -> FloatArray:
        """The slot rate of the leading phases at iterations 0, 1, 2 and so on."""
        leading = self.history.index_at(np.arange(self.history.iterations + 1))
        return np.asarray(self.history.rates()[leading])


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns: the phases of both slots and the rates they give, in bit/s/Hz.

    Attributes:
        method: The name of the method.
        scenario: The scenario that was solved.
        rate: The end-to-end rate; None if the channels describe slot 1 only.
        expected_rate: What the channel estimates promised; None with perfect knowledge.
        rounded_rate: What rounding alone would give; None unless a phase grid was searched.
        bound: A proved upper bound on `rate`, for this power split and for any phases of these
            surfaces; None where there is no proof. It is computed when first read.
        gap: `bound` less `rate`.
        cuts: The proofs of `bound`, each with `slot`, `q`, `sinr`, `lam` and `y`.
        source_power_share: The split of the power that every rate and bound is for.
        slots: A `SlotResult` for each slot.
        baselines: The rate of each baseline on the same draw, by name.
        notices: What to know before trusting the numbers.
    """

    method: str
    network: Network
    source_power_share: float
    slots: tuple[SlotResult, ...]
    baselines: Mapping[str, float]
    notices: tuple[str, ...]
    finished: bool
    is_coupled: bool = False
    """Whether the method climbed the end-to-end rate, rather than each slot's."""
    proved: bool = True
    """False while the bounds are yet to come."""

    label: str = ""
    """The method's name for a person, and `step` what one of its iterations is."""
    step: str = "Iteration"

    def __repr__(self) -> str:
        return f"<Result of {self.method}: rate {self.rate}, slots {self.slots}>"

    @property
    def scenario(self) -> Scenario:
        """The scenario that was solved; with given channels, its M is theirs."""
        return self.network.scenario

    @property
    def draw(self) -> int:
        """Which fading draw was solved, from 0."""
        return self.network.draw

    @property
    def rate(self) -> float | None:
        """The end-to-end rate; None if the channels describe slot 1 only."""
        return end_to_end([slot.sinr for slot in self.slots])

    @cached_property
    def staircase(self) -> Staircase:
        """What the two routes can carry together."""
        is_provable = self.proved and len(self.slots) == 2
        return staircase([slot.paths for slot in self.slots]) if is_provable else Staircase(())

    @property
    def bound(self) -> float | None:
        """A proved upper bound on the end-to-end rate, or None."""
        return self.staircase.bound

    @property
    def gap(self) -> float | None:
        """The most that any other phases could add to the end-to-end rate."""
        return None if self.bound is None or self.rate is None else self.bound - self.rate

    @property
    def cuts(self) -> tuple[Cut, ...]:
        """The proofs of `bound`."""
        return () if self.bound is None else self.staircase.cuts

    @property
    def routes(self) -> FloatArray:
        """(2,): the rates through R1 and through R2, whose mean is `rate`. It needs both slots."""
        (a1, d1), (a2, d2) = (slot.sinr for slot in self.slots)
        return capacity([min(a1, d2), min(a2, d1)])

    @property
    def headline(self) -> float:
        """The end-to-end rate, or slot 1's where there is no slot 2."""
        return headline_rate([slot.sinr for slot in self.slots])

    @property
    def expected_rate(self) -> float | None:
        """The rate that the channel estimates promised; None with perfect knowledge."""
        if self.slots[0].known is self.slots[0].paths:
            return None
        return headline_rate([slot.known.sinr(slot.phases) for slot in self.slots])

    @property
    def rounded_rate(self) -> float | None:
        """The rate that rounding alone would give; None unless a grid was searched."""
        sinrs = [slot.paths.sinr(slot.rounded) for slot in self.slots if slot.rounded is not None]
        return headline_rate(sinrs) if len(sinrs) == len(self.slots) else None

    @cached_property
    def convergence(self) -> FloatArray:
        """The end-to-end rate at each iteration, for a method that improves both slots in step."""
        history = self.slots[0].history
        frames = zip(*(slot.history.frames for slot in self.slots), strict=False)
        rates = [
            headline_rate([slot.paths.sinr(p) for slot, p in zip(self.slots, frame, strict=True)])
            for frame in frames
        ]
        leading = history.index_at(np.arange(history.iterations + 1))
        return np.asarray(np.take(rates, leading, mode="clip"))

    def has_paths_of(self, other: "Result") -> bool:
        """Whether both solved the same problem, so that they can be compared."""
        return len(self.slots) == len(other.slots) and all(
            a.paths.hardware == b.paths.hardware and np.array_equal(a.paths.q, b.paths.q)
            for a, b in zip(self.slots, other.slots, strict=True)
        )

    def at(self, iteration: int) -> "Result":
        """The result as it stood after an iteration."""
        slots = tuple(slot.at(iteration) for slot in self.slots)
        notices = (f"Replayed to iteration {iteration}.", *self.notices)
        return replace(self, slots=slots, notices=notices)

    def mbps(self, rate: float | None) -> float | None:
        """A rate in Mbit/s; None without physical units."""
        radio = self.scenario.radio
        return rate * radio.bandwidth_mhz if radio and rate is not None else None

    def as_dict(self) -> dict[str, Any]:
        """The result as strict JSON takes it."""
        extras = {
            "rate_mbps": self.mbps(self.rate),
            "expected_rate": self.expected_rate,
            "rounded_rate": self.rounded_rate,
        }
        holds_for = {
            "source_power_share": self.source_power_share,
            "hardware": self.network.hardware.covered,
        }
        return {
            "method": self.method,
            "rate": self.rate,
            "bound": self.bound,
            "gap": self.gap,
            **{name: value for name, value in extras.items() if value is not None},
            "elements": self.scenario.elements,
            "draw": int(self.draw),
            "source_power_share": self.source_power_share,
            "slots": [
                self.slot_fields(slot)
                | {"phases": slot.phases.tolist(), "certificate": _proof(slot.certificate)}
                for slot in self.slots
            ],
            "bound_holds_for": None if self.bound is None else holds_for,
            "cuts": [cut.as_dict() for cut in self.cuts],
            "baselines": dict(self.baselines),
            "notices": list(self.notices),
            "revision": REVISION,
        }

    def slot_fields(self, slot: SlotResult) -> dict[str, Any]:
        """A slot's scalar fields, with its rate in Mbit/s where there are physical units."""
        return slot.as_dict() | ({"rate_mbps": self.mbps(slot.rate)} if self.scenario.radio else {})


def _proof(proof: Certificate | None) -> dict[str, Any] | None:
    return {"sinr": proof.sinr, "lam": proof.lam, "y": proof.y.tolist()} if proof else None


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
