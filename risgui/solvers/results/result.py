"""What a solve returns. Every figure is computed from the reported phases, in double precision."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from risgui.model.arrays import FloatArray, capacity
from risgui.model.band import end_to_end_rate
from risgui.model.metrics import ENERGY_EFFICIENCY, METRICS, SLOT1_RATE, Outcome, Rates
from risgui.model.network import Network
from risgui.model.paths import Paths, end_to_end, headline_rate
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import outcome_of
from risgui.solvers.proofs.certificate import Certificate
from risgui.solvers.proofs.end_to_end import Cut, Staircase, staircase
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.revision import REVISION


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns: the phases of both slots and the rates they give, in bit/s/Hz.

    Attributes:
        method: The name of the method.
        scenario: The scenario that was solved.
        rate: The end-to-end rate; None if the channels describe slot 1 only.
        band_rate, band_rate_mbps: The end-to-end rate over the whole band; None without physical
            units or delays. Every other rate and bound is for the carrier.
        energy_efficiency: In Mbit/J, from `band_rate` if there is one; None without physical units.
        expected_rate: The rate that the channel estimates predicted; None with perfect knowledge.
        rounded_rate: What rounding alone would give; None unless a phase grid was searched.
        bound: A proved upper bound on `rate`, for this power split and for any phases of these
            surfaces; None where there is no proof. It is computed when first read.
        gap: `bound` minus `rate`.
        cuts: The proofs of `bound`, each with `slot`, `q`, `sinr`, `lam` and `y`.
        source_power_share: The split of the power that every rate and bound is for.
        slots: A `SlotResult` for each slot.
        baselines: The rate of each baseline on the same draw, by name.
        band_baselines: The same over the band; empty where there is no `band_rate`.
        notices: What to know before trusting the numbers.
    """

    method: str
    network: Network
    source_power_share: float
    slots: tuple[SlotResult, ...]
    baselines: Mapping[str, float]
    band_baselines: Mapping[str, float]
    notices: tuple[str, ...]
    finished: bool
    is_coupled: bool = False
    """Whether the method maximised the end-to-end rate, and not each slot's own rate."""
    for_band: bool = False
    """Whether the method maximised the rate over the band."""
    proved: bool = True
    """False if the bounds have not been computed."""

    label: str = ""
    """The method's name as the window shows it."""
    step: str = "Iteration"
    """What one of the method's iterations is called."""
    surfaces: Surfaces = Surfaces.OPTIMISED
    """What set the phases. Only the window's Surfaces switch gives another state than this."""
    held: HeldPhases | None = None
    """The phases as they were held, if the surfaces are held."""

    def __repr__(self) -> str:
        return f"<Result of {self.method}: rate {self.rate}, slots {self.slots}>"

    @property
    def scenario(self) -> Scenario:
        """The scenario that was solved; with given channels, its M is theirs."""
        return self.network.scenario

    @property
    def surfaces_label(self) -> str:
        """Words such as "Held phases" for every picture; "" if the surfaces are optimised."""
        return "" if self.surfaces is Surfaces.OPTIMISED else self.label

    @property
    def draw(self) -> int:
        """Which fading draw was solved, from 0."""
        return self.network.draw

    @cached_property
    def rate(self) -> float | None:
        """The end-to-end rate; None if the channels describe slot 1 only."""
        return end_to_end([slot.sinr for slot in self.slots])

    @cached_property
    def band_hops(self) -> FloatArray | None:
        """(2, 2): each slot's mean rate over the band, at the relay and at D."""
        band, phases = self.network.band, [slot.phases for slot in self.slots]
        return band.hop_rates([slot.paths for slot in self.slots], phases) if band else None

    @property
    def band_rate(self) -> float | None:
        """The end-to-end rate over the band; None without physical units or delays."""
        return None if self.band_hops is None else float(end_to_end_rate(self.band_hops))

    @property
    def band_rate_mbps(self) -> float | None:
        """`band_rate` times the bandwidth."""
        return self.mbps(self.band_rate)

    @property
    def energy_efficiency(self) -> float | None:
        """Mbit/s over the watts that the network consumes; None without physical units."""
        return self.metrics[ENERGY_EFFICIENCY.name]

    @cached_property
    def staircase(self) -> Staircase:
        """The proved outer limit of the pairs of rates through R1 and through R2."""
        if not self.proved or len(self.slots) < 2:
            return Staircase(())
        return staircase(self.network.true_slots(self.source_power_share))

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
    def route_rates(self) -> FloatArray:
        """(2,): the rates through R1 and through R2, whose mean is `rate`. It needs both slots."""
        (a1, d1), (a2, d2) = (slot.sinr for slot in self.slots)
        return capacity([min(a1, d2), min(a2, d1)])

    @cached_property
    def headline(self) -> float:
        """The end-to-end rate, or slot 1's where there is no slot 2."""
        return headline_rate([slot.sinr for slot in self.slots])

    @property
    def expected_rate(self) -> float | None:
        """The rate that the channel estimates predicted; None with perfect knowledge."""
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
        band, paths = self.network.band if self.for_band else None, [s.paths for s in self.slots]
        rates = [
            band.rate(paths, frame) if band else headline_rate([*map(Paths.sinr, paths, frame)])
            for frame in frames
        ]
        leading = history.index_at(np.arange(history.iterations + 1))
        return np.asarray(np.take(rates, leading, mode="clip"))

    def has_paths_of(self, other: "Result") -> bool:
        """Whether both solved the same problem, so that they can be compared."""
        if len(self.slots) != len(other.slots) or self.network.hardware != other.network.hardware:
            return False
        return all(
            np.array_equal(a.paths.q, b.paths.q)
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

    @property
    def outcome(self) -> Outcome:
        """What every metric is computed from."""
        rates = Rates(self.slots[0].rate, self.rate, self.band_rate)
        return outcome_of(self.method, self.network, rates)

    @property
    def metrics(self) -> dict[str, float | None]:
        """The value of each metric, or None. Slot 1's rate is left out, since the slot has it."""
        outcome = self.outcome
        return {name: each.of(outcome) for name, each in METRICS.items() if each is not SLOT1_RATE}

    def as_dict(self) -> dict[str, Any]:
        """The result as a dictionary that can be written as strict JSON."""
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
            **self.metrics,
            "bound": self.bound,
            "gap": self.gap,
            "band_rate_mbps": self.band_rate_mbps,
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
            "band_baselines": dict(self.band_baselines),
            "notices": list(self.notices),
            "revision": REVISION,
        }

    def slot_fields(self, slot: SlotResult) -> dict[str, Any]:
        """A slot's scalar fields, with its rate in Mbit/s where there are physical units."""
        return slot.as_dict() | ({"rate_mbps": self.mbps(slot.rate)} if self.scenario.radio else {})


def _proof(proof: Certificate | None) -> dict[str, Any] | None:
    return {"sinr": proof.sinr, "lam": proof.lam, "y": proof.y.tolist()} if proof else None
