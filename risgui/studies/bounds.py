"""The two proved upper bounds, as schemes that a study can run."""

import math

from risgui.model.metrics import RATE, SLOT1_RATE, Rates, needs_slot_2
from risgui.model.network import Network
from risgui.solvers.baselines import Baseline
from risgui.solvers.proofs.end_to_end import staircase
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import METHODS
from risgui.solvers.running.run import MethodRun

SLOT_BOUND, END_TO_END_BOUND = "bound", "end-to-end-bound"
SPLIT_CHOSEN_BY = {SLOT_BOUND: "certified", END_TO_END_BOUND: "joint"}
"""A bound holds for one power split. With the split "best", this method chooses it."""
_END_TO_END_COST = 6
"""The end-to-end bound takes about this many times as long as `certified` takes for both slots."""


def proved_rates(network: Network, bound: str, share: float | None = None) -> Rates:
    """One of the two bounds, where the source has `share` of the power.

    Each gives one rate only: a slot's bound does not limit the end-to-end rate, nor the reverse.
    """
    share = share or network.fixed_share
    share = share or MethodRun(network, SPLIT_CHOSEN_BY[bound]).complete().share
    slots = network.true_slots(share)
    proof = relax(slots[0]).certificate if bound == SLOT_BOUND else staircase(slots)
    if proof is None or proof.bound is None:
        raise ArithmeticError("no proof was found")
    return Rates(proof.bound, None) if bound == SLOT_BOUND else Rates(math.nan, proof.bound)


_CERTIFIED = METHODS["certified"]
BOUNDS = {
    bound.name: bound
    for bound in (
        Baseline(
            SLOT_BOUND,
            "Upper bound",
            lambda network: proved_rates(network, SLOT_BOUND),
            seconds=_CERTIFIED.seconds,
            kernels=_CERTIFIED.kernels,
            only_metric=SLOT1_RATE.name,
        ),
        Baseline(
            END_TO_END_BOUND,
            "End-to-end bound",
            lambda network: proved_rates(network, END_TO_END_BOUND),
            needs_slot_2,
            seconds=lambda scenario: _END_TO_END_COST * _CERTIFIED.seconds(scenario),
            kernels=_CERTIFIED.kernels,
            only_metric=RATE.name,
        ),
    )
}
