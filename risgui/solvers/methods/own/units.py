"""Noticing that a method's answer does not seem to be in radians.

Any real number is a valid phase, so the range of the values is weak evidence by itself. We also ask
whether the values do something to the channels that chance would hardly do: align a row of q, or
cancel it. If they do so as radians, they are radians, however far they are unwrapped.
"""

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, power
from risgui.model.hardware import Hardware
from risgui.model.paths import Paths

DEGREES = "degrees; convert them with np.radians"
STEPS = "steps of a grid; multiply them by 2 pi / the number of levels"
SIGNS = "coefficients of plus and minus one; convert them with np.angle"
REAL_PARTS = "the real or imaginary parts of coefficients; take np.angle of the complex values"
MAGNITUDES = "the magnitudes of coefficients; take np.angle of the complex values"
TURNS = "fractions of a turn; multiply them by 2 pi"
HALF_TURNS = "multiples of pi; multiply them by pi"

# Evidence is measured in decades: 2 means that about one random answer in 100 does as well.
_SOME_EVIDENCE = 2
_STRONG_EVIDENCE = 7  # so that a study of many thousand draws has no false alarm
_FILLED = 0.8
"""Values fill a range if they span this much of it. Sixteen random ones mostly do."""
_MANY_VALUES = 16
"""So many phases in radians hardly ever fall between 0 and 1 by chance."""
_RARELY_RADIANS = 135
"""Over twenty turns. Among a few values, one this large is more likely to be in degrees."""
_RIVALS = 100
"""Degrees that are read as radians beat this many random phases about once in a hundred."""
_ROUNDING = 1e-6


def suspected_unit(values: FloatArray, q: ComplexArray) -> str | None:
    """What (2M,) values seem to be and how to convert them, or None if they may be radians."""
    if not np.isfinite(values).all():
        return None
    if np.abs(values - 1).max() < _ROUNDING:
        return MAGNITUDES
    largest = np.abs(values).max()
    is_whole = np.array_equal(values, np.round(values))
    if is_whole and largest == 1 and values.all():
        return SIGNS
    if largest > 2 * np.pi and _are_degrees(values, q):
        return DEGREES
    if is_whole and np.ptp(values) > 0:
        return STEPS
    return _small_unit(values, q) if 0 < largest <= 2 else None


def _are_degrees(values: FloatArray, q: ComplexArray) -> bool:
    largest = np.abs(values).max()
    if largest <= 360 and not (values % (360 / 32)).any():  # a grid of up to 5 bits
        return True
    as_radians, as_degrees = _evidence(values, q), _evidence(np.radians(values), q)
    # Unwrapped radians, read as degrees, are all near 0, which may suit the channels by itself.
    if as_degrees > max(as_radians, _evidence(0 * values, q)) + _STRONG_EVIDENCE:
        return True
    # Neighbours differ by less than a turn in a ramp, or after np.unwrap.
    is_smooth = np.median(np.abs(np.diff(values))) <= 2 * np.pi
    is_one_turn = largest <= 180 or (values.min() >= 0 and largest <= 360)
    if is_smooth or not is_one_turn or as_radians > max(as_degrees, _SOME_EVIDENCE + 1):
        return False
    if values.size >= _MANY_VALUES:
        is_likely = bool(np.ptp(values) > 270)  # three quarters of a turn
    else:
        works = as_degrees > _SOME_EVIDENCE + 1 or _beats_chance(np.radians(values), q)
        is_likely = largest > _RARELY_RADIANS or (works and largest > _RARELY_RADIANS / 3)
    return bool(is_likely and not _beats_chance(values, q))


def _beats_chance(phases: FloatArray, q: ComplexArray) -> bool:
    """Whether phases give a higher slot rate than each of a fixed set of random ones."""
    rivals = np.random.default_rng(0).uniform(-np.pi, np.pi, (_RIVALS, phases.size))
    rates = Paths(q, Hardware()).rate(np.vstack([phases, rivals]))
    return bool(rates[0] > rates[1:].max())


def _small_unit(values: FloatArray, q: ComplexArray) -> str | None:
    """For values within [-2, 2]: the unit whose range they fill, and in which they work best."""
    low, high = values.min(), values.max()
    readings = {}
    if high - low <= 1 and low >= -0.5 and high <= 1:
        readings[TURNS] = 2 * np.pi * values, 1
    if high - low <= 2 and low >= -1:
        readings[HALF_TURNS] = np.pi * values, 2
    if low >= -1 and high <= 1:
        readings[REAL_PARTS] = np.where(values < 0, np.pi, 0), 2
    best, to_beat = None, max(_evidence(values, q), _evidence(0 * values, q), _SOME_EVIDENCE)
    for unit, (phases, width) in readings.items():
        evidence = _evidence(phases, q)
        from_range = values.size * np.log10(2 * np.pi / width)
        is_exact = evidence > values.size and unit != REAL_PARTS
        is_plausible = is_exact or high - low > _FILLED * width
        if is_plausible and evidence > to_beat and evidence + from_range > 1.5 * _STRONG_EVIDENCE:
            best, to_beat = unit, evidence
    if best or values.size < _MANY_VALUES:
        return best
    if low >= 0 and high <= 1 and high - low > _FILLED:
        return TURNS
    # The cosines of random phases crowd near -1 and 1: their mean square is 1/2, not 1/3.
    is_crowded = -1 <= low < -0.97 and 0.97 < high <= 1 and np.mean(values**2) > 0.42
    return REAL_PARTS if is_crowded else None


def _evidence(phases: FloatArray, q: ComplexArray) -> float:
    """Roughly -log10 of the chance that random phases align or cancel a row of q this well."""
    chance, tiny = 0.0, 1e-15
    for row in q * np.append(np.exp(1j * phases), 1):
        terms = row[power(row) > 0]
        if terms.size > 1:
            scatter = 1 - abs(np.mean(terms / np.abs(terms))) ** 2
            aligned = (terms.size - 1) / 2 * np.log10(max(scatter, tiny))
            cancelled = np.log10(max(abs(terms.sum()) ** 2 / power(terms).sum(), tiny))
            chance = min(chance, aligned, cancelled)
    return -chance
