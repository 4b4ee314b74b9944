"""What a user's method is given, and what is made of its answers."""

import pickle
from collections import namedtuple
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

from risgui import Channels, InputError, Scenario, solve
from risgui.charts.convergence import ColouredRun, convergence_chart
from risgui.model.network import Network
from risgui.solvers.methods.own import units
from risgui.solvers.results import slot_result
from risgui.solvers.running import recording
from risgui.solvers.running.run import MethodRun


def run(design, scenario):
    return MethodRun(Network(scenario), design).complete().result(proved=False)


def aligned(slot):
    return np.angle(slot.q[2, -1] * slot.q[2, :-1].conj())


def yielding_pairs(phases):
    yield 0 * phases, 0.1
    yield phases, 0.2
    return 0.2


FORMS = {
    "rate last": lambda p: (p, 1.5),
    "rate first": lambda p: [np.float64(1.5), p.tolist()],
    "with a history": lambda p: (p, 1.5, [0.1, 0.2, 0.3], "converged"),
    "dictionary": lambda p: {"rate": 1.5, "Phases": p, "start": 0 * p},
    "dictionary of other names": lambda p: {"value": 1.5, "best": p},
    "scipy": lambda p: OptimizeResult(x=p, fun=1.5, jac=0 * p),
    "named tuple": lambda p: namedtuple("Answer", "gradient theta")(0 * p, p),
    "object": lambda p: SimpleNamespace(best=p, rate=1.5),
    "yielded pairs": yielding_pairs,
    "tuple of numbers": tuple,
    "column": lambda p: p[:, None],
    "column of lists": lambda p: p[:, None].tolist(),
    "row": lambda p: p[None],
    "row for each surface": lambda p: p.reshape(2, -1),
    "array for each surface": lambda p: (*p.reshape(2, -1), 1.5),
    "diagonal": np.diag,
}


@pytest.mark.parametrize("elements", [1, 4])
@pytest.mark.parametrize("form", FORMS)
def test_the_phases_are_found_in_an_answer(form, elements):
    phases = np.linspace(-2.5, 3, 2 * elements)
    result = run(lambda slot, rng: FORMS[form](phases), Scenario(elements=elements))
    assert (result.slots[0].phases.tolist(), result.notices) == (phases.tolist(), ())


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((np.zeros(2), np.ones(2)), "several arrays that could be its phases"),
        ((np.zeros(1), 1.5), "gave 1 where a slot needs 2M = 2"),
        ({"rate": 1.5}, "none is an array of 2M = 2"),
        ({"near": [0.1], "far": [0.2]}, "unclear which of far and near"),
        ((np.ones(2, complex), 1.5), "use np.angle"),
    ],
)
def test_an_unclear_answer_is_refused(answer, message):
    with pytest.raises(InputError, match=message):
        run(lambda slot, rng: answer, Scenario(elements=1))


@pytest.mark.parametrize(
    ("convert", "unit"),
    [
        (np.degrees, units.DEGREES),
        (lambda p: np.round(np.degrees(p)) % 360, units.DEGREES),
        (lambda p: np.round(p * 2 / np.pi) * 90, units.DEGREES),
        (lambda p: np.round(p * 4 / np.pi).astype(int) % 8, units.STEPS),
        (lambda p: np.sign(np.cos(p)), units.SIGNS),
        (np.cos, units.REAL_PARTS),
        (lambda p: np.abs(np.exp(1j * p)), units.MAGNITUDES),
        (lambda p: p / (2 * np.pi), units.TURNS),
        (lambda p: p / (2 * np.pi) % 1, units.TURNS),
        (lambda p: p / np.pi, units.HALF_TURNS),
    ],
)
def test_another_unit_is_named(convert, unit):
    def design(slot, rng):
        return convert(aligned(slot))

    notice = f"design gave values that are read as radians, but look like {unit}."
    assert run(design, Scenario()).notices == (notice,)


@pytest.mark.parametrize("elements", [1, 2, 8, 64])
def test_radians_get_no_notice_however_they_are_wrapped(elements):
    rng, size = np.random.default_rng(0), 2 * elements
    for draw in range(25):
        q = Network(Scenario(elements=elements), draw=draw).true_slots(0.5)[0].q
        good, arbitrary = aligned(SimpleNamespace(q=q)), rng.uniform(-np.pi, np.pi, size)
        for phases in (
            good,
            good % (2 * np.pi),
            good + 2 * np.pi * rng.integers(-25, 25, size),
            np.unwrap(arbitrary),
            arbitrary + 100,
            2.8 * np.arange(size),
            rng.normal(0, 8, size),
            rng.normal(0, 0.1, size),
            0.3 * np.sin(good),
            np.zeros(size),
        ):
            assert units.suspected_unit(phases, q) is None


@pytest.mark.parametrize("elements", [1, 4])
def test_a_few_optimal_phases_are_told_from_degrees(elements):
    slot = run("certified", Scenario(elements=elements)).slots[0]
    unwrapped = slot.phases + 2 * np.pi * np.resize([25, -20], 2 * elements)
    assert units.suspected_unit(unwrapped, slot.paths.q) is None
    assert units.suspected_unit(np.degrees(slot.phases) % 360, slot.paths.q) == units.DEGREES


def test_only_the_last_answer_decides_the_notice():
    def design(slot, rng):
        yield np.ones(64)
        yield aligned(slot)

    assert run(design, Scenario()).notices == ()


def test_steps_that_are_off_the_grid_are_refused_as_steps():
    with pytest.raises(InputError, match=r"look like steps of a grid.* off the 2-bit grid"):
        run(lambda slot, rng: np.arange(64) % 4, Scenario(surface={"phase_bits": 2}))


def test_a_method_that_yields_for_ever_keeps_little(monkeypatch):
    for module in (recording, slot_result):
        monkeypatch.setattr(module, "MOST_PLOTTED_ITERATIONS", 20)
    monkeypatch.setattr("risgui.solvers.methods.own.solver._ANSWERS_KEPT_WHOLE", 5)

    def endless(slot, rng):
        while True:
            yield rng.uniform(-3, 3, 2)

    running = MethodRun(Network(Scenario(elements=1)), endless)
    steps, sizes = running.steps(), []
    for count in (500, 1500):
        list(islice(steps, count))
        result = running.result(proved=False)
        sizes.append(len(pickle.dumps(result.slots[0].history)))
    assert sizes[1] < 1.4 * sizes[0]  # for four times as many iterations
    (curve,) = convergence_chart([ColouredRun(result, "red")], 0, False, False, None).curves
    assert curve.x.size < 100
    whole = np.interp(np.arange(1000), curve.x, curve.y)
    np.testing.assert_array_equal(whole, result.slots[0].convergence)


def rebuilt_q(slot):
    rows = [
        np.append(slot.link(a, "I") * slot.link("I", b), slot.link(a, b)) for a, b in slot.routes
    ]
    return np.sqrt(slot.powers / slot.noise)[:, None] * rows


def slots_seen(scenario, **options):
    seen = []
    result = solve(scenario, lambda slot, rng: seen.append(slot) or aligned(slot), **options)
    return seen, result


@pytest.mark.parametrize(
    "settings",
    [{}, {"radio": {}}, {"direct_link_loss_db": 10, "source_power_share": 0.2}],
)
def test_q_follows_from_the_estimated_links(settings):
    seen, result = slots_seen(Scenario(elements=3, surface={"csi_error_db": -10}, **settings))
    network = result.network
    for slot, receiver in zip(seen, ("R1", "R2"), strict=True):
        np.testing.assert_allclose(rebuilt_q(slot), slot.q, rtol=1e-12)
        assert slot.routes[0] == ("S", receiver)
        assert slot.powers[0] == pytest.approx(network.snr * result.source_power_share)
        link = slot.link("I2", "R1")
        assert (link == network.estimate.gains["h_i2r1"]).all() and not link.flags.writeable
        assert (link != network.truth.gains["h_i2r1"]).all()
    with pytest.raises(InputError, match="no link between 'I1' and 'I2'"):
        seen[0].link("I1", "I2")


@pytest.mark.parametrize("left_out", [(), ("h_sr2", "h_r1d")])
def test_the_links_are_those_of_given_channels(left_out):
    drawn = Network(Scenario(elements=3)).truth.gains
    gains = {name: gain[None] for name, gain in drawn.items() if name not in left_out}
    seen, _ = slots_seen(Scenario(), channels=Channels(gains))
    assert len(seen) == (1 if left_out else 2)
    for slot in seen:
        np.testing.assert_allclose(rebuilt_q(slot), slot.q, rtol=1e-12)
        assert (slot.link("R1", "R2"), slot.link("S", "D")) == (drawn["h_r2r1"][0], 0)
