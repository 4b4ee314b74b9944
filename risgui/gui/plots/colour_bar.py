"""The colour bar beside a chart's images."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from risgui.charts.chart import Axis, ColourBar
from risgui.gui.plots.axis import AxisItem
from risgui.gui.plots.marks import lookup_table
from risgui.gui.plots.styling import Styling

_BAR_PIXELS = 11


class ColourBarItem(pg.ColorBarItem):  # type: ignore[misc]
    """pyqtgraph's bar, with an axis like the others'."""

    def __init__(self) -> None:
        super().__init__(interactive=False, colorMapMenu=False)
        for side in ("left", "right", "top", "bottom"):
            self.hideAxis(side)
        self.layout.setContentsMargins(0, 0, 0, 0)
        self.scale_item, self._zoom = AxisItem("right"), 1.0
        self.scale_item.setParentItem(self)

    def describe(self, bar: ColourBar, styling: Styling) -> None:
        self._zoom = styling.zoom
        self.setColorMap(pg.ColorMap(None, lookup_table(bar.colours)))
        self.setLevels(bar.limits)
        self.scale_item.describe(Axis(bar.label, ticks=bar.ticks), styling)
        self.scale_item.setRange(*bar.limits)

    def place(self, right: float, top: float, height: float) -> float:
        """Stand against a right edge. Returns the width taken."""
        bar, scale = (
            round(_BAR_PIXELS * self._zoom),
            self.scale_item.thickness(self.levels(), height),
        )
        self.layout.setColumnFixedWidth(1, bar)
        self.setGeometry(QRectF(round(right - bar - scale), top, bar, height))
        self.scale_item.place(QRectF(bar, 0, scale, height))
        return float(bar + scale)
