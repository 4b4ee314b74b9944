"""The baselines: other networks, against which the optimised network is judged.

A baseline is declared once, in `BASELINES`. Results, sweeps, the comparison and the window all
read that table.
"""

from collections.abc import Callable
from dataclasses import dataclass

from risgui.model import baselines as closed_forms
from risgui.model.energy import WHOLE_NETWORK, Equipment
from risgui.model.metrics import Outcome, Rates, needs_slot_2
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers import full_duplex

_CLOSED_FORM_SECONDS = 2e-4
"""About how long one closed form takes, with the drawing of its channels."""


@dataclass(frozen=True)
class Baseline:
    """A scheme that gives rates but no phases. Studies declare their bounds in this form too."""

    name: str
    label: str
    rates: Callable[[Network], Rates]
    why_missing: Callable[[Network], str | None] = lambda network: None
    """Returns None if a network has what the baseline needs, and otherwise "needs ..."."""
    seconds: Callable[[Scenario], float] = lambda scenario: _CLOSED_FORM_SECONDS
    """Roughly how long `rates` takes. It is used for planning, and is never reported."""
    kernels: tuple[str, ...] = ()
    """The compiled kernels that it calls. If it has any, it runs only where it is asked for."""
    caveat: Callable[[Network], str | None] = lambda network: None
    """Returns what has to be said wherever its rate is shown, or None."""
    only_metric: str | None = None
    """The name of its one metric, if it does not have them all."""
    equipment: Equipment = WHOLE_NETWORK
    """What it keeps switched on, for the energy efficiency."""
    settings: tuple[str, ...] = ()
    """The keys of the scenario that affect this baseline alone."""


def _needs_direct_link(network: Network) -> str | None:
    if network.has_direct_link:
        return None
    return "needs a link from S to D; set direct_link_loss_db, or give h_sd"


def _caveat_of_no_ris(network: Network) -> str | None:
    if not closed_forms.has_other_iri(network):
        return None
    return (
        "no-ris is the paper's baseline: its link between the relays is Rayleigh, and not this "
        "network's. To see what the surfaces add, take surfaces-off."
    )


_RELAYS_ALONE = Equipment(radios=4, surfaces=0)
BASELINES = {
    baseline.name: baseline
    for baseline in (
        Baseline(
            "no-ris",
            "No RIS",
            closed_forms.no_ris,
            caveat=_caveat_of_no_ris,
            equipment=_RELAYS_ALONE,
        ),
        Baseline("ris-only", "RIS only", closed_forms.ris_only, equipment=Equipment(2, 2)),
        # The relay and D count as one radio each, and S, which sends half the time, as a half.
        Baseline(
            "hd-relay",
            "One relay",
            closed_forms.hd_relay,
            needs_slot_2,
            equipment=Equipment(2.5, 2),
        ),
        Baseline(
            "surfaces-off", "Surfaces off", closed_forms.surfaces_off, equipment=_RELAYS_ALONE
        ),
        Baseline(
            "direct",
            "S to D alone",
            closed_forms.direct,
            _needs_direct_link,
            equipment=Equipment(2, 0),
        ),
        # A relay that sends and listens at once counts as two radios.
        Baseline(
            "fd-relay",
            "Full duplex",
            full_duplex.rates,
            needs_slot_2,
            full_duplex.seconds,
            full_duplex.KERNELS,
            settings=("fd_self_interference_db",),
        ),
    )
}


def equipment_of(scheme: str) -> Equipment:
    """What any scheme keeps switched on. One that is not a baseline uses the whole network."""
    return BASELINES[scheme].equipment if scheme in BASELINES else WHOLE_NETWORK


def outcome_of(scheme: str, network: Network, rates: Rates) -> Outcome:
    """The outcome of any scheme, with its equipment."""
    return Outcome(scheme, network, rates, equipment_of(scheme))


def baselines_for(network: Network) -> list[Baseline]:
    """The baselines that come with every result: those that exist here and need no solver."""
    return [
        baseline
        for baseline in BASELINES.values()
        if not baseline.kernels and not baseline.why_missing(network)
    ]


def baselines_on_request() -> list[Baseline]:
    """The baselines that need a solver, and so are computed only where the user names them."""
    return [baseline for baseline in BASELINES.values() if baseline.kernels]
