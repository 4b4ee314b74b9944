"""python -m tests.animation: records the README's animation from the real window."""

import io
import math
import os

from PIL import Image
from PySide6.QtCore import QBuffer, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygon
from PySide6.QtTest import QTest

from risgui.gui.app import application
from risgui.gui.state.store import StateStore
from risgui.solvers.kernels import compiler
from risgui.solvers.results.surfaces import Surfaces
from tests.gui.driving import LEFT, open_window, pump, settle, spot, until
from tests.xserver import ROOT

WIDTH, HEIGHT, CAPTION_HEIGHT = 1280, 720, 52
POINTER = [(0, 0), (0, 23), (6, 18), (10, 27), (14, 25), (10, 17), (17, 17)]
REPLAY_FRAMES, DRAG_FRAMES = 22, 26


class Recorder:
    """Collects pictures of the window, each with a caption and a drawn mouse pointer."""

    def __init__(self, window):
        self.window, self.frames, self.milliseconds = window, [], []
        self.caption, self.pointer = "", QPoint()

    def click(self, button):
        self.pointer = button.mapTo(self.window, button.rect().center())
        QTest.mouseClick(button, LEFT)
        self.wait_for_bound()

    def wait_for_bound(self):
        settle(self.window)
        until(lambda: not self.window.live.bound_state.is_under_way)

    def record(self, milliseconds):
        pump()
        picture = QImage(WIDTH, HEIGHT + CAPTION_HEIGHT, QImage.Format.Format_RGB32)
        picture.fill(QColor("#1B2430"))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = QFont(self.window.font())
            font.setPixelSize(24)
            painter.setFont(font)
            painter.setPen(QColor("white"))
            strip = QRect(0, 0, WIDTH, CAPTION_HEIGHT)
            painter.drawText(strip, Qt.AlignmentFlag.AlignCenter, self.caption)
            painter.translate(0, CAPTION_HEIGHT)
            painter.drawPixmap(0, 0, self.window.grab())
            painter.setPen(QPen(QColor("white"), 1.5))
            painter.setBrush(QColor("black"))
            painter.drawPolygon(QPolygon([self.pointer + QPoint(*corner) for corner in POINTER]))
        file = QBuffer()
        picture.save(file, "BMP")
        self.frames.append(Image.open(io.BytesIO(bytes(file.data().data()))))
        self.milliseconds.append(milliseconds)

    def save(self, path):
        """All frames share one palette, so that the file stores only what changes."""
        samples = self.frames[:: len(self.frames) // 5]
        width, height = samples[0].size
        sheet = Image.new("RGB", (width, height * len(samples)))
        for index, frame in enumerate(samples):
            sheet.paste(frame, (0, index * height))
        palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=4)
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.milliseconds, loop=0)


def show_interference(recorder):
    recorder.caption = "1. Without the surfaces, the sending relay drowns out the listening one."
    recorder.click(recorder.window.explore.surfaces.switch.buttons[Surfaces.OFF])
    recorder.record(3500)


def show_cancellation(recorder):
    explore = recorder.window.explore
    recorder.caption = "2. The surfaces find phases that cancel it and strengthen the signals."
    recorder.click(explore.surfaces.switch.buttons[Surfaces.OPTIMISED])
    explore.replay.pause()
    last = explore.replay.slider.maximum()
    for frame in range(REPLAY_FRAMES):
        explore.replay.slider.setValue(round(math.expm1(math.log1p(last) * frame / REPLAY_FRAMES)))
        recorder.record(160)
    explore.replay.finish()
    recorder.record(2000)


def show_drag(recorder):
    window = recorder.window
    view, start = window.explore.canvas.plot.viewport(), spot(window, "R1")
    recorder.caption = "3. Drag a relay. The phases follow, and the interference stays cancelled."
    QTest.mousePress(view, LEFT, pos=start)
    for frame in range(DRAG_FRAMES + 1):
        angle = 0.8 * math.pi * frame / DRAG_FRAMES
        place = start + QPoint(round(-90 * math.sin(angle)), round(50 * (1 - math.cos(angle))))
        recorder.pointer = view.mapTo(window, place)
        QTest.mouseMove(view, place)
        settle(window)
        recorder.record(120 if frame else 900)
    QTest.mouseRelease(view, LEFT, pos=place)
    recorder.wait_for_bound()
    recorder.record(3000)


def main():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    compiler.fill()
    application()
    window = open_window(None, StateStore(None))
    window.resize(WIDTH, HEIGHT)  # again, since showing it fits it to the small offscreen screen
    recorder = Recorder(window)
    recorder.wait_for_bound()
    for part in (show_interference, show_cancellation, show_drag):
        part(recorder)
    recorder.save(ROOT / "docs" / "images" / "story.gif")
    window.shut_down()


if __name__ == "__main__":
    main()
