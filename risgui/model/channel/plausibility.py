"""What a link's values look like, where that is not a complex amplitude gain."""

import math
from collections.abc import Mapping

import numpy as np

from risgui.model.arrays import ComplexArray, power
from risgui.model.channel.links import SURFACE_LINKS
from risgui.model.errors import InputError

_DB_THRESHOLD = 6
"""A median beyond this size suggests dB, since the amplitude of a passive link is below 1."""
_MIN_VALUES = 4
"""Fewer values than this can be real, or have a power near 1, by chance."""
_LOOKS = {
    "dB": "look like dB. They were read as amplitudes, so the rates are wrong if they are; "
    "save 10^(dB/20) e^(j phase)",
    "loss": "look like path losses in dB, distances or degrees. They were read as amplitudes, so "
    "the rates are wrong if they are",
    "large": "are far above 1: they look like dB, or like gains over the noise, which need "
    "snr_db = 0. They were read as amplitudes",
    "phases": "look like phases in radians. They were read as amplitudes; save |h| e^(j phase)",
    "sizes": "look like magnitudes or powers, since none has a phase. They were read as amplitudes",
    "real": "are real, as if their imaginary parts had been dropped",
    "unit": "look like fading or reflection coefficients without path loss: their power is near 1",
}


def doubts(gains: Mapping[str, ComplexArray]) -> list[str]:
    """A notice for each way in which some links look wrong. A file that is all dB is refused."""
    found: dict[str, list[str]] = {}
    for link, values in gains.items():
        if look := _look(values, link in SURFACE_LINKS):
            found.setdefault(look, []).append(link)
    if set(found.get("dB", ())) >= set(SURFACE_LINKS):
        raise InputError("the gains look like dB; save complex amplitudes, 10^(dB/20) e^(j phase)")
    return [
        f"The gains{'' if len(links) == len(gains) else ' of ' + ', '.join(links)} {_LOOKS[look]}."
        for look, links in found.items()
    ]


def _look(values: ComplexArray, is_surface: bool) -> str | None:
    """The key in `_LOOKS` of what a link's values look like, or None if they look like gains."""
    values = values[: 1 + 2**16 // values.shape[1]]  # the first draws are enough
    if not values.any():
        return None
    many = is_surface and values.size >= _MIN_VALUES
    if values.imag.any():
        if values.real.max() < -_DB_THRESHOLD and many:  # the logarithm of a complex number
            return "dB"
        if np.median(np.abs(values)) > _DB_THRESHOLD:
            return "large"
        return "unit" if many and 0.5 < power(values).mean() < 2 else None
    real = values.real
    if abs(typical := float(np.median(real))) > _DB_THRESHOLD:
        return "dB" if typical < 0 else "loss"
    if values.size < _MIN_VALUES or not (is_surface or np.ptp(real)):  # a fixed link may be real
        return None
    if real.min() >= -math.pi and real.max() <= 2 * math.pi and np.ptp(real) > math.pi:
        return "phases"
    return "sizes" if real.min() >= 0 else "dB" if real.max() < 0 and typical < -1 else "real"
