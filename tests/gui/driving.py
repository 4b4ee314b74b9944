"""Using the window as a person does: with the mouse and the keyboard."""

import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QToolTip

from risgui.gui.shell.window import MainWindow
from risgui.gui.state.request import Request

LEFT = Qt.MouseButton.LeftButton


@dataclass
class Answers:
    path: Path | None = None
    save: bool | None = False
    agree: bool = True
    asked: list = field(default_factory=list)

    def ask(self, question, answer):
        self.asked.append(question)
        return answer


def open_window(request, store):
    window = MainWindow(request or Request(), None, store)
    window.resize(1280, 720)
    window.show()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    return window


def pump(seconds=0.001):
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    time.sleep(seconds)


def until(condition, seconds=90):
    """The limit only ends a hang; it is no test of speed."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        pump()
    pump(0)


def settle(window):
    """A drag's last step may still be waiting for its frame, with nothing running yet."""
    document, live = window.document, window.live
    until(lambda: not (document._has_pending_change or live.running or window.file_thread.pending))
    return window.live.result


def spot(window, node):
    return window.explore.canvas.plot.node_pixel(node).toPoint()


def drag(widget, start, by, steps=4, release=True, holding=Qt.KeyboardModifier.NoModifier):
    QTest.mousePress(widget, LEFT, holding, start)
    for step in range(1, steps + 1):
        place = start + QPoint(*by) * (step / steps)
        if holding == Qt.KeyboardModifier.NoModifier:
            QTest.mouseMove(widget, place)
        else:  # QTest cannot hold a key during a move
            on_screen, no_button = widget.mapToGlobal(place), Qt.MouseButton.NoButton
            move = QMouseEvent(QEvent.Type.MouseMove, place, on_screen, no_button, LEFT, holding)
            QApplication.sendEvent(widget, move)
        pump()
    if release:
        QTest.mouseRelease(widget, LEFT, pos=start + QPoint(*by))


def drag_node(window, node, by, **options):
    drag(window.explore.canvas.plot.viewport(), spot(window, node), by, **options)


def slide(slider, fraction):
    """Press anywhere on the track, and drag to a fraction of it."""
    start = slider.rect().center()
    drag(slider, start, (round(fraction * slider.width()) - start.x(), 0))


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    box.insert(text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def choose(choice, value):
    choice.showPopup()
    view = choice.view()
    view.setCurrentIndex(choice.model().index(choice.findData(value), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)
    choice.hidePopup()


def open_details(window):
    if not window.toolbar.details.isChecked():
        QTest.mouseClick(window.toolbar.details, LEFT)
        pump()


def cell(window, name):
    """What a card says. If it is one of those under Details, that is opened first."""
    cards = window.explore.cards
    if not cards.readouts[name].isVisibleTo(cards):
        open_details(window)
    assert cards.readouts[name].isVisibleTo(cards)
    return cards.readouts[name].cell


def hover(plot, x, y):
    """What a plot says with the pointer at a place of its data."""
    QTest.mouseMove(plot.viewport(), plot.pixel(x, y).toPoint() + QPoint(1, 0))
    QTest.mouseMove(plot.viewport(), plot.pixel(x, y).toPoint())
    return plot.tip.text() if plot.tip.isVisible() else None


def tooltip(widget):
    """What appears when the pointer rests on a widget."""
    at = widget.rect().center()
    QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, at, widget.mapToGlobal(at)))
    text = QToolTip.text()
    QToolTip.hideText()
    return text


def wheel(plot, notches):
    at = plot.area.center()
    event = QWheelEvent(
        at, plot.mapToGlobal(at), QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(plot.viewport(), event)


def click_legend(plot, name):
    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.legend.box_of(name).center().toPoint())


def pick(menu, text):
    (action,) = (each for each in menu.actions() if text in each.text().replace("&", ""))
    action.trigger()


def lines(plot):
    """The data of the scene's curve items, by name, as complex x + jy."""
    found = {}
    for item in sorted(plot.scene().items(), key=lambda item: item.zValue()):
        if isinstance(item, pg.PlotCurveItem):
            found.setdefault(item.name(), []).append(item.getData()[0] + 1j * item.getData()[1])
    return {name: np.squeeze(data) for name, data in found.items()}


def messages(window):
    """Read and dismiss the messages on screen."""
    boxes = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    assert all(box.textFormat() == Qt.TextFormat.PlainText for box in boxes)
    texts = [box.text() for box in boxes]
    for box in boxes:
        box.accept()
    return texts


def plain_fields(window):
    """Those that a user can reach without a site."""
    fields = window.explore.controls.fields
    return {key: field for key, field in fields.items() if not key.startswith("site.")}
