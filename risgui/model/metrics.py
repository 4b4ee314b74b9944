"""The metrics: the numbers by which a scheme is judged.

A metric is declared once, in `METRICS`. The sweeps, the maps, the comparison, the JSON of a result
and the window's lists all read that table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from risgui.model.arrays import FloatArray, capacity
from risgui.model.energy import WHOLE_NETWORK, Equipment, consumed_watts
from risgui.model.network import Network
from risgui.model.paths import end_to_end
from risgui.model.settings.scenario import Scenario

RATE_UNIT = "bit/s/Hz"


class Rates(NamedTuple):
    """The rates that a scheme achieves on one network, in bit/s/Hz."""

    slot1: float
    end_to_end: float | None
    """None if the channels describe slot 1 only."""
    band: float | None = None
    """The end-to-end rate over the band. None if the delays are not known."""

    @property
    def headline(self) -> float:
        """The end-to-end rate, or slot 1's rate if there is no slot 2."""
        return self.slot1 if self.end_to_end is None else self.end_to_end

    @classmethod
    def of(cls, sinrs: list[FloatArray]) -> "Rates":
        """The rates at the carrier, from each slot's SINR at the relay and at D."""
        return cls(float(capacity(sinrs[0].min())), end_to_end(sinrs))


class Outcome(NamedTuple):
    """What one scheme achieved on one network. Every metric is computed from this."""

    scheme: str
    network: Network
    rates: Rates
    equipment: Equipment = WHOLE_NETWORK


@dataclass(frozen=True)
class Metric:
    """One number that can be averaged, plotted and mapped. A larger value is better."""

    name: str
    """The name of its column, of its JSON field, and of its choice for --metric."""
    label: str
    unit: str
    value: Callable[[Outcome], float | None]
    """Computes the metric. It is called only where the metric exists."""
    why_missing: Callable[[Network], str | None] = lambda network: None
    """Returns None where the metric exists, and otherwise what it needs, as "needs ..."."""
    is_physical: bool = False
    """True if tables have its column only with physical units."""
    is_at_carrier: bool = False
    """True if it ignores the band. With physical units, its title then says so."""
    has_mbps: bool = False
    """True if, with physical units, tables also give it multiplied by the bandwidth."""
    settings: str | None = None
    """The name of the scenario's table whose settings affect this metric alone."""
    factor: Callable[[Scenario, Equipment], float] | None = None
    """Set if the metric is `carried_rate` times this factor. Studies then need not store it."""

    def title(self, scenario: Scenario) -> str:
        """The label for a plot of this scenario."""
        if self.is_at_carrier and scenario.radio:
            return f"{self.label} at the carrier"
        return self.label

    def of(self, outcome: Outcome) -> float | None:
        """The metric's value, or None where it does not exist."""
        return None if self.why_missing(outcome.network) else self.value(outcome)


def needs_slot_2(network: Network) -> str | None:
    """A `why_missing` for whatever needs both slots."""
    if network.truth.slots == 2:
        return None
    return "needs h_sr2 and h_r1d, the direct links of slot 2"


def _needs_physical_units(network: Network) -> str | None:
    if network.scenario.radio:
        return None
    return "needs physical units; set a radio key, such as radio=on"


def _needs_band(network: Network) -> str | None:
    if network.band:
        return None
    unknown_delays = "needs the delays of both slots' links, which are not known"
    return _needs_physical_units(network) or unknown_delays


def _mhz_per_watt(scenario: Scenario, equipment: Equipment) -> float:
    assert scenario.radio is not None
    return scenario.radio.bandwidth_mhz / consumed_watts(scenario, equipment)


def _energy_efficiency(outcome: Outcome) -> float | None:
    rate = carried_rate(outcome.network).value(outcome)
    return rate and rate * _mhz_per_watt(outcome.network.scenario, outcome.equipment)


SLOT1_RATE = Metric(
    "slot1_rate", "Slot-1 rate", RATE_UNIT, lambda outcome: outcome.rates.slot1, is_at_carrier=True
)
RATE = Metric(
    "rate",
    "End-to-end rate",
    RATE_UNIT,
    lambda outcome: outcome.rates.end_to_end,
    needs_slot_2,
    is_at_carrier=True,
    has_mbps=True,
)
BAND_RATE = Metric(
    "band_rate",
    "Rate over the band",
    RATE_UNIT,
    lambda outcome: outcome.rates.band,
    _needs_band,
    is_physical=True,
    has_mbps=True,
)
ENERGY_EFFICIENCY = Metric(
    "energy_efficiency",
    "Energy efficiency",
    "Mbit/J",
    _energy_efficiency,
    _needs_physical_units,
    is_physical=True,
    settings="energy",
    factor=_mhz_per_watt,
)
# Add a new metric at the end. Stored checkpoints are recognised by the metrics before it.
METRICS = {metric.name: metric for metric in (SLOT1_RATE, RATE, BAND_RATE, ENERGY_EFFICIENCY)}


def carried_rate(network: Network) -> Metric:
    """The most complete rate of a network: over the band, or end to end, or else slot 1's."""
    return next(each for each in (BAND_RATE, RATE, SLOT1_RATE) if not each.why_missing(network))


def table_metrics(scenario: Scenario) -> list[Metric]:
    """The metrics that have a column in this scenario's tables, even if the column is empty."""
    return [metric for metric in METRICS.values() if scenario.radio or not metric.is_physical]


def study_metrics(network: Network) -> tuple[str, ...]:
    """The names of the metrics that a study of this network stores.

    Every study stores the two rates at the carrier. It stores the others where they exist,
    unless they are `derived_metrics`.
    """
    return tuple(
        name
        for name, metric in METRICS.items()
        if metric in (SLOT1_RATE, RATE) or not (metric.factor or metric.why_missing(network))
    )


def derived_metrics(network: Network) -> tuple[str, ...]:
    """The names of the metrics that a study of this network computes from a stored rate."""
    return tuple(
        name for name, each in METRICS.items() if each.factor and not each.why_missing(network)
    )
