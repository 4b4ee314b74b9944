"""Exporting pictures and numbers, to files and to the clipboard."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from contextvars import Context, copy_context
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from risgui.charts.chart import Chart
from risgui.charts.printing import COLUMN, SLIDE, SUFFIXES, Size, figure_bytes
from risgui.charts.titles import untitled
from risgui.files.disk import Content, FileInUse, write_outputs
from risgui.files.inputs import record_inputs, recording_inputs
from risgui.files.result_files import kept_input_notices, provenance, result_files
from risgui.files.scenario_file import beside
from risgui.files.table import Table
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.panels.base import Panel
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.pictures import png_bytes, print_image
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import sentence
from risgui.gui.workers.file_thread import FileThread
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.study import StudyController
from risgui.solvers.results.result import Result
from risgui.studies.report import Report

_SIZES = {"Save for a &paper (PNG, PDF, SVG)…": COLUMN, "Save for a &slide (PNG, PDF, SVG)…": SLIDE}


def _table_of(panel: Panel) -> Callable[[], Table]:
    """A function for the file thread, which gives a panel's table as it is now."""
    if panel.is_incomplete:
        complete = panel.export_job()
        return lambda: complete()[1]
    table = panel.exported_table()
    return lambda: table


def _csv(table: Callable[[], Table]) -> bytes:
    return table().csv()


def _png(charts: Callable[[], list[Chart]]) -> bytes:
    return figure_bytes(charts(), ".png")


def _warning_for_study(controller: StudyController) -> str:
    """What a study's picture has to say even without its title."""
    return "Unfinished" if controller.fraction < 1 else ""


class Exporter(QObject):
    """Decides what to export. The file thread then draws and writes it."""

    said = Signal(str)

    def __init__(
        self,
        window: QWidget,
        explore: ExploreTab,
        live: LiveSolver,
        file_actions: FileActions,
        file_thread: FileThread,
        on_paper: Callable[[], AbstractContextManager[None]],
    ) -> None:
        super().__init__(window)
        self._window, self._explore, self._file_actions = window, explore, file_actions
        self._file_thread, self._on_paper = file_thread, on_paper
        self._live, self._waits_for_result = live, False
        live.state_changed.connect(self._export_if_solved)
        self._studies: dict[str, StudyController] = {}
        self.study_menus: dict[str, QMenu] = {}
        self.menu = QMenu("&Export", window)
        self.menu.addAction("&Everything into a folder…", "Ctrl+E", self.everything)
        self.menu.addAction("&Window as PNG…", self.window_picture)
        self.menu.addAction("&Copy the window", "Ctrl+Shift+C", self.copy_window)
        self.titles = self.menu.addAction("&Titles in pictures")
        self.titles.setCheckable(True)
        self.titles.setChecked(True)
        self.menu.addSeparator()
        for panel in explore.panels:
            panel.exports = menu = self.menu.addMenu(panel.title)
            for text, size in _SIZES.items():
                menu.addAction(text, partial(self.picture, panel, size))
            menu.addAction("Save the numbers as CS&V…", partial(self.numbers, panel))
            menu.addAction("Copy the p&icture", partial(self.copy_picture, panel))
            menu.addAction("Copy the &numbers", partial(self.copy_numbers, panel))
            menu.addAction(self.titles)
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
        menu.addAction(self.titles)
        self.study_menus[name] = menu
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
            charts = self._charts_of(panel)
            self._write(lambda: {path: figure_bytes(charts(), path.suffix.lower(), size)}, path)

    def numbers(self, panel: Panel) -> None:
        """Save the numbers behind a panel as CSV, with their scenario beside them."""
        if (
            self._result()
            and (path := self._path(panel.table_name, (".csv",)))
            and (result := self._result())
        ):
            table = _table_of(panel)
            self._write(lambda: {path: table().csv(), **provenance(result, beside(path))}, path)

    def copy_window(self) -> None:
        self._copy(self._window_image())

    def copy_picture(self, panel: Panel) -> None:
        if self._result():
            draw = partial(_png, self._charts_of(panel))
            self._file_thread.run(draw, lambda data: self._copy(QImage.fromData(data)))

    def copy_numbers(self, panel: Panel) -> None:
        def copy(table: Table) -> None:
            QApplication.clipboard().setText(table.csv(delimiter="\t").decode())
            self.said.emit("Copied the numbers.")

        if not self._result():
            return
        if panel.is_incomplete:
            self._file_thread.run(_table_of(panel), copy)
        else:
            copy(panel.exported_table())

    def everything(self) -> None:
        """Save what `solve --out` writes, each panel with the final result, and any studies.

        Panels that are not on show are saved too. If a setting has only just changed, as when the
        shortcut is pressed in its field, the export waits for the new result.
        """
        if self._live.running and not self._live.current:
            self._waits_for_result = True
            self.said.emit("The export will start when this run has ended.")
            return
        if not self._result():
            return
        start = self._file_actions.folder
        if (folder := dialogs.folder_to_fill(self._window, "Export into a folder", start)) is None:
            return
        self._explore.replay.finish()
        if (result := self._result()) is None:
            return
        reading = self._reading_context()
        files = reading.run(result_files, result, folder)
        notices = reading.run(kept_input_notices, folder, files)
        makers: dict[Path, Callable[[], bytes]] = {}
        for panel in (each for each in self._explore.panels if each.is_in_folder_export):
            makers[folder / f"{panel.table_name}.csv"] = partial(_csv, _table_of(panel))
            makers[folder / f"{panel.name}.png"] = partial(_png, self._charts_of(panel))
        makers[folder / "window.png"] = partial(png_bytes, self._window_image())
        for name, controller in self._studies.items():
            if report := controller.report:
                files |= reading.run(report.files, folder / f"{name}.csv")
                picture = self._titled(report, controller).picture
                makers[folder / f"{name}.png"] = partial(figure_bytes, [picture], ".png")
        if dialogs.may_replace(self._window, [*files, *makers]):
            self._file_actions.remember_folder(folder)
            self._write(
                lambda: files | {path: make() for path, make in makers.items()}, folder, notices
            )

    def _export_if_solved(self) -> None:
        if self._waits_for_result and not self._live.running:
            self._waits_for_result = False
            QTimer.singleShot(0, self, self.everything)  # once the panels have the new result

    def _charts_of(self, panel: Panel) -> Callable[[], list[Chart]]:
        """A function for the file thread, which gives a panel's charts as they are now."""
        keeps_title, warning = self.titles.isChecked(), self._warning_for(panel)
        if panel.is_incomplete:
            complete, seen = panel.export_job(), []
        else:
            complete, seen = None, panel.charts_for_print()

        def charts() -> list[Chart]:
            drawn = complete()[0] if complete else seen
            return drawn if keeps_title else untitled(drawn, warning)

        return charts

    def _warning_for(self, panel: Panel) -> str:
        """What a panel's picture has to say even without its title."""
        view, canvas = self._explore.view, self._explore.canvas
        assert view is not None
        if panel is canvas and canvas.heat:
            return _warning_for_study(self._studies["map"])
        state = view.state.label if view.result.finished else "unfinished"
        return ", ".join(filter(None, (view.surfaces_label, state))).capitalize()

    def _titled(self, report: Report, controller: StudyController) -> Report:
        """The report, whose picture has no title if the user has switched titles off."""
        if self.titles.isChecked():
            return report
        (picture,) = untitled([report.picture], _warning_for_study(controller))
        return replace(report, picture=picture)

    def _figure(
        self, controller: StudyController, name: str, panel: Panel | None, size: Size
    ) -> None:
        """Save a study as a figure to publish, with its CSV and scenario."""
        tables = controller.report.table_suffixes if controller.report else ()
        if controller.report is None:
            dialogs.show_error(self._window, "There is nothing to export yet; start it first")
        elif (path := self._path(name, (*SUFFIXES, *tables))) and (report := controller.report):
            if panel and (charts := panel.charts_for_print()):
                report = replace(report, picture=charts[0])
            report = self._titled(report, controller)
            plots = [] if path.suffix.lower() in tables else [path]
            csv = path.with_suffix(".csv") if plots else path
            if not plots or dialogs.may_replace(self._window, [csv]):
                self._write(partial(report.files, csv, plots, size), path)

    def _copy(self, image: QImage) -> None:
        QApplication.clipboard().setImage(image)
        self.said.emit("Copied the picture.")

    def _result(self) -> Result | None:
        view = self._explore.view
        if view is None or not self._live.current:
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
        def write() -> FileInUse | None:
            try:
                write_outputs(files())
            except FileInUse as error:
                return error
            return None

        def finish(in_use: FileInUse | None) -> None:
            if in_use is None:
                self.said.emit(" ".join([f"Exported {place}.", *notices]))
                return
            self.said.emit("Nothing was exported.")
            question = f"{sentence(str(in_use))} No file was changed."
            if self._window.isVisible() and dialogs.confirm(self._window, question, "Try again"):
                self._write(lambda: dict(in_use.unwritten), place, notices)

        self.said.emit("Exporting…")
        self._file_thread.run(partial(self._reading_context().run, write), finish)
