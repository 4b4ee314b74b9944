"""Widgets as images for print."""

from PySide6.QtCore import QBuffer, QIODevice, QPoint
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

_BORDER = 4
_PRINT_WIDTH = 2100
"""Pixels: 600 dpi at the width of one column."""
_DOTS_PER_METRE = round(600 / 0.0254)


def print_image(widget: QWidget, hidden: list[QWidget]) -> QImage:
    """A widget on white at print resolution, without the controls in `hidden`."""
    edge = 0 if widget.isWindow() else _BORDER
    area = widget.rect().adjusted(edge, edge, -edge, -edge)
    scale = max(2, -(-_PRINT_WIDTH // area.width()))
    image = QImage(area.size() * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill("white")
    shown = [each for each in hidden if not each.isHidden()]
    for each in shown:
        each.hide()
    if layout := widget.layout():
        layout.activate()
    with QPainter(image) as painter:
        widget.render(painter, QPoint(), area)
    for each in shown:
        each.show()
    image.setDevicePixelRatio(1)
    image.setDotsPerMeterX(_DOTS_PER_METRE)
    image.setDotsPerMeterY(_DOTS_PER_METRE)
    return image


def png_bytes(image: QImage) -> bytes:
    """Safe on any thread."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if not image.save(buffer, "PNG"):  # type: ignore[call-overload]
        raise MemoryError("the picture is too large")
    return bytes(buffer.data().data())
