"""The round values at which a slider stops."""

import math

import numpy as np

from risgui.model.settings.parameters import Parameter

_PI_FRACTIONS = (
    (1, 64), (1, 48), (1, 32), (1, 24), (1, 20), (1, 16), (1, 12), (1, 10), (1, 8), (1, 7), (1, 6),
    (1, 5), (1, 4), (1, 3), (3, 8), (1, 2), (5, 8), (3, 4), (7, 8), (1, 1),
)  # fmt: skip
_PER_DECADE = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)


def slider_stops(parameter: Parameter) -> list[float]:
    """A slider's values, in rising order. An infinite limit is one more value at that end."""
    assert parameter.limits is not None
    low, high = parameter.travel or parameter.limits
    if parameter.in_pi:
        return [top * math.pi / bottom for top, bottom in _PI_FRACTIONS]
    if parameter.logarithmic:
        values = [float(f"{digit}e{decade}") for decade in range(-6, 6) for digit in _PER_DECADE]
        if parameter.integer:
            binary = [m * 2**e for e in range(13) for m in (1, 3)] if parameter.binary else []
            values = [*(round(value) for value in values), *binary]
    else:
        # At most 400 steps: a slider has fewer pixels than that.
        step = max(10.0 ** math.ceil(math.log10((high - low) / 400)), float(parameter.integer))
        step = 1.0 if parameter.unit.startswith("dB") else step
        values = np.round(np.arange(low, high, step), 6).tolist()
    infinite = [end for end in parameter.limits if math.isinf(end)]
    return sorted({low, high, *infinite, *(value for value in values if low <= value <= high)})


def nearest_stop(stops: list[float], value: float) -> int:
    """The index of the stop nearest to `value`."""
    if value in stops:
        return stops.index(value)
    return min(range(len(stops)), key=lambda index: abs(stops[index] - value))
