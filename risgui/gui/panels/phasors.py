"""The picture of the cancellation: the direct interference, then every reflection, head to tail."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF

from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.theme import faded
from risgui.gui.widgets.drawing import Ink, pen, round_up
from risgui.model.arrays import ComplexArray
from risgui.model.paths import IRI
from risgui.model.settings.nodes import SURFACES

_MOST_SEGMENTS = 96
_MOST_JOINTS = 64


def chains(phasors: ComplexArray) -> list[ComplexArray]:
    """The corners of the direct path's arrow, then of I1's chain and of I2's.

    The picture is turned so that the direct path points right. A sum does not depend on its
    order, so each surface's phasors are sorted by direction, which makes the chain curl.
    """
    phasors = phasors * np.exp(-1j * np.angle(phasors[-1]))
    corners = [np.array([0, phasors[-1]])]
    for sense, surface in zip((1, -1), phasors[:-1].reshape(2, -1), strict=True):
        ordered = surface[np.argsort(np.angle(surface) * sense % (2 * np.pi))]
        corners.append(corners[-1][-1] + np.append(0, np.cumsum(ordered)))
    return corners


class PhasorPanel(Panel):
    def __init__(self) -> None:
        super().__init__("iri-phasors", "IRI phasors")
        self.picture.setToolTip(
            "The direct interference, then each element's reflection of it, head to tail and\n"
            "sorted by direction. The dot is what the relay hears; the circle is the noise."
        )

    def refresh(self) -> None:
        if self.view:
            self.subtitle.say(f"at {self.view.slot.receiver}")
        super().refresh()

    def table(self) -> Table:
        assert self.view is not None
        slot = self.view.slot
        *reflected, direct = slot.contributions[IRI].tolist()
        size = len(reflected) // 2
        rows = [(slot.index + 1, "direct", None, direct.real, direct.imag)] + [
            (slot.index + 1, SURFACES[i // size], i % size + 1, value.real, value.imag)
            for i, value in enumerate(reflected)
        ]
        return Table(("slot", "path", "element", "real", "imag"), rows)

    def draw(self, ink: Ink, area: QRectF) -> None:
        if self.view is None:
            return
        theme, line = self.theme, ink.line_height
        colours = (theme.interference, *theme.surfaces)
        names = ("direct", *SURFACES)
        entries = [(name, pen(colour, 3)) for name, colour in zip(names, colours, strict=True)]
        end = ink.key(area.left() + 2, area.bottom() - 0.5 * line, entries)
        ink.disc(QPointF(end + 2, area.bottom() - 0.5 * line), 3.5 * ink.zoom, theme.text, None)
        ink.text(end + 10 * ink.zoom, area.bottom() - 0.5 * line, "sum", theme.muted)
        area = area.adjusted(6, 6, -6, -1.4 * line)

        corners = chains(self.view.slot.contributions[IRI])
        points = np.concatenate(corners)
        rim = min(1.0, 1.5 * float(np.abs(points).max())) or 1.0  # far below the noise, zoom in
        points = np.append(points, np.array([1, -1, 1j, -1j]) * (1 if rim == 1 else 0.1 * rim))
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        span = high - low
        per_pixel = max(span.real / area.width(), span.imag / area.height())
        scale = 1 / round_up(per_pixel, (1, 1.2, 1.4, 1.7, 2, 2.4, 2.8, 3.4, 4, 4.8, 5.7, 7, 8.4))
        centre = complex(area.center().x(), area.center().y())
        pixels = [centre + scale * (chain - (low + high) / 2).conj() for chain in corners]
        origin, tip, total = (QPointF(z.real, z.imag) for z in (*pixels[0], pixels[2][-1]))

        if rim == 1:
            radius = max(scale, 1.5)
            ink.disc(origin, radius, faded(theme.muted, 0.14), pen(theme.muted, 1, (4, 3)))
            key = QPointF(area.left() + 3 * ink.zoom, area.top() + 0.3 * line)
            ink.disc(key, 5.5 * ink.zoom, faded(theme.muted, 0.14), pen(theme.muted, 1, (2, 2)))
            ink.text(key.x() + 10 * ink.zoom, key.y(), "noise", theme.muted)
        else:
            ink.text(area.left(), area.top() + 0.3 * line, "All far below the noise", theme.muted)
        ink.arrow(origin, tip, pen(colours[0], 3 * ink.zoom))
        for chain, colour in zip(pixels[1:], colours[1:], strict=True):
            kept = chain[
                np.unique(np.linspace(0, chain.size - 1, _MOST_SEGMENTS).round().astype(int))
            ]
            ink.painter.setPen(pen(colour, 1.8 * ink.zoom))
            polyline = pg.functions.arrayToQPolygonF(kept.real, kept.imag)
            ink.painter.drawPolyline(polyline)
            if chain.size <= _MOST_JOINTS + 1:
                ink.painter.setPen(pen(colour, 4.2 * ink.zoom))
                ink.painter.drawPoints(polyline)
        ink.disc(total, 4.5 * ink.zoom, theme.text, pen(theme.card, 1.5))
