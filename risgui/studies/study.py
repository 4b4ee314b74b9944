"""A study is a list of cells, one for each point and draw, that can be solved in any order."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from risgui.files.checkpoint import Part
from risgui.model.arrays import BoolArray, FloatArray
from risgui.model.channels import Channels, Draw
from risgui.model.errors import InputError, quote
from risgui.model.network import Network
from risgui.model.scenario import PARAMETERS, Scenario
from risgui.studies.schemes import Measure, describe

MAX_POINTS = 10_000
MAX_NUMBERS = 10_000_000
"""A sweep keeps two numbers for each solve."""
_FIRST_BATCH_SECONDS, _BATCH_SECONDS = 0.03, 0.3


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive cells, with all that a worker needs to solve them."""

    start: int
    scenario: Scenario
    measure: Measure
    cells: Sequence[tuple[Mapping[str, Any], int, Draw | None]]
    seconds: float

    def solve(self) -> Part:
        """Each cell's numbers depend on that cell alone, so any batching gives the same."""
        numbers, failures = np.full((len(self.cells), self.measure.width), np.nan), []
        for row, (changes, draw, channels) in enumerate(self.cells):
            try:
                network = Network(self.scenario.replace(changes), channels, draw)
                numbers[row], causes = self.measure(network)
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
    point_by_point: bool = False
    """Finish each point before the next, rather than sharpen all points together."""

    def __post_init__(self) -> None:
        if not isinstance(self.draws, int | np.integer) or self.draws < 1:
            raise InputError(f"draws must be a whole number from 1; got {quote(self.draws)}")
        if self.channels and self.draws > self.channels.draws:
            raise InputError(
                f"{self.channels.name} has {self.channels.draws} draw(s), not {self.draws}; "
                "ask for that many at most"
            )
        if self.cells * self.measure.width > MAX_NUMBERS:
            most = MAX_NUMBERS // (len(self.points) * self.measure.width)
            raise InputError(
                f"this study is too large: with its {len(self.points)} point(s) it can have "
                f"{most} draws at most; use fewer draws, points or schemes"
            )

    @property
    def cells(self) -> int:
        """How many networks are solved."""
        return len(self.points) * int(self.draws)

    def locate(self, cell: int) -> tuple[int, int]:
        """A cell's point and draw."""
        if self.point_by_point:
            return divmod(cell, self.draws)
        return cell % len(self.points), cell // len(self.points)

    def by_point(self, values: Any) -> Any:
        """A view of (cells, ...) as (points, draws, ...)."""
        if self.point_by_point:
            return values.reshape(len(self.points), self.draws, *values.shape[1:])
        return values.reshape(self.draws, len(self.points), *values.shape[1:]).swapaxes(0, 1)

    @cached_property
    def point_seconds(self) -> FloatArray:
        """Roughly how long one draw of each point takes."""
        if self.point_by_point:  # the points of a map differ in position alone
            return np.full(len(self.points), self.measure.seconds(self.scenario))
        return np.array([self.measure.seconds(self.scenario.replace(p)) for p in self.points])

    def seconds(self, done: BoolArray | None = None) -> float:
        """Roughly how long one core needs for all cells, or for those not `done`."""
        finished = 0 if done is None else self.by_point(done).sum(axis=1)
        return float((self.point_seconds * (self.draws - finished)).sum())

    def batches(self, done: BoolArray) -> Iterator[Batch]:
        """The cells not yet `done`, in order. Early batches are short, so results show at once."""
        cell, target = 0, _FIRST_BATCH_SECONDS
        while cell < self.cells:
            start, seconds, cells = cell, 0.0, []
            while cell < self.cells and not done[cell] and seconds < target:
                point, draw = self.locate(cell)
                cells.append((self.points[point], draw, self.channels and self.channels.draw(draw)))
                seconds += self.point_seconds[point]
                cell += 1
            if cells:
                yield Batch(start, self.scenario, self.measure, cells, seconds)
                target = min(1.1 * target, _BATCH_SECONDS)
            else:
                cell += 1

    def fingerprint(self) -> str:
        """Names all that the cells' numbers depend on.

        Settings at their default are left out, so that a new setting keeps old checkpoints valid.
        """
        default = Scenario()
        changed = {k: v for k in PARAMETERS if (v := self.scenario.get(k)) != default.get(k)}
        facts = [
            changed,
            self.scenario.radio is not None,
            list(self.points),
            self.measure.identity,
            int(self.draws) if self.point_by_point else None,
        ]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        for gains in self.channels.gains.values() if self.channels else ():
            digest.update(str(gains.shape).encode())
            digest.update(np.ascontiguousarray(gains, "<c16").data)
        return digest.hexdigest()
