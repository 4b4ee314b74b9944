"""What an element does with the phase it is given: the one seam for hardware impairments.

Solvers see a `Hardware` and ask it which phases exist and what each reflects.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray

_Value = TypeVar("_Value", float, FloatArray)

LOSS_SHIFT = 0.43 * math.pi
LOSS_STEEPNESS = 1.6
FINE_LEVELS = 4096
"""How finely a table samples a continuous lossy element."""


def amplitude(sine: _Value, cosine: _Value, min_amplitude: float) -> tuple[_Value, _Value, _Value]:
    """An element's amplitude, and its first two derivatives, from sin and cos of its phase.

    (1 - b) ((sin(phase - 0.43 pi) + 1) / 2)^1.6 + b with b = min_amplitude, after Abeywickrama et
    al., arXiv 1907.06002. Plain arithmetic, so that the kernels run this same function.
    """
    s = sine * math.cos(LOSS_SHIFT) - cosine * math.sin(LOSS_SHIFT)
    c = cosine * math.cos(LOSS_SHIFT) + sine * math.sin(LOSS_SHIFT)
    x = abs(s + 1) / 2
    part = (1 - min_amplitude) * x ** (LOSS_STEEPNESS - 1)
    bend = LOSS_STEEPNESS * part * ((LOSS_STEEPNESS - 1) * (1 - x) - s / 2)
    return part * x + min_amplitude, LOSS_STEEPNESS * part * c / 2, bend


@dataclass(frozen=True)
class Hardware:
    """The phases an element can take, and its reflection at each."""

    phase_bits: int = 0
    min_amplitude: float = 1.0

    @property
    def lossy(self) -> bool:
        """Whether the amplitude depends on the phase."""
        return self.min_amplitude < 1

    @property
    def ideal(self) -> bool:
        """Whether this is the paper's surface: any phase, no loss."""
        return not (self.phase_bits or self.lossy)

    @property
    def covered(self) -> str:
        """The surfaces that a bound for this hardware holds for."""
        return "any phases, " + ("any amplitudes up to 1" if self.lossy else "amplitude 1")

    def snap(self, phases: FloatArray) -> FloatArray:
        """The nearest phases that the elements can take; [-pi, pi] maps into itself.

        >>> Hardware(phase_bits=2).snap(np.array([0.3, 1.4, -3.0])) / np.pi
        array([0. , 0.5, 1. ])
        """
        if not self.phase_bits:
            return phases
        half = 2 ** (self.phase_bits - 1)
        steps: FloatArray = half - (half - np.round(phases * (half / np.pi))) % (2 * half)
        return np.asarray(steps * (np.pi / half))

    def reflection(self, phases: FloatArray) -> ComplexArray:
        """The complex reflection coefficient at each phase."""
        phasors: ComplexArray = np.exp(1j * phases)
        if not self.lossy:
            return phasors
        return phasors * amplitude(phasors.imag, phasors.real, self.min_amplitude)[0]

    def amplitudes(self, phases: FloatArray) -> FloatArray:
        """The size of the reflection at each phase: exactly 1 without loss."""
        return amplitude(np.sin(phases), np.cos(phases), self.min_amplitude)[0]

    def alphabet(self) -> ComplexArray:
        """The reflections at the phases 2 pi k / L: the whole grid, or a fine sample."""
        levels = 2**self.phase_bits if self.phase_bits else FINE_LEVELS
        return self.reflection(np.arange(levels) * (2 * np.pi / levels))

    def align(self, reflected: ComplexArray, direct: complex = 0j) -> ComplexArray:
        """The reflections that make |direct + sum of reflected paths| largest.

        Exact for an ideal surface. Otherwise the sum is aimed in 32 directions, each element
        doing its best for that direction, and the strongest is refined.
        """
        if self.ideal:
            return np.asarray(np.exp(1j * (np.angle(direct) - np.angle(reflected))))
        best = _best_reflections(self)
        steps = np.angle(reflected) * (FINE_LEVELS / (2 * np.pi))
        aims = np.arange(0, FINE_LEVELS, FINE_LEVELS // 32, dtype=np.float64)
        for _ in range(3):
            choices = best[np.round(aims[:, None] - steps).astype(np.int64) % FINE_LEVELS]
            sums = np.einsum("an,n->a", choices, reflected) + direct
            strongest = int(np.argmax(np.abs(sums)))
            aims = np.angle(sums[strongest : strongest + 1]) * (FINE_LEVELS / (2 * np.pi))
        return np.asarray(choices[strongest], dtype=np.complex128)


@lru_cache(maxsize=16)
def _best_reflections(hardware: Hardware) -> ComplexArray:
    """For each of FINE_LEVELS directions, the reflection that reaches furthest along it."""
    alphabet = hardware.alphabet()
    alphabet = alphabet[:: max(1, alphabet.size // 256)]
    directions = np.arange(FINE_LEVELS) * (2 * np.pi / FINE_LEVELS)
    reach = np.outer(np.cos(directions), alphabet.real)
    reach += np.outer(np.sin(directions), alphabet.imag)
    return np.asarray(alphabet[reach.argmax(axis=1)])
