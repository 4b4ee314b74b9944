"""The rates of the baselines that have a closed form. `solvers/baselines.py` lists them."""

import numpy as np

from risgui.model.arrays import FloatArray, capacity, power
from risgui.model.band import end_to_end_rate
from risgui.model.channel.links import Draw
from risgui.model.metrics import Rates
from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.paths import channel_ends, headline_rate, sinr_from
from risgui.model.settings.nodes import RELAYS


def no_ris(network: Network) -> Rates:
    """The paper's relaying without surfaces, whose IRI link is Rayleigh."""
    draw = network.source.without_surfaces(network.scenario, network.draw, network.truth)
    return _relays_alone(network, draw)


def surfaces_off(network: Network) -> Rates:
    """The same two relays on the same direct links, without the surfaces."""
    return _relays_alone(network, network.truth)


def direct(network: Network) -> Rates:
    """S to D alone, at full power."""
    rate = float(capacity(network.snr * abs(network.truth.direct("S", "D")) ** 2))
    if not (band := network.band) or not network.truth.multipath:
        return _with_flat_band(network, Rates(rate, rate))
    gains = power(band.channel(network.truth, "S", "D", None))
    return Rates(rate, rate, float(capacity(network.snr * gains).mean()))


def _with_flat_band(network: Network, rates: Rates) -> Rates:
    """The rates with their band rate, if each channel is one path and so is flat over the band."""
    return rates._replace(band=rates.end_to_end if network.band else None)


def _relays_alone(network: Network, draw: Draw) -> Rates:
    """Successive relaying over the direct links of `draw` alone."""
    share = network.fixed_share or best_share_without_surfaces(network, draw)
    rates = Rates.of(list(_sinrs(network, share, _direct_gains(draw))))
    if not (band := network.band) or not draw.multipath:
        return _with_flat_band(network, rates)
    across = np.array(
        [[band.channel(draw, *ends, None) for ends in channel_ends(s)] for s in range(2)]
    )
    hops = capacity(_sinrs(network, share, power(across).swapaxes(1, 2))).mean(axis=1)
    return rates._replace(band=float(end_to_end_rate(hops)))


def _sinrs(network: Network, share: float, gains: FloatArray) -> FloatArray:
    """(..., 2): the SINR at the relay and at D, from a slot's (..., 4) power gains."""
    shares = np.array([share, (1 - share) * _iri_left(network), 1 - share, share])
    return sinr_from(network.snr * shares * gains)


def _iri_left(network: Network) -> float:
    """The fraction of the IRI's power that the relay's own cancellation leaves."""
    return 10 ** (-network.scenario.iri_cancellation_db / 10)


def _direct_gains(draw: Draw) -> FloatArray:
    """(slot, 4): the power gain of each channel without the surfaces."""
    return np.array(
        [[abs(draw.direct(a, b)) ** 2 for a, b in channel_ends(slot)] for slot in range(draw.slots)]
    )


def best_share_without_surfaces(network: Network, draw: Draw) -> float:
    """The source's best share s of the power on the direct links of `draw`, at the carrier."""
    # One relay's best share makes its two hops equally good: s a / (1 + (1 - s) b) = (1 - s) c.
    # The best share for both lies between the two relays' own, so a grid between them is tried.
    shares, gains = [EQUAL_SHARE], _direct_gains(draw)
    for first, second in zip(gains.tolist(), gains[::-1].tolist(), strict=True):
        a, b, c = network.snr * first[0], network.snr * first[1], network.snr * second[2]
        b *= _iri_left(network)
        if a * c > 0:
            shares.append(1 - 2 * a / (a + c + ((a + c) ** 2 + 4 * a * b * c) ** 0.5))
    shares += list(np.linspace(min(shares), max(shares), 33))
    if network.has_direct_link:  # its interference moves the optimum, so all shares are tried
        shares += list(1 / (1 + np.exp(np.linspace(-14, 14, 281))))
    return float(max(shares, key=lambda share: headline_rate(list(_sinrs(network, share, gains)))))


def _aligned_rates(network: Network, a: str, b: str) -> FloatArray:
    """The rate from `a` to `b` at full power, with both surfaces aligned for that hop alone.

    Returns the rate at the carrier, and then the rate over the band if there is one.
    """
    known, true = network.estimate, network.truth
    reflections = network.hardware.align(known.reflected(a, b), known.direct(a, b))
    parts = true.reflected(a, b) * reflections
    rates = [float(capacity(network.snr * abs(parts.sum() + true.direct(a, b)) ** 2))]
    if band := network.band:
        gains = power(band.channel(true, a, b, reflections))
        rates.append(float(capacity(network.snr * gains).mean()))
    return np.array(rates)


def ris_only(network: Network) -> Rates:
    """No relays: the source has all the power, and all its paths to D arrive in phase."""
    rate, *band = _aligned_rates(network, "S", "D").tolist()
    return Rates(rate, rate, *band)


def hd_relay(network: Network) -> Rates:
    """The better relay alone, at full power, listening and sending half the time each."""
    each = [
        np.minimum(_aligned_rates(network, "S", relay), _aligned_rates(network, relay, "D")) / 2
        for relay in RELAYS
    ]
    rate, *band = np.max(each, axis=0).tolist()
    return Rates(rate, rate, *band)


def has_other_iri(network: Network) -> bool:
    """Whether the link between the relays in `no_ris` differs from the network's own."""
    draw = network.source.without_surfaces(network.scenario, network.draw, network.truth)
    return draw.direct(*RELAYS) != network.truth.direct(*RELAYS)
