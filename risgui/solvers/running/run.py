"""Running a method on a network, either step by step or to its end."""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property, partial

from risgui.model.channel.channels import Channels
from risgui.model.metrics import Rates
from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import baselines_for
from risgui.solvers.interface import Solver
from risgui.solvers.kernels import compiler
from risgui.solvers.methods import certified, joint
from risgui.solvers.proofs import relaxation
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import DEFAULT_METHOD, MethodSpec, method_named
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.running.recording import FixedSplitRun
from risgui.solvers.search.power_split import best_share
from risgui.sources import source_for

NO_BAND = "wideband needs physical units and known delays; without them it does what joint does."


class MethodRun:
    """One method's run on one network.

    Iterate `steps` to work, and stop iterating to cancel. `result` can be read at any time.
    """

    def __init__(self, network: Network, method: MethodSpec | None) -> None:
        self.network = network
        self.method = method_named(
            (network.scenario.method or DEFAULT_METHOD) if method is None else method
        )
        self.method.check(network.scenario.elements)
        self.finished = False
        self._best = self._attempt(network.fixed_share or EQUAL_SHARE)

    def steps(self) -> Iterator[None]:
        """Work, pausing every few milliseconds where the method allows it."""
        yield from self._best.steps()
        if self.network.fixed_share is None:
            shares, for_band = [EQUAL_SHARE], self.method.for_band
            for solver, over_band in self._solvers_that_propose_a_split():
                share = yield from best_share(partial(self._expected_rate, solver, over_band))
                if share not in shares:
                    shares.append(share)
                    other = self._attempt(share)
                    yield from other.steps()
                    self._best = max(self._best, other, key=lambda run: run.expected(for_band))
        self.finished = True

    def complete(self) -> "MethodRun":
        """Work to the end."""
        for _ in self.steps():
            pass
        return self

    @property
    def kernels(self) -> list[str]:
        """The compiled kernels that the method and the bounds may call."""
        return list(dict.fromkeys([*self.method.kernels, *relaxation.KERNELS]))

    @property
    def answered(self) -> bool:
        """Whether there is a result yet."""
        return self._best.answered

    @property
    def progress(self) -> float | None:
        """From 0 to 1, where the method can tell."""
        parts = [
            recorder.progress for recorder in self._best.recorders if recorder.progress is not None
        ]
        known = parts and self.network.fixed_share is not None
        return sum(parts) / len(self._best.recorders) if known else None

    @property
    def share(self) -> float:
        """The source's share of the power in the answer so far."""
        return self._best.share

    @property
    def notices_on_own_method(self) -> list[str]:
        """What the user should know about the answers of their own method."""
        notices = (recorder.notice for recorder in self._best.recorders if recorder.notice)
        return list(dict.fromkeys(notices)) if self.method.is_own else []

    def rates(self) -> Rates:
        """The rates on the true channels. This is quicker than `result`, which has bounds too."""
        slots, band = self.network.true_slots(self.share), self.network.band
        phases = [recorder.phases for recorder in self._best.recorders]
        rates = Rates.of([paths.sinr(each) for paths, each in zip(slots, phases, strict=True)])
        return rates._replace(band=band.rate(slots, phases)) if band else rates

    def result(self, proved: bool = True) -> Result:
        """The answer so far. If `proved` is False, it has no bounds and needs no kernel."""
        network, recorders = self.network, self._best.recorders
        true, known = network.true_slots(self.share), network.known_slots(self.share)
        slots = tuple(
            SlotResult(
                index=index,
                phases=recorder.phases,
                paths=true[index],
                known=known[index],
                certificate=relax(true[index]).certificate if proved else None,
                history=recorder.history(true[index]),
                rounded=recorder.rounded,
                details=recorder.details,
            )
            for index, recorder in enumerate(recorders)
        )
        notices = self._notices + self.notices_on_own_method
        if not self.method.is_own:
            numbered = enumerate(recorders, 1)
            notices += [f"Slot {number}: {each.notice}" for number, each in numbered if each.notice]
        return Result(
            method=self.method.name,
            network=network,
            source_power_share=self.share,
            slots=slots,
            baselines={name: rates.headline for name, rates in self._baselines.items()},
            band_baselines={
                name: rates.band
                for name, rates in self._baselines.items()
                if rates.band is not None
            },
            notices=tuple(notices),
            finished=self.finished,
            is_coupled=self.method.couples_slots and len(slots) > 1,
            for_band=self.method.for_band and network.band is not None,
            proved=proved,
            label=self.method.label,
            step=self.method.iteration,
        )

    def _solvers_that_propose_a_split(self) -> Iterator[tuple[Solver, bool]]:
        """Each solver whose best power split is tried, and whether it judges that over the band.

        A slow method cannot search for itself, so it takes the split of `certified`. A method that
        improves on another also tries that one's split, so that it never ends below it.
        """
        method = self.method
        if not method.slow:
            yield method.solver, method.for_band
        if method.for_band:
            yield joint.solve, False
        if method.slow or method.couples_slots:
            yield certified.solve, False

    def _expected_rate(
        self, solver: Solver, over_band: bool, share: float
    ) -> Generator[None, None, float]:
        attempt = FixedSplitRun(self.network, solver, share)
        yield from attempt.steps()
        return attempt.expected(over_band)

    def _attempt(self, share: float) -> FixedSplitRun:
        return FixedSplitRun(self.network, self.method.solver, share)

    @cached_property
    def _notices(self) -> list[str]:
        if self.method.for_band and self.network.band is None:
            return [*self.network.notices(), NO_BAND]
        return self.network.notices()

    @cached_property
    def _baselines(self) -> dict[str, Rates]:
        rates = {each.name: each.rates(self.network) for each in baselines_for(self.network)}
        return rates | {"random": MethodRun(self.network, "random").complete().rates()}


def solve(
    scenario: Scenario | None = None,
    method: str | Callable[..., object] | None = None,
    *,
    channels: Channels | None = None,
    draw: int = 0,
) -> Result:
    """Choose the phases of both slots for one fading draw.

    With a1, a2 the rates into the relays and d1, d2 the rates into D in slots 1 and 2, the network
    carries (min(a1, d2) + min(a2, d1)) / 2. The model and the first two methods are those of
    Abdullah et al., "Successive Decode-and-Forward Relaying with Reconfigurable Intelligent
    Surfaces", arXiv:2109.05316.

    Args:
        scenario: The network and the solvers' settings. The default is the paper's.
        method: How to choose the phases: by default the scenario's, or else "pso".

            - "pso": the paper's Algorithm 2, a particle swarm.
            - "sdp": its Algorithm 1 on cvxpy and SCS. Takes seconds, and M up to 128.
            - "sdp-lowrank": the same algorithm with its rounds solved in low rank; any M.
            - "certified": the best phases that we can find for each slot.
            - "joint": both slots together, for the end-to-end rate.
            - "wideband": both slots for the rate over the band, with physical units.
            - "random": uniform phases.
            - Your own function design(slot, rng), or "FILE.py:FUNCTION". It returns one slot's 2M
              phases in radians, or yields ever better ones. `slot.q` is (4, 2M + 1): signal and
              interference at the relay, then at D. `slot.rate(phases)` and `slot.sinr(phases)`
              score any batch of candidates, and `slot.phase_bits` gives the grid.
              `slot.link(a, b)` gives the separate links.
        channels: Gains to use in place of the scenario's own. M then comes from them, and the
            positions and the path loss play no part.
        draw: Which fading draw, counted from 0. The same seed and draw give the same result.

    Returns:
        A `Result`: `rate` is the end-to-end rate in bit/s/Hz and `bound` a proved limit on it.
        Each of its `slots` has its `phases`, `rate` and `bound`. Read its `notices`.

    Raises:
        InputError: The method or the draw does not exist, M is too large for the method, or your
            own method raised an error or gave phases that the surfaces cannot take.

    Examples:
        >>> result = solve(Scenario(seed=1), "certified")
        >>> round(result.rate, 2), round(result.baselines["no-ris"], 2)
        (6.0, 0.01)
    """
    scenario = scenario or Scenario()
    network = Network(scenario, source_for(scenario, channels), draw)
    run = MethodRun(network, method)
    compiler.start(run.kernels)  # any that are missing are then compiled in parallel
    return run.complete().result()
