"""The baselines against plain statements of their formulas, away from the paper's symmetry."""

import numpy as np
import pytest

from risgui import Scenario, solve
from tests import oracles

UNEVEN = Scenario(
    elements=4, snr_db=80, source_power_share=0.8, direct_link_loss_db=20, iri_fading="rayleigh",
    positions={"R1": (70, 40), "I1": (72, 45), "R2": (25, -10)},
)  # fmt: skip


def test_relays_without_surfaces_follow_the_papers_equations_at_an_uneven_split():
    result = solve(UNEVEN, "random")
    h = {name: g * ("i" not in name) for name, g in oracles.gains_of(result).items()}
    slots = [oracles.sinrs(h, np.zeros(8), 80, slot, share=0.8) for slot in range(2)]
    assert result.baselines["surfaces-off"] == pytest.approx(oracles.end_to_end(*slots))


def aligned_rate(true, known, direct, *pairs):
    """One hop at full power, with phases that put the known paths in phase."""

    def reflected(h):
        return np.hstack([h[a] * h[b] for a, b in pairs])

    reflections = np.exp(1j * np.angle(known[direct] / reflected(known)))
    return np.log2(1 + 1e8 * abs(true[direct] + reflected(true) @ reflections) ** 2)


@pytest.mark.parametrize("error_db", [-np.inf, -3])
def test_one_relay_is_the_better_one_and_is_aligned_on_the_estimates(error_db):
    result = solve(UNEVEN.replace({"surface.csi_error_db": error_db}), "random")
    known = {name: np.squeeze(gain) for name, gain in result.network.estimate.gains.items()}
    both = oracles.gains_of(result), known
    source, destination = ("h_si1", "h_si2"), ("h_i1d", "h_i2d")
    rates = [
        min(
            aligned_rate(*both, f"h_s{relay}", *zip(source, links, strict=True)),
            aligned_rate(*both, f"h_{relay}d", *zip(links, destination, strict=True)),
        )
        / 2
        for relay, links in (("r1", ("h_i1r1", "h_i2r1")), ("r2", ("h_r2i1", "h_r2i2")))
    ]
    assert abs(rates[0] - rates[1]) > 0.01
    assert result.baselines["hd-relay"] == pytest.approx(max(rates))
