"""What limits a result's rate, and what would help, as a sentence for the user.

The causes are tried in a fixed order, and the first that applies is reported. This runs during
a drag, so it solves nothing: it only compares numbers that the result already has.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import capacity
from risgui.model.channel.sources import why_unused
from risgui.model.paths import IRI, SIGNAL_AT_D, SIGNAL_AT_RELAY, channel_ends
from risgui.model.settings.nodes import RELAYS, SURFACE_OF, SURFACES
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.results.surfaces import Surfaces

_CLEAR_LOSS = 0.08
"""A cause is named if it costs this fraction of the rate. PSO loses 2% in the paper's setting."""
_CLEAR_BAND_LOSS = 0.15
"""The same for the band. The presets with a wide and a narrow null lose 7% and 19%."""
_CLEARLY_WEAKER = 1.6
"""A ratio of powers, 2 dB. Fading alone makes the paper's four equal hops differ by less."""
_FAR_SURFACE = 0.22
"""A surface is too far at this fraction of its relay's longer hop. The paper's is at 0.09."""
_FARTHER_SURFACE, _FARTHER_THAN_THE_OTHER = 0.14, 1.6
"""It is too far at this smaller fraction, if it is also that many times as far as the other."""
_SPARE_BITS = 2
"""Joint is advised if the better route could carry this much more, in bit/s/Hz."""
_BEST_METHODS = ("certified", "joint", "wideband")
"""We have no better method to advise in place of these."""


class Cause(Enum):
    """What limits the rate."""

    NO_SURFACES = auto()
    RANDOM_PHASES = auto()
    HELD_PHASES = auto()
    UNFINISHED_SEARCH = auto()
    NO_SIGNAL = auto()
    NARROW_NULL = auto()
    ECHOES = auto()
    ESTIMATION_ERROR = auto()
    FAR_SURFACE = auto()
    SOLVER = auto()
    HARDWARE = auto()
    INTERFERENCE = auto()
    DIRECT_LINK = auto()
    WEAK_HOP = auto()
    NOISE = auto()


class Diagnosis(NamedTuple):
    cause: Cause
    limit: str
    """A sentence that says what limits the rate."""
    advice: str
    """A sentence that says what would help."""
    cancellation: str = ""
    """If the relay cancels too, a sentence that says what it and what the surfaces did."""

    @property
    def text(self) -> str:
        return f"{self.cancellation} {self.limit} {self.advice}".lstrip()


class _Hop(NamedTuple):
    """The link into a relay, or from a relay to D."""

    slot_index: int
    sender: str
    receiver: str
    best_signal: float
    """The signal over the noise, if all its paths arrived in phase."""
    least_interference: float
    """The interference over the noise, if all its reflections opposed its direct path."""
    interference: float
    """The interference over the noise, with the result's phases."""
    sinr: float
    """The SINR with the result's phases."""

    @property
    def relay(self) -> str:
        return self.receiver if self.sender == "S" else self.sender

    @property
    def best_sinr(self) -> float:
        """No phases give more. Unlike the SINR reached, it shows which hop holds the others back.

        The methods trade a slot's two hops against each other, so the SINRs reached are equal.
        """
        return self.best_signal / (1 + self.least_interference)


def diagnose(result: Result, replayed: bool = False, slot_index: int = 0) -> Diagnosis:
    """The main reason why the rate is not higher. `replayed` is True for an earlier iteration.

    The reason is for both slots. What the relay cancelled is for the slot `slot_index`, from 0.
    """
    found = _main_cause(result, replayed)
    return found._replace(cancellation=_who_cancelled(result.slots[slot_index]))


def _who_cancelled(slot: SlotResult) -> str:
    by_relay, by_surfaces = slot.paths.cancellation_db, slot.iri_suppression_db
    if not by_relay or not math.isfinite(by_surfaces):  # without a direct IRI, there is no ratio
        return ""
    relay = f"{slot.receiver} cancels " + ("all" if math.isinf(by_relay) else f"{by_relay:g} dB")
    if round(by_surfaces) == 0:
        return f"The surfaces do not cut the IRI, and {relay} of it."
    change = f"{'cut' if by_surfaces > 0 else 'raise'} the IRI by {abs(by_surfaces):.0f} dB"
    return f"The surfaces {change}, and {relay} of what is left."


def _main_cause(result: Result, replayed: bool) -> Diagnosis:
    if result.surfaces is not Surfaces.OPTIMISED:
        return _not_optimised(result)
    if result.method == "random":
        return _random_phases(result, "Choose a method that optimises them.")
    if replayed or not result.finished:
        limit = f"The search has not finished, and {_interference_now(result)}."
        return Diagnosis(Cause.UNFINISHED_SEARCH, limit, "Later iterations can raise the rate.")
    checks: tuple[Callable[[Result, list[_Hop]], Diagnosis | None], ...] = (
        _no_signal,
        _band,
        _estimation_error,
        _far_surface,
        _short_of_the_bound,
        _interference,
    )
    hops = [hop for slot in result.slots for hop in _hops_of(slot)]
    for check in checks:
        if found := check(result, hops):
            return found
    return _weak_signal(result, hops)


def _hops_of(slot: SlotResult) -> list[_Hop]:
    sizes = np.abs(slot.paths.q)
    reflected, direct = sizes[:, :-1].sum(axis=1).tolist(), sizes[:, -1].tolist()
    # The row of a hop's interference follows the row of its signal.
    return [
        _Hop(
            slot.index,
            *channel_ends(slot.index)[row],
            (direct[row] + reflected[row]) ** 2,
            max(direct[row + 1] - reflected[row + 1], 0) ** 2,
            float(slot.powers[row + 1]),
            float(slot.powers[row] / (1 + slot.powers[row + 1])),
        )
        for row in (SIGNAL_AT_RELAY, SIGNAL_AT_D)
    ]


def _weakest(hops: list[_Hop]) -> _Hop:
    return min(hops, key=lambda hop: hop.best_sinr)


def _most_disturbed(result: Result) -> SlotResult:
    return max(result.slots, key=lambda slot: slot.powers[IRI])


def _has_iri_over_noise(result: Result) -> bool:
    return bool(_most_disturbed(result).powers[IRI] > 1)


def _interference_now(result: Result) -> str:
    where = " at the carrier" if result.network.band else ""
    disturbed = [slot.receiver for slot in result.slots if slot.powers[IRI] > 1]
    relay = f" at {disturbed[0]}" if 0 < len(disturbed) < len(result.slots) else ""
    return f"the interference{relay} is {'over' if disturbed else 'under'} the noise{where}"


def _can_move(result: Result) -> bool:
    """False for channels from a file."""
    return why_unused("positions.R1", result.scenario, result.network.source) is None


def _is_short_of_the_bound(result: Result) -> bool:
    """Phases that reach both slots' bounds would carry at least the lower bound end to end."""
    bounds = [slot.bound for slot in result.slots if slot.bound is not None]
    return len(bounds) == len(result.slots) and result.headline < (1 - _CLEAR_LOSS) * min(bounds)


def _not_optimised(result: Result) -> Diagnosis:
    advice, interference = "Choose Optimised to let the surfaces help.", _interference_now(result)
    if result.surfaces is Surfaces.RANDOM:
        return _random_phases(result, advice)
    if result.surfaces is Surfaces.OFF:
        limit = f"No surface strengthens the signals, and {interference}."
        return Diagnosis(Cause.NO_SURFACES, limit, advice)
    if _is_short_of_the_bound(result) or _has_iri_over_noise(result):
        limit = f"The held phases do not adapt to the channels, and {interference}."
        return Diagnosis(Cause.HELD_PHASES, limit, "Choose Optimised to find new ones.")
    limit = f"The phases are held, and {interference}."
    advice = "Turn a cell of a phase map, or draw new fading, to see it come back."
    return Diagnosis(Cause.HELD_PHASES, limit, advice)


def _random_phases(result: Result, advice: str) -> Diagnosis:
    limit = f"Random phases do not focus the signals, and {_interference_now(result)}."
    return Diagnosis(Cause.RANDOM_PHASES, limit, advice)


def _no_signal(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    if (hop := _weakest(hops)).best_signal > 0:
        return None
    limit = f"No signal from {hop.sender} reaches {hop.receiver}."
    if _can_move(result):
        return Diagnosis(Cause.NO_SIGNAL, limit, f"Move {hop.relay} to where it sees S and D.")
    return Diagnosis(Cause.NO_SIGNAL, limit, "Check that link in the channel file.")


def _band(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    band, band_rate = result.network.band, result.band_rate
    if band is None or band_rate is None or band_rate >= (1 - _CLEAR_BAND_LOSS) * result.headline:
        return None
    assert result.band_hops is not None
    slot = result.slots[int(result.band_hops.min(axis=1).argmin())]
    across = band.powers(slot.index, slot.paths, slot.phases)
    # In bits, the loss is the sum of what the interference gains and what the signal loses.
    change = capacity(across).mean(axis=0) - capacity(slot.powers)
    remedies = (
        ["a narrower band"] if result.for_band else ["a narrower band", "the method Wideband"]
    )
    if change[1::2].max() < -change[0::2].min():
        cause = Cause.ECHOES
        limit = "The paths have different delays, so they add up only near the carrier."
    else:
        cause = Cause.NARROW_NULL
        limit = "The null of the interference is narrower than the band."
        if slot.powers[IRI] > 1:
            limit = "The interference is over the noise at the carrier, and worse across the band."
        if _can_move(result) and not result.scenario.site:
            remedies.append("surfaces between the relays")
        if result.scenario.iri_cancellation_db and change[IRI] == change[1::2].max():
            remedies.insert(0, "more cancellation")
    return Diagnosis(cause, limit, f"Try {', or '.join(remedies)}.")


def _estimation_error(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    expected = result.expected_rate
    if expected is None or result.headline >= (1 - _CLEAR_LOSS) * expected:
        return None
    limit = f"The phases were chosen for wrong channel estimates, and {_interference_now(result)}."
    return Diagnosis(Cause.ESTIMATION_ERROR, limit, "A smaller estimation error would help.")


def _far_surface(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    """On a site, walls matter more than distances, so this is not tried there."""
    if result.scenario.site or not _can_move(result):
        return None
    at, relay = result.scenario.positions, _weakest(hops).relay
    distances = {r: min(math.dist(at[r], at[surface]) for surface in SURFACES) for r in RELAYS}
    distance, longer_hop = distances[relay], max(math.dist(at[relay], at[end]) for end in "SD")
    is_farther = distance > _FARTHER_THAN_THE_OTHER * min(distances.values())
    if distance <= (_FARTHER_SURFACE if is_farther else _FAR_SURFACE) * longer_hop:
        return None
    surface = SURFACE_OF[relay]
    effect = "cancel the interference" if _has_iri_over_noise(result) else "help much"
    limit = f"Surface {surface} is too far from its relay {relay} to {effect}."
    return Diagnosis(Cause.FAR_SURFACE, limit, f"Drag {surface} next to {relay}.")


def _short_of_the_bound(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    """The bounds are for ideal surfaces, so a gap can come from the method or the hardware."""
    if not _is_short_of_the_bound(result):
        return None
    hardware = result.network.hardware
    if result.method not in _BEST_METHODS:
        advice = "Try the method Certified"
        if not hardware.ideal:
            advice += "; any gap that then remains comes from the hardware"
        elif result.method == "pso":
            advice += ", or more iterations"
        limit = f"{result.label} stopped short of the proved bound."
        return Diagnosis(Cause.SOLVER, limit, f"{advice}.")
    if hardware.lossy:
        limit = "The elements absorb part of what they should reflect."
        return Diagnosis(Cause.HARDWARE, limit, "Less loss, or more elements, would help.")
    if bits := result.scenario.surface.phase_bits:
        limit = f"Each element has only {2**bits} phases, which is too coarse for these channels."
        return Diagnosis(Cause.HARDWARE, limit, "More phase bits would help.")
    return None


def _interference(result: Result, hops: list[_Hop]) -> Diagnosis | None:
    def is_held_back(hop: _Hop) -> bool:
        """A method may leave interference on a hop that has to wait for a weaker one anyway."""
        related = [h for h in hops if h.slot_index == hop.slot_index or h.relay == hop.relay]
        without_interference = min(each.best_signal for each in related)
        return hop.interference > 1 and _CLEARLY_WEAKER * hop.sinr < without_interference

    hop = max(filter(is_held_back, hops), key=lambda hop: hop.interference, default=None)
    if hop is None:
        return None
    advice = "Surfaces with more elements would help."
    if _can_move(result):
        advice = f"Add elements, or move a surface nearer to {hop.receiver}."
    if hop.receiver == "D":
        limit = "D also hears S directly, and the surfaces are too weak to cancel that."
        return Diagnosis(Cause.DIRECT_LINK, limit, advice)
    limit = f"The surfaces are too small or too far away to cancel the interference at {hop.relay}."
    return Diagnosis(Cause.INTERFERENCE, limit, advice)


def _weak_signal(result: Result, hops: list[_Hop]) -> Diagnosis:
    """What remains when the phases are good and the interference does no harm."""
    hop = _weakest(hops)
    are_alike = max(each.best_sinr for each in hops) < _CLEARLY_WEAKER * hop.best_sinr
    if are_alike and not _has_iri_over_noise(result):
        limit = (
            f"{_capitalised(_interference_now(result))}, so only signal strength limits the rate."
        )
        return Diagnosis(Cause.NOISE, limit, "More elements or more power would help.")
    name = f"from {hop.sender} to {hop.receiver}, in slot {hop.slot_index + 1},"
    limit = f"The weak hop {name} limits the rate."
    return Diagnosis(Cause.WEAK_HOP, limit, _advice_for_weak_hop(result, hop, hops))


def _advice_for_weak_hop(result: Result, weak: _Hop, hops: list[_Hop]) -> str:
    remedies = []
    if _can_move(result):
        route = [hop.best_sinr for hop in hops if hop.relay == weak.relay]
        end = "S" if weak.sender == "S" else "D"
        if result.scenario.site:
            remedies.append(f"give {weak.relay} a better view of {end}")
        elif max(route) > _CLEARLY_WEAKER * weak.best_sinr:
            remedies.append(f"move {weak.relay} towards {end}")
        else:
            remedies.append(f"move {weak.relay} nearer to S and D")
    other_route = min(hop.best_sinr for hop in hops if hop.relay != weak.relay)
    has_spare = capacity(other_route) > result.headline + _SPARE_BITS
    if has_spare and len(result.slots) == 2 and not result.is_coupled:
        remedies.append("try the method Joint")
    else:
        remedies.append("add elements or power")
    return f"{_capitalised(', or '.join(remedies))}."


def _capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this keeps names such as R1 as they are."""
    return text[0].upper() + text[1:]
