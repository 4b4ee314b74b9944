"""One slot across the band: its interference and its rates against frequency."""

from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, Curve, Rule
from risgui.charts.looks import Look
from risgui.charts.numbers import round_up
from risgui.model.arrays import FloatArray, capacity, decibels
from risgui.model.band import Band
from risgui.model.metrics import RATE_UNIT
from risgui.model.paths import IRI, sinr_from
from risgui.solvers.results.slot_result import SlotResult

_FLOOR_DB = -20
"""The bottom of the axis. Interference that is further under the noise changes no rate."""


class Spectrum(NamedTuple):
    offsets_mhz: FloatArray
    iri_db: FloatArray
    """(frequency,): the power of the IRI over the noise, in dB."""
    rates: FloatArray
    """(frequency, 2): the rates of the hops to the relay and to D, in bit/s/Hz."""
    direct_iri_db: FloatArray
    """The IRI over the noise without the surfaces, and before any cancellation by the relay."""


def spectrum(band: Band, slot: SlotResult) -> Spectrum:
    """A slot's interference and rates at each frequency of the band."""
    offsets, powers = band.profile(slot.index, slot.paths, slot.phases)
    iri, direct = powers[:, IRI], band.direct_profile(slot.index, slot.paths.at_antenna)[:, IRI]
    return Spectrum(offsets / 1e6, decibels(iri), capacity(sinr_from(powers)), decibels(direct))


def iri_at_antenna_db(band: Band, slot: SlotResult) -> FloatArray:
    """The IRI over the noise at the offsets of `spectrum`, before the relay cancels any of it."""
    return decibels(band.profile(slot.index, slot.paths.at_antenna, slot.phases)[1][:, IRI])


def band_charts(band: Band, slot: SlotResult) -> list[Chart]:
    """Two charts against frequency: the IRI, and the rates at the relay and at D."""
    offsets, iri, rates, direct = spectrum(band, slot)
    x_axis = Axis("Offset from the carrier (MHz)", (-band.width_hz / 2e6, band.width_hz / 2e6))
    # A perfect null is at minus infinity, so the curves are cut off well below the axis.
    iri, direct = np.maximum(iri, 2 * _FLOOR_DB), np.maximum(direct, 2 * _FLOOR_DB)
    curves = [Curve("IRI", "", Look(looks.INTERFERENCE), offsets, iri)]
    if slot.paths.cancellation_db:
        arriving = np.maximum(iri_at_antenna_db(band, slot), 2 * _FLOOR_DB)
        curves = [
            Curve("IRI", "", Look(looks.INTERFERENCE), offsets, arriving),
            Curve("after relay", "", Look(looks.RELAY_CANCELLATION), offsets, iri),
        ]
    curves.append(
        Curve("no surfaces", "", Look(looks.GREY, "", 0.7, looks.DASHED), offsets, direct)
    )
    highest_db = max(0, *(curve.y.max() for curve in curves))
    top = 10 * np.ceil((highest_db + 1) / 10)  # at least 1 dB to spare
    levels = Chart(
        x_axis,
        Axis("IRI/noise (dB)", (_FLOOR_DB, top)),
        curves,
        [Rule("", Look(looks.BLACK, "", 0.4), 0, text="The noise")],
    )
    hops = [
        Curve(f"at {slot.receiver}", "", Look(looks.SIGNAL), offsets, rates[:, 0]),
        Curve("at D", "", Look(looks.SKY, dashes=looks.DASHED), offsets, rates[:, 1]),
    ]
    highest = round_up(1.05 * rates.max()) if rates.max() > 1e-9 else 1
    return [levels, Chart(x_axis, Axis(f"Rate ({RATE_UNIT})", (0, highest), may_log=True), hops)]
