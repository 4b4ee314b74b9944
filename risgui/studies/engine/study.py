"""A study: a list of cells that can be solved in any order.

A point is one set of changes to the scenario, such as one SNR of a sweep. A cell is one point with
one fading draw, so it is one network. The numbers have the axes (point, draw, scheme, metric).
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import takewhile
from typing import Any, NamedTuple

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
from risgui.studies.engine.measure import Layout, Measure

MAX_POINTS = 10_000
MAX_NUMBERS = 10_000_000
"""The most numbers that a study may keep, which is 80 MB. A sweep keeps two or more per solve."""
_FIRST_BATCH_SECONDS, _BATCH_SECONDS = 0.03, 0.3
"""Batches start short, so that results show at once. They grow until their overhead is small."""
_BATCH_GROWTH = 1.1
_LONGEST_BATCH = 2000
"""In cells. It limits the size of one message to a worker."""


class StoredForm(NamedTuple):
    """One way in which this or an earlier release has stored a study in a checkpoint."""

    fingerprint: str
    width: int
    """How many numbers it stored for each cell."""
    stored_columns: list[int]
    """Which of those numbers are still right."""
    columns: list[int]
    """The place of each of those among a cell's numbers today."""
    has_older_search: bool
    """Whether a solver has changed its search since, so that it might now end elsewhere."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive cells, with all that a worker needs to solve them."""

    start: int
    scenario: Scenario
    measure: Measure
    cells: Sequence[tuple[Mapping[str, Any], int, ChannelSource]]
    known: FloatArray
    """(cell, scheme, metric): the values from a checkpoint, and NaN elsewhere."""

    def solve(self) -> Part:
        """Measure the cells. Their numbers do not depend on how cells are put into batches."""
        numbers, failures, notices = self.known.copy(), [], list[str]()
        for row, (changes, draw, source) in enumerate(self.cells):
            try:
                network = Network(self.scenario.replace(changes), source, draw)
                numbers[row], causes, said = self.measure(network, self.known[row])
            except Exception as error:
                causes, said = [describe(error)], []
            failures += [(self.start + row, cause) for cause in causes]
            notices += [notice for notice in said if notice not in notices]
        return Part(self.start, numbers.reshape(len(numbers), -1), failures, notices)


@dataclass(frozen=True, eq=False)
class Study:
    """A measure, applied at each point to the same fading draws."""

    scenario: Scenario
    points: Sequence[Mapping[str, Any]]
    draws: int
    measure: Measure
    channels: Channels | None = None
    stages: tuple[int, ...] = (0,)
    """The first point of each stage. Stages are solved in order, such as a map's coarse grid first.

    Within a stage, draw 0 is solved for all points, then draw 1, and so on.
    """
    earlier: Sequence[Layout] = ()
    """The layouts in which earlier releases stored this study. The oldest is first."""
    own_source: ChannelSource | None = None
    """A source of channels to use in place of the one that the scenario names."""
    _prepared: dict[int, ChannelSource] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.draws, int | np.integer) or self.draws < 1:
            raise InputError(f"draws must be a whole number from 1; got {quote(self.draws)}")
        if self.channels and self.draws > self.channels.draws:
            raise InputError(
                f"{self.channels.name} has {self.channels.draws} draw(s), not {self.draws}; "
                "ask for that many at most"
            )
        most = MAX_NUMBERS // (len(self.points) * len(self.layout.columns))
        if self.draws > most:
            raise InputError(
                f"this study is too large: with its {len(self.points)} point(s) it can have "
                f"{most} draws at most; use fewer draws, points or schemes"
            )

    @cached_property
    def source(self) -> ChannelSource:
        return self.own_source or source_for(self.scenario, self.channels)

    @cached_property
    def _needs_preparing(self) -> bool:
        """Whether the source has slow work to do for each point, such as tracing rays."""
        return self.source.outline(self.scenario) is not self.source

    def is_prepared(self, point: int) -> bool:
        """Whether the source has done its slow work for a point, if it has any."""
        return point in self._prepared or not self._needs_preparing

    def preparing(self, point: int) -> Iterator[None]:
        """Do the source's slow work for a point in this process, so that no worker has to."""
        if not self.is_prepared(point):
            scenario = self.scenario.replace(self.points[point])
            self._prepared[point] = yield from self.source.preparing(scenario)

    def source_at(self, point: int, draw: int) -> ChannelSource:
        """The part of the source that one cell needs. Until `preparing`, it is only an outline."""
        source = self._prepared.get(point, self.source)
        elements = self.points[point].get("elements")
        if not self.is_prepared(point):
            source = source.outline(self.scenario.replace(self.points[point]))
        return source.only(draw).with_elements(elements) if elements else source.only(draw)

    @cached_property
    def layout(self) -> Layout:
        return self.measure.layout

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
        """Roughly how long the rest takes, if `finished` draws of each point are done."""
        left = np.broadcast_to(self.draws - finished, len(self.points))
        solving = float((self.point_seconds * left).sum()) / min(max(cores, 1), self.cells)
        if not self._needs_preparing:
            return solving
        waiting = sum(point not in self._prepared for point in np.flatnonzero(left).tolist())
        return solving + self._preparing_seconds * waiting / len(self.points)

    @cached_property
    def _preparing_seconds(self) -> float:
        return self.source.preparing_seconds(map(self.scenario.replace, self.points))

    def batches(self, done: BoolArray, numbers: FloatArray) -> Iterator[Batch | None]:
        """Batches of the cells that are not `done`, in order. None is a pause for `preparing`."""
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
            start, target = start + len(cells), min(_BATCH_GROWTH * target, _BATCH_SECONDS)

    def fingerprint(self) -> str:
        """A hash of everything that the numbers depend on, including risgui's revision."""
        return self._fingerprint(self.layout, revision.last_change(self.layout.schemes))

    def stored_forms(self) -> list[StoredForm]:
        """Every form that a checkpoint may have this study in, from the oldest to today's."""
        forms, places = {}, {column: i for i, column in enumerate(self.layout.columns)}
        for layout in (*self.earlier, self.layout):
            revisions = {revision.last_change(layout.schemes, each) for each in revision.CHANGES}
            for number in sorted(revisions):
                valid = [name for name in layout.schemes if revision.still_holds(name, number)]
                kept = {
                    stored: places[column]
                    for stored, column in enumerate(layout.columns)
                    if column in places and column[0] in valid
                }
                key = self._fingerprint(layout, number)
                has_older_search = revision.last_change(valid) > number
                forms[key] = StoredForm(
                    key, len(layout.columns), list(kept), list(kept.values()), has_older_search
                )
        return list(forms.values())

    def _fingerprint(self, layout: Layout, number: int) -> str:
        """Settings at their default are left out, so a new setting keeps old checkpoints valid."""
        default = Scenario()
        changed = {k: v for k in PARAMETERS if (v := self.scenario.get(k)) != default.get(k)}
        facts = [
            changed,
            self.scenario.radio is not None,
            list(self.points),
            list(layout.identity),
            [*self.stages, int(self.draws)] if self.stages[1:] else None,
            *([number] if number > 1 else []),
            *self.source.identity(self.scenario),
        ]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        for gains in self.channels.gains.values() if self.channels else ():
            digest.update(str(gains.shape).encode())
            digest.update(np.ascontiguousarray(gains, "<c16").data)
        return digest.hexdigest()
