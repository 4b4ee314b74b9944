"""The baseline fd-relay: one relay that hears S and sends to D at the same time.

It has the network's surfaces and power split. Its own echo is a fixed multiple of the noise,
whatever the phases. That is one slot without IRI, so `certified` can design it.
"""

import math
from collections.abc import Generator
from functools import partial

import numpy as np

from risgui.model.arrays import FloatArray, capacity, power
from risgui.model.channel.links import Draw
from risgui.model.channel.sources import finish
from risgui.model.metrics import Rates
from risgui.model.network import Network
from risgui.model.paths import Paths, channel_gains, sinr_from
from risgui.model.settings.nodes import RELAYS
from risgui.model.settings.scenario import Scenario
from risgui.solvers.interface import Problem
from risgui.solvers.methods import certified
from risgui.solvers.search.power_split import USUAL_SHARES_TRIED, best_share

KERNELS = ("newton", "proof", "grid")


def rates(network: Network) -> Rates:
    """The better relay's rate. It relays all the time, so there is no factor of a half."""
    return finish(solving(network))


def solving(network: Network) -> Generator[None, None, Rates]:
    """As `rates`, pausing after each design."""
    each = []
    for relay in RELAYS:
        share = network.fixed_share
        if share is None:
            share = yield from best_share(partial(_expected_rate, network, relay))
        phases = yield from _designing(network, _paths(network, network.estimate, relay, share))
        each.append(_true_rates(network, relay, share, phases))
    rate, *band = np.max(each, axis=0).tolist()
    return Rates(rate, rate, *band)


def seconds(scenario: Scenario) -> float:
    """Roughly how long `rates` takes. The two relays cost as much as the network's two slots."""
    is_searched = scenario.source_power_share == "best"
    return certified.cost(scenario) * (USUAL_SHARES_TRIED if is_searched else 1)


def _channels(network: Network, relay: str, share: float) -> list[tuple[str, str, float]]:
    """The sender, the receiver and the amplitude's factor for each row of `Paths.q`."""
    source, own = math.sqrt(network.snr * share), math.sqrt(network.snr * (1 - share))
    echo = 10 ** (network.scenario.fd_self_interference_db / 10)
    return [
        ("S", relay, source / math.sqrt(1 + echo)),
        ("S", relay, 0.0),  # no other relay interferes
        (relay, "D", own),
        ("S", "D", source),
    ]


def _paths(network: Network, draw: Draw, relay: str, share: float) -> Paths:
    rows = [scale * channel_gains(draw, a, b) for a, b, scale in _channels(network, relay, share)]
    return Paths(np.array(rows), network.hardware)


def _designing(network: Network, known: Paths) -> Generator[None, None, FloatArray]:
    """Returns the (2M,) phases that `certified` chooses."""
    for snapshot in certified.solve(Problem((known,), network.scenario, network.draw)):
        phases: FloatArray = snapshot.phases[-1]
        yield
    return phases


def _expected_rate(network: Network, relay: str, share: float) -> Generator[None, None, float]:
    known = _paths(network, network.estimate, relay, share)
    return float(known.rate((yield from _designing(network, known))))


def _true_rates(network: Network, relay: str, share: float, phases: FloatArray) -> list[float]:
    """The rate at the carrier, and then the rate over the band if there is one."""
    at_carrier = float(_paths(network, network.truth, relay, share).rate(phases))
    if not (band := network.band):
        return [at_carrier]
    reflections = network.hardware.reflection(phases)
    amplitudes = [
        scale * band.channel(network.truth, a, b, reflections)
        for a, b, scale in _channels(network, relay, share)
    ]
    hops = capacity(sinr_from(power(np.column_stack(amplitudes)))).mean(axis=0)
    return [at_carrier, float(hops.min())]
