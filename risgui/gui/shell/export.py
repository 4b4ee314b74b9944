"""Exporting pictures and numbers, to files and to the clipboard."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from risgui.charts import printing
from risgui.files.disk import Content, write_files
from risgui.files.result_files import provenance, result_files
from risgui.files.scenario_file import beside
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.panels.base import Panel
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.pictures import png_bytes, print_image
from risgui.gui.widgets import dialogs
from risgui.gui.workers.file_thread import FileThread
from risgui.solvers.result import Result
from risgui.studies.report import Report


class Exporter(QObject):
    """Pictures are taken here; encoding and writing them are errands."""

    said = Signal(str)

    def __init__(
        self,
        window: QWidget,
        explore: ExploreTab,
        file_actions: FileActions,
        file_thread: FileThread,
        on_paper: Callable[[], AbstractContextManager[None]],
    ) -> None:
        super().__init__(window)
        self._window, self._explore, self._file_actions = window, explore, file_actions
        self._file_thread, self._on_paper = file_thread, on_paper
        self.menu = QMenu("&Export", window)
        self.menu.addAction("&Everything into a folder…", "Ctrl+E", self.everything)
        self.menu.addAction("&Window as PNG…", partial(self.picture, None))
        self.menu.addAction("&Copy the window", "Ctrl+Shift+C", partial(self.copy_picture, None))
        self.menu.addSeparator()
        for panel in explore.panels:
            menu = self.menu.addMenu(panel.title)
            menu.addAction("Save as &PNG…", partial(self.picture, panel))
            menu.addAction("Save the numbers as &CSV…", partial(self.numbers, panel))
            menu.addAction("Copy the p&icture", partial(self.copy_picture, panel))
            menu.addAction("Copy the &numbers", partial(self.copy_numbers, panel))
            panel.offer(menu)

    def picture(self, panel: Panel | None) -> None:
        """Save a panel, or with None the window, as PNG."""
        name = panel.name if panel else "window"
        if (panel is None or self._result()) and (path := self._path(name, (".png",))):
            image = self._images([panel])[0]
            self._write(lambda: {path: png_bytes(image)}, path)

    def numbers(self, panel: Panel) -> None:
        """Save the numbers behind a panel as CSV, with their scenario beside them."""
        if (
            self._result()
            and (path := self._path(panel.name, (".csv",)))
            and (result := self._result())
        ):
            table = panel.table()
            self._write(lambda: {path: table.csv(), beside(path): provenance(result)}, path)

    def copy_picture(self, panel: Panel | None) -> None:
        if panel is None or self._result():
            QApplication.clipboard().setImage(self._images([panel])[0])
            self.said.emit("Copied the picture.")

    def copy_numbers(self, panel: Panel) -> None:
        if self._result():
            QApplication.clipboard().setText(panel.table().csv(delimiter="\t").decode())
            self.said.emit("Copied the numbers.")

    def everything(self) -> None:
        """All that `solve --out` writes, and each panel's picture and numbers."""
        if not self._result():
            return
        folder = dialogs.folder_to_fill(
            self._window, "Export into a folder", self._file_actions.folder
        )
        if folder is None or (result := self._result()) is None:
            return
        panels = self._explore.panels
        names = [*(panel.name for panel in panels), "window"]
        images = dict(
            zip((folder / f"{n}.png" for n in names), self._images([*panels, None]), strict=True)
        )
        tables = {folder / f"{panel.name}.csv": panel.table().csv() for panel in panels}
        files = result_files(result, folder) | tables
        if dialogs.may_replace(self._window, [*files, *images]):
            self._file_actions.remember_folder(folder)
            self._write(lambda: files | {path: png_bytes(i) for path, i in images.items()}, folder)

    def figure(self, report: Report | None, name: str) -> None:
        """Save a study as a figure to publish, with its CSV and scenario."""
        if report is None:
            dialogs.show_error(self._window, "There is nothing to export yet; start it first")
        elif path := self._path(name, (*printing.SUFFIXES, ".csv")):
            csv = path.with_suffix(".csv")
            plots = [] if path.suffix.lower() == ".csv" else [path]
            if not plots or dialogs.may_replace(self._window, [csv]):
                self._write(partial(report.files, csv, plots), path)

    def _result(self) -> Result | None:
        view = self._explore.view
        if view is None or self._explore.canvas.dimmed:
            dialogs.show_error(self._window, "There is no result for these settings yet; run first")
            return None
        return view.result

    def _path(self, name: str, suffixes: tuple[str, ...]) -> Path | None:
        start = self._file_actions.folder / f"{name}{suffixes[0]}"
        if path := dialogs.file_to_save(self._window, "Export", start, suffixes):
            self._file_actions.remember_folder(path.parent)
        return path

    def _images(self, panels: list[Panel | None]) -> list[QImage]:
        with self._on_paper():
            return [print_image(p or self._window, p.chrome if p else []) for p in panels]

    def _write(self, files: Callable[[], dict[Path, Content]], place: Path) -> None:
        self.said.emit("Exporting…")
        self._file_thread.run(
            lambda: write_files(files()), lambda _: self.said.emit(f"Exported {place}.")
        )
