"""What a study measures on each network."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.baselines import BASELINES, Rates
from risgui.model.errors import InputError, describe, quote
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.run import MethodRun

_OTHER_SCHEMES = {
    "bound": "Upper bound",
    "no-ris": "No RIS",
    "ris-only": "RIS only",
    "hd-relay": "One relay",
}
_CLOSED_FORM_SECONDS = 2e-4


def scheme_labels() -> dict[str, str]:
    """Every scheme's label, by name: the methods that are registered now, and the rest."""
    return {name: method.label for name, method in METHODS.items()} | _OTHER_SCHEMES


def scheme_names(names: str | Sequence[str]) -> tuple[str, ...]:
    """Valid scheme names, each once, from a sequence or from "a,b"."""
    given = names.split(",") if isinstance(names, str) else names
    wanted = tuple(dict.fromkeys(filter(None, (str(name).strip().lower() for name in given))))
    for name in wanted or ("",):
        if name not in scheme_labels():
            raise InputError(
                f"{quote(name)} is not a scheme; choose from {', '.join(scheme_labels())}"
            )
    return wanted


@dataclass(frozen=True)
class SchemeRates:
    """Each scheme's slot-1 rate and end-to-end rate, NaN where it has none."""

    schemes: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        return [name for name in self.schemes for _ in range(2)]

    @property
    def identity(self) -> list[str]:
        return ["rates", *self.schemes]

    @property
    def kernels(self) -> list[str]:
        return sorted({kernel for method in self._methods if method for kernel in method.kernels})

    def seconds(self, scenario: Scenario) -> float:
        return sum(m.seconds(scenario) if m else _CLOSED_FORM_SECONDS for m in self._methods)

    @property
    def _methods(self) -> list[Method | None]:
        """The method that does each scheme's work; None for a closed form."""
        return [METHODS.get("certified" if name == "bound" else name) for name in self.schemes]

    def __call__(self, network: Network, known: FloatArray) -> tuple[FloatArray, list[str]]:
        values, failures = known.reshape(-1, 2).copy(), []
        for row, scheme in enumerate(self.schemes):
            if np.isfinite(values[row]).any():
                continue
            try:
                rates = np.array([rate for rate in _rates(network, scheme) if rate is not None])
                if not np.isfinite(rates).all():
                    raise ArithmeticError("the rate is not a number")
                values[row, : rates.size] = rates
            except Exception as error:  # one bad draw must not cost a night's work
                failures.append(f"{scheme}: {describe(error)}")
        return values.ravel(), failures


def _rates(network: Network, scheme: str) -> Rates:
    if scheme in BASELINES:
        return BASELINES[scheme](network)
    if scheme != "bound":
        return MethodRun(network, scheme).complete().rates()
    share = network.fixed_share or MethodRun(network, "certified").complete().share
    proof = relax(network.true_slots(share)[0]).certificate
    if proof is None:
        raise ArithmeticError("no proof was found")
    return Rates(proof.bound, None)  # slot bounds do not bound the end-to-end rate


@dataclass(frozen=True)
class SwarmHistory:
    """The slot-1 rate of PSO's best particle so far, at each iteration."""

    iterations: int

    @property
    def columns(self) -> list[str]:
        return ["pso"] * (self.iterations + 1)

    @property
    def identity(self) -> list[str]:
        return ["pso history"]

    @property
    def kernels(self) -> list[str]:
        return list(METHODS["pso"].kernels)

    def seconds(self, scenario: Scenario) -> float:
        return METHODS["pso"].seconds(scenario)

    def __call__(self, network: Network, known: FloatArray) -> tuple[FloatArray, list[str]]:
        return MethodRun(network, "pso").complete().result(proved=False).slots[0].convergence, []
