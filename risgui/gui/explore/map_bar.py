"""The placement map's controls: a menu on the canvas, and a bar under it while there is a map."""

import os
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from risgui.gui.commands.repeating import Command, map_command
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.panels.progress import progress_text
from risgui.gui.state.document import Document
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import column, label, plain_tip, row, tool
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.study import StudyController
from risgui.model.errors import InputError
from risgui.model.metrics import BAND_RATE, ENERGY_EFFICIENCY, RATE, Metric
from risgui.solvers.registry import METHODS, Method
from risgui.studies.engine.runner import duration
from risgui.studies.placement import DEFAULT_METHOD, MapReport, Placement
from risgui.studies.report import Report
from risgui.studies.site_map import SitePlacement

MOVES = (("R1", "I1"), ("R2", "I2"), ("R1",), ("R2",), ("I1",), ("I2",), ("S",), ("D",))
_ENERGY = "Map the energy efficiency"


class MapBar(QWidget):
    export_wanted = Signal()
    command_wanted = Signal()

    def __init__(
        self, document: Document, explore: ExploreTab, controller: StudyController
    ) -> None:
        super().__init__()
        self._document, self._explore, self.controller = document, explore, controller
        self._canvas = canvas = explore.canvas
        self.plan: Placement | None = None
        self.menu = QMenu("Placement &map", self)
        for move in MOVES:
            self.menu.addAction(
                f"Where should {' with '.join(move)} stand?", partial(self.start, move)
            )
        self.menu.addSeparator()
        self.energy = self.menu.addAction("")
        self.energy.setCheckable(True)
        self.energy.triggered.connect(self._start_again)
        self._menu_button = tool(
            "Map ▾", "Fill the canvas with the mean rate for each place of a node"
        )
        self._menu_button.setMenu(self.menu)
        self._menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        canvas.tools.addWidget(self._menu_button)
        self.status, self.remark = label(wrap=True), label(role="muted", wrap=True)
        self.best = tool(
            "Move there", "Move to the best place, which the star marks", self.move_to_best
        )
        self._stop = tool("Stop", "Keep the map as it is", controller.stop)
        self._export = tool("Export…", "Save the map as a figure", self.export_wanted.emit)
        clear = tool("Close", "Remove the map", self.clear)
        self.resume = tool("Resume", "Go on with the map", self._run)
        command = tool("Copy as command", "Copy the map's command line", self.command_wanted.emit)
        buttons = row(self.best, self._stop, self.resume, None, command, self._export, clear, gap=4)
        self.setLayout(column(self.status, self.remark, buttons, gap=2))
        canvas.box.addWidget(self)
        self.hide()
        controller.changed.connect(self._refresh)
        document.changed.connect(self._follow_document)
        self._follow_document()

    def start(self, move: tuple[str, ...]) -> None:
        """Start a map with the selected method, or with `certified` if that method is too slow."""
        scenario = self._document.scenario
        if scenario.site:
            plan = self._plan_on_site(move)
        else:
            plan = Placement(scenario, move, self._method(), metric=self._metric().name)
        if plan:
            self.plan = plan
            self._run()

    def command(self) -> Command:
        """The command for the map on screen."""
        if self.plan is None:
            raise InputError("there is no map; start one with the Map button above the network")
        return map_command(self.plan, self._document.path).for_progress(self.controller.fraction)

    def clear(self) -> None:
        self.plan = None
        self.controller.clear()

    def move_to_best(self) -> None:
        if self.plan and self._canvas.heat and self._canvas.heat.best:
            self._document.edit(self.plan.moved_to(self._canvas.heat.best))

    def _run(self) -> None:
        if self.plan:
            self.controller.start(self.plan.study, self.plan.report)

    def _plan_on_site(self, move: tuple[str, ...]) -> Placement | None:
        """The plan for a map on a site, if the user accepts the time that it takes."""
        try:
            if (ground := self._canvas.plan) is None:
                raise InputError("The scene has not been loaded yet")
            plan = SitePlacement(
                ground, self._document.scenario, move, self._method(), metric=self._metric().name
            )
        except InputError as error:
            dialogs.show_error(self, str(error))
            return None
        question = (
            f"This map takes a coarse trace at each of {len(plan.study.points)} places, and "
            f"roughly {duration(plan.study.seconds(cores=os.cpu_count() or 1))}. "
            "You can stop it and resume."
        )
        return plan if dialogs.confirm(self, question, "Start") else None

    def _follow_document(self) -> None:
        """Remove the map as soon as it no longer describes the scenario."""
        request = self._document.request
        for entry in (self._menu_button, self.menu.menuAction()):
            entry.setEnabled(request.channels is None)
        has_units = request.scenario.radio is not None
        self.energy.setEnabled(has_units)
        self.energy.setChecked(has_units and self.energy.isChecked())
        self.energy.setText(_ENERGY if has_units else f"{_ENERGY} (needs physical units)")
        if plan := self.plan:
            same = plan.method == self._method() and plan.describes(request.scenario)
            if request.channels or not same:
                self.clear()

    def _start_again(self) -> None:
        if self.plan:
            self.start(self.plan.move)

    def _metric(self) -> Metric:
        if self.energy.isChecked():
            return ENERGY_EFFICIENCY
        return BAND_RATE if self._document.scenario.radio else RATE

    def _method(self) -> Method:
        method = self._document.request.chosen
        return METHODS[DEFAULT_METHOD] if method.slow or method.for_band else method

    def _refresh(self) -> None:
        controller, report = self.controller, self.controller.report
        heat = report.heat if isinstance(report, MapReport) else None
        ready = heat is not None and bool(np.isfinite(heat.rates).any())
        self._canvas.show_map(heat if ready else None, report.picture.title if report else "")
        self._explore.mapped = self.plan
        self.setVisible(self.plan is not None)
        self._canvas.caption.yield_room(self.plan is not None)
        self._stop.setVisible(controller.running)
        self._export.setVisible(ready and not controller.running)
        self.best.setVisible(bool(heat and heat.best))
        self.resume.setVisible(not controller.running and controller.fraction < 1)
        if self.plan:
            self._show_texts(self.plan, report)

    def _show_texts(self, plan: Placement, report: Report | None) -> None:
        """Both labels wrap. Only the first notice is shown, and the others are in its tooltip."""
        if report and report.findings:
            mean = f"{plan.method.label}, mean of {plan.study.draws} draws."
            self.status.setText(
                " ".join(filter(None, (*report.findings, mean, self.controller.resumed)))
            )
        else:
            progress = progress_text(self.controller, "Resume to find the best place.")
            self.status.setText(progress)
        notices = [in_words(notice) for notice in report.notices] if report else []
        more = f" Point here for {len(notices) - 1} more." if len(notices) > 1 else ""
        self.remark.setText("".join(notices[:1]) + more)
        self.remark.setToolTip(plain_tip(" ".join(notices)))
        self.remark.setVisible(bool(notices))
