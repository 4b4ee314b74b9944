"""What the cards say. Every rate on them has the same number of decimals."""

import math
from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from risgui.charts.network import iri_level
from risgui.charts.numbers import number, rate_decimals, rate_text, signed
from risgui.gui.state.view import BoundState, View, leading_rate
from risgui.model.arrays import capacity
from risgui.model.metrics import RATE_UNIT
from risgui.model.network import EQUAL_SHARE
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.results.surfaces import Surfaces
from risgui.studies.schemes import label_of

BASELINE_PLACES = 4
"""How many baselines the card has room for. It shows the first ones."""
_NONE = "–"
_BASELINES_IN_WORDS = {
    "hd-relay": "one relay, helped by the surfaces",
    "ris-only": "the surfaces alone, with no relays",
    "surfaces-off": "both relays, with no surfaces",
    "direct": "S to D directly",
    "random": "both relays, with random phases",
}


class Cell(NamedTuple):
    """One text on a card. A marked one is highlighted, and a unit follows in small letters."""

    text: str
    marked: bool = False
    unit: str = ""


_Text: TypeAlias = Callable[[float | None], str]
_Cells: TypeAlias = dict[str, Cell | str]


def figures(view: View, details: bool) -> dict[str, Cell]:
    """The cells on show, by name. With `details` there are more cards, so the texts are shorter."""
    result = view.result
    largest = max(result.headline, *(slot.bound or slot.rate for slot in result.slots))
    overall = max(largest, *result.baselines.values())
    decimals = min(rate_decimals(largest), rate_decimals(overall) + 1)

    def text(rate: float | None) -> str:
        return _NONE if rate is None else f"{rate:.{decimals}f}"

    cells = _rate(view, text, details)
    if details:
        cells |= _routes(result, text) | _slots(view, text) | _iri(view) | _baselines(result, text)
    else:
        cells |= _iri_in_words(view) | _best_other(view, text)
    return {name: Cell(cell) if isinstance(cell, str) else cell for name, cell in cells.items()}


def _rate(view: View, text: _Text, details: bool) -> _Cells:
    result, notes = view.result, []
    at_carrier = "" if result.band_rate is None else " at the carrier"
    if (mbps := result.mbps(leading_rate(result))) is not None:
        notes.append(f"{mbps:.1f} Mbit/s" if mbps >= 10 else f"{rate_text(mbps)} Mbit/s")
    if (expected := result.expected_rate) is not None:
        notes.append(f"expected {text(expected)}{at_carrier}")
    if (rounded := result.rounded_rate) is not None:
        notes.append(f"rounded only: {text(rounded)}{at_carrier}")
    if result.scenario.source_power_share != EQUAL_SHARE:
        notes.append(f"S has {result.source_power_share:.0%} of the power")
    name, short_name = _names_of_rate(result)
    if details and (len(notes) < 2 or result.scenario.radio):
        notes.insert(0, short_name)
    remarks = [remark for remark in (view.surfaces_label.lower(), view.remark) if remark]
    if remarks and details and result.band_rate is not None:
        remarks.insert(0, "band")
    return {
        "rate name": name,
        "rate title": Cell(", ".join(remarks).capitalize(), True) if remarks else " · ".join(notes),
        "rate": Cell(text(leading_rate(result)), unit=RATE_UNIT),
        "rate note": _bound_note(view, text, details),
    }


def _names_of_rate(result: Result) -> tuple[str, str]:
    """A long and a short name for the large number."""
    if result.rate is None:
        return "Data rate of slot 1 only", "Carrier" if result.scenario.radio else "Slot 1 only"
    if result.band_rate is not None:
        return "Data rate from S to D, over the band", "Band"
    if result.scenario.radio:
        return "Data rate from S to D, at the carrier", "Carrier"
    return "Data rate from S to D, mean over time", "End to end"


def _bound_note(view: View, text: _Text, details: bool) -> str:
    result = view.result
    if result.rate is None:
        return "no slot 2 in the file"
    bound = view.rate_region.staircase.bound if view.rate_region else None
    # The bound is for lossless elements with any phases, and for the true channels.
    is_ideal = result.network.hardware.ideal and result.expected_rate is None
    if result.band_rate is not None:
        carrier = (
            f"carrier {text(result.rate)}" if details else f"{text(result.rate)} at the carrier"
        )
        if bound is None:
            return carrier
        return f"{carrier}, {'bound' if is_ideal else 'ideal hardware ≤'} {text(bound)}"
    if view.rate_region is None:
        return _missing_bound(view) if details else f"upper {_missing_bound(view)}"
    if bound is None:
        return "no bound was proved"
    if not is_ideal:
        if details:
            return f"ideal hardware ≤ {text(bound)}"
        return f"ideal hardware gives up to {text(bound)} at this SNR"
    if details:
        return f"gap {text(float(text(bound)) - float(text(result.rate)))} to bound {text(bound)}"
    return f"proved upper bound for any phases: {text(bound)}"


def _missing_bound(view: View) -> str:
    """What stands in the place of a bound that has not been computed."""
    endings = {BoundState.STOPPED: "bound stopped", BoundState.FAILED: "bound failed"}
    return endings.get(view.bound_state, "bound not ready")


def _routes(result: Result, text: _Text) -> _Cells:
    """What R1 hears in slot 1 it forwards in slot 2, and R2 the other way round."""
    hops: list[list[float | None]] = [capacity(slot.sinr).tolist() for slot in result.slots]
    hops = hops if result.band_hops is None else result.band_hops.tolist()
    hops += [[None, None]] * (2 - len(hops))
    cells: _Cells = {}
    for route in range(2):
        heard, sent = hops[route][0], hops[1 - route][1]
        least = text(min(heard, sent)) if heard is not None and sent is not None else None
        cells[f"route {route} in"] = Cell(text(heard), text(heard) == least)
        cells[f"route {route} out"] = Cell(text(sent), text(sent) == least)
    return cells


def _slots(view: View, text: _Text) -> _Cells:
    result = view.result
    is_lossy = view.slot.paths.hardware.lossy
    kind = "lossless " if is_lossy else "" if result.network.band else "proved "
    cells: _Cells = {
        "slots title": f"{'Carrier' if result.network.band else 'Rate'} + gap = {kind}bound"
    }
    for index in range(2):
        cells[f"slot {index} name"] = Cell(f"Slot {index + 1}", index == view.index)
        if index >= len(result.slots):
            cells[f"slot {index}"] = "not in the file"
        elif (slot := result.slots[index]).bound is None:
            why = "no bound" if result.proved else _missing_bound(view)
            cells[f"slot {index}"] = f"{text(slot.rate)}, {why}"
        else:
            rate, bound = text(slot.rate), text(slot.bound)
            cells[f"slot {index}"] = f"{rate} + {text(float(bound) - float(rate))} = {bound}"
    return cells


def _iri(view: View) -> _Cells:
    left, cut = view.slot.iri_over_noise_db, signed(view.slot.iri_suppression_db)
    note = f"{abs(left):.0f} dB {'under' if left < 0 else 'over'} noise"
    has_band = view.result.network.band is not None
    cells: _Cells = {
        "iri title": "IRI cut, carrier" if has_band else f"IRI cut at {view.slot.receiver}",
        "iri": _NONE if cut == "none" else Cell(cut.lstrip("+"), unit="dB"),
        "iri note": "no IRI" if signed(left) == "none" else note,
    }
    if view.slot.paths.cancellation_db:
        cells["iri title"] = "RIS + relay, carrier" if has_band else "IRI cut: RIS + relay"
        cells["iri"] = Cell(" + ".join(_cuts_db(view.slot)), unit="dB")
    return cells


def _cuts_db(slot: SlotResult) -> list[str]:
    """What the surfaces and what the relay remove of the IRI, in whole dB."""
    cuts = slot.iri_suppression_db, slot.paths.cancellation_db
    return [
        number(round(db), "g") if math.isfinite(db) else "∞" if db > 0 else _NONE for db in cuts
    ]


def _iri_in_words(view: View) -> _Cells:
    slot, cut = view.slot, view.slot.iri_suppression_db
    if math.isnan(cut):
        change = "none"
    elif math.isinf(cut):
        change = "cut completely" if cut > 0 else "made by reflections"
    elif round(cut) == 0:
        change = "not cut"
    else:
        change = f"{'cut' if cut > 0 else 'raised'} by {abs(cut):.0f} dB"
    level = f"now {iri_level(slot)}"
    if view.result.network.band:
        level += ", at the carrier"
    elif change.startswith(("cut", "raised")) and not slot.paths.cancellation_db:
        level = f"by the surfaces; {level}"
    cells: _Cells = {
        "iri title": f"Inter-relay interference (IRI) at {slot.receiver}",
        "iri": change,
        "iri note": level,
    }
    if slot.paths.cancellation_db:
        cells["iri title"] = f"IRI at {slot.receiver}, cut by the surfaces + by the relay"
        cells["iri"] = "{} dB + {} dB".format(*_cuts_db(slot))
    return cells


def _baseline_rates(result: Result) -> dict[str, float]:
    """The paper's no-ris has another IRI link than this network, so the cards leave it out."""
    rates = result.band_baselines or result.baselines
    return {name: rate for name, rate in rates.items() if name != "no-ris"}


def _winners(result: Result, text: _Text) -> list[str]:
    """The baselines that beat a finished result, in the digits that are shown."""
    own, rates = float(text(leading_rate(result))), _baseline_rates(result)
    return [name for name, rate in rates.items() if float(text(rate)) > own and result.finished]


def _best_other(view: View, text: _Text) -> _Cells:
    result = view.result
    rates = _baseline_rates(result)
    if result.surfaces is Surfaces.OFF:
        rates.pop("surfaces-off", None)  # that is the scheme on show
    best = max(rates, key=rates.__getitem__)
    wins = best in _winners(result, text) and view.iteration is None  # a replay is unfinished
    return {
        "other title": Cell("A simpler scheme is better here", True)
        if wins
        else "Best simpler scheme",
        "other": Cell(text(rates[best]), unit=RATE_UNIT),
        "other note": _BASELINES_IN_WORDS.get(best) or label_of(best),
    }


def _baselines(result: Result, text: _Text) -> _Cells:
    rates, winners = _baseline_rates(result), _winners(result, text)
    names, best = list(rates), max(winners, key=rates.__getitem__, default=None)
    title = "Baselines over the band" if result.band_baselines else "Baselines"
    cells: _Cells = {
        "baselines title": Cell(f"Baseline wins: {label_of(best)}", True) if best else title
    }
    for place, name in zip_longest(range(BASELINE_PLACES), names[:BASELINE_PLACES]):
        cells[f"baseline {place} name"] = label_of(name) if name else ""
        cells[f"baseline {place}"] = Cell(text(rates[name]), name in winners) if name else ""
    return cells
