"""Each surface's phases, on a cyclic colour map."""

import math
from functools import partial

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, ColourBar, Image, Label
from risgui.charts.numbers import number
from risgui.model.arrays import FloatArray
from risgui.model.channel.geometry import grid_shape
from risgui.model.settings.nodes import SURFACES

_TICKS = {-math.pi: "−π", -math.pi / 2: "−π/2", 0: "0", math.pi / 2: "π/2", math.pi: "π"}
_BAR = ColourBar("", looks.CYCLIC, (-math.pi, math.pi), _TICKS)
_GAP, _NAME_ROOM = 0.07, 0.2
"""Between the surfaces, and for their names, as parts of a surface's width."""
_MOST_RULED = 144


def phase_chart(phases: FloatArray, aspect: float = 1.6) -> Chart:
    """phases: (2M,). The surfaces stand side by side or stacked, to suit a width over height."""
    rows, columns = grid_shape(phases.size // 2)
    gap, room = _GAP * columns, _NAME_ROOM * columns
    beside = min(aspect / (2 * columns + gap), 1 / (rows + room)) > min(
        aspect / (columns + room), 1 / (2 * rows + gap)
    )
    images, labels = [], []
    for index, (name, own) in enumerate(zip(SURFACES, phases.reshape(2, -1), strict=True)):
        cells = np.full(rows * columns, np.nan)
        cells[: own.size] = own
        left, top = (index * (columns + gap), 0.0) if beside else (0.0, -index * (rows + gap))
        extent = left, left + columns, top - rows, top
        describe = partial(_describe, name, own)
        values = cells.reshape(rows, columns)[::-1]  # elements are numbered from the top
        images.append(Image(name, values, extent, describe, ruled=own.size <= _MOST_RULED))
        x, y, side = (left + columns / 2, top, (0, 1)) if beside else (0, top - rows / 2, (-1, 0))
        labels.append(Label(x, y, name, looks.SURFACE_COLOURS[index], side, bold=True))
    _, right, bottom, _ = images[1].extent
    x_axis = Axis(limits=(-gap / 4 if beside else -room, right + gap / 4), shown=False)
    y_axis = Axis(limits=(bottom - gap / 4, room if beside else gap / 4), shown=False)
    return Chart(x_axis, y_axis, labels=labels, images=images, colour_bar=_BAR, square=True)


def _describe(name: str, phases: FloatArray, row: int, column: int) -> str:
    rows, columns = grid_shape(phases.size)
    element = (rows - 1 - row) * columns + column
    radians, degrees = number(phases[element], "+.3f"), number(np.degrees(phases[element]), "+.0f")
    return f"{name} element {element + 1}\n{radians} rad, {degrees}°"
