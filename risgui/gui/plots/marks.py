"""The graphics items for each kind of mark: curves, rules, bars, labels, images and maps.

The items are kept from one chart to the next and are given new data, which is quicker than making
new ones.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from risgui.charts import looks
from risgui.charts.chart import Bars, Chart, Curve, Ground, Image, Label, Rule, Style, along
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.data_items import DataItems
from risgui.gui.plots.ground import GroundItem
from risgui.gui.plots.items import (
    BarItem,
    CurveItem,
    ImageItem,
    MarkerItem,
    PolygonItem,
    RuleItem,
    TextItem,
)
from risgui.gui.plots.styling import LINE_PIXELS, Styling
from risgui.gui.theme import NO_PEN

_FILL_OPACITY = 0.2
_MOST_MARKERS = 13
"""About this many markers tell a curve from the others without hiding it."""
_ARROWHEAD = np.array([0.25, -0.75 + 0.5j, -0.75 - 0.5j])
"""The corners as x + jy, for an arrow that points right and ends at 0."""
_LOG_BAND_FLOOR = 1e-3
"""A log axis has no zero, so a confidence band ends at this fraction of its mean at the lowest."""
_IMAGES, _GROUND, _FILLS, _BARS, _RULES, _CURVES, _LABELS = range(0, 7000, 1000)
"""The z value at which each kind of mark starts, from the back to the front."""
_Mark = TypeVar("_Mark", contravariant=True)


class Drawn(Protocol[_Mark]):
    """The items that show one mark."""

    def show(self, mark: _Mark, chart: Chart, styling: Styling) -> None: ...
    def remove(self) -> None: ...


class _Items:
    """The named items of one mark. `depth` is the mark's index among those of its kind."""

    def __init__(self, all_items: DataItems, depth: float) -> None:
        self._all_items, self._depth = all_items, depth
        self._items: dict[str, Any] = {}
        self._states: dict[str, object] = {}

    def remove(self) -> None:
        for name in list(self._items):
            self._item(name, None)

    def _item(self, name: str, make: Callable[[], Any] | None, layer: int = 0) -> Any:
        """The item of that name, which is made if need be. If `make` is None, it is removed."""
        if make is None and name in self._items:
            self._all_items.remove(self._items.pop(name))
            self._states.pop(name, None)
        elif make and name not in self._items:
            self._items[name] = item = make()
            self._all_items.add(item, layer + self._depth)
        return self._items.get(name)

    def _changed(self, name: str, *state: object) -> bool:
        """Whether `state` differs from the last one. Updating an item takes time."""
        changed, self._states[name] = self._states.get(name) != state, state
        return changed


class CurveItems(_Items):
    """A line, with its markers, band, filling or arrowhead."""

    def show(self, curve: Curve, chart: Chart, styling: Styling) -> None:
        look, x, y = curve.look, along(chart.x, curve.x), along(chart.y, curve.y)
        is_new = self._changed(
            "data", x.tobytes(), y.tobytes(), look, styling, curve.style, curve.group
        )
        self._fill(curve, chart, x, y, styling, is_new)
        if not is_new:
            return
        self.line = line = self._item("line", CurveItem if look.width else None, _CURVES)
        if line is not None:
            if self._changed("line", curve.group, look, styling):
                line.set_look(curve.group, look, styling)
            internals.replace_points(line, x, y)
        self.markers = dots = self._item("markers", MarkerItem if look.marker else None, _CURVES)
        if dots is not None:
            marked = curve.marked(_MOST_MARKERS)
            dots.setData(x[marked], y[marked], look, styling)
        is_arrow = curve.style is Style.ARROW and (x[0], y[0]) != (x[-1], y[-1])
        if head := self._item("head", partial(PolygonItem, True) if is_arrow else None, _CURVES):
            direction = complex(x[-1] - x[0], y[0] - y[-1])
            corners = (
                _ARROWHEAD
                * (4 + 1.6 * LINE_PIXELS * look.width)
                * styling.zoom
                * direction
                / abs(direction)
            )
            head.polygon = internals.polygon_of(corners.real, corners.imag)
            head.anchor, head.brush = QPointF(x[-1], y[-1]), styling.brush(look)

    def _fill(
        self, curve: Curve, chart: Chart, x: Any, y: Any, styling: Styling, is_new: bool
    ) -> None:
        is_filled = curve.spread is not None or curve.style is Style.AREA
        self.fill = fill = self._item("fill", PolygonItem if is_filled else None, _FILLS)
        if fill is None or not (is_new or curve.spread is not None):
            return
        if curve.spread is not None:
            spread = np.nan_to_num(curve.spread)
            low = np.maximum(curve.y - spread, _LOG_BAND_FLOOR * curve.y if chart.y.log else 0)
            x, y = np.append(x, x[::-1]), along(chart.y, np.append(curve.y + spread, low[::-1]))
        known = np.isfinite(x + y)
        fill.polygon = internals.polygon_of(x[known], y[known])
        fill.brush = styling.brush(curve.look, _FILL_OPACITY)


class RuleItems(_Items):
    def show(self, rule: Rule, chart: Chart, styling: Styling) -> None:
        place = float(along(chart.x if rule.vertical else chart.y, [rule.value])[0])
        self.line = line = self._item("line", None if math.isnan(place) else RuleItem, _RULES)
        if line is not None and self._changed("line", place, rule.vertical, rule.look, styling):
            line.place, line.vertical, line.pen = place, rule.vertical, styling.pen(rule.look)


class BarItems(_Items):
    def show(self, bars: Bars, chart: Chart, styling: Styling) -> None:
        self.bars = self._item("bars", BarItem, _BARS)
        if self._changed("brush", bars.look, styling):
            self.bars.setOpts(brush=styling.brush(bars.look))
        self.bars.setOpts(x0=bars.start, width=bars.lengths, y=bars.y, height=bars.thickness)


class LabelItems(_Items):
    def show(self, label: Label, chart: Chart, styling: Styling) -> None:
        self.text = text = self._item("text", TextItem, _LABELS)
        if self._changed("text", label, styling, bool(chart.rules)):
            text.show_label(label, styling, has_background=bool(chart.rules))


class GroundItems(_Items):
    def show(self, ground: Ground, chart: Chart, styling: Styling) -> None:
        self.map = self._item("map", GroundItem, _GROUND)
        self.map.ground, self.map.styling = ground, styling


class ImageItems(_Items):
    """Cells, with the gaps between them and the hatching over them."""

    def show(self, image: Image, chart: Chart, styling: Styling) -> None:
        assert chart.colour_bar is not None
        left, right, bottom, top = image.extent
        self.image = item = self._item("image", ImageItem, _IMAGES)
        if self._changed("colours", chart.colour_bar.colours):
            item.setLookupTable(lookup_table(chart.colour_bar.colours))
        item.setImage(image.values, levels=chart.colour_bar.limits, autoLevels=False)
        if self._changed("image", image.extent, image.values.shape):
            item.setRect(QRectF(left, bottom, right - left, top - bottom))
        gaps = self._item("gaps", QGraphicsPathItem if image.ruled else None, _FILLS)
        if gaps and self._changed("gaps", image.extent, image.values.shape, styling):
            gaps.setPath(_cells(image, np.ones(image.values.shape, bool)))
            gaps.setPen(QPen(styling.colour(looks.WHITE), 0))  # the thinnest line, at any zoom
        is_hatched = image.hatched is not None and image.hatched.any()
        for name, brush in _HATCHING.items():
            hatch = self._item(name, QGraphicsPathItem if is_hatched else None, _FILLS)
            if hatch:
                hatch.setPath(_cells(image, image.hatched))
                hatch.setPen(NO_PEN)
                hatch.setBrush(brush)


_HATCHING = {
    "grey cover": QBrush(QColor("#8C8C8C")),
    "hatching": QBrush(QColor("white"), Qt.BrushStyle.BDiagPattern),
}


def _cells(image: Image, chosen: Any) -> QPainterPath:
    """The outlines of the cells for which `chosen` is True."""
    (x, y), path = image.edges(), QPainterPath()
    for row, column in np.argwhere(chosen).tolist():
        path.addRect(x[column], y[row], x[column + 1] - x[column], y[row + 1] - y[row])
    return path


def lookup_table(name: str) -> Any:
    """A colour map as (256, 3) bytes of red, green and blue."""
    return np.round(255 * looks.colour_table(name)).astype(np.uint8)


_Drawn = TypeVar("_Drawn", bound=Drawn[Any])


class Layer(list[_Drawn], Generic[_Drawn]):
    """The items of all marks of one kind, in the chart's order."""

    def __init__(self, kind: Callable[[DataItems, float], _Drawn], all_items: DataItems) -> None:
        super().__init__()
        self._kind, self._all_items = kind, all_items

    def show(self, marks: Sequence[Any], chart: Chart, styling: Styling) -> None:
        while len(self) > len(marks):
            self.pop().remove()
        while len(self) < len(marks):
            self.append(self._kind(self._all_items, len(self)))
        for items, mark in zip(self, marks, strict=True):
            items.show(mark, chart, styling)
