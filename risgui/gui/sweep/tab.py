"""The Sweep tab: curves of means over fading draws, which are updated as the draws are solved."""

import os
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from risgui.gui.commands.repeating import Command, figure_command, sweep_command
from risgui.gui.panels.progress import progress_text
from risgui.gui.state.document import Document
from risgui.gui.state.request import Request
from risgui.gui.sweep.form import SweepForm
from risgui.gui.sweep.panel import COMMAND_TIP, SweepPanel
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import ComboBox, holder, label, row, sentence, tool
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.study import Reporter, StudyController
from risgui.model.errors import InputError
from risgui.model.metrics import METRICS, RATE
from risgui.studies import sweep_views
from risgui.studies.bounds import BOUNDS
from risgui.studies.engine.runner import duration
from risgui.studies.engine.study import Study
from risgui.studies.paper import FIGURES, paper_figure
from risgui.studies.schemes import label_of
from risgui.studies.sweeps import Sweep

_ASK_ABOVE_SECONDS = 600
"""The user is asked before a study that would take longer than this."""
_TYPING_PAUSE_MS = 150
"""The form is checked after this pause, and not at every key."""
_VIEWS = {"means": "Mean", "distribution": "Distribution (CDF)", "outage": "Outage"}
_MOST_POINTS_LISTED = 200
"""The list of points for the distribution shows at most this many, evenly spaced."""


def _estimated_seconds(study: Study) -> float:
    return study.seconds(cores=os.cpu_count() or 1)


class SweepTab(QWidget):
    export_wanted = Signal()
    command_wanted = Signal()

    def __init__(self, document: Document, controller: StudyController) -> None:
        super().__init__()
        self._document, self.controller = document, controller
        self.form, self.panel = SweepForm(), SweepPanel()
        self._sweep: Sweep | None = None
        self._request: Request | None = None
        self._figure: str | None = None
        self._form_is_newer = True
        """Whether the form has been edited since a figure was started."""
        self._started_form: dict[str, Any] = {}
        """The form's state when the study on screen was started."""
        self._targets: tuple[float, ...] = (4.0,)
        self.views = ComboBox("What to show", _VIEWS.items())
        self.metrics, self.points = ComboBox("Which metric"), ComboBox("At which point")
        self.target = QLineEdit("4")
        self.target.setAccessibleName("Target rates")
        self.target.setToolTip("One rate, or several: 1; 2; 4")
        self.target.setMaximumWidth(110)
        self._unit = label(role="muted")
        self._target_controls = holder(row(label("below"), self.target, self._unit, gap=4))
        self._export = tool("Export…", "Save as a figure with its CSV", self.export_wanted.emit)
        command = tool("Copy as command", COMMAND_TIP, self.command_wanted.emit)
        choices = self.views, self.points, self._target_controls, self.metrics
        for widget in (*choices, command, self._export):
            self.panel.tools.addWidget(widget)
        self.panel.fill_toggled.connect(self.form.setHidden)
        self.findings = label(wrap=True)
        self.panel.box.addWidget(self.findings)
        self.setLayout(layout := row(self.form, self.panel))
        layout.setContentsMargins(6, 4, 6, 0)

        self._check_timer = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._check_timer.timeout.connect(self._check_form)
        self.form.edited.connect(self._check_timer.start)
        self.form.sweep_edited.connect(self._note_form_edit)
        self.form.start.clicked.connect(self.toggle)
        for name, button in self.form.figures.items():
            button.clicked.connect(partial(self.start_figure, name))
        for choice in (self.views, self.metrics, self.points):
            choice.activated.connect(self._change_view)
        self.target.editingFinished.connect(self._set_targets)
        controller.changed.connect(self._refresh)
        document.changed.connect(self._follow_document)
        self._refresh()

    def toggle(self) -> None:
        """Stop the running study, resume a stopped figure, or start the form's sweep."""
        if self.controller.running:
            self.controller.stop()
            return
        if figure := self._figure_to_resume():
            self.start_figure(figure)
            return
        try:
            sweep = self.form.plan(self._document.request)
        except InputError as error:
            dialogs.show_error(self, in_words(str(error)))
            return
        if self._user_accepts_duration(sweep.study):
            self._prepare_views(sweep, self._document.request, None)
            self.controller.start(sweep.study, self._reporter())

    def start_figure(self, name: str) -> None:
        """Start one of the paper's figures, in the paper's setting and with the form's draws."""
        try:
            figure = paper_figure(name, {}, self.form.draw_count)
        except InputError as error:
            dialogs.show_error(self, in_words(str(error)))
            return
        if self._user_accepts_duration(figure.study):
            self._prepare_views(None, None, name)
            self.controller.start(figure.study, figure.report)

    def command(self) -> Command:
        """The command for the study on screen, or for the form if no study has been started."""
        file, done = self._document.path, self.controller.fraction
        if self._figure:
            return figure_command(self._figure, self._started_form["draws"]).for_progress(done)
        if self._sweep is None:
            return sweep_command(self.form.plan(self._document.request), file)
        view, metric = self.views.currentData(), self.metrics.currentData()
        targets = self._targets if view == "outage" else ()
        command = sweep_command(self._sweep, file, metric, view == "distribution", targets)
        return command.for_progress(done)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_document()

    def _user_accepts_duration(self, study: Study) -> bool:
        seconds = _estimated_seconds(study)
        question = f"This will take roughly {duration(seconds)}. You can stop it and resume."
        return seconds < _ASK_ABOVE_SECONDS or dialogs.confirm(self, question, "Start")

    def _figure_to_resume(self) -> str | None:
        """The name of the paper's figure that was stopped, unless the form was edited since."""
        is_stopped = not self.controller.running and self.controller.fraction < 1
        return self._figure if is_stopped and not self._form_is_newer else None

    def _note_form_edit(self) -> None:
        self._form_is_newer = True
        self._refresh()

    def _prepare_views(
        self, sweep: Sweep | None, request: Request | None, figure: str | None
    ) -> None:
        self._sweep, self._request, self._figure = sweep, request, figure
        self._form_is_newer, self._started_form = False, self.form.state()
        self.panel.plot.hidden.clear()
        self.points.clear()
        if sweep:
            self.metrics.clear()
            for name in sweep.metrics:
                self.metrics.addItem(METRICS[name].label, name)
            if not sweep.study.scenario.radio:
                for each in (metric for metric in METRICS.values() if metric.is_physical):
                    self.metrics.add_unavailable(f"{each.label} (needs physical units)")
            self.metrics.choose(sweep.usual_metric)
            points = sweep.points
            for index in range(0, len(points), len(points) // _MOST_POINTS_LISTED + 1):
                self.points.addItem(sweep_views.point_label(dict(points[index])), index)
            self.points.setCurrentIndex(self.points.count() // 2)

    def _reporter(self) -> Reporter:
        sweep, metric = self._sweep, self.metrics.currentData()
        assert sweep is not None
        self._unit.setText(METRICS[metric].unit)
        view = {
            "means": partial(sweep_views.means, metric=metric),
            "distribution": partial(
                sweep_views.distribution, metric=metric, point=self.points.currentData()
            ),
            "outage": partial(sweep_views.outage, metric=metric, targets=self._targets),
        }[self.views.currentData()]
        return lambda run: view(sweep.result(run))

    def _set_targets(self) -> None:
        """Read the target rates from their box, and show there how they were read."""
        try:
            texts, metric = [self.target.text()], self.metrics.currentData() or RATE.name
            self._targets = sweep_views.outage_targets("Target rate", texts, metric)[0]
        except InputError as error:
            dialogs.show_error(self, str(error))
        self.target.setText("; ".join(f"{target:g}" for target in self._targets))
        self._change_view()

    def _change_view(self) -> None:
        self.panel.plot.logs.clear()
        if self._sweep:
            self.controller.view(self._reporter())
        self._refresh()

    def _follow_document(self) -> None:
        if self.isVisible():
            self.form.follow_request(self._document.request)
            self._check_timer.start()
            self._refresh()

    def _check_form(self) -> None:
        """Say what is wrong with the form, or how long its sweep would take."""
        problem = ""
        try:
            study = self.form.plan(self._document.request).study
            size = f"{len(study.points)} points × {study.draws} draws"
            self.form.message.setText(f"{size}: roughly {duration(_estimated_seconds(study))}.")
        except InputError as error:
            problem = sentence(in_words(str(error)))
            self.form.message.clear()
        self.form.problem.setText(problem)
        self.form.problem.setVisible(bool(problem))

    def _refresh(self) -> None:
        controller, report, view = self.controller, self.controller.report, self.views.currentData()
        if report is not self.panel.report:
            self.panel.show_report(report)
        start = "Resume the figure" if self._figure_to_resume() else "Start"
        self.form.start.setText("Stop" if controller.running else start)
        self.form.progress.report(controller.running, controller.fraction)
        for widget, shown in (
            (self.form.message, not (controller.running or self._figure_to_resume())),
            (self.views, self._sweep is not None),
            (self.metrics, self._sweep is not None),
            (self.points, self._sweep is not None and view == "distribution"),
            (self._target_controls, self._sweep is not None and view == "outage"),
            (self._export, self.panel.chart is not None),
        ):
            widget.setVisible(shown)
        title = f"{FIGURES[self._figure]}, in the paper's setting." if self._figure else ""
        progress = progress_text(controller, self._what_start_does())
        self.panel.show_progress(f"{title} {progress}".strip())
        self.panel.set_dimmed(bool(self._why_outdated()))
        self.findings.setText(in_words(" ".join(self._remarks())))

    def _what_start_does(self) -> str:
        """A sentence on what the button does after Stop, or "" if Start resumes the study."""
        if self._figure_to_resume():
            return "Press Resume the figure to go on."
        if self._figure:
            return f"Start now runs the form. To resume the figure, press {FIGURES[self._figure]}."
        own_box = self.form.choices.own.isChecked()
        has_same_own = self._sweep and own_box == self._sweep.measure.runs_own_code
        # A change in the number of draws still resumes the study.
        has_same_form = self.form.state() | {"draws": 0} == self._started_form | {"draws": 0}
        if has_same_own and has_same_form and self._is_same_request():
            return ""
        return "The settings have changed, so Start begins a new sweep."

    def _is_same_request(self) -> bool:
        then = self._request
        return bool(then and then.scenario == self._document.scenario) and not self._why_outdated()

    def _why_outdated(self) -> str:
        """What has changed since the sweep on screen was started. It is "" for a paper figure."""
        sweep, now, then = self._sweep, self._document.request, self._request
        if sweep is None or then is None:
            return ""
        if then.channels != now.channels or not sweep.describes(now.scenario):
            return "These curves are for the scenario as it was when the sweep started."
        if sweep.measure.runs_own_code and then.own != now.own:
            return "Your method has changed since these curves were started."
        return ""

    def _remarks(self) -> list[str]:
        if (report := self.controller.report) is None:
            return []
        remarks = [*filter(None, [self._why_outdated()]), *report.findings, *report.notices]
        for scheme in (
            self._sweep.schemes_without(self.metrics.currentData()) if self._sweep else ()
        ):
            limited = METRICS[str(BOUNDS[scheme].only_metric)].title(report.scenario).lower()
            remarks.append(f"{label_of(scheme)} has no curve here: it bounds only the {limited}.")
        curves = report.picture.curves
        if self.views.currentData() != "distribution":
            titles = report.picture.title.splitlines()
            remarks += [f"{line}." for line in titles if not line.startswith("Unfinished")]
        if any(curve.spread is not None for curve in curves):
            remarks.append("Bands are 95% confidence intervals.")
        if report.picture.y.log and any((curve.y == 0).any() for curve in curves):
            remarks.append("Where no draw was in outage, a log axis shows no point.")
        return remarks
