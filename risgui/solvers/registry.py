"""The one registry of methods. Commands, sweeps and the window read it each time they use it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from risgui.model.errors import InputError, quote
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import BASELINES
from risgui.solvers.interface import Solver
from risgui.solvers.methods import certified, joint, pso, random_phases, sdp, sdp_lowrank, wideband
from risgui.solvers.methods.own import GivenPhases, OwnSolver
from risgui.solvers.methods.own.functions import FileFunction, GivenFunction
from risgui.solvers.methods.own.source_files import functions_in
from risgui.solvers.search.power_split import USUAL_SHARES_TRIED

DEFAULT_METHOD = "pso"
_OWN = re.compile(r"(.+\.(?:py|ipynb|m))(?::([\w.]*))?", re.IGNORECASE)
_NOT_PYTHON = {
    ".ipynb": "is a notebook; put the function in a .py file, or pass it to risgui.solve there",
    ".m": "is MATLAB code; save its phases in a .mat file, and score them with --phases",
}


@dataclass(frozen=True)
class Method:
    """A way to choose the phases."""

    name: str
    label: str
    summary: str
    solver: Solver
    cost: Callable[[Scenario], float]
    """Rough seconds for both slots on one core of a desktop, at one power split."""
    kernels: tuple[str, ...] = ("newton", "proof", "grid")
    """The compiled kernels that it may call."""
    iteration: str = "Iteration"
    """What one iteration is, for the convergence plot's axis."""
    max_elements: int | None = None
    couples_slots: bool = False
    """True if it maximises the end-to-end rate. A slot's rate may then be far from its bound."""
    for_band: bool = False
    """True if it maximises the rate over the band, where there is one."""
    settings: str | None = None
    """The name of the scenario's table that holds its settings."""
    slow: bool = False
    """True if it is too slow to try many power splits. `certified` then chooses the split."""
    preview: str | None = None
    """The name of a quick method for the same problem, which is shown instead during a drag."""
    kind: str = ""
    """A few words that say what it is. The window's list shows them after the label."""

    @property
    def digest(self) -> str | None:
        """A hash of the code of a user's method. It is None for a built-in method."""
        return getattr(self.solver, "digest", None)

    @property
    def is_own(self) -> bool:
        return isinstance(self.solver, OwnSolver | GivenPhases)

    @property
    def portable(self) -> "str | Method":
        """What to send to another process: a built-in method's name, or a user's whole record."""
        return self if self.is_own else self.name

    def seconds(self, scenario: Scenario) -> float:
        """Roughly how long a solve takes. It is used for planning, and is never reported."""
        if scenario.source_power_share != "best":
            return self.cost(scenario)
        splits_tried = 2 if self.slow else USUAL_SHARES_TRIED
        return splits_tried * self.cost(scenario)

    def check(self, elements: int) -> None:
        """Refuse a surface that is too large for this method."""
        if self.max_elements and elements > self.max_elements:
            raise InputError(
                f"{self.name} takes M up to {self.max_elements}, not {elements}; "
                "use the method certified or sdp-lowrank, which solve the same problem at any size"
            )


# The figures in the costs below are rough fits to measured times, in seconds.


def _low_rank_cost(scenario: Scenario) -> float:
    surface, elements = scenario.surface, scenario.elements
    is_ideal = not surface.phase_bits and surface.min_amplitude == 1
    draws = (1e-7 if is_ideal else 6e-7) * scenario.sdp.randomizations
    return 0.01 + (2e-4 + draws) * elements


def _wideband_cost(scenario: Scenario) -> float:
    search = 0.2 + (3e-3 if scenario.site else 7e-4) * scenario.elements
    return 2.5 * certified.cost(scenario) + (search if scenario.radio else 0)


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
            kind="particle swarm",
        ),
        Method(
            "sdp",
            "SDP",
            "The paper's Algorithm 1: semidefinite relaxation on SCS. Takes seconds to minutes.",
            sdp.solve,
            lambda s: 1 + 10 * (s.elements / 32) ** 2.4,
            kernels=("newton", "proof", "grid", "rounding"),
            iteration="Slice of SCS steps",
            max_elements=sdp.MAX_ELEMENTS,
            settings="sdp",
            slow=True,
            preview="sdp-lowrank",
            kind="semidefinite program",
        ),
        Method(
            "sdp-lowrank",
            "Low-rank SDP",
            "The paper's Algorithm 1, solved in low rank. It updates while you drag.",
            sdp_lowrank.solve,
            _low_rank_cost,
            kernels=("newton", "proof", "rounding"),
            iteration="Round",
            kind="a fast SDP",
            settings="sdp",
        ),
        Method(
            "certified",
            "Certified",
            "Newton's method for each slot, with a proof of how close it is to the optimum.",
            certified.solve,
            certified.cost,
            iteration="Step",
            kind="proved near best",
        ),
        Method(
            "joint",
            "Joint",
            "Both slots designed together for the end-to-end rate.",
            joint.solve,
            lambda s: 2.5 * certified.cost(s),
            couples_slots=True,
            iteration="Step",
            kind="both slots together",
        ),
        Method(
            "wideband",
            "Wideband",
            "Both slots designed for the rate over the whole band. It needs physical units.",
            wideband.solve,
            _wideband_cost,
            couples_slots=True,
            for_band=True,
            iteration="Stage",
            preview="certified",
            kind="for the whole band",
        ),
        Method(
            "random",
            "Random",
            "The surfaces reflect with random phases, and nothing is optimised.",
            random_phases.solve,
            lambda s: 3e-4 + 3e-7 * s.elements,
            kernels=(),
            kind="no optimisation",
        ),
    )
}


MethodSpec: TypeAlias = str | Method | Callable[..., object]
"""A built-in name, "FILE.py:FUNCTION", a user's function, or what `method_named` made of one."""


def own_method(code: FileFunction | GivenFunction) -> Method:
    """A user's function as a method. It is never registered, so no scenario can name it."""
    if code.name.lower() in {*METHODS, *BASELINES, "bound"}:
        raise InputError(f"{code.name} is the name of a built-in scheme; rename the function")
    solver = OwnSolver(code, code.name)
    return Method(code.name, code.name, "Your own method.", solver, _unknown_cost, ())


def told_apart(methods: Sequence[Method]) -> list[Method]:
    """The same methods, with longer names for functions of one name from different files.

    The name becomes "v1/method.py:design", with as much of the path as tells the files apart.
    """
    codes = [getattr(method.solver, "code", None) for method in methods]
    files = [code for code in codes if isinstance(code, FileFunction)]
    renamed = list(methods)
    for index, code in enumerate(codes):
        if not isinstance(code, FileFunction):
            continue
        paths = {other.path for other in files if other.name == code.name}
        if len(paths) > 1:
            depth = 1
            while len({path.parts[-depth:] for path in paths}) < len(paths):
                depth += 1
            name = f"{Path(*code.path.parts[-depth:]).as_posix()}:{code.name}"
            solver = OwnSolver(code, name)
            renamed[index] = replace(methods[index], name=name, label=name, solver=solver)
    return renamed


def given_method(phases: GivenPhases) -> Method:
    """Phases made elsewhere, as a method."""
    return Method("phases", phases.name, "Phases made elsewhere.", phases, _unknown_cost, ())


def _unknown_cost(scenario: Scenario) -> float:
    return 0.05


def is_own(spec: object) -> bool:
    """Whether this names a user's method, rightly or not."""
    return not isinstance(spec, str) or bool(_OWN.fullmatch(spec.strip()))


def method_named(name: MethodSpec) -> Method:
    """The method of that name, in any letter case; or a user's."""
    if isinstance(name, Method):
        return name
    if callable(name):
        return own_method(GivenFunction(name))
    if found := _OWN.fullmatch(str(name).strip()):
        path = Path(found[1]).expanduser()
        if cause := _NOT_PYTHON.get(path.suffix.lower()):
            raise InputError(f"{path} {cause}")
        if not found[2]:
            names = " or ".join(f"{path}:{each}" for each in functions_in(path))
            raise InputError(f"name a function too: {names or f'{path}:FUNCTION'}")
        return own_method(FileFunction.read(path, found[2]))
    key = str(name).strip().lower()
    if key not in METHODS:
        what = "not a method"
        if key in BASELINES and BASELINES[key].kernels:
            what = "a baseline that you can name in sweep --schemes or compare --methods"
        elif key in BASELINES:
            what = "a baseline that comes with every result"
        raise InputError(
            f"{quote(name)} is {what}; choose from {', '.join(METHODS)}, or FILE.py:FUNCTION"
        )
    return METHODS[key]


def methods_tuned_by(key: str) -> list[Method]:
    """The methods that a setting belongs to; none if it is the network's."""
    return [method for method in METHODS.values() if method.settings == key.partition(".")[0]]
