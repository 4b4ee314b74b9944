"""A legend that stands outside the plot, so that it covers no data."""

import html
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from risgui.charts.chart import LegendEntry
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.styling import Styling

_SOLID_SAMPLE, _DASHED_SAMPLE, _DASH_DOT_SAMPLE = 13, 20, 30
"""The length in pixels of an entry's piece of line. A longer pattern needs a longer piece."""
_ROW_HEIGHT, _ENTRY_GAP, _SAMPLE_GAP = 16, 9, 4
"""In pixels."""
_HIDDEN_OPACITY = 0.35


class _Sample(pg.ItemSample):  # type: ignore[misc]
    """The piece of line, or the patch of colour, in front of an entry's name."""

    def __init__(self, entry: LegendEntry, styling: Styling) -> None:
        super().__init__(None)
        self.entry, self._styling = entry, styling
        length = _DASHED_SAMPLE if entry.look.dashes else _SOLID_SAMPLE
        if len(entry.look.dashes) > 2:
            length = _DASH_DOT_SAMPLE
        self.setFixedWidth(length * styling.zoom)
        self.setFixedHeight(_ROW_HEIGHT * styling.zoom)

    def boundingRect(self) -> QRectF:
        return QRectF(self.rect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        box, look, styling = self.rect(), self.entry.look, self._styling
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.entry.filled:
            patch = box.adjusted(0, box.height() / 4, 0, -box.height() / 4)
            # An area has a thin outline and a faint filling. A bar is solid.
            painter.fillRect(patch, styling.brush(look, 0.4 if look.width < 1 else 1))
            return
        painter.setPen(styling.pen(look))
        painter.drawLine(QLineF(1, box.center().y(), box.right() - 1, box.center().y()))
        if look.marker:
            painter.translate(box.center())
            internals.draw_symbol(painter, *styling.marker(look), styling.brush(look))


class Legend(pg.LegendItem):  # type: ignore[misc]
    """Its entries wrap like words in a text, since a grid would waste a small panel's width."""

    def __init__(self) -> None:
        super().__init__(frame=False)
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)
        self._shown: tuple[Sequence[LegendEntry], Styling] = ((), Styling())
        self.items: list[tuple[_Sample, pg.LabelItem]] = []
        self._boxes: dict[str, QRectF] = {}
        self._sizes: list[tuple[float, float]] = []
        """For each entry, where its name starts and where it ends, in pixels from its left."""
        self._hidden: frozenset[str] = frozenset()

    def configure(self, entries: Sequence[LegendEntry], styling: Styling) -> bool:
        """Show these entries. Returns True if they differ from those on show."""
        if (entries, styling) == self._shown:
            return False
        self._shown = entries, styling
        for item in (part for pair in self.items for part in pair):
            self.scene().removeItem(item)
        self.items, self._sizes, self._boxes, self._hidden = [], [], {}, frozenset()
        for entry in entries:
            size = f"{styling.font().pixelSize()}px"
            label = pg.LabelItem(parent=self, justify="left", color=styling.theme.muted, size=size)
            (text := internals.text_item_of(label)).document().setDocumentMargin(0)
            label.setText(html.escape(entry.name))
            self.items.append((sample := _Sample(entry, styling), label))
            sample.setParentItem(self)
            indent = sample.minimumWidth() + _SAMPLE_GAP * styling.zoom
            self._sizes.append((indent, indent + text.boundingRect().width()))
        return True

    def height_in_rows(self, width: float) -> float:
        """The height that the entries need in rows of this width."""
        return max((y + height for _, y, _, height in self._places(width)), default=0)

    def column_size(self) -> tuple[float, float]:
        """The width and height that the entries need if each has a row of its own."""
        return max((length for _, length in self._sizes), default=0), self.height_in_rows(0)

    def lay_out(self, width: float) -> None:
        """Lay the entries out in rows of this width."""
        entries = zip(self.items, self._sizes, self._places(width), strict=True)
        for (sample, label), (indent, _), (x, y, length, height) in entries:
            if (box := QRectF(x, y, length, height)) != self._boxes.get(sample.entry.name):
                self._boxes[sample.entry.name] = box
                sample.setPos(round(x), round(y))
                label.setGeometry(QRectF(round(x + indent), round(y), length - indent, height))

    def _places(self, width: float) -> Iterator[tuple[float, float, float, float]]:
        """Each entry's left, top, width and height, in rows of this width."""
        zoom, x, y = self._shown[1].zoom, 0.0, 0.0
        for _, length in self._sizes:
            if x and x + length > width:
                x, y = 0, y + _ROW_HEIGHT * zoom
            yield x, y, length, _ROW_HEIGHT * zoom
            x += length + _ENTRY_GAP * zoom

    def mark_hidden(self, names: Collection[str]) -> None:
        if frozenset(names) != self._hidden:
            self._hidden = frozenset(names)
            for sample, label in self.items:
                for item in (sample, label):
                    item.setOpacity(_HIDDEN_OPACITY if sample.entry.name in names else 1)

    def box_of(self, name: str) -> QRectF:
        """Where an entry is, in the view's pixels."""
        return self._boxes[name].translated(self.pos())

    def name_at(self, point: QPointF) -> str | None:
        return next((name for name in self._boxes if self.box_of(name).contains(point)), None)
