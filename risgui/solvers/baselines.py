"""The baselines: other networks, against which the optimised network is judged.

A baseline is declared once, in `BASELINES`. Results, sweeps, the comparison and the window all
read that table.
"""

from collections.abc import Callable
from dataclasses import dataclass

from risgui.model import baselines as closed_forms
from risgui.model.metrics import Rates, needs_slot_2
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario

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


BASELINES = {
    baseline.name: baseline
    for baseline in (
        Baseline("no-ris", "No RIS", closed_forms.no_ris, caveat=_caveat_of_no_ris),
        Baseline("ris-only", "RIS only", closed_forms.ris_only),
        Baseline("hd-relay", "One relay", closed_forms.hd_relay, needs_slot_2),
        Baseline("surfaces-off", "Surfaces off", closed_forms.surfaces_off),
        Baseline("direct", "S to D alone", closed_forms.direct, _needs_direct_link),
    )
}


def baselines_for(network: Network) -> list[Baseline]:
    """The baselines that come with every result: those that exist here and need no solver."""
    return [
        baseline
        for baseline in BASELINES.values()
        if not baseline.kernels and not baseline.why_missing(network)
    ]
