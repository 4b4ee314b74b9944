"""A scenario made concrete for one fading draw: the true channels and what a designer knows."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from risgui.model.arrays import power
from risgui.model.band import OFFSETS, Band
from risgui.model.channel.fading import Stream, gaussian, generator
from risgui.model.channel.links import BYPASS, LINKS, Draw
from risgui.model.channel.sources import STATISTICAL, ChannelSource
from risgui.model.errors import InputError, quote
from risgui.model.hardware import Hardware
from risgui.model.multipath import MultipathBand, with_paths
from risgui.model.one_delay import OneDelayBand
from risgui.model.paths import Paths, channel_ends, slot_paths
from risgui.model.settings.scenario import Scenario

EQUAL_SHARE = 0.5


def check_scenario(scenario: object) -> None:
    """Name the usual slip of passing a file's name in place of its content."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"{quote(scenario)} is not a Scenario; make one with load_scenario")


class Network:
    """One draw from a source of channels, under a scenario's powers and hardware."""

    def __init__(
        self, scenario: Scenario, source: ChannelSource = STATISTICAL, draw: int = 0
    ) -> None:
        check_scenario(scenario)
        if not isinstance(draw, int | np.integer) or draw < 0:
            raise InputError(f"draw must be a whole number from 0; got {quote(draw)}")
        self.scenario = scenario = source.fit(scenario)
        self.source = source = source.prepared(scenario)
        self.draw = draw
        self.truth = source.draw(scenario, draw)
        # The rate over the band is end to end, so it needs both slots.
        if scenario.radio and self.truth.slots == 2 and (paths := source.link_paths(draw)):
            self.truth = with_paths(self.truth, paths, 1e6 * scenario.radio.bandwidth_mhz)
        self.hardware = Hardware(scenario.surface.phase_bits, scenario.surface.min_amplitude)
        self.snr = 10 ** (scenario.total_snr_db / 10)
        self._slots: dict[tuple[Draw, float], tuple[Paths, ...]] = {}

    @cached_property
    def estimate(self) -> Draw:
        """The channels as the designer knows them: the truth plus Gaussian error on each gain."""
        ratio = 10 ** (self.scenario.surface.csi_error_db / 10)
        if ratio == 0:
            return self.truth
        gains = {}
        for link, gain in self.truth.gains.items():
            index = list(LINKS).index(link)
            rng = generator(self.scenario.seed, self.draw, Stream.ESTIMATION, index)
            is_own = self.scenario.surface.csi_error_scale == "each-draw"
            spread = math.sqrt(
                ratio * (power(gain).mean() if is_own else self.truth.mean_power[link])
            )
            gains[link] = gain + spread * gaussian(rng, gain.size)
        return replace(self.truth, gains=gains)

    @cached_property
    def band(self) -> Band | None:
        """None without physical units, or where the delays are not known."""
        if not (radio := self.scenario.radio):
            return None
        if self.truth.multipath:
            return MultipathBand(1e6 * radio.bandwidth_mhz, self.truth.multipath)
        delays = self.source.delays(self.scenario)
        return OneDelayBand(1e6 * radio.bandwidth_mhz, delays) if delays else None

    @property
    def has_direct_link(self) -> bool:
        """Whether D hears S without any help."""
        return BYPASS in self.truth.gains

    @property
    def fixed_share(self) -> float | None:
        """The source's share of the power, or None where the best one is to be found."""
        share = self.scenario.source_power_share
        return None if isinstance(share, str) else share

    def true_slots(self, share: float) -> tuple[Paths, ...]:
        """The slots on which answers are scored."""
        return self._slots_of(self.truth, share)

    def known_slots(self, share: float) -> tuple[Paths, ...]:
        """The slots on which answers are designed."""
        return self._slots_of(self.estimate, share)

    def notices(self) -> list[str]:
        """What the user should know before trusting this network's numbers."""
        notices = self.source.notices(
            self.scenario, ["-".join(r) for r in self.amplified_channels()]
        )
        if self.scenario.radio and self.band is None:
            notices.append(
                "These channels have no delays that give a rate over the band. The Mbit/s are for "
                "the carrier, and a real band can carry far less."
            )
        if self.band and self.band.ripples > OFFSETS / 2:
            notices.append(
                f"The band is so wide that its {OFFSETS} frequencies only sample the ripple in it, "
                "so the rate over the band is rough."
            )
        if self.truth.slots == 1:
            notices.append(
                "The channels have no h_sr2 and h_r1d, so only slot 1 is solved: there is no "
                "end-to-end rate, and the baselines are slot 1's."
            )
        return notices

    def amplified_channels(self) -> list[tuple[str, str]]:
        """The channels whose power gain, with all paths in phase, exceeds 1."""
        ends = {tuple(sorted(r)): r for slot in range(self.truth.slots) for r in channel_ends(slot)}
        return [(a, b) for a, b in ends.values() if self._reach(a, b) > 1]

    def _reach(self, a: str, b: str) -> float:
        return float(np.abs(self.truth.reflected(a, b)).sum() + abs(self.truth.direct(a, b)))

    def _slots_of(self, draw: Draw, share: float) -> tuple[Paths, ...]:
        if (draw, share) not in self._slots:
            cancellation_db = self.scenario.iri_cancellation_db
            self._slots[draw, share] = tuple(
                slot_paths(draw, slot, self.snr, share, self.hardware, cancellation_db)
                for slot in range(draw.slots)
            )
        return self._slots[draw, share]
