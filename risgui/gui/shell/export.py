"""Exporting pictures and numbers, to files and to the clipboard."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from contextvars import Context, copy_context
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal, SignalInstance
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from risgui.charts.printing import COLUMN, SLIDE, SUFFIXES, Size, figure_bytes
from risgui.files.disk import Content, write_outputs
from risgui.files.inputs import record_inputs, recording_inputs
from risgui.files.result_files import kept_input_notices, provenance, result_files
from risgui.files.scenario_file import beside
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.panels.base import Panel
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.pictures import png_bytes, print_image
from risgui.gui.widgets import dialogs
from risgui.gui.workers.file_thread import FileThread
from risgui.gui.workers.study import StudyController
from risgui.solvers.results.result import Result

_SIZES = {"Save for a &paper (PNG, PDF, SVG)…": COLUMN, "Save for a &slide (PNG, PDF, SVG)…": SLIDE}


class Exporter(QObject):
    """Decides what to export. The file thread then draws and writes it."""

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
        self._studies: dict[str, StudyController] = {}
        self.menu = QMenu("&Export", window)
        self.menu.addAction("&Everything into a folder…", "Ctrl+E", self.everything)
        self.menu.addAction("&Window as PNG…", self.window_picture)
        self.menu.addAction("&Copy the window", "Ctrl+Shift+C", self.copy_window)
        self.menu.addSeparator()
        for panel in explore.panels:
            panel.exports = menu = self.menu.addMenu(panel.title)
            for text, size in _SIZES.items():
                menu.addAction(text, partial(self.picture, panel, size))
            menu.addAction("Save the numbers as CS&V…", partial(self.numbers, panel))
            menu.addAction("Copy the p&icture", partial(self.copy_picture, panel))
            menu.addAction("Copy the &numbers", partial(self.copy_numbers, panel))
        self.menu.addSeparator()

    def add_study(
        self,
        title: str,
        name: str,
        controller: StudyController,
        wanted: SignalInstance,
        panel: Panel | None = None,
    ) -> None:
        """Offer a study's figure: as `panel` shows it, or else as its report has it."""
        self._studies[name], menu = controller, self.menu.addMenu(title)
        for text, size in _SIZES.items():
            menu.addAction(text, partial(self._figure, controller, name, panel, size))
        wanted.connect(menu.actions()[0].trigger)
        if panel:
            panel.exports = menu

    def window_picture(self) -> None:
        if path := self._path("window", (".png",)):
            image = self._window_image()
            self._write(lambda: {path: png_bytes(image)}, path)

    def picture(self, panel: Panel, size: Size = COLUMN) -> None:
        """Save a panel, drawn for print."""
        if self._result() and (path := self._path(panel.name, SUFFIXES)) and self._result():
            charts = panel.printed()
            self._write(lambda: {path: figure_bytes(charts, path.suffix.lower(), size)}, path)

    def numbers(self, panel: Panel) -> None:
        """Save the numbers behind a panel as CSV, with their scenario beside them."""
        if (
            self._result()
            and (path := self._path(panel.table_name, (".csv",)))
            and (result := self._result())
        ):
            table = panel.exported_table()
            self._write(lambda: {path: table.csv(), **provenance(result, beside(path))}, path)

    def copy_window(self) -> None:
        self._copy(self._window_image())

    def copy_picture(self, panel: Panel) -> None:
        if self._result():
            draw = partial(figure_bytes, panel.printed(), ".png")
            self._file_thread.run(draw, lambda data: self._copy(QImage.fromData(data)))

    def copy_numbers(self, panel: Panel) -> None:
        if self._result():
            QApplication.clipboard().setText(panel.exported_table().csv(delimiter="\t").decode())
            self.said.emit("Copied the numbers.")

    def everything(self) -> None:
        """Save what `solve --out` writes, each panel with the final result, and any studies."""
        if not self._result():
            return
        start = self._file_actions.folder
        if (folder := dialogs.folder_to_fill(self._window, "Export into a folder", start)) is None:
            return
        self._explore.replay.finish()
        if (result := self._result()) is None:
            return
        explore = self._explore
        unused: dict[object, bool] = {
            explore.rate_region: explore.rate_region.isHidden(),
            explore.band: result.band_rate is None,
        }
        panels = [panel for panel in explore.panels if not unused.get(panel)]
        window = self._window_image()
        reading = self._reading_context()
        files = reading.run(result_files, result, folder)
        notices = reading.run(kept_input_notices, folder, files)
        files |= {
            folder / f"{panel.table_name}.csv": panel.exported_table().csv() for panel in panels
        }
        pictures: dict[Path, Callable[[], bytes]] = {
            folder / f"{panel.name}.png": partial(figure_bytes, panel.printed(), ".png")
            for panel in panels
        }
        pictures[folder / "window.png"] = partial(png_bytes, window)
        for name, controller in self._studies.items():
            if report := controller.report:
                files |= reading.run(report.files, folder / f"{name}.csv")
                pictures[folder / f"{name}.png"] = partial(figure_bytes, [report.picture], ".png")
        if dialogs.may_replace(self._window, [*files, *pictures]):
            self._file_actions.remember_folder(folder)
            self._write(
                lambda: files | {path: draw() for path, draw in pictures.items()}, folder, notices
            )

    def _figure(
        self, controller: StudyController, name: str, panel: Panel | None, size: Size
    ) -> None:
        """Save a study as a figure to publish, with its CSV and scenario."""
        tables = controller.report.table_suffixes if controller.report else ()
        if controller.report is None:
            dialogs.show_error(self._window, "There is nothing to export yet; start it first")
        elif (path := self._path(name, (*SUFFIXES, *tables))) and (report := controller.report):
            if panel and (charts := panel.printed()):
                report = replace(report, picture=charts[0])
            plots = [] if path.suffix.lower() in tables else [path]
            csv = path.with_suffix(".csv") if plots else path
            if not plots or dialogs.may_replace(self._window, [csv]):
                self._write(partial(report.files, csv, plots, size), path)

    def _copy(self, image: QImage) -> None:
        QApplication.clipboard().setImage(image)
        self.said.emit("Copied the picture.")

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

    def _window_image(self) -> QImage:
        with self._on_paper():
            return print_image(self._window)

    def _reading_context(self) -> Context:
        """A context in which the files behind the result count as inputs, on any thread."""
        with recording_inputs():
            record_inputs(self._file_actions.input_files())
            return copy_context()

    def _write(
        self, files: Callable[[], dict[Path, Content]], place: Path, notices: Sequence[str] = ()
    ) -> None:
        self.said.emit("Exporting…")
        self._file_thread.run(
            partial(self._reading_context().run, lambda: write_outputs(files())),
            lambda _: self.said.emit(" ".join([f"Exported {place}.", *notices])),
        )
