"""Each surface's phases, on a cyclic colour map."""

import math
from collections.abc import Callable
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
"""The space between the surfaces, and that for their names, as fractions of a surface's width."""
_MOST_RULED = 144
"""A surface with more elements has no gaps between its cells, since they would hide the colours."""


def phase_chart(
    phases: FloatArray, aspect: float = 1.6, is_off: bool = False, hint: Callable[[], str] = str
) -> Chart:
    """A cell for each of the (2M,) phases. Each cell is one unit wide and high.

    The surfaces are side by side or one above the other, whichever suits `aspect`, the plot's width
    over its height. Surfaces that are off are hatched. `hint` gives the last line of the text
    under the pointer.
    """
    rows, columns = grid_shape(phases.size // 2)
    gap, room = _GAP * columns, _NAME_ROOM * max(columns, 1.5 * rows)
    beside = min(aspect / (2 * columns + gap), 1 / (rows + room)) > min(
        aspect / (columns + room), 1 / (2 * rows + gap)
    )
    images, labels = [], []
    for index, (name, own) in enumerate(zip(SURFACES, phases.reshape(2, -1), strict=True)):
        cells = np.full(rows * columns, np.nan)
        cells[: own.size] = own
        left, top = (index * (columns + gap), 0.0) if beside else (0.0, -index * (rows + gap))
        extent = left, left + columns, top - rows, top
        describe = partial(_describe, name, own, is_off, hint)
        values = cells.reshape(rows, columns)[::-1]  # elements are numbered from the top
        hatched = np.isfinite(values) if is_off else None
        images.append(Image(name, values, extent, describe, own.size <= _MOST_RULED, hatched))
        x, y, side = (left + columns / 2, top, (0, 1)) if beside else (0, top - rows / 2, (-1, 0))
        text = f"Surface {name}" if beside and columns >= 2 * rows else name  # if it has room
        labels.append(Label(x, y, text, looks.SURFACE_COLOURS[index], side, bold=True))
    _, right, bottom, _ = images[1].extent
    x_axis = Axis(limits=(-gap / 4 if beside else -room, right + gap / 4), shown=False)
    y_axis = Axis(limits=(bottom - gap / 4, room if beside else gap / 4), shown=False)
    return Chart(x_axis, y_axis, labels=labels, images=images, colour_bar=_BAR, square=True)


def element_at(chart: Chart, elements: int, x: float, y: float) -> int | None:
    """The element at a place in a `phase_chart`, counted from 0 over both surfaces, or None."""
    for surface, image in enumerate(chart.images):
        left, right, bottom, top = image.extent
        if left <= x < right and bottom < y <= top:
            element = int(top - y) * grid_shape(elements)[1] + int(x - left)
            return surface * elements + element if element < elements else None
    return None


def cell_of(chart: Chart, elements: int, element: int) -> tuple[float, float]:
    """The bottom left corner of an element's cell in a `phase_chart`."""
    surface, number_on_surface = divmod(element, elements)
    row, column = divmod(number_on_surface, grid_shape(elements)[1])
    left, _, _, top = chart.images[surface].extent
    return left + column, top - row - 1


def _describe(
    name: str, phases: FloatArray, is_off: bool, hint: Callable[[], str], row: int, column: int
) -> str:
    rows, columns = grid_shape(phases.size)
    element = (rows - 1 - row) * columns + column
    if is_off:
        return f"{name} element {element + 1}\nIt is off, and reflects nothing"
    radians, degrees = number(phases[element], "+.3f"), number(np.degrees(phases[element]), "+.0f")
    return f"{name} element {element + 1}\n{radians} rad, {degrees}°\n{hint()}".rstrip()
