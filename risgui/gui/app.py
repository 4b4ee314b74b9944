"""Starting Qt and the window."""

import gc
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication

from risgui.files.disk import write_outputs
from risgui.files.resources import resource
from risgui.gui import platform, theme
from risgui.gui.shell.pictures import png_bytes
from risgui.gui.shell.window import SMALLEST_DESIGNED, MainWindow
from risgui.gui.state.request import Request
from risgui.gui.state.store import StateStore, state_folder
from risgui.gui.workers.worker import explain
from risgui.model.errors import InputError

_INTERRUPTED = 130


def application() -> QApplication:
    """The styled QApplication. If Qt cannot start, print what to do and exit with status 2."""

    def on_message(kind: QtMsgType, _context: object, _text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(f"risgui: {platform.cannot_start()}", file=sys.stderr, flush=True)
            os._exit(2)

    app = QApplication.instance()
    if not isinstance(app, QApplication):
        qInstallMessageHandler(on_message)
        app = QApplication(["risgui"])
        qInstallMessageHandler(None)
    sys.setswitchinterval(0.0003)  # how long the window waits while a worker runs Python
    app.setStyle("Fusion")
    app.setFont(theme.font(13))
    icon = QPixmap()
    icon.loadFromData(resource("icon.svg").read_bytes())
    app.setWindowIcon(QIcon(icon))
    return app


def run(request: Request, path: Path | None, screenshot: Path | None) -> int:
    """Show the window until it is closed or `screenshot` is saved. Returns the exit status."""
    app = application()
    window = MainWindow(request, path, StateStore(None if screenshot else state_folder()))
    if app.platformName() == "offscreen":
        window.resize(*SMALLEST_DESIGNED)
    window.show()

    def on_error(_kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        if isinstance(error, Exception):
            window.status.say(explain(error))

    def freeze_objects() -> None:
        """After the first result, exclude all loaded objects from garbage collection, for speed."""
        window.live.result_changed.disconnect(freeze_objects)
        gc.freeze()

    def finish_screenshot() -> None:
        if not (window.live.running or window.live.bound_state.is_under_way or window.plans.busy):
            QTimer.singleShot(0, lambda: app.exit(0))

    sys.excepthook = on_error
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: app.exit(_INTERRUPTED))
    window.live.result_changed.connect(freeze_objects)
    if screenshot:
        (poll := QTimer(window, interval=20)).timeout.connect(finish_screenshot)
        poll.start()
    else:
        QTimer.singleShot(0, window.file_actions.offer_recovery)
        QTimer.singleShot(0, window.sites.offer_if_needed)
    status = app.exec()
    try:
        if screenshot and status == 0:
            if window.live.error:
                raise InputError(window.live.status)
            window.setFocus()
            write_outputs({screenshot: png_bytes(window.grab().toImage())})
    finally:
        window.shut_down(keep_unsaved=True)
    return status
