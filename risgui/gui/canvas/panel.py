"""The network from above."""

from PySide6.QtCore import QPointF, QRectF, QTimer
from PySide6.QtGui import QPainter

from risgui.charts.chart import HeatMap
from risgui.files.table import Table
from risgui.gui.canvas import links, nodes
from risgui.gui.canvas.caption import Caption
from risgui.gui.canvas.map_layer import MapLayer
from risgui.gui.canvas.top_view import TopView
from risgui.gui.panels.base import Panel, Plot
from risgui.gui.theme import PAPER, faded
from risgui.gui.widgets.drawing import Ink, pen
from risgui.model.channel import geometry
from risgui.model.paths import SLOT_RELAYS
from risgui.model.settings.nodes import NODES, SURFACES
from risgui.model.settings.scenario import Scenario

_IRI = "IRI"
_PATIENCE_MS = 30


class CanvasPanel(Panel):
    """Nodes stand where the scenario has them now; links and their levels are the result's."""

    picture: TopView

    def __init__(self) -> None:
        super().__init__("network", "Network", plotted=True)
        self.layer: MapLayer | None = None
        self.labels: dict[str, QRectF] = {}
        """Where the labels were last drawn."""
        self.caption = Caption()
        self.box.addWidget(self.caption)
        self.chrome.append(self.caption)
        self._overdue = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._overdue.timeout.connect(self.repaint_picture)
        self._fitted = True
        self.picture.box.sigRangeChangedManually.connect(self._leave_fit)
        self.picture.box.sigResized.connect(self._keep_fit)

    def show_layout(self, scenario: Scenario, locked: bool, result_follows: bool) -> None:
        """Where a result is about to follow, wait a moment for it and draw once, not twice."""
        self.picture.scenario, self.picture.locked = scenario, locked
        if not result_follows:
            self.repaint_picture()
        elif not self._overdue.isActive():
            self._overdue.start()

    def show_map(self, heat: HeatMap | None) -> None:
        is_new, self.layer = (
            heat is not None and self.layer is None,
            MapLayer(heat) if heat else None,
        )
        if is_new:
            self.fit()
        self.refresh()

    def refresh(self) -> None:
        self._overdue.stop()
        if self.layer:
            self.subtitle.say(f"mean rate by place of {self.layer.heat.moved}")
        elif self.view:
            self.subtitle.say(f"from above, {self.view.caption}")
        super().refresh()

    def fit(self) -> None:
        """Show every node, and the whole of a placement map."""
        xs, ys = zip(*(self.picture.scenario.positions[node] for node in NODES), strict=True)
        margin = max(0.07 * max(max(xs) - min(xs), max(ys) - min(ys)), 4)
        edges = min(xs) - margin, max(xs) + margin, min(ys) - margin, max(ys) + margin
        left, right, bottom, top = self.layer.heat.extent if self.layer else edges
        self.picture.box.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)
        self._fitted = True

    def reveal(self) -> None:
        """Fit again if a node has left a view that the user did not choose."""
        area = self.picture.area.adjusted(-2, -2, 2, 2)
        if self._fitted and not all(area.contains(self.picture.node_pixel(n)) for n in NODES):
            self.fit()

    def table(self) -> Table:
        assert self.view is not None
        positions = self.view.result.scenario.positions
        return Table(("node", "x_m", "y_m"), [(node, *positions[node]) for node in NODES])

    def draw(self, ink: Ink, area: QRectF) -> None:
        plot, view, theme = self.picture, self.view, self.theme
        near = area.adjusted(-4000, -4000, 4000, 4000)  # dashing a line of a million pixels is slow
        at = {node: _within(plot.node_pixel(node), near) for node in NODES}
        if self.layer:
            self.layer.draw(ink, plot)
        elif view:
            ink.painter.setOpacity(0.25 if self.dimmed else 1)
            links.draw_links(ink, view.slot, at)
            ink.painter.setOpacity(1)
        for node in {plot.hovered, plot.selected if plot.hasFocus() else None} & set(NODES):
            if node and theme is not PAPER:
                ink.disc(at[node], 1.9 * nodes.RADIUS * ink.zoom, faded(theme.signal, 0.22), None)
        listener, sender = SLOT_RELAYS[view.index if view else 0]
        turnable = geometry.is_geometric(plot.scenario) and not plot.locked
        facings = {surface: nodes.shown_facing(plot.scenario, surface) for surface in SURFACES}
        for surface, facing in facings.items():
            nodes.draw_surface(ink, surface, at[surface], facing, turnable)
        for radio in ("S", "D", "R1", "R2"):
            nodes.draw_radio(ink, radio, at[radio], sending=radio in ("S", sender))

        boxes = {n: nodes.footprint(at[n], facings.get(n), turnable, ink.zoom) for n in NODES}
        texts = {node: node for node in NODES}
        texts |= {listener: f"{listener} listens", sender: f"{sender} sends"}
        anchors = dict(boxes)
        if view and not self.layer:
            middle = (at["R1"] + at["R2"]) / 2
            texts[_IRI], anchors[_IRI] = (
                links.iri_label(view.slot),
                QRectF(middle, middle).adjusted(-5, -5, 5, 5),
            )
        wanted = {
            n: (anchors[n], ink.width(t, True) + 8, ink.line_height) for n, t in texts.items()
        }
        self.labels = nodes.place_labels(wanted, list(boxes.values()), area)
        colours = dict(zip(SURFACES, theme.surfaces, strict=True)) | {_IRI: theme.interference}
        for name, box in self.labels.items():
            ink.painter.setOpacity(0.3 if self.dimmed and name == _IRI else 1)
            if name != _IRI and not box.adjusted(-12, -12, 12, 12).intersects(boxes[name]):
                ink.line(box.center(), at[name], pen(theme.muted))
            ink.plate(box)
            ink.text(
                box.center().x(), box.center().y(), texts[name], colours.get(name, ""), 0.5, True
            )
        ink.painter.setOpacity(1)
        if self.layer:
            self.layer.draw_best(ink, plot)
            self.layer.draw_bar(ink, area)

    def _make_plot(self) -> Plot:
        return TopView(self._paint)

    def _veil(self, painter: QPainter, area: QRectF) -> None:
        """The nodes are always current, so `draw` dims the links alone."""

    def _leave_fit(self) -> None:
        self._fitted = False

    def _keep_fit(self) -> None:
        if self._fitted:
            self.fit()


def _within(point: QPointF, box: QRectF) -> QPointF:
    """`point`, or where the line to it from the box's centre leaves the box."""
    offset = point - box.center()
    excess = max(abs(offset.x()) / box.width(), abs(offset.y()) / box.height()) * 2
    return point if excess <= 1 else box.center() + offset / excess
