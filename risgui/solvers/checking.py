"""The one check of what any method gives: its shape, that it is finite, and the hardware's grid."""

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.model.paths import Paths

_OFF_GRID = 1e-4
"""Radians: more than single precision or four printed decimals lose, far less than a step."""


class MethodError(InputError):
    """A method failed, or gave phases that cannot be scored."""


def checked(phases: FloatArray, paths: Paths) -> FloatArray:
    """(k, 2M) phases as they are reported: within [-pi, pi], and exactly on any grid."""
    if phases.ndim != 2 or phases.shape[1] != paths.size:
        shape = " x ".join(map(str, phases.shape[1:])) or "one value"
        raise MethodError(f"the method gave {shape} where a slot needs 2M = {paths.size} phases")
    if not (largest := np.abs(phases).max(initial=0)) < np.inf:
        raise MethodError("the method gave a NaN or an infinity; every phase must be finite")
    if largest > np.pi:
        phases = np.where(np.abs(phases) > np.pi, np.angle(np.exp(1j * phases)), phases)
    if not (bits := paths.hardware.phase_bits):
        return phases
    snapped = paths.hardware.snap(phases)
    if (distance := np.abs(np.sin((snapped - phases) / 2)).max(initial=0)) > _OFF_GRID / 2:
        raise MethodError(
            f"the method gave phases up to {2 * np.arcsin(distance):.2g} rad off the "
            f"{bits}-bit grid; round them to multiples of 2 pi / {2**bits}"
        )
    return snapped
