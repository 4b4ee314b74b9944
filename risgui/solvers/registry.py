"""The one registry of methods. Commands, sweeps and the window read it each time they use it."""

from collections.abc import Callable
from dataclasses import dataclass

from risgui.model.baselines import BASELINES
from risgui.model.errors import InputError, quote
from risgui.model.settings.scenario import Scenario
from risgui.solvers.interface import Solver
from risgui.solvers.methods import certified, joint, pso, random_phases, sdp, sdp_lowrank

DEFAULT_METHOD = "pso"


@dataclass(frozen=True)
class Method:
    """A way to choose the phases."""

    name: str
    label: str
    summary: str
    solver: Solver
    cost: Callable[[Scenario], float]
    """Rough seconds for both slots on one core of a desktop, at one power split."""
    kernels: tuple[str, ...] = ("newton", "grid")
    """The compiled kernels that it may call."""
    iteration: str = "Iteration"
    """What one iteration is, for the convergence plot's axis."""
    max_elements: int | None = None
    couples_slots: bool = False
    """It climbs the end-to-end rate, which slot rates and their bounds then do not show."""
    settings: str | None = None
    """The scenario's table that tunes it."""
    slow: bool = False
    """Too slow to try many power splits with: `certified` chooses the split for it."""
    preview: str | None = None
    """A quick method for the same problem, which stands in for it during a drag."""

    def seconds(self, scenario: Scenario) -> float:
        """Roughly how long a solve takes, for planning; never for a reported figure."""
        searched = isinstance(scenario.source_power_share, str)
        return self.cost(scenario) * ((2 if self.slow else 20) if searched else 1)

    def check(self, elements: int) -> None:
        """Refuse a surface that is too large for this method."""
        if self.max_elements and elements > self.max_elements:
            raise InputError(
                f"{self.name} takes M up to {self.max_elements}, not {elements}; "
                "use the method certified or sdp-lowrank, which solve the same problem at any size"
            )


def _certified_cost(scenario: Scenario) -> float:
    surface = scenario.surface
    climbs = (3e-3 + 2.5e-5 * scenario.elements) * (4 if surface.min_amplitude < 1 else 1)
    return climbs + (0.015 if surface.phase_bits else 0)


def _low_rank_cost(scenario: Scenario) -> float:
    surface, elements = scenario.surface, scenario.elements
    is_ideal = not surface.phase_bits and surface.min_amplitude == 1
    draws = (1e-7 if is_ideal else 6e-7) * scenario.sdp.randomizations
    return 0.01 + (2e-4 + draws) * elements


METHODS = {
    method.name: method
    for method in (
        Method(
            "pso",
            "PSO",
            "The paper's Algorithm 2: a particle swarm.",
            pso.solve,
            lambda s: 1e-3 + 4.5e-9 * s.pso.particles * s.pso.iterations * max(s.elements, 16),
            kernels=("swarm",),
            settings="pso",
        ),
        Method(
            "sdp",
            "SDP",
            "The paper's Algorithm 1: semidefinite relaxation on SCS. Takes seconds to minutes.",
            sdp.solve,
            lambda s: 1 + 10 * (s.elements / 32) ** 2.4,
            kernels=("newton", "grid", "rounding"),
            iteration="Slice of SCS steps",
            max_elements=sdp.MAX_ELEMENTS,
            settings="sdp",
            slow=True,
            preview="sdp-lowrank",
        ),
        Method(
            "sdp-lowrank",
            "Low-rank SDP",
            "The paper's Algorithm 1, round for round, each solved in low rank. Follows a drag.",
            sdp_lowrank.solve,
            _low_rank_cost,
            kernels=("newton", "rounding"),
            iteration="Round",
            settings="sdp",
        ),
        Method(
            "certified",
            "Certified",
            "The best phases for each slot, with a proof of how little is left.",
            certified.solve,
            _certified_cost,
            iteration="Step",
        ),
        Method(
            "joint",
            "Joint",
            "Both slots designed together for the end-to-end rate.",
            joint.solve,
            lambda s: 2.5 * _certified_cost(s),
            couples_slots=True,
            iteration="Step",
        ),
        Method(
            "random",
            "Random",
            "Surfaces present, phases random.",
            random_phases.solve,
            lambda s: 3e-4 + 3e-7 * s.elements,
            kernels=(),
        ),
    )
}


def method_named(name: str) -> Method:
    """The method of that name, in any letter case."""
    key = str(name).strip().lower()
    if key not in METHODS:
        what = "a baseline that comes with every result" if key in BASELINES else "not a method"
        raise InputError(f"{quote(name)} is {what}; choose from {', '.join(METHODS)}")
    return METHODS[key]


def methods_tuned_by(key: str) -> list[Method]:
    """The methods that a setting belongs to; none if it is the network's."""
    return [method for method in METHODS.values() if method.settings == key.partition(".")[0]]
