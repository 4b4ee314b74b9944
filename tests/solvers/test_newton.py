"""The Newton kernel's derivatives against finite differences, and why it stops."""

import numpy as np
import pytest
from scipy.linalg import null_space

from risgui import Scenario
from risgui.model.channel.fading import gaussian
from risgui.model.network import Network
from risgui.solvers.kernels import dense, elements, merit, newton, step, tuning
from risgui.solvers.kernels.state import Smoothing, Stop
from risgui.solvers.search.ascent import Ascent, split_complex, unit_columns
from tests import oracles

SHAPES = [(1, 1, 1.0), (2, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (1, 1, 0.3), (2, 1, 0.3)]
SHAPES.append((1, 2, 1.0, (2.5, 0.5)))
"""Slots, rank, least amplitude, and the Taylor points of a round of Algorithm 1."""


@pytest.fixture
def uncompiled(monkeypatch):
    """Runs the kernel's own source as Python, since its parts have no entry from outside."""
    for module in (dense, elements, merit, newton, step):
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, value.py_func)


class Place:
    def __init__(self, slots, rank, min_amplitude, taylor=(), snr_db=65):
        self.rng = np.random.default_rng(10 * slots + rank)
        self.paths = Network(Scenario(elements=4, snr_db=snr_db)).true_slots(0.5)[:slots]
        self.ascent = Ascent(self.paths, min_amplitude)
        self.ascent.linearise(taylor)
        self.objective = self.ascent.objective
        self.smoothing = Smoothing(
            0.7 * self.objective.interference_scale, self.rng.normal(size=slots), 2.0
        )
        self.start = unit_columns(gaussian(self.rng, slots, rank, 9))
        self.point = step.point_at(split_complex(self.start).reshape(slots, -1, 9))
        self.model = step.model_for(self.point)
        self.expand()

    def expand(self):
        self.sum_paths(self.point)
        merit.smooth(self.objective, self.smoothing, self.point)
        step.expand(self.objective, self.smoothing, self.point, self.model)
        self.tangents = self.scaled_tangents()
        self.jacobian = self.jacobian_by_differences()

    def sum_paths(self, point):
        step.sum_paths(self.objective, point, self.model.scratch.columns)
        return point

    def scaled_tangents(self):
        """(slots, 2r - 1, 2r, n): a basis of each sphere's tangent space, in which D is 1."""
        bases = [[null_space(column[None]) for column in u.T] for u in self.point.u]
        tangents = np.transpose(bases, (0, 3, 2, 1)) * self.model.scale[:, None, None]
        if self.objective.min_amplitude < 1:  # with loss, the direct path stays as it is
            tangents[..., -1] = 0
        return tangents

    def along(self, steps):
        """The point after (slots, 2r - 1, n) steps on the tangents."""
        u = self.point.u + np.einsum("stn,stpn->spn", steps, self.tangents)
        return self.sum_paths(step.point_at(u / np.linalg.norm(u, axis=1, keepdims=True)))

    def jacobian_by_differences(self):
        """J, (8 r slots, steps), from central differences of the fourth order."""
        shape, h = self.tangents[:, :, 0].shape, 1e-3 / self.model.scale.max()
        columns = [
            (4 * slope(self.sums_along, axis, h) - slope(self.sums_along, axis, 2 * h)) / 3
            for axis in np.eye(np.prod(shape)).reshape(-1, *shape)
        ]
        return np.transpose(columns)

    def sums_along(self, steps):
        return self.along(steps).z

    def at_sums(self, z):
        point = step.point_at(self.point.u)._replace(z=z)
        return merit.smooth(self.objective, self.smoothing, point)

    def after(self, coefficients):
        trial = step.point_at(np.empty_like(self.point.u))
        step.move(self.objective, self.model, self.point, coefficients, trial)
        return merit.smooth(self.objective, self.smoothing, trial)

    def second_derivative(self, steps):
        """The second derivative along (slots, 2r - 1, n) steps on the tangents."""

        def value(scale):
            return merit.smooth(self.objective, self.smoothing, self.along(scale * steps))

        h = 1e-3 / np.abs(steps[:, :, None] * self.tangents).max()
        return (value(h) + value(-h) - 2 * value(0)) / h**2

    def coupling(self, steps):
        change = self.jacobian @ steps.ravel()
        return change @ self.model.curvature @ change

    @property
    def gram(self):
        return np.tril(self.model.gram) + np.tril(self.model.gram, -1).T


def slope(f, direction, h):
    return (f(h * direction) - f(-h * direction)) / (2 * h)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("shape", SHAPES, ids=str)
class TestDerivatives:
    def test_gradient_and_hessian_in_the_path_sums(self, shape):
        place = Place(*shape)
        z, axes = place.point.z, np.eye(place.point.z.size)
        gradient = [slope(lambda d: place.at_sums(z + d), axis, 1e-7) for axis in axes]
        np.testing.assert_allclose(place.model.gradient, gradient, rtol=1e-5, atol=1e-7)
        for a, b in place.rng.normal(size=(12, 2, z.size)):
            second_derivative = slope(
                lambda e, a=a: slope(lambda d: place.at_sums(z + d + e), a, 1e-5), b, 1e-5
            )
            assert -a @ place.model.curvature @ b == pytest.approx(
                second_derivative, rel=1e-3, abs=1e-4
            )

    def test_gradient_on_the_spheres(self, shape):
        place = Place(*shape)
        for coefficients in place.rng.normal(size=(6, place.point.z.size)):
            expected = place.model.gradient @ place.gram @ coefficients
            assert slope(place.after, coefficients, 1e-6) == pytest.approx(expected, rel=1e-5)

    def test_hessian_on_the_spheres_at_a_maximum(self, shape):
        """It is diagonal plus J^T H J. The model's diagonal, 1, is true or on the stiff side."""
        place = Place(*shape, snr_db=40)
        history = newton.History(np.empty((0, 0, 0)), np.empty(0, np.int64))
        stop, _ = newton._run_stage(
            place.objective, place.smoothing, 1e-13, place.point, place.model,
            step.point_at(place.point.u.copy()), *np.empty((2, place.point.z.size)),
            history, newton.Progress(0, 0, -np.inf, 0.1),
        )  # fmt: skip
        assert stop == Stop.CONVERGED
        place.expand()
        free = place.tangents.any(axis=2)
        sizes = free.shape
        axes = np.eye(free.size).reshape(-1, *sizes)[free.ravel()]
        diagonal = np.array(
            [-place.second_derivative(axis) - place.coupling(axis) for axis in axes]
        )
        assert diagonal.max() < 1.001
        assert np.mean(np.abs(diagonal - 1) < 1e-3) > 0.7
        for steps in place.rng.normal(size=(6, *sizes)) * free:
            expected = diagonal @ steps[free] ** 2 + place.coupling(steps)
            assert -place.second_derivative(steps) == pytest.approx(expected, rel=1e-3)

    def test_the_products_with_the_jacobian(self, shape):
        place = Place(*shape)
        gram = place.jacobian @ place.jacobian.T
        np.testing.assert_allclose(place.gram, gram, atol=1e-8 * gram.max())
        coefficients, trial = (
            place.rng.normal(size=len(gram)),
            place.along(0 * place.tangents[:, :, 0]),
        )
        step.move(place.objective, place.model, place.point, coefficients, trial)
        steps = (place.jacobian.T @ coefficients).reshape(place.tangents[:, :, 0].shape)
        np.testing.assert_allclose(trial.u, place.along(steps).u, atol=1e-7)

    def test_the_small_system_gives_the_full_newton_step(self, shape):
        place, damping = Place(*shape), 200.0
        model, coefficients = place.model, np.empty(place.point.z.size)
        assert step.reduce(model)
        assert dense.cholesky(model.reduced, 1 + damping, model.damped)
        step.direction(model, model.gradient, coefficients)
        jacobian = place.jacobian
        hessian = (1 + damping) * np.eye(
            jacobian.shape[1]
        ) + jacobian.T @ model.curvature @ jacobian
        full = np.linalg.solve(hessian, jacobian.T @ model.gradient)
        np.testing.assert_allclose(jacobian.T @ coefficients, full, atol=1e-6 * np.abs(full).max())


def test_the_kernels_angle_is_the_arctangent():
    phases = np.concatenate([np.linspace(-np.pi, np.pi, 721), [1e-300, -1e-9, np.pi - 1e-9]])
    found = [elements.angle.py_func(np.cos(phase), np.sin(phase)) for phase in phases]
    np.testing.assert_allclose(found, phases, rtol=1e-15)
    assert np.abs(found).max() <= np.pi


def test_the_objective_is_the_papers_sinr():
    place = Ascent(paths := Network(Scenario(elements=4, snr_db=65)).true_slots(0.5)[:1])
    result = place.maximise(unit_columns(gaussian(np.random.default_rng(0), 1, 1, 9)), [0])
    sinr = oracles.fitness(paths[0].q, result.improved_phases[-1])
    assert np.log(sinr) == pytest.approx(place.best_value)


def test_it_says_why_it_stopped():
    ascent = Ascent(Network(Scenario()).true_slots(0.5)[:1])
    start = unit_columns(gaussian(np.random.default_rng(0), 1, 1, 65))
    assert ascent.maximise(start, [0]).stop is Stop.CONVERGED
    ascent.best_value += 1
    assert ascent.maximise(start, [0]).stop is Stop.CANNOT_IMPROVE


@pytest.mark.usefixtures("uncompiled")
def test_it_says_when_it_ran_out_of_stages(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_STAGES", 1)
    monkeypatch.setattr("risgui.solvers.search.ascent._kernel", lambda: newton.ascend)
    place = Place(1, 1, 1.0)
    assert place.ascent.maximise(place.start, [0]).stop is Stop.STAGE_LIMIT
