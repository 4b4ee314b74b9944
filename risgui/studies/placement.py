"""The mean end-to-end rate for each place where a node could stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from risgui.charts.chart import RATE_UNIT
from risgui.charts.network import HeatMap, map_chart
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.channel.sources import ChannelSource
from risgui.model.channel.validity import links_out_of_range
from risgui.model.errors import InputError, quote
from risgui.model.network import Network
from risgui.model.settings.nodes import NODES, REACH_M, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan
from risgui.solvers.registry import MethodSpec, method_named
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import Report
from risgui.studies.schemes import SchemeRates
from risgui.studies.statistics import mean_of

DEFAULT_METHOD = "certified"
DEFAULT_DRAWS = 8
DEFAULT_RESOLUTION = 33
MAX_RESOLUTION = 100
_STRIDES = (8, 4, 2, 1)
_MARGIN = 0.14


@dataclass(frozen=True, eq=False, kw_only=True)
class MapReport(Report):
    """With the map itself, for the canvas to lay under its own nodes."""

    heat: HeatMap


class Placement:
    """A grid of places for the first of `move`; the other nodes of `move` keep their offsets.

    The grid covers the layout with a margin, in square cells, `resolution` along its longer side.
    Places are solved coarse first.
    """

    plan: Plan | None = None
    """What lies under the map."""
    _height = 0.0
    _caveats: tuple[str, ...] = ()
    """Notices that hold for every place."""

    def __init__(
        self,
        scenario: Scenario,
        move: str | Sequence[str],
        method: MethodSpec | None = None,
        draws: int = DEFAULT_DRAWS,
        resolution: int = DEFAULT_RESOLUTION,
        over_band: bool = False,
    ) -> None:
        if over_band and not scenario.radio:
            raise InputError("band_rate needs physical units; set a radio key, such as radio=on")
        self.over_band = over_band
        names = move.split(",") if isinstance(move, str) else move
        self.move = tuple(dict.fromkeys(name.strip().upper() for name in names))
        for name in self.move:
            if name not in NODES:
                raise InputError(f"{quote(name)} is not a node; choose from {', '.join(NODES)}")
        if not 3 <= resolution <= MAX_RESOLUTION:
            raise InputError(f"resolution must be from 3 to {MAX_RESOLUTION}; got {resolution}")
        method = (scenario.method or DEFAULT_METHOD) if method is None else method
        self.method, self._scenario, self._resolution = method_named(method), scenario, resolution
        self.method.check(scenario.elements)
        self.x, self.y = self._axes()
        self._validity = np.full((self.y.size, self.x.size), np.nan)
        cells = [(row, column) for row in range(self.y.size) for column in range(self.x.size)]
        cells = [cell for cell in cells if self._can_stand_at((self.x[cell[1]], self.y[cell[0]]))]
        if not cells:
            raise InputError(f"{self.move[0]} can stand at none of the map's places")
        cells.sort(key=_fineness)
        levels = [_fineness(cell) for cell in cells]
        self._cells = tuple(np.array(cells).T)
        points = [self.moved_to((self.x[column], self.y[row])) for row, column in cells]
        stages = tuple(levels.index(level) for level in dict.fromkeys(levels))
        measure = replace(SchemeRates.of([self.method]), with_band=over_band)
        self.study = Study(
            scenario, points, draws, measure, stages=stages, own_source=self._source()
        )

    def moved_to(self, place: Point) -> dict[str, Any]:
        """The changes that put the first node at `place`."""
        positions = self._scenario.positions
        lead = positions[self.move[0]]
        return {
            f"positions.{node}": tuple(
                min(max(float(new + (own - old)), -REACH_M), REACH_M)
                for new, own, old in zip(place, positions[node], lead, strict=True)
            )
            for node in self.move
        }

    def describes(self, scenario: Scenario) -> bool:
        """Whether the map holds for `scenario`: at most the mapped nodes have moved, together."""
        moved = self.moved_to(scenario.positions[self.move[0]])
        in_step = all(math.dist(scenario.get(key), to) < 1e-6 for key, to in moved.items())
        return in_step and scenario.replace(moved) == self._scenario.replace(moved)

    def report(self, run: StudyRun) -> MapReport:
        """The map so far. In its picture, a place not yet solved shows a coarser level's rate."""
        means = np.full((self.y.size, self.x.size, self.study.width - 1), np.nan)
        points = np.full(means.shape[:2], -1)
        points[self._cells] = np.arange(len(self.study.points))
        means[self._cells] = mean_of(run.numbers[:, :, 1:].swapaxes(1, 2))
        rates = means[..., -1]
        for cell in np.argwhere(np.isfinite(rates) & np.isnan(self._validity)).tolist():
            self._validity[tuple(cell)] = self._holds_at((self.x[cell[1]], self.y[cell[0]]))
        valid = np.where(np.isfinite(rates), self._validity, np.nan)
        best, findings, notices = None, [], [*run.notices(), *self._caveats]
        if (valid == 1).any():
            row, column = np.unravel_index(np.where(valid == 1, rates, -1).argmax(), rates.shape)
            best = float(self.x[column]), float(self.y[row])
            where = " over the band" if self.over_band else " at the carrier"
            findings = [
                f"Best place for {self.move[0]}: {self._where(best)}, "
                f"{rates[row, column]:.2f} {RATE_UNIT}{where if self._scenario.radio else ''}."
            ]
            source = self.study.source_at(int(points[row, column]), 0)
            there = Network(self._scenario.replace(self.moved_to(best)), source)
            own = (notice for notice in there.notices() if notice not in self._caveats)
            notices += [f"At the best place: {notice}" for notice in own]
        elif run.finished and (valid == 0).any():
            findings = ["No best place: the model holds at none."]
        if invalid := int((valid == 0).sum()):
            notices.append(f"The model fails at {invalid} hatched place(s), which are left out.")
        shown = (rates, valid) if run.finished else (_filled(rates), _filled(valid))
        seen = np.where(points < 0, np.nan, shown[0])
        heat = HeatMap(
            self.x, self.y, seen, shown[1] != 0, self.move, best, self.over_band, self._height
        )
        valid = np.where(points < 0, 0, valid)
        rows = [
            (
                x,
                y,
                means[i, j, 0],
                None if np.isnan(valid[i, j]) else int(valid[i, j]),
                *means[i, j, 1:],
            )
            for i, y in enumerate(self.y)
            for j, x in enumerate(self.x)
        ]
        how = (
            f"Mapped with --move {','.join(self.move)} --method {self.method.name} "
            f"--draws {self.study.draws} --resolution {self._resolution}"
        ) + " --metric band_rate" * self.over_band
        return MapReport(
            map_chart(self._scenario.positions, heat, self.plan),
            Table(("x_m", "y_m", "rate", "valid") + ("band_rate",) * self.over_band, rows),
            self._scenario,
            [how, *(f"Channels from {name}" for name in [self.study.source_at(0, 0).name] if name)],
            notices,
            findings,
            heat=heat,
        )

    def _where(self, place: Point) -> str:
        return f"({place[0]:g}, {place[1]:g}) m"

    def _source(self) -> ChannelSource | None:
        return None

    def _can_stand_at(self, place: Point) -> bool:
        return True

    def _holds_at(self, place: Point) -> bool:
        """Whether the model holds for all that the place has a bearing on."""
        scenario, moved = self._scenario.replace(self.moved_to(place)), set(self.move)
        if any(len(moved & set(ends)) == 1 for ends in links_out_of_range(scenario)):
            return False
        return not any(moved & {*ends, *SURFACES} for ends in Network(scenario).amplified_routes())

    def _axes(self) -> list[FloatArray]:
        places = np.array([self._scenario.positions[node] for node in NODES])
        low, high = places.min(axis=0), places.max(axis=0)
        longest = max(float((high - low).max()), 10.0)
        step = float(f"{longest * (1 + 2 * _MARGIN) / (self._resolution - 1):.2g}")
        axes = []
        for first, last in zip(low, high, strict=True):
            count = math.ceil((last - first + 2 * _MARGIN * longest) / step / 2) * 2 + 1
            count = self._resolution if last - first == longest else min(count, self._resolution)
            axis = (first + last) / 2 + step * (np.arange(count) - (count - 1) / 2)
            axes.append(np.round(axis * min(1.0, REACH_M / np.abs(axis).max()), 6))
        return axes


def _fineness(cell: tuple[int, int]) -> int:
    """0 for a cell of the coarsest grid, 1 for one that the next adds, and so on."""
    return next(i for i, stride in enumerate(_STRIDES) if cell[0] % stride == cell[1] % stride == 0)


def _filled(rates: FloatArray) -> FloatArray:
    filled = rates
    for stride in _STRIDES[-2::-1]:
        nearest = (
            np.minimum((np.arange(size) + stride // 2) // stride, (size - 1) // stride) * stride
            for size in rates.shape
        )
        filled = np.where(np.isnan(filled), rates[np.ix_(*nearest)], filled)
    return filled
