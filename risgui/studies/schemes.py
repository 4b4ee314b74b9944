"""What a study measures on each network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.baselines import BASELINES, OTHER_IRI, has_other_iri
from risgui.model.errors import InputError, describe, quote
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.proofs.end_to_end import staircase
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import METHODS, Method, MethodSpec, is_own, method_named
from risgui.solvers.run import NO_BAND, MethodRun

END_TO_END_BOUND = "end-to-end-bound"
BOUNDS = ("bound", END_TO_END_BOUND)
_OTHER_SCHEMES = {
    "bound": "Upper bound",
    "no-ris": "No RIS",
    "ris-only": "RIS only",
    "hd-relay": "One relay",
    "surfaces-off": "Surfaces off",
    "direct": "S to D alone",
    END_TO_END_BOUND: "End-to-end bound",
}
_CLOSED_FORM_SECONDS = 2e-4
_END_TO_END_COST = 6
"""Against `certified` on both slots."""


def scheme_labels() -> dict[str, str]:
    """Every scheme's label, by name: the methods that are registered now, and the rest."""
    return {name: method.label for name, method in METHODS.items()} | _OTHER_SCHEMES


def scheme_notices(schemes: Sequence[str], network: Network) -> list[str]:
    """Where a method cannot do what its name says."""
    return [NO_BAND] * ("wideband" in schemes and network.band is None)


def scheme_captions(schemes: Sequence[str], network: Network) -> list[str]:
    """What has to be said wherever these schemes are shown, though nothing is amiss."""
    return [OTHER_IRI] * ("no-ris" in schemes and has_other_iri(network))


def label_of(scheme: str) -> str:
    """A user's method is its own label."""
    return scheme_labels().get(scheme, scheme)


@dataclass(frozen=True)
class SchemeRates:
    """Each scheme's slot-1 rate, end-to-end rate and perhaps band rate, NaN where it has none."""

    schemes: tuple[str, ...]
    own: tuple[Method, ...] = ()
    """The user's methods among them."""
    with_band: bool = False
    kind: ClassVar[str] = "rates"

    @classmethod
    def of(cls, specs: MethodSpec | Sequence[MethodSpec]) -> Self:
        """From a sequence, or from "a,b"; each scheme once."""
        given = (
            specs.split(",")
            if isinstance(specs, str)
            else specs
            if isinstance(specs, Iterable)
            else [specs]
        )
        names, own = [], dict[str, Method]()
        for spec in (spec for spec in given if not isinstance(spec, str) or spec.strip()):
            if is_own(spec) and (method := method_named(spec)).is_own:
                if own.setdefault(method.name, method) != method:
                    raise InputError(f"two methods are called {method.name}; rename one")
                names.append(method.name)
            else:
                names.append(spec.name if isinstance(spec, Method) else str(spec).strip().lower())
        for name in names or [""]:
            if name not in scheme_labels() and name not in own:
                known = ", ".join(scheme_labels())
                raise InputError(
                    f"{quote(name)} is not a scheme; choose from {known}, or FILE.py:FUNCTION"
                )
        return cls(tuple(dict.fromkeys(names)), tuple(own.values()))

    @property
    def columns(self) -> list[str]:
        return [name for name in self.schemes for _ in range(2 + self.with_band)]

    @cached_property
    def identity(self) -> list[str]:
        kind = f"{self.kind} and band" if self.with_band else self.kind
        return [kind, *self.schemes, *(str(method.digest) for method in self.own)]

    @property
    def kernels(self) -> list[str]:
        workers = filter(None, map(self._worker, self.schemes))
        return sorted({kernel for method in workers for kernel in method.kernels})

    @property
    def runs_own_code(self) -> bool:
        return bool(self.own)

    def method(self, scheme: str) -> Method | None:
        """None for a baseline or a bound."""
        return next((each for each in self.own if each.name == scheme), METHODS.get(scheme))

    def seconds(self, scenario: Scenario) -> float:
        return sum(
            method.seconds(scenario) * (_END_TO_END_COST if name == END_TO_END_BOUND else 1)
            if (method := self._worker(name))
            else _CLOSED_FORM_SECONDS
            for name in self.schemes
        )

    def __call__(self, network: Network, known: FloatArray) -> tuple[FloatArray, list[str]]:
        values, failures = known.reshape(len(self.schemes), -1).copy(), []
        for row, scheme in enumerate(self.schemes):
            is_known = np.isfinite(values[row])
            if is_known[-1] if self.with_band and scheme not in BOUNDS else is_known.any():
                continue
            try:
                values[row] = np.where(is_known, values[row], self._measure(network, scheme))
            except Exception as error:  # one bad draw must not cost a night's work
                cause = str(error) if isinstance(error, InputError) else describe(error)
                failures.append(f"{scheme}: {cause.removeprefix(f'{scheme}: ')}")
        return values.ravel(), failures

    def _measure(self, network: Network, scheme: str) -> FloatArray:
        if method := self.method(scheme):
            rates: Sequence[float | None] = MethodRun(network, method).complete().rates()
        else:
            rates = BASELINES[scheme](network) if scheme in BASELINES else _bounds(network, scheme)
        if not np.isfinite([rate for rate in rates if rate is not None]).all():
            raise ArithmeticError("the rate is not a number")
        return np.array([*rates, None][: 2 + self.with_band], np.float64)

    def _worker(self, scheme: str) -> Method | None:
        """The method that does about a scheme's work; None for a closed form."""
        return self.method("certified" if scheme in BOUNDS else scheme)


def _bounds(network: Network, scheme: str) -> tuple[float | None, float | None]:
    """A slot's bound does not limit the end-to-end rate, nor the other way round."""
    is_whole = scheme == END_TO_END_BOUND
    guide = "joint" if is_whole else "certified"
    slots = network.true_slots(network.fixed_share or MethodRun(network, guide).complete().share)
    proof = staircase(slots) if is_whole else relax(slots[0]).certificate
    if proof is None or proof.bound is None:
        raise ArithmeticError("no proof was found")
    return (None, proof.bound) if is_whole else (proof.bound, None)


@dataclass(frozen=True)
class SwarmHistory:
    """The slot-1 rate of PSO's best particle so far, at each iteration."""

    iterations: int
    runs_own_code = False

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
