"""The panel that shows the network from above."""

import sys
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QBoxLayout

from risgui.charts import network
from risgui.charts.chart import Chart
from risgui.charts.network import HeatMap
from risgui.files.table import Table
from risgui.gui.canvas import nodes
from risgui.gui.canvas.boxes import Box
from risgui.gui.canvas.caption import Caption
from risgui.gui.canvas.ink import Ink
from risgui.gui.canvas.overlay import Overlay
from risgui.gui.canvas.top_view import TopView
from risgui.gui.panels.base import ResultPanel
from risgui.gui.state.view import View
from risgui.model.metrics import RATE_UNIT
from risgui.model.settings.nodes import NODES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan

_WAIT_FOR_RESULT_MS = 30
"""During a drag, a moved node is drawn without its result if that takes longer than this."""
_TOO_WIDE = 1.3
"""A view this much wider than the layout needs is fitted again after a typed change."""


class CanvasPanel(ResultPanel):
    """The axes, a site and the placement map are a chart; the nodes and links lie over it."""

    plot: TopView

    def __init__(self) -> None:
        super().__init__("network", "Network", TopView(self._paint))
        self.heat: HeatMap | None = None
        self.plan: Plan | None = None
        self._map_title = ""
        self._links: tuple[View | None, list[network.Link]] = None, []
        self.labels: dict[str, Box] = {}
        """Where the labels were last drawn."""
        self._fitted_positions = Scenario().positions
        """The layout that the axes were fitted to."""
        self._fitted_ray: tuple[Point, ...] = ()
        """On a site, the corners of the IRI's ray that the axes were fitted to."""
        self._awaits_ray = False
        """True if the axes were fitted before the rays of their layout had been traced."""
        self.has_ties, self.invites_a_drag = False, True
        self.diagnosis, self.caption = Caption("diagnosis", (28, 8)), Caption()
        self.diagnosis.setAccessibleName("What limits the rate")
        self.place_texts(None)
        self._result_wait = QTimer(self, singleShot=True, interval=_WAIT_FOR_RESULT_MS)
        self._result_wait.timeout.connect(self._repaint)
        self.plot.fit_wanted.connect(self.fit)
        self.plot.grabbed.connect(self._note_first_move)
        self.plot.moved.connect(self._note_first_move)

    def place_texts(self, page: QBoxLayout | None) -> None:
        """Put the two texts at the end of `page`, or with None above and below the plot."""
        if page is None:
            self.box.insertWidget(1, self.caption)  # under the header
            self.box.insertWidget(3, self.diagnosis)
        else:
            page.addWidget(self.diagnosis)
            page.addWidget(self.caption)

    def show_ties(self, has_ties: bool) -> None:
        """Show whether each surface moves with its relay."""
        self.has_ties = has_ties
        self.plot.repaint_data()

    def show_layout(self, scenario: Scenario, locked: bool, result_follows: bool) -> None:
        """Show new positions. If their result comes soon, wait for it and draw both at once."""
        self.plot.scenario, self.plot.locked = scenario, locked
        if not result_follows:
            self._repaint()
        elif not self._result_wait.isActive():
            self._result_wait.start()

    def show_view(self, view: View) -> None:
        self.view = view
        if self._awaits_ray and self._has_current_rays() and not self.plot.zoomed:
            self.fit()
        self._repaint()

    def show_map(self, heat: HeatMap | None, title: str = "") -> None:
        self._map_title = title
        appears_or_goes = (heat is None) != (self.heat is None)
        self.heat = heat
        if appears_or_goes:
            self.fit()
        else:
            self.refresh()
        self._repaint()

    def show_plan(self, plan: Plan | None) -> None:
        if plan is not self.plan:
            self.plan = plan
            self.fit()

    def links(self) -> list[network.Link]:
        """The links to draw. There are none over a placement map, or from another scene."""
        view, scenario = self.view, self.plot.scenario
        if view is None or self.heat or _scene(view.result.scenario) != _scene(scenario):
            return []
        if view is not self._links[0]:
            self._links = view, network.links(view.result.network, view.slot)
        return self._links[1]

    def set_dimmed(self, dimmed: bool) -> None:
        """The nodes and the map are always current, so only the links are dimmed."""
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self._repaint()

    def fit(self) -> None:
        """Show every node and the IRI's ray, or the whole of a placement map."""
        self._fitted_positions = self.plot.scenario.positions
        has_rays = self._has_current_rays()
        self._fitted_ray = network.iri_turning_points(self.links()) if has_rays else ()
        self._awaits_ray = self.plot.scenario.site is not None and not has_rays
        self.refresh()
        self.plot.fit()

    def refit(self, only_if_needed: bool = False, may_shrink: bool = True) -> None:
        """Fit the axes again, unless the user has zoomed or panned.

        A fit is needed if a node is out of view or, with `may_shrink`, if the view is too wide.
        """
        area = self.plot.area.adjusted(-2, -2, 2, 2)
        is_cut = not all(area.contains(self.plot.node_pixel(node)) for node in NODES)
        now, needed = (
            max(
                high - low
                for low, high in network.ground_chart(positions, None, self.plan).limits()
            )
            for positions in (self._fitted_positions, self.plot.scenario.positions)
        )
        is_needed = is_cut or (may_shrink and now > _TOO_WIDE * needed)
        if not self.plot.zoomed and (is_needed or not only_if_needed):
            self.fit()

    def charts(self) -> list[Chart]:
        chart = network.ground_chart(self._fitted_positions, self.heat, self.plan, self._fitted_ray)
        x, y = (replace(axis, label="", unit="m") for axis in (chart.x, chart.y))
        return [replace(chart, x=x, y=y)]

    def charts_for_print(self) -> list[Chart]:
        assert self.view is not None
        (seen,), positions = super().charts_for_print(), self.view.result.scenario.positions
        if self.heat:
            chart = replace(
                network.map_chart(positions, self.heat, self.plan), title=self._map_title
            )
        else:
            chart = network.network_chart(self.view.result.network, self.view.slot, self.plan)
            chart = replace(chart, title=seen.title)
        if self.plot.zoomed:
            x, y = replace(chart.x, limits=seen.x.limits), replace(chart.y, limits=seen.y.limits)
            chart = replace(chart, x=x, y=y)
        return [chart]

    def table(self) -> Table:
        assert self.view is not None
        positions, site = self.view.result.scenario.positions, self.view.result.scenario.site
        rows = [(node, *positions[node], *([site.heights[node]] if site else [])) for node in NODES]
        return Table(("node", "x_m", "y_m", "z_m") if site else ("node", "x_m", "y_m"), rows)

    def _has_current_rays(self) -> bool:
        scenario = self.plot.scenario
        return bool(self.view and scenario.site and self.view.result.scenario == scenario)

    def _note_first_move(self) -> None:
        """The user has found the drag. From now on, the view does not change by itself."""
        self.invites_a_drag = self._awaits_ray = False

    def _subtitle(self, view: View) -> str:
        if self.heat:
            metric = self.heat.metric
            quantity = "rate" if metric.unit == RATE_UNIT else metric.label.lower()
            return f"mean {quantity} by place of {' with '.join(self.heat.moved)}"
        return view.caption if view.remark else f"time {view.caption}"

    def _repaint(self) -> None:
        self._result_wait.stop()
        if self.view:
            self.subtitle.say(self._subtitle(self.view))
            # A placement map is always for optimised surfaces.
            self.badge.setVisible(bool(self.view.surfaces_label) and self.heat is None)
        self.plot.repaint_data()

    def _paint(self, painter: QPainter) -> None:
        plot, view = self.plot, self.view
        area = Box.from_qt(plot.area)
        near = area.grown(4000)  # dashing a line of a million pixels is slow
        try:
            to_pixels, links = plot.metres_to_pixels(), self.links()
            slot = view.slot if view and links else None
            is_movable = not (plot.locked or self.heat)

            def pixel(place: Point) -> complex:
                return _within(to_pixels(place), near)

            overlay = Overlay(
                scenario=plot.scenario,
                at={node: pixel(plot.scenario.positions[node]) for node in NODES},
                pixel=pixel,
                slot_index=view.index if view else 0,
                slot=slot,
                links=links,
                has_surfaces=slot is None or network.has_reflections(slot),
                dimmed=self.dimmed,
                locked=plot.locked,
                highlighted=plot.highlighted,
                has_ties=self.has_ties and is_movable,
                invites_a_drag=self.invites_a_drag and is_movable and not plot.scenario.site,
                credit=self.plan.credit if self.plan else "",
            )
            self.labels = overlay.draw(ink := Ink(painter, plot.styling), area)
            if self.heat and self.heat.best:
                nodes.draw_star(ink, to_pixels(self.heat.best))
        except Exception as error:  # an exception inside Qt's painting would crash the process
            sys.excepthook(type(error), error, error.__traceback__)


def _scene(scenario: Scenario) -> str | None:
    return scenario.site.scene if scenario.site else None


def _within(place: complex, box: Box) -> complex:
    """`place`, or where the line to it from the box's centre leaves the box."""
    if box.contains(place):
        return place
    offset = place - box.centre
    return (
        box.centre + offset / max(abs(offset.real) / box.width, abs(offset.imag) / box.height) / 2
    )
