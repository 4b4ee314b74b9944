"""Break-even: how good would a rival have to be to match this network?

One rival is the same relays without the surfaces, which cancel the IRI themselves. The other is a
full-duplex relay. Each is tried on the network's own draws, and its setting is found by bisection.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from risgui.model.channel.sources import ChannelSource
from risgui.model.metrics import Metric, Rates
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers import full_duplex
from risgui.solvers.baselines import BASELINES, outcome_of

USUAL_TRIALS = 14
"""About how many values one search tries."""
PLOTTED_DB = tuple(range(-20, 61, 5))
"""The values that a plot shows. Outside them, the rates hardly change or are near 0."""
_STEP_DB = 20.0
"""The search takes steps of this size until it has passed the break-even."""
_RESOLUTION_DB = 0.02
"""Well below the 0.1 dB that a sentence shows."""
_ROUNDING = 1e-9
"""A rival that is behind by less than this fraction has matched the network."""


class Rival(NamedTuple):
    """A baseline with the setting, in dB, that makes it better or worse."""

    scheme: str
    key: str
    best: float
    worst: float


CANCELLING = Rival("surfaces-off", "iri_cancellation_db", best=math.inf, worst=0.0)
FULL_DUPLEX = Rival("fd-relay", "fd_self_interference_db", best=-math.inf, worst=200.0)
RIVALS = CANCELLING, FULL_DUPLEX


class Verdict(Enum):
    """Which values of a rival's setting match the network. The value is the word in the JSON."""

    NONE = "none"
    SOME = "some"
    ANY = "any"


@dataclass(frozen=True)
class Answer:
    rival: Rival
    unit: str
    """That of the metric that was matched."""
    verdict: Verdict
    db: float | None
    """The worst value of the setting that still matches. It is None unless the verdict is SOME."""
    tried: dict[float, float]
    """The rival's mean metric at each value of the setting that was tried."""

    @property
    def sentence(self) -> str:
        """The answer for the user. Its dB are rounded towards the side that matches."""
        if self.verdict is Verdict.NONE:
            reached = f"{self.tried[self.rival.best]:.3g} {self.unit}"
            if self.rival == CANCELLING:
                return f"None would do: even with all of the IRI cancelled, they reach {reached}."
            return f"None would do: even without any echo, it reaches {reached}."
        if self.db is None and self.rival == CANCELLING:
            reached = f"{self.tried[self.rival.worst]:.3g} {self.unit}"
            return f"Any would do: even without cancelling, they reach {reached}."
        if self.db is None:
            return "Any would do, since this network carries almost nothing."
        if self.rival == CANCELLING:
            return f"They would need to cancel {math.ceil(10 * self.db) / 10:.1f} dB of the IRI."
        db = math.floor(10 * self.db) / 10
        if db < 0:
            return f"Its echo would have to be at least {-db:.1f} dB under the noise."
        return f"Its echo could be up to {db:.1f} dB over the noise."

    def as_dict(self) -> dict[str, Any]:
        return {
            "scheme": self.rival.scheme,
            "would_do": self.verdict.value,
            "break_even_db": self.db,
            "at_best": self.tried[self.rival.best],
        }


QUESTIONS = {
    CANCELLING: "How much cancellation would the relays need to match it without the surfaces?",
    FULL_DUPLEX: "How small an echo would a full-duplex relay need to match it?",
}


class BreakEvenSearch:
    """The search for one rival, on the mean of a metric over some draws. Its methods pause."""

    def __init__(
        self,
        rival: Rival,
        scenario: Scenario,
        source: ChannelSource,
        draws: Sequence[int],
        metric: Metric,
    ) -> None:
        self._rival, self._scenario, self._source = rival, scenario, source
        self._draws, self._metric = draws, metric
        self._tried: dict[float, float] = {}

    def trying_for_plot(self) -> Generator[None, None, None]:
        """Try those of `PLOTTED_DB` that the setting can take, so that the answer has them."""
        lowest, highest = sorted((self._rival.best, self._rival.worst))
        for db in PLOTTED_DB:
            if lowest <= db <= highest:
                yield from self._mean_at(float(db))

    def matching(self, target: float) -> Generator[None, None, Answer]:
        """Returns which values of the setting reach `target`.

        The rival is taken to gain from a better setting. With coarse phases or estimation error it
        may not at every step; the answer then matches, but a worse value might match too.
        """
        rival, target = self._rival, target * (1 - _ROUNDING)
        if (yield from self._mean_at(rival.best)) < target:
            return self._answer(Verdict.NONE)
        if (yield from self._mean_at(rival.worst)) >= target:
            return self._answer(Verdict.ANY)
        enough, too_little, db = rival.best, rival.worst, 0.0
        while abs(enough - too_little) > _RESOLUTION_DB:
            if (yield from self._mean_at(db)) >= target:
                enough = db
            else:
                too_little = db
            if math.isinf(enough):
                db = too_little + math.copysign(_STEP_DB, enough)
            else:  # the middle, unless that is further than one step
                db = enough + max(-_STEP_DB, min((too_little - enough) / 2, _STEP_DB))
        return self._answer(Verdict.SOME, enough)

    def _answer(self, verdict: Verdict, db: float | None = None) -> Answer:
        return Answer(self._rival, self._metric.unit, verdict, db, self._tried)

    def _mean_at(self, db: float) -> Generator[None, None, float]:
        if db not in self._tried:
            scenario, total = self._scenario.replace({self._rival.key: db}), 0.0
            for draw in self._draws:
                network = Network(scenario, self._source, draw)
                rates = yield from self._solving(network)
                total += self._metric.of(outcome_of(self._rival.scheme, network, rates)) or 0.0
            self._tried[db] = total / len(self._draws)
        return self._tried[db]

    def _solving(self, network: Network) -> Generator[None, None, Rates]:
        if self._rival == FULL_DUPLEX:
            return (yield from full_duplex.solving(network))
        yield
        return BASELINES[self._rival.scheme].rates(network)
