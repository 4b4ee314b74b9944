"""A placement map: the mean of a metric for each place where a node could stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from risgui.charts.network import HeatMap, map_chart
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.channel.sources import ChannelSource
from risgui.model.channel.validity import links_out_of_range
from risgui.model.errors import InputError, quote
from risgui.model.metrics import BAND_RATE, METRICS, RATE, carried_rate
from risgui.model.network import Network
from risgui.model.settings.layout import reach_m
from risgui.model.settings.nodes import NODES, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan
from risgui.solvers.registry import MethodSpec, method_named
from risgui.sources import source_for
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import Report
from risgui.studies.schemes import CARRIER_RATES, SchemeMetrics, metric_factor
from risgui.studies.statistics import mean_of

DEFAULT_METHOD = "certified"
DEFAULT_DRAWS = 8
DEFAULT_RESOLUTION = 33
MAX_RESOLUTION = 100
_STRIDES = (8, 4, 2, 1)
"""Every eighth place is solved first, then every fourth, so that a rough map shows early."""
_MARGIN = 0.14
"""How far the map reaches beyond the nodes, as a share of the layout's longer side."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MapReport(Report):
    """A report that also has the map itself, which the window draws under its nodes."""

    heat: HeatMap


class Placement:
    """A grid of places for the first of `move`; the other nodes of `move` keep their offsets.

    The grid covers the layout with a margin, in square cells, `resolution` along its longer side.
    """

    plan: Plan | None = None
    """The buildings of the site, if there is one."""
    _height = 0.0
    """On a site, the height of the places above the ground, in metres."""
    _caveats: tuple[str, ...] = ()
    """Notices that hold for every place."""

    def __init__(
        self,
        scenario: Scenario,
        move: str | Sequence[str],
        method: MethodSpec | None = None,
        draws: int = DEFAULT_DRAWS,
        resolution: int = DEFAULT_RESOLUTION,
        metric: str = RATE.name,
    ) -> None:
        self.metric = METRICS[metric]
        outline = Network(scenario, source_for(scenario).outline(scenario))
        if reason := self.metric.why_missing(outline):
            raise InputError(f"{metric} {reason}")
        names = move.split(",") if isinstance(move, str) else move
        self.move = tuple(dict.fromkeys(name.strip().upper() for name in names))
        for name in self.move:
            if name not in NODES:
                raise InputError(f"{quote(name)} is not a node; choose from {', '.join(NODES)}")
        if not 3 <= resolution <= MAX_RESOLUTION:
            raise InputError(f"resolution must be from 3 to {MAX_RESOLUTION}; got {resolution}")
        method = (scenario.method or DEFAULT_METHOD) if method is None else method
        self.method, self._scenario, self.resolution = method_named(method), scenario, resolution
        self.method.check(scenario.elements)
        self.x, self.y = self._axes()
        self._validity = np.full((self.y.size, self.x.size), np.nan)
        """(y, x): 1 where the model holds, 0 where it fails, and NaN until a place is solved."""
        cells = [(row, column) for row in range(self.y.size) for column in range(self.x.size)]
        cells = [cell for cell in cells if self._can_stand_at((self.x[cell[1]], self.y[cell[0]]))]
        if not cells:
            raise InputError(f"{self.move[0]} can stand at none of the map's places")
        cells.sort(key=_fineness)
        levels = [_fineness(cell) for cell in cells]
        self._point_at = np.full(self._validity.shape, -1)
        """(y, x): the study's point for each place, or -1 where the node cannot stand."""
        self._point_at[tuple(np.array(cells).T)] = np.arange(len(cells))
        points = [self.moved_to((self.x[column], self.y[row])) for row, column in cells]
        stages = tuple(levels.index(level) for level in dict.fromkeys(levels))
        self._stored = carried_rate(outline) if self.metric.factor else self.metric
        metrics = tuple(dict.fromkeys([*CARRIER_RATES, self._stored.name]))
        measure = replace(SchemeMetrics.of([self.method]), metrics=metrics)
        self.study = Study(
            scenario, points, draws, measure, stages=stages, own_source=self._source()
        )

    def moved_to(self, place: Point) -> dict[str, Any]:
        """The changes that put the first node at `place`."""
        positions = self._scenario.positions
        lead, reach = positions[self.move[0]], reach_m(positions)
        return {
            f"positions.{node}": tuple(
                min(max(float(new + (own - old)), -reach), reach)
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
        """The map so far. In its picture, an unsolved place shows a solved neighbour's value.

        Only a finished map has a best place. Before that, the best would be a place that happens to
        be solved already, or one that was lucky in its first draws.
        """
        values = self._means(run, self.metric.name)
        for row, column in np.argwhere(np.isfinite(values) & np.isnan(self._validity)).tolist():
            self._validity[row, column] = self._holds_at((self.x[column], self.y[row]))
        valid = np.where(np.isfinite(values), self._validity, np.nan)
        best, findings, notices = None, [], [*run.notices(), *self._caveats]
        if run.finished and (valid == 1).any():
            row, column = divmod(int(np.where(valid == 1, values, -np.inf).argmax()), self.x.size)
            best = float(self.x[column]), float(self.y[row])
            findings.append(self._finding(best, values[row, column]))
            notices += self._notices_at(best, int(self._point_at[row, column]))
        elif run.finished and (valid == 0).any():
            findings.append("No best place: the model holds at none.")
        if invalid := int((valid == 0).sum()):
            notices.append(f"The model fails at {invalid} hatched place(s), which are left out.")
        table = self._table(run, np.where(self._point_at < 0, 0, valid))
        if not run.finished:
            values, valid = _filled(values), _filled(valid)
        values = np.where(self._point_at < 0, np.nan, values)
        heat = HeatMap(
            self.x, self.y, values, valid != 0, self.move, best, self.metric, self._height
        )
        chart = map_chart(self._scenario.positions, heat, self.plan)
        return MapReport(
            chart, table, self._scenario, self._remarks(), notices, findings, heat=heat
        )

    def _means(self, run: StudyRun, metric: str) -> FloatArray:
        """(y, x): a metric's mean over the draws, with NaN where there is none."""
        if METRICS[metric].factor:
            factor = metric_factor(self.method.name, metric, self._scenario)
            return factor * self._means(run, self._stored.name)
        means = mean_of(run.samples(self.method.name, metric))
        return np.where(self._point_at < 0, np.nan, means[self._point_at])

    def _table(self, run: StudyRun, valid: FloatArray) -> Table:
        """A row for each place. It always has the rate at the carrier, and the mapped metric."""
        x, y = np.meshgrid(self.x, self.y)
        columns = {
            "x_m": x.ravel().tolist(),
            "y_m": y.ravel().tolist(),
            RATE.name: self._means(run, RATE.name).ravel().tolist(),
            "valid": [None if math.isnan(each) else int(each) for each in valid.flat],
            self.metric.name: self._means(run, self.metric.name).ravel().tolist(),
        }
        return Table(tuple(columns), list(zip(*columns.values(), strict=True)))

    def _finding(self, best: Point, value: float) -> str:
        text = f"Best place for {self.move[0]}: {self._where(best)}, {value:.2f} {self.metric.unit}"
        if self.metric is BAND_RATE:
            return f"{text} over the band."
        if self.metric.is_at_carrier and self._scenario.radio:
            return f"{text} at the carrier."
        return f"{text}."

    def _notices_at(self, best: Point, point: int) -> list[str]:
        there = Network(self._scenario.replace(self.moved_to(best)), self.study.source_at(point, 0))
        own = (notice for notice in there.notices() if notice not in self._caveats)
        return [f"At the best place: {notice}" for notice in own]

    def _remarks(self) -> list[str]:
        how = (
            f"Mapped with --move {','.join(self.move)} --method {self.method.name} "
            f"--draws {self.study.draws} --resolution {self.resolution}"
        )
        remarks = [how if self.metric is RATE else f"{how} --metric {self.metric.name}"]
        if source := self.study.source_at(0, 0).name:
            remarks.append(f"Channels from {source}")
        return remarks

    def _where(self, place: Point) -> str:
        return f"({place[0]:g}, {place[1]:g}) m"

    def _source(self) -> ChannelSource | None:
        return None

    def _can_stand_at(self, place: Point) -> bool:
        return True

    def _holds_at(self, place: Point) -> bool:
        """Whether the model holds for every link and channel that the moved nodes are part of."""
        scenario, moved = self._scenario.replace(self.moved_to(place)), set(self.move)
        if any(len(moved & set(ends)) == 1 for ends in links_out_of_range(scenario)):
            return False
        return not any(
            moved & {*ends, *SURFACES} for ends in Network(scenario).amplified_channels()
        )

    def _axes(self) -> list[FloatArray]:
        """The x values and the y values of the places, centred on the layout, in round steps."""
        places = np.array([self._scenario.positions[node] for node in NODES])
        low, high = places.min(axis=0), places.max(axis=0)
        longest = max(float((high - low).max()), 10.0)
        step = float(f"{longest * (1 + 2 * _MARGIN) / (self.resolution - 1):.2g}")
        axes, reach = [], reach_m(self._scenario.positions)
        for first, last in zip(low, high, strict=True):
            count = math.ceil((last - first + 2 * _MARGIN * longest) / step / 2) * 2 + 1
            count = self.resolution if last - first == longest else min(count, self.resolution)
            axis = (first + last) / 2 + step * (np.arange(count) - (count - 1) / 2)
            axes.append(np.round(axis * min(1.0, reach / np.abs(axis).max()), 6))
        return axes


def _fineness(cell: tuple[int, int]) -> int:
    """0 for a cell of the coarsest grid, 1 for one that the next adds, and so on."""
    return next(i for i, stride in enumerate(_STRIDES) if cell[0] % stride == cell[1] % stride == 0)


def _filled(rates: FloatArray) -> FloatArray:
    """A copy in which each NaN has the value of the nearest place of a coarser grid."""
    filled = rates
    for stride in _STRIDES[-2::-1]:
        nearest = (
            np.minimum((np.arange(size) + stride // 2) // stride, (size - 1) // stride) * stride
            for size in rates.shape
        )
        filled = np.where(np.isnan(filled), rates[np.ix_(*nearest)], filled)
    return filled
