"""Schemes with a closed form, against which the optimised network is judged."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import FloatArray, capacity
from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.paths import end_to_end, headline_rate, routes, sinr_from


class Rates(NamedTuple):
    """A scheme's two figures of merit, in bit/s/Hz."""

    slot1: float
    end_to_end: float | None

    @property
    def headline(self) -> float:
        """The end-to-end rate, or slot 1's where there is no slot 2."""
        return self.slot1 if self.end_to_end is None else self.end_to_end

    @classmethod
    def of(cls, sinrs: list[FloatArray]) -> "Rates":
        """From each slot's two SINRs."""
        return cls(float(capacity(sinrs[0].min())), end_to_end(sinrs))


def no_ris(network: Network) -> Rates:
    """Successive relaying over the direct links alone."""
    draw = network.source.without_surfaces(network.scenario, network.draw, network.truth)
    gains = [[abs(draw.direct(a, b)) ** 2 for a, b in routes(s)] for s in range(draw.slots)]

    def sinrs(share: float) -> list[FloatArray]:
        powers = network.snr * np.array([share, 1 - share, 1 - share, share])
        return list(sinr_from(powers * gains))

    if network.fixed_share is not None:
        return Rates.of(sinrs(network.fixed_share))
    # Where a relay's two hops are equally good: s A / (1 + (1 - s) B) = (1 - s) C.
    shares = [EQUAL_SHARE]
    for first, second in zip(gains, gains[::-1], strict=True):
        a, b, c = network.snr * first[0], network.snr * first[1], network.snr * second[2]
        if a * c > 0:
            shares.append(1 - 2 * a / (a + c + ((a + c) ** 2 + 4 * a * b * c) ** 0.5))
    shares += list(np.linspace(min(shares), max(shares), 33))
    return Rates.of(max((sinrs(share) for share in shares), key=headline_rate))


def _aligned_rate(network: Network, a: str, b: str) -> float:
    """The rate of one hop at full power, with both surfaces serving it alone."""
    known, true = network.estimate, network.truth
    reflections = network.hardware.align(known.reflected(a, b), known.direct(a, b))
    total = (true.reflected(a, b) * reflections).sum() + true.direct(a, b)
    return float(capacity(network.snr * abs(total) ** 2))


def ris_only(network: Network) -> Rates:
    """No relays: the source has all the power, and all 2M paths arrive in phase."""
    rate = _aligned_rate(network, "S", "D")
    return Rates(rate, rate)


def hd_relay(network: Network) -> Rates:
    """The better relay alone, at full power, listening and sending half the time each."""
    if network.truth.slots == 1:  # no relay has both of its direct links
        return Rates(np.nan, None)
    rate = max(
        min(_aligned_rate(network, "S", relay), _aligned_rate(network, relay, "D")) / 2
        for relay in ("R1", "R2")
    )
    return Rates(rate, rate)


BASELINES: dict[str, Callable[[Network], Rates]] = {
    "no-ris": no_ris,
    "ris-only": ris_only,
    "hd-relay": hd_relay,
}
