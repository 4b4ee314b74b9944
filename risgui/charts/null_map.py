"""The map of the inter-relay interference (IRI) round the listening relay."""

import math
from functools import partial

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, ColourBar, Curve, Image, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import number
from risgui.solvers.results.null_map import NullMap

_LOWEST_DB = -10
"""The colours end here, since IRI this far under the noise no longer changes a rate."""
_RELAY = Look(looks.INTERFERENCE, "+", width=0)


def null_chart(null_map: NullMap, relay: str, highest_db: float, wavelength_mm: float) -> Chart:
    """The IRI against the relay's offset. `highest_db` is the strongest IRI to give a colour."""
    offsets = null_map.offsets_mm
    edge = float(offsets[-1] + (offsets[1] - offsets[0]) / 2)
    top = 10 * math.ceil(max(highest_db, 1) / 10)
    step = 10 * math.ceil(top / 50)
    ticks = {float(level): f"+{level} dB" for level in range(step, top + 1, step)}
    ticks[0] = "noise"
    describe = partial(_describe, null_map, relay)
    middle = offsets.size // 2
    place = Curve(
        f"{relay} is here", "", _RELAY, np.zeros(1), np.zeros(1), style=Style.ALL_MARKERS,
        describe=lambda _: describe(middle, middle),
    )  # fmt: skip
    values = np.maximum(null_map.iri_db, _LOWEST_DB)
    return Chart(
        Axis(f"Move of {relay} along x (mm), λ = {wavelength_mm:.3g} mm", (-edge, edge)),
        Axis("Move along y (mm)", (-edge, edge)),
        [place],
        images=[Image("IRI", values, (-edge, edge, -edge, edge), describe)],
        colour_bar=ColourBar("IRI at the carrier", looks.SEQUENTIAL, (_LOWEST_DB, top), ticks),
        square=True,
    )


def _describe(null_map: NullMap, relay: str, row: int, column: int) -> str:
    x, y = (number(null_map.offsets_mm[index], ".3g") for index in (column, row))
    level = float(null_map.iri_db[row, column])
    if level == -math.inf:
        return f"{relay} moved by ({x}, {y}) mm\nNo IRI"
    side = "under" if level < 0 else "over"
    return f"{relay} moved by ({x}, {y}) mm\nIRI {abs(level):.1f} dB {side} the noise"
