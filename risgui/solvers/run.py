"""Running a method on a network: step by step for the window, or to the end for everyone else."""

import math
from collections.abc import Iterator
from functools import cached_property

from risgui.model.baselines import BASELINES, Rates
from risgui.model.channels import Channels
from risgui.model.network import EQUAL_SHARE, Network
from risgui.model.scenario import Scenario
from risgui.solvers import certified
from risgui.solvers.bound import relax
from risgui.solvers.methods import method_named
from risgui.solvers.power_split import best_share
from risgui.solvers.result import Result, SlotResult
from risgui.solvers.sdp import CONVERGED
from risgui.solvers.tracks import Attempt


class Run:
    """Iterate `steps` to make progress, stop iterating to cancel, and ask for `result` any time."""

    def __init__(self, network: Network, method: str) -> None:
        self.network, self.method = network, method_named(method)
        self.method.check(network.scenario.elements)
        self.finished = False
        self._shown = self._attempt(network.fixed_share or EQUAL_SHARE)

    def steps(self) -> Iterator[None]:
        """Work, pausing every few milliseconds where the method allows it."""
        yield from self._shown.steps()
        if self.network.fixed_share is None:
            # A slow method borrows certified's split; one that promises to beat it tries it too.
            method, shares = self.method, [EQUAL_SHARE]
            guides = [] if method.slow else [method.solver]
            for guide in guides + [certified.solve] * (method.slow or method.couples_slots):
                if (share := (yield from best_share(self.network, guide))) not in shares:
                    shares.append(share)
                    rival = self._attempt(share)
                    yield from rival.steps()
                    self._shown = max(self._shown, rival, key=lambda each: each.expected_rate)
        self.finished = True

    def complete(self) -> "Run":
        """Work to the end."""
        for _ in self.steps():
            pass
        return self

    @property
    def answered(self) -> bool:
        """Whether there is a result yet."""
        return self._shown.answered

    @property
    def progress(self) -> float | None:
        """From 0 to 1, where the method can tell."""
        parts = [track.progress for track in self._shown.tracks if track.progress is not None]
        known = parts and self.network.fixed_share is not None
        return sum(parts) / len(self._shown.tracks) if known else None

    @property
    def share(self) -> float:
        """The source's share of the power in the answer so far."""
        return self._shown.share

    def rates(self) -> Rates:
        """Just the rates on the true channels, without the cost of bounds and baselines."""
        pairs = zip(self.network.true_slots(self.share), self._shown.tracks, strict=True)
        return Rates.of([paths.sinr(track.frames[-1]) for paths, track in pairs])

    def result(self) -> Result:
        """The answer so far."""
        network, tracks = self.network, self._shown.tracks
        true, known = network.true_slots(self.share), network.known_slots(self.share)
        slots = tuple(
            SlotResult(
                index=index,
                phases=track.frames[-1],
                paths=true[index],
                known=known[index],
                certificate=relax(true[index]).certificate,
                trace=track.trace(true[index]),
                rounded=track.rounded,
                details=track.details,
            )
            for index, track in enumerate(tracks)
        )
        notices = list(self._notices)
        for slot in slots if self.finished else ():
            if (status := slot.details.get("status", CONVERGED)) != CONVERGED:
                notices.append(f"Slot {slot.index + 1}: Algorithm 1 has {status}.")
        return Result(
            method=self.method.name,
            network=network,
            source_power_share=self.share,
            slots=slots,
            baselines=self._baselines,
            notices=tuple(notices),
            finished=self.finished,
        )

    def _attempt(self, share: float) -> Attempt:
        return Attempt(self.network, self.method.solver, share)

    @cached_property
    def _notices(self) -> list[str]:
        return self.network.notices()

    @cached_property
    def _baselines(self) -> dict[str, float]:
        rates = {name: baseline(self.network).headline for name, baseline in BASELINES.items()}
        rates["random"] = Run(self.network, "random").complete().rates().headline
        return {name: rate for name, rate in rates.items() if not math.isnan(rate)}


def solve(
    scenario: Scenario | None = None,
    method: str = "pso",
    *,
    channels: Channels | None = None,
    draw: int = 0,
) -> Result:
    """Choose the phases of both slots for one fading draw, counted from 0.

    With `channels`, M comes from them and the positions play no part.

    >>> result = solve(Scenario(), "certified")
    >>> round(result.rate, 2), round(result.baselines["no-ris"], 2)
    (6.0, 0.01)
    """
    return Run(Network(scenario or Scenario(), channels, draw), method).complete().result()
