"""Local maximisation of the band rate, which is the end-to-end rate over the signal's band.

Continuous phases are optimised by L-BFGS, and discrete ones by a greedy search. In the shapes, F is
the number of frequencies. Rates are in bit/s/Hz.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity, power
from risgui.model.band import Band, end_to_end_rate
from risgui.model.hardware import amplitude
from risgui.model.paths import Paths

_SHARPNESS = (3.0, 12.0, 50.0, 200.0)
"""The parameter b of the soft minimum -ln(exp(-b x) + exp(-b y)) / b, for each stage. Its error is
at most ln(2) / b, which is about 0.003 bit/s/Hz in the last stage."""
_STEPS_PER_STAGE, _LBFGS_MEMORY = 100, 12
"""Chosen by trial on the presets with physical units: twice the steps gain under 0.01 bit/s/Hz."""
_MAX_MOVES, _CANDIDATE_MOVES = 150, 48
"""For discrete phases: the most moves in one search, and how many candidates for each move have
their exact rate computed. The candidates are those that the gradient favours most."""


class BandAscent:
    """Maximises the band rate over the phases of both slots, (2, 2M) in radians."""

    def __init__(self, slots: Sequence[Paths], band: Band) -> None:
        self._response, self._hardware = band.response(slots), slots[0].hardware

    def maximise(self, phases: FloatArray) -> Iterator[FloatArray]:
        """Yield continuous phases, (2, 2M), after each stage of L-BFGS from the start `phases`.

        Each stage has a sharper soft minimum than the one before.
        """
        from scipy.optimize import minimize

        options = {"maxiter": _STEPS_PER_STAGE, "maxcor": _LBFGS_MEMORY, "ftol": 1e-8, "gtol": 0}
        with _one_thread():
            # Rates below 1 bit/s/Hz are scaled up, so that the sharpness suits them too.
            scale = min(float(_hop_rates(self._amplitudes(phases)).max()), 1) + 1e-30
        for sharpness in _SHARPNESS:
            with _one_thread():
                found = minimize(
                    self._loss,
                    phases.ravel(),
                    args=(sharpness, scale),
                    method="L-BFGS-B",
                    jac=True,
                    options=options,
                )
            phases = np.angle(np.exp(1j * found.x)).reshape(2, -1)
            yield phases

    def on_grid(self, phases: FloatArray) -> FloatArray:
        """Return discrete phases, (2, 2M), by rounding `phases` and then searching greedily.

        Each move changes one element by one level. The search ends when no candidate move raises
        the band rate.
        """
        hardware = self._hardware
        phases, step = hardware.snap(phases), 2 * np.pi / 2**hardware.phase_bits
        with _one_thread():
            for _ in range(_MAX_MOVES):
                z = self._amplitudes(phases)
                targets = hardware.snap(phases + np.array([step, -step])[:, None, None])
                changes = hardware.reflection(targets) - hardware.reflection(phases)
                predicted_gains = (self._smooth_rate(z, _SHARPNESS[1], 1.0)[1] * changes).real
                chosen = np.argsort(-predicted_gains, axis=None, kind="stable")[:_CANDIDATE_MOVES]
                direction, slot, element = np.unravel_index(chosen, predicted_gains.shape)
                tried = np.repeat(z[None], chosen.size, axis=0)
                derivatives = self._response.of_elements(slot, element)
                tried[np.arange(chosen.size), slot] += (
                    derivatives * changes[direction, slot, element, None, None]
                )
                rates = end_to_end_rate(_hop_rates(tried))
                best = int(rates.argmax())
                if not rates[best] > end_to_end_rate(_hop_rates(z)):
                    break
                phases[slot[best], element[best]] = targets[
                    direction[best], slot[best], element[best]
                ]
        return phases

    def _amplitudes(self, phases: FloatArray) -> ComplexArray:
        """Return the complex path sums, (2 slots, 4, F), at `phases`, in units of the noise."""
        return self._response(self._hardware.reflection(phases))

    def _loss(self, flat: FloatArray, sharpness: float, scale: float) -> tuple[float, FloatArray]:
        """Return minus the smoothed rate over `scale`, and its gradient, at the (4M,) phases
        `flat`."""
        phases = flat.reshape(2, -1)
        phasors = np.exp(1j * phases)
        magnitude, slope = np.ones_like(phases), np.zeros_like(phases)
        if self._hardware.lossy:
            magnitude, slope, _ = amplitude(
                phasors.imag, phasors.real, self._hardware.min_amplitude
            )
        value, gradient = self._smooth_rate(self._response(magnitude * phasors), sharpness, scale)
        return -value, -(gradient * (slope + 1j * magnitude) * phasors).real.ravel()

    def _smooth_rate(
        self, z: ComplexArray, sharpness: float, scale: float
    ) -> tuple[float, ComplexArray]:
        """Return the smoothed band rate divided by `scale`, and its gradient c, (2, 2M).

        `z`, (2, 4, F), holds the path sums. A small change dv of the reflections changes the first
        result by the sum of Re(c dv).
        """
        signal, disturbance = power(z[:, 0::2]), 1 + power(z[:, 1::2])
        exponents = -sharpness / scale * capacity(signal / disturbance).mean(axis=-1)
        routes = np.logaddexp(exponents[:, 0], exponents[::-1, 1])
        weights = np.exp(exponents - np.column_stack([routes, routes[::-1]]))
        by_power = np.stack(
            [1 / (disturbance + signal), -signal / (disturbance + signal) / disturbance], axis=2
        )
        by_power *= (weights / (scale * math.log(2) * z.shape[-1]))[..., None, None]
        gradient = self._response.pulled_back(by_power.reshape(z.shape) * z.conj())
        return float(-routes.mean() / sharpness), gradient


def _hop_rates(amplitudes: ComplexArray) -> FloatArray:
    """Return each hop's mean rate over the band, (..., 2 slots, 2), from (..., 2, 4, F)
    path sums."""
    powers = power(amplitudes)
    return np.asarray(capacity(powers[..., 0::2, :] / (1 + powers[..., 1::2, :])).mean(axis=-1))


def _one_thread() -> AbstractContextManager[object]:
    """Return a context in which BLAS uses one thread. More would be slower, and round
    differently."""
    from threadpoolctl import threadpool_limits

    limit: AbstractContextManager[object] = threadpool_limits(1)
    return limit
