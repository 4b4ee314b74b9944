"""The Compare tab: methods, baselines and the bound on the same draws."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QGraphicsOpacityEffect,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from risgui.files.table import Table
from risgui.gui.commands.repeating import Command, compare_command
from risgui.gui.panels.progress import progress_text
from risgui.gui.state.document import Document
from risgui.gui.state.request import Request
from risgui.gui.sweep.choices import SchemeChoices
from risgui.gui.sweep.form import DRAWS
from risgui.gui.sweep.panel import COMMAND_TIP, SweepPanel
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import ProgressBar, Sidebar, column, label, row, tool
from risgui.gui.widgets.fields import NumberField
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.study import StudyController
from risgui.model.errors import InputError
from risgui.solvers.baselines import baselines_on_request
from risgui.solvers.registry import METHODS, MethodSpec
from risgui.studies.comparison import DEFAULT_DRAWS, DEFAULT_METHODS, HOW_TO_READ, Comparison

_INVITATION = "Tick some methods and press Start. The baselines and the bound are always included."
_ABOUT = "It uses the Explore tab's scenario. To add a method of your own, see the File menu."
_LONGEST_HEADING = 20
"""A heading with more letters has its unit on a second line, so that seven columns fit."""
_DIMMED_OPACITY = 0.45
"""At this opacity, an outdated table is clearly fainter but can still be read."""


def _cell(text: str, place: int) -> QTableWidgetItem:
    """A cell for the column `place`. Names, in column 0, are aligned left, and numbers right."""
    item = QTableWidgetItem(text)
    side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    return item


class CompareTab(QWidget):
    export_wanted = Signal()
    command_wanted = Signal()

    def __init__(self, document: Document, controller: StudyController) -> None:
        super().__init__()
        self._document, self.controller, self._draws = document, controller, DEFAULT_DRAWS
        self._request: Request | None = None
        self._plan: Comparison | None = None
        self._started_methods: list[MethodSpec] = []
        labels = {name: method.label for name, method in METHODS.items() if name != "random"}
        labels |= {baseline.name: baseline.label for baseline in baselines_on_request()}
        self.choices, self.draws = SchemeChoices(labels, DEFAULT_METHODS), NumberField(DRAWS)
        self.start, self._progress = QPushButton("Start"), ProgressBar()
        self.start.setObjectName("primary")
        about = label(_ABOUT, "muted", wrap=True)
        form = Sidebar(
            column(label("Methods", "title"), self.choices, self.draws, about, None, gap=6),
            column(self._progress, self.start, gap=6),
        )
        self.panel, self.table = SweepPanel("compare", "Compare", _INVITATION), QTableWidget()
        self.table.setAccessibleName("The comparison")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setShowGrid(False)
        self.table_dimming = QGraphicsOpacityEffect(self.table, opacity=_DIMMED_OPACITY)
        self.table.setGraphicsEffect(self.table_dimming)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(1)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._export = tool(
            "Export…", "Save the table as CSV or LaTeX, or the figure", self.export_wanted.emit
        )
        self.remarks = label(wrap=True)
        self.panel.tools.addWidget(tool("Copy as command", COMMAND_TIP, self.command_wanted.emit))
        self.panel.tools.addWidget(self._export)
        self.panel.box.insertWidget(2, self.table)
        self.panel.box.addWidget(self.remarks)
        self.panel.fill_toggled.connect(form.setHidden)
        self.setLayout(layout := row(form, self.panel))
        layout.setContentsMargins(6, 4, 6, 0)
        self.draws.display(self._draws)
        self.draws.edited.connect(self._set_draws)
        self.choices.edited.connect(self._refresh)
        self.start.clicked.connect(self.toggle)
        controller.changed.connect(self._refresh)
        document.changed.connect(lambda: self._refresh() if self.isVisible() else None)

    def toggle(self) -> None:
        """Start the comparison, or stop the one that runs."""
        if self.controller.running:
            self.controller.stop()
            return
        try:
            plan = self._plan_of_form()
        except InputError as error:
            dialogs.show_error(self, in_words(str(error)))
            return
        self._request, self._plan = self._document.request, plan
        self._started_methods = self._ticked_methods()
        self.controller.start(plan.study, plan.report)

    def command(self) -> Command:
        """The command for the comparison on screen, or for the form if none has been started."""
        if self._plan is None:
            return compare_command(self._plan_of_form(), self._document.path)
        command = compare_command(self._plan, self._document.path)
        return command.for_progress(self.controller.fraction)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _plan_of_form(self) -> Comparison:
        request = self._document.request
        draws = min(self._draws, request.channels.draws) if request.channels else self._draws
        return Comparison(request.scenario, self._ticked_methods(), draws, request.channels)

    def _ticked_methods(self) -> list[MethodSpec]:
        return self.choices.chosen(self._document.request) or ["random"]

    def _why_outdated(self) -> str:
        """What has changed since the comparison on screen was started, or ""."""
        now, then = self._document.request, self._request
        if then is None or self._plan is None:
            return ""
        if (then.scenario, then.channels) != (now.scenario, now.channels):
            return "The scenario has changed since this was started."
        if self._plan.study.measure.runs_own_code and then.own != now.own:
            return "Your method has changed since this was started."
        return ""

    def _what_start_does(self) -> str:
        """Says what Start does after Stop, or "" if it resumes the comparison."""
        if self._ticked_methods() == self._started_methods and not self._why_outdated():
            return ""
        return "The settings have changed, so Start begins a new comparison."

    def _set_draws(self, draws: int) -> None:
        self._draws = int(draws)
        self.draws.display(self._draws)

    def _refresh(self) -> None:
        controller, report, now = self.controller, self.controller.report, self._document.request
        self.choices.follow_request(now)
        self.start.setText("Stop" if controller.running else "Start")
        self._progress.report(controller.running, controller.fraction)
        self.panel.show_progress(progress_text(controller, self._what_start_does()))
        why_outdated = self._why_outdated()
        self.panel.set_dimmed(bool(why_outdated))
        self.table_dimming.setEnabled(bool(why_outdated))
        for widget in (self.table, self._export, self.remarks):
            widget.setVisible(report is not None)
        if report is not self.panel.report:
            self.panel.show_report(report)
        if report is None:
            return
        self._fill_table(report.typeset or report.table)
        remarks = " ".join([why_outdated, HOW_TO_READ, *report.notices])
        self.remarks.setText(in_words(remarks.strip()))

    def _fill_table(self, shown: Table) -> None:
        rows, table = list(shown.rows), self.table
        table.setColumnCount(len(shown.columns))
        table.setRowCount(len(rows))
        height = table.fontMetrics().height() + 5
        table.verticalHeader().setDefaultSectionSize(height)
        for place, title in enumerate(shown.columns):
            heading = title.replace(" (", "\n(") if len(title) > _LONGEST_HEADING else title
            table.setHorizontalHeaderItem(place, _cell(heading, place))
        for index, cells in enumerate(rows):
            for place, text in enumerate(cells):
                table.setItem(index, place, _cell(str(text), place))
        table.setFixedHeight(table.horizontalHeader().sizeHint().height() + height * len(rows) + 8)
