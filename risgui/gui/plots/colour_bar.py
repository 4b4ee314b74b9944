"""The colour bar beside a chart's images."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from risgui.charts.chart import Axis, ColourBar
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.axis import AxisItem
from risgui.gui.plots.marks import lookup_table
from risgui.gui.plots.styling import Styling

_BAR_PIXELS = 11


class ColourBarItem(pg.ColorBarItem):  # type: ignore[misc]
    """pyqtgraph's colour bar, with our `AxisItem` as its scale."""

    def __init__(self) -> None:
        super().__init__(interactive=False, colorMapMenu=False)
        for side in ("left", "right", "top", "bottom"):
            self.hideAxis(side)
        self.scale_item, self._zoom = AxisItem("right"), 1.0
        self.scale_item.setParentItem(self)

    def configure(self, bar: ColourBar, styling: Styling) -> None:
        self._zoom = styling.zoom
        self.setColorMap(pg.ColorMap(None, lookup_table(bar.colours)))
        self.setLevels(bar.limits)
        self.scale_item.configure(Axis(bar.label, ticks=bar.ticks), styling)
        self.scale_item.setRange(*bar.limits)

    def place(self, right: float, top: float, height: float) -> float:
        """Place it so that its scale ends at `right`. Returns its whole width in pixels."""
        bar, scale = (
            round(_BAR_PIXELS * self._zoom),
            self.scale_item.thickness(self.levels(), height),
        )
        internals.set_bar_width(self, bar)
        self.setGeometry(QRectF(round(right - bar - scale), top, bar, height))
        self.scale_item.place(QRectF(bar, 0, scale, height))
        return float(bar + scale)
