"""Raising the end-to-end rate over a band: by L-BFGS, and step by step on a phase grid."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity, power
from risgui.model.band import Band, end_to_end_rate
from risgui.model.hardware import amplitude
from risgui.model.paths import Paths

_SHARPNESS = (3.0, 12.0, 50.0, 200.0)
"""Of the soft minimum in each stage, per bit of a rate near 1. The last errs by 0.003 bit."""
_STAGE_STEPS, _MEMORY = 100, 12
"""By trial on the physical presets: twice the steps gain under 0.01 bit."""
_MOST_MOVES, _SHORTLIST = 150, 48
"""On a grid: steps of one element, and how many of the steepest are scored exactly for each."""


class BandAscent:
    """Both slots' (2, 2M) phases."""

    def __init__(self, slots: Sequence[Paths], band: Band) -> None:
        self._response, self._hardware = band.response(slots), slots[0].hardware

    def climb(self, phases: FloatArray) -> Iterator[FloatArray]:
        """Continuous phases, after each of a few ever sharper stages."""
        from scipy.optimize import minimize

        options = {"maxiter": _STAGE_STEPS, "maxcor": _MEMORY, "ftol": 1e-8, "gtol": 0}
        with _one_thread():
            scale = min(float(_hops(self._amplitudes(phases)).max()), 1) + 1e-30
        for sharpness in _SHARPNESS:
            with _one_thread():
                found = minimize(
                    self._loss,
                    phases.ravel(),
                    (sharpness, scale),
                    "L-BFGS-B",
                    True,
                    options=options,
                )
            yield (phases := np.angle(np.exp(1j * found.x)).reshape(2, -1))

    def on_grid(self, phases: FloatArray) -> FloatArray:
        """The nearest grid point, and from there the best single step for as long as one gains."""
        hardware = self._hardware
        phases, step = hardware.snap(phases), 2 * np.pi / 2**hardware.phase_bits
        with _one_thread():
            for _ in range(_MOST_MOVES):
                z = self._amplitudes(phases)
                targets = hardware.snap(phases + np.array([step, -step])[:, None, None])
                changes = hardware.reflection(targets) - hardware.reflection(phases)
                slopes = (self._pull(z, _SHARPNESS[1], 1.0)[1] * changes).real
                chosen = np.argsort(-slopes, axis=None, kind="stable")[:_SHORTLIST]
                way, slot, element = np.unravel_index(chosen, slopes.shape)
                tried = np.repeat(z[None], chosen.size, axis=0)
                moved = self._response.of_elements(slot, element)
                tried[np.arange(chosen.size), slot] += (
                    moved * changes[way, slot, element, None, None]
                )
                rates = end_to_end_rate(_hops(tried))
                best = int(rates.argmax())
                if not rates[best] > end_to_end_rate(_hops(z)):
                    break
                phases[slot[best], element[best]] = targets[way[best], slot[best], element[best]]
        return phases

    def _amplitudes(self, phases: FloatArray) -> ComplexArray:
        return self._response(self._hardware.reflection(phases))

    def _loss(self, flat: FloatArray, sharpness: float, scale: float) -> tuple[float, FloatArray]:
        phases = flat.reshape(2, -1)
        phasors = np.exp(1j * phases)
        size, slope = 1.0 + 0 * phases, 0 * phases
        if self._hardware.lossy:
            size, slope, _ = amplitude(phasors.imag, phasors.real, self._hardware.min_amplitude)
        value, pull = self._pull(self._response(size * phasors), sharpness, scale)
        return -value, -(pull * (slope + 1j * size) * phasors).real.ravel()

    def _pull(self, z: ComplexArray, sharpness: float, scale: float) -> tuple[float, ComplexArray]:
        """The smoothed rate over `scale`, and c such that reflections dv add Re(c dv) to it."""
        signal, floor = power(z[:, 0::2]), 1 + power(z[:, 1::2])
        levels = -sharpness / scale * capacity(signal / floor).mean(axis=-1)
        routes = np.logaddexp(levels[:, 0], levels[::-1, 1])
        weights = np.exp(levels - np.column_stack([routes, routes[::-1]]))
        by_power = np.stack([1 / (floor + signal), -signal / (floor + signal) / floor], axis=2)
        by_power *= (weights / (scale * math.log(2) * z.shape[-1]))[..., None, None]
        pull = self._response.pulled_back(by_power.reshape(z.shape) * z.conj())
        return float(-routes.mean() / sharpness), pull


def _hops(amplitudes: ComplexArray) -> FloatArray:
    """(..., 2, 2) mean rates from (..., 2, 4, F) amplitudes."""
    powers = power(amplitudes)
    return np.asarray(capacity(powers[..., 0::2, :] / (1 + powers[..., 1::2, :])).mean(axis=-1))


def _one_thread() -> AbstractContextManager[object]:
    """BLAS's threads would be slower, and would change the rounding."""
    from threadpoolctl import threadpool_limits

    limit: AbstractContextManager[object] = threadpool_limits(1)
    return limit
