"""The sentence names a cause that was put in on purpose, and its advice raises the rate."""

import numpy as np
import pytest

from risgui import Scenario, load_scenario, solve
from risgui.model.channel.sources import finish
from risgui.model.network import Network
from risgui.solvers.results.diagnosis import Cause, diagnose
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.running.surface_states import run_for


def moved(**places):
    return {f"positions.{node}": place for node, place in places.items()}


def main_rate(result):
    return result.rate if result.band_rate is None else result.band_rate


# The preset, the changes and the method; the cause and words of the sentence; the advice followed.
CASES = [
    ("paper", {}, "pso", Cause.NOISE, "under the noise", {"elements": 48}),
    (
        "paper", moved(R1=(35, 5)), "pso", Cause.FAR_SURFACE, "I1 is too far from its relay R1",
        moved(I1=(35, 10)),
    ),
    (
        "paper", moved(R2=(58, -25)), "pso", Cause.FAR_SURFACE, "Drag I2 next to R2",
        moved(I2=(58, -30)),
    ),
    (
        "paper", moved(R1=(20, 25), I1=(20, 30)), "certified", Cause.WEAK_HOP,
        "from R1 to D, in slot 2", moved(R1=(40, 25), I1=(40, 30)),
    ),
    (
        "paper", moved(R2=(80, -25), I2=(80, -30)), "certified", Cause.WEAK_HOP,
        "Move R2 towards S", moved(R2=(60, -25), I2=(60, -30)),
    ),
    ("lopsided", {}, "certified", Cause.WEAK_HOP, "Joint", {"method": "joint"}),
    (
        "paper", {"elements": 2, "snr_db": 70}, "certified", Cause.INTERFERENCE, "too small",
        {"elements": 16},
    ),
    ("paper", {"pso.iterations": 5}, "pso", Cause.SOLVER, "PSO stopped", {"pso.iterations": 200}),
    ("large", {"surface.phase_bits": 8}, "pso", Cause.SOLVER, "Certified", {"method": "certified"}),
    ("lossy", {}, "certified", Cause.HARDWARE, "absorb", {"surface.min_amplitude": 0.8}),
    (
        "paper", {"surface.phase_bits": 1}, "certified", Cause.HARDWARE, "only 2 phases",
        {"surface.phase_bits": 3},
    ),
    (
        "noisy-estimates", {}, "certified", Cause.ESTIMATION_ERROR, "over the noise",
        {"surface.csi_error_db": -40},
    ),
    ("narrow-null", {}, "certified", Cause.NARROW_NULL, "band", {"radio.bandwidth_mhz": 0.1}),
    (
        "direct-link", {"elements": 1, "snr_db": 120, "alpha_nlos": 2.3, "iri_fading": "rayleigh"}
        | moved(R1=(50, 900), I1=(50, 905), R2=(50, -900), I2=(50, -905)),
        "certified", Cause.DIRECT_LINK, "D also hears S", {"elements": 256},
    ),
    (
        "cancelling", {"iri_cancellation_db": 10}, "certified", Cause.NARROW_NULL,
        "more cancellation", {"iri_cancellation_db": 20},
    ),
    ("paper", {}, "random", Cause.RANDOM_PHASES, "over the noise", {"method": "pso"}),
]  # fmt: skip


@pytest.mark.parametrize(("preset", "changes", "method", "cause", "words", "remedy"), CASES)
def test_the_cause_is_named_and_the_advice_helps(preset, changes, method, cause, words, remedy):
    scenario = load_scenario(preset).replace(changes)
    result = solve(scenario, method)
    found = diagnose(result)
    assert (found.cause, words in found.text) == (cause, True), found.text
    better = solve(scenario.replace(remedy), remedy.get("method", method))
    assert main_rate(better) > 1.05 * main_rate(result)


@pytest.mark.parametrize("place", [(35, 5), (50, 10), (70, 30), (20, -5)])
def test_a_surface_that_came_along_is_never_called_too_far(place):
    scenario = Scenario(positions={"R1": place, "I1": (place[0], place[1] + 5)})
    assert diagnose(solve(scenario)).cause is not Cause.FAR_SURFACE


def test_an_earlier_iteration_is_not_blamed_on_the_method():
    assert diagnose(solve().at(3), replayed=True).cause is Cause.UNFINISHED_SEARCH


@pytest.mark.parametrize(
    ("surfaces", "seed", "cause", "side"),
    [
        (Surfaces.OFF, 1, Cause.NO_SURFACES, "over"),
        (Surfaces.RANDOM, 1, Cause.RANDOM_PHASES, "over"),
        (Surfaces.HELD, 1, Cause.HELD_PHASES, "under"),
        (Surfaces.HELD, 2, Cause.HELD_PHASES, "over"),
    ],
)
def test_surfaces_that_are_not_optimised_are_the_cause(surfaces, seed, cause, side):
    held = HeldPhases(tuple(slot.phases for slot in solve().slots), (np.arange(0),) * 2, "")
    run = run_for(Network(Scenario(seed=seed)), None, surfaces, held)
    finish(run.steps())
    found = diagnose(run.result())
    assert (found.cause, f"is {side} the noise" in found.text) == (cause, True)
    assert ("Optimised" in found.advice) == (side == "over")
