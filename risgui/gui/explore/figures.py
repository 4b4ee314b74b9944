"""What the cards say. Every rate on them has the same number of decimals."""

from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from risgui.charts.numbers import rate_decimals, rate_text, signed
from risgui.gui.state.view import BoundState, View
from risgui.model.arrays import capacity
from risgui.model.metrics import RATE_UNIT
from risgui.model.network import EQUAL_SHARE
from risgui.solvers.results.result import Result
from risgui.studies.schemes import label_of

BASELINE_PLACES = 4
"""The card shows the first so many that a network has."""
_NONE = "–"


class Cell(NamedTuple):
    text: str
    marked: bool = False
    unit: str = ""


_Text: TypeAlias = Callable[[float | None], str]
_Cells: TypeAlias = dict[str, Cell | str]


def figures(view: View) -> dict[str, Cell]:
    """Each cell of the cards, by its name."""
    result = view.result
    largest = max(result.headline, *(slot.bound or slot.rate for slot in result.slots))
    overall = max(largest, *result.baselines.values())
    decimals = min(rate_decimals(largest), rate_decimals(overall) + 1)

    def text(rate: float | None) -> str:
        return _NONE if rate is None else f"{rate:.{decimals}f}"

    cells: dict[str, Cell | str] = {}
    for part in (
        _headline(view, text),
        _routes(result, text),
        _slots(view, text),
        _iri(view),
        _baselines(result, text),
    ):
        cells |= part
    return {name: Cell(cell) if isinstance(cell, str) else cell for name, cell in cells.items()}


def _leading(result: Result) -> float:
    """The rate over the band, where there is one."""
    return result.headline if result.band_rate is None else result.band_rate


def _headline(view: View, text: _Text) -> _Cells:
    result, notes = view.result, []
    narrow = "" if result.band_rate is None else " at the carrier"
    if (mbps := result.mbps(_leading(result))) is not None:
        notes.append(f"{mbps:.1f} Mbit/s" if mbps >= 10 else f"{rate_text(mbps)} Mbit/s")
    if (expected := result.expected_rate) is not None:
        notes.append(f"expected {text(expected)}{narrow}")
    if (rounded := result.rounded_rate) is not None:
        notes.append(f"rounded only: {text(rounded)}{narrow}")
    if result.scenario.source_power_share != EQUAL_SHARE:
        notes.append(f"S has {result.source_power_share:.0%} of the power")
    title = "Slot 1 only" if result.rate is None else "End to end"
    if result.scenario.radio:
        title = "Carrier" if result.band_rate is None else "Band"
    title = " · ".join(notes if notes[1:] and not result.scenario.radio else [title, *notes])
    remark = f"band, {view.remark}" if result.band_rate is not None else view.remark
    return {
        "rate title": Cell(remark.capitalize(), True) if view.remark else title,
        "rate": Cell(text(_leading(result)), unit=RATE_UNIT),
        "rate note": _bound_note(view, text),
    }


def _bound_note(view: View, text: _Text) -> str:
    if view.result.rate is None:
        return "no slot 2 in the file"
    if view.result.band_rate is not None:
        bound = view.rate_region and view.rate_region.staircase.bound
        return f"carrier {text(view.result.rate)}" + (f", bound {text(bound)}" if bound else "")
    if view.rate_region is None:
        return _missing_bound(view)
    if (bound := view.rate_region.staircase.bound) is None:
        return "no bound was proved"
    return f"gap {text(float(text(bound)) - float(text(view.result.rate)))} to bound {text(bound)}"


def _missing_bound(view: View) -> str:
    """What stands in the place of a bound that has not been computed."""
    endings = {BoundState.STOPPED: "bound stopped", BoundState.FAILED: "bound failed"}
    return endings.get(view.bound_state, "bound to come")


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
    return {
        "iri title": "IRI cut, carrier"
        if view.result.network.band
        else f"IRI cut at {view.slot.receiver}",
        "iri": _NONE if cut == "none" else Cell(cut.lstrip("+"), unit="dB"),
        "iri note": "no IRI" if signed(left) == "none" else note,
    }


def _baselines(result: Result, text: _Text) -> _Cells:
    rates, own = result.band_baselines or result.baselines, float(text(_leading(result)))
    # The paper's no-ris has another IRI link than this network, so the card leaves it out.
    names = [name for name in rates if name != "no-ris"]
    winners = [name for name in names if float(text(rates[name])) > own and result.finished]
    best = max(winners, key=rates.__getitem__, default=None)
    title = "Baselines over the band" if result.band_baselines else "Baselines"
    cells: _Cells = {
        "baselines title": Cell(f"Baseline wins: {label_of(best)}", True) if best else title
    }
    for place, name in zip_longest(range(BASELINE_PLACES), names[:BASELINE_PLACES]):
        cells[f"baseline {place} name"] = label_of(name) if name else ""
        cells[f"baseline {place}"] = Cell(text(rates[name]), name in winners) if name else ""
    return cells
