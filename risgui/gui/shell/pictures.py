"""The window as an image for print."""

import math

from PySide6.QtCore import QBuffer, QIODevice, QPoint
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

_PRINT_WIDTH = 2100
"""The smallest width in pixels. It gives 600 dpi in one column of a paper."""
_DOTS_PER_METRE = round(600 / 0.0254)


def print_image(widget: QWidget) -> QImage:
    """A window at print resolution."""
    area = widget.rect()
    scale = max(2, math.ceil(_PRINT_WIDTH / area.width()))
    image = QImage(area.size() * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill("white")
    with QPainter(image) as painter:
        widget.render(painter, QPoint(), area)
    image.setDevicePixelRatio(1)
    image.setDotsPerMeterX(_DOTS_PER_METRE)
    image.setDotsPerMeterY(_DOTS_PER_METRE)
    return image


def png_bytes(image: QImage) -> bytes:
    """An image as a PNG file. This can be called on any thread."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if not image.save(buffer, "PNG"):  # type: ignore[call-overload]
        raise MemoryError("the picture is too large")
    return bytes(buffer.data().data())
