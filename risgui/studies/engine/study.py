"""A study is a list of cells, one for each point and draw, that can be solved in any order."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import takewhile
from typing import Any, NamedTuple, Protocol

import numpy as np

from risgui.files.checkpoint import Part
from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import ChannelSource
from risgui.model.errors import InputError, describe, quote
from risgui.model.network import Network
from risgui.model.settings.scenario import PARAMETERS, Scenario
from risgui.solvers import revision
from risgui.sources import source_for

MAX_POINTS = 10_000
MAX_NUMBERS = 10_000_000
"""A sweep keeps two numbers for each solve."""
_FIRST_BATCH_SECONDS, _BATCH_SECONDS = 0.03, 0.3
_LONGEST_BATCH = 2000


class Measure(Protocol):
    """Turns a network into a fixed number of values. It is pickled for the workers."""

    @property
    def identity(self) -> list[str]:
        """What is measured, as stored checkpoints know it."""

    @property
    def runs_own_code(self) -> bool:
        """Whether it calls a user's method, which may hang or crash."""

    @property
    def kernels(self) -> list[str]:
        """The compiled kernels that it may call."""

    def seconds(self, scenario: Scenario) -> float:
        """Roughly how long one network takes."""

    @property
    def columns(self) -> list[str]:
        """The scheme that each value comes from."""

    def __call__(self, network: Network, known: FloatArray) -> tuple[FloatArray, list[str]]:
        """The values, and the cause of each part that failed. Those `known` need no solving."""


class EarlierForm(NamedTuple):
    """How an earlier revision stored a study, and what of that still holds."""

    fingerprint: str
    width: int
    theirs: list[int]
    ours: list[int]
    """The columns that `theirs` are today."""
    is_refined: bool
    """Whether today's search might end elsewhere than theirs did."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive cells, with all that a worker needs to solve them."""

    start: int
    scenario: Scenario
    measure: Measure
    cells: Sequence[tuple[Mapping[str, Any], int, ChannelSource]]
    known: FloatArray
    """(cells, width), NaN where there is no value yet."""

    def solve(self) -> Part:
        """Each cell's numbers depend on that cell alone, so any batching gives the same."""
        numbers, failures = self.known.copy(), []
        for row, (changes, draw, source) in enumerate(self.cells):
            try:
                network = Network(self.scenario.replace(changes), source, draw)
                numbers[row], causes = self.measure(network, self.known[row])
            except Exception as error:
                causes = [describe(error)]
            failures += [(self.start + row, cause) for cause in causes]
        return Part(self.start, numbers, failures)


@dataclass(frozen=True, eq=False)
class Study:
    """A measure, at each point's changes to a scenario, over the same draws."""

    scenario: Scenario
    points: Sequence[Mapping[str, Any]]
    draws: int
    measure: Measure
    channels: Channels | None = None
    stages: tuple[int, ...] = (0,)
    """The points at which stages begin. A stage's points sharpen together, a draw at a time."""
    forerunner: Measure | None = None
    """What the same study measured in an earlier release, where that was less."""
    own_source: ChannelSource | None = None
    """In place of the one that the scenario and the channels have."""
    _prepared: dict[int, ChannelSource] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.draws, int | np.integer) or self.draws < 1:
            raise InputError(f"draws must be a whole number from 1; got {quote(self.draws)}")
        if self.channels and self.draws > self.channels.draws:
            raise InputError(
                f"{self.channels.name} has {self.channels.draws} draw(s), not {self.draws}; "
                "ask for that many at most"
            )
        if self.cells * self.width > MAX_NUMBERS:
            most = MAX_NUMBERS // (len(self.points) * self.width)
            raise InputError(
                f"this study is too large: with its {len(self.points)} point(s) it can have "
                f"{most} draws at most; use fewer draws, points or schemes"
            )

    @cached_property
    def source(self) -> ChannelSource:
        return self.own_source or source_for(self.scenario, self.channels)

    @cached_property
    def _is_slow(self) -> bool:
        return self.source.outline(self.scenario) is not self.source

    def is_prepared(self, point: int) -> bool:
        """Whether the source has done its slow work for a point, if it has any."""
        return point in self._prepared or not self._is_slow

    def preparing(self, point: int) -> Iterator[None]:
        """Have it do that, here and once, so that no worker has to."""
        if not self.is_prepared(point):
            scenario = self.scenario.replace(self.points[point])
            self._prepared[point] = yield from self.source.preparing(scenario)

    def source_at(self, point: int, draw: int) -> ChannelSource:
        """What a cell needs of the source; only its outline until the point is prepared."""
        source, elements = (
            self._prepared.get(point, self.source),
            self.points[point].get("elements"),
        )
        if not self.is_prepared(point):
            source = source.outline(self.scenario.replace(self.points[point]))
        return source.only(draw).with_elements(elements) if elements else source.only(draw)

    @property
    def width(self) -> int:
        return len(self.measure.columns)

    @property
    def cells(self) -> int:
        """How many networks are solved."""
        return len(self.points) * int(self.draws)

    def locate(self, cells: Any) -> tuple[Any, Any]:
        """The point and draw of a cell, or of each of an array of cells."""
        edges = np.array([*self.stages, len(self.points)])
        stage = np.searchsorted(edges * self.draws, cells, side="right") - 1
        draw, offset = divmod(cells - edges[stage] * self.draws, np.diff(edges)[stage])
        return edges[stage] + offset, draw

    @cached_property
    def point_seconds(self) -> FloatArray:
        """Roughly how long one draw of each point takes. Positions make no difference to that."""

        @cache
        def seconds(changes: tuple[tuple[str, Any], ...]) -> float:
            scenario = self.scenario.replace(dict(changes))
            return self.measure.seconds(scenario) + self.source.drawing_seconds(scenario)

        kept = (
            tuple(i for i in p.items() if not i[0].startswith("positions.")) for p in self.points
        )
        return np.array([seconds(changes) for changes in kept])

    def seconds(self, finished: IntArray | int = 0, cores: int = 1) -> float:
        """Roughly how long it takes, with so many draws of each point already `finished`."""
        left = np.broadcast_to(self.draws - finished, len(self.points))
        solving = float((self.point_seconds * left).sum()) / min(max(cores, 1), self.cells)
        if not self._is_slow:
            return solving
        waiting = sum(point not in self._prepared for point in np.flatnonzero(left).tolist())
        return solving + self._preparing_seconds * waiting / len(self.points)

    @cached_property
    def _preparing_seconds(self) -> float:
        return self.source.preparing_seconds(map(self.scenario.replace, self.points))

    def batches(self, done: BoolArray, numbers: FloatArray) -> Iterator[Batch | None]:
        """The cells not yet `done`, in order, and None for a pause while the source prepares.

        Early batches are short, so results show at once.
        """
        start, target = 0, _FIRST_BATCH_SECONDS
        while start < self.cells:
            ahead = done[start : start + _LONGEST_BATCH]
            if ahead[0]:
                start += int(ahead.argmin()) or ahead.size
                continue
            points, draws = self.locate(start + np.arange(ahead.argmax() or ahead.size))
            count = 1 + int(np.searchsorted(self.point_seconds[points].cumsum(), target))
            yield from self.preparing(int(points[0]))
            count = len(list(takewhile(self.is_prepared, points[:count].tolist())))
            cells = [
                (self.points[point], draw, self.source_at(point, draw))
                for point, draw in zip(points[:count].tolist(), draws[:count].tolist(), strict=True)
            ]
            yield Batch(
                start, self.scenario, self.measure, cells, numbers[points[:count], draws[:count]]
            )
            start, target = start + len(cells), min(1.1 * target, _BATCH_SECONDS)

    def fingerprint(self) -> str:
        """Names all that the cells' numbers depend on, our own revision included."""
        return self._fingerprint(self.measure, revision.last_change(self.measure.columns))

    def earlier_forms(self) -> list[EarlierForm]:
        """Oldest first."""
        forms, now = {}, self.measure.columns
        for measure in filter(None, (self.forerunner, self.measure)):
            then = measure.columns
            for number in sorted({revision.last_change(then, each) for each in revision.CHANGES}):
                theirs = [i for i, name in enumerate(then) if revision.still_holds(name, number)]
                is_refined = revision.last_change(then[i] for i in theirs) > number
                ours = [now.index(then[i]) + i - then.index(then[i]) for i in theirs]
                key = self._fingerprint(measure, number)
                forms[key] = EarlierForm(key, len(then), theirs, ours, is_refined)
        return list(forms.values())[:-1]  # the last is today's

    def _fingerprint(self, measure: Measure, number: int) -> str:
        """Settings at their default are left out, so that a new one keeps old checkpoints valid."""
        default = Scenario()
        changed = {k: v for k in PARAMETERS if (v := self.scenario.get(k)) != default.get(k)}
        facts = [
            changed,
            self.scenario.radio is not None,
            list(self.points),
            measure.identity,
            [*self.stages, int(self.draws)] if self.stages[1:] else None,
            *([number] if number > 1 else []),
            *self.source.identity(self.scenario),
        ]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        for gains in self.channels.gains.values() if self.channels else ():
            digest.update(str(gains.shape).encode())
            digest.update(np.ascontiguousarray(gains, "<c16").data)
        return digest.hexdigest()
