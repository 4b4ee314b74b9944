"""The panel that says how good a rival would have to be to match the result on screen."""

import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent

from risgui.charts.break_even import break_even_chart
from risgui.charts.chart import Chart
from risgui.files.result_files import labelled
from risgui.files.table import Table
from risgui.gui.panels.base import OnDemandPanel
from risgui.gui.state.view import Completion, View
from risgui.gui.widgets.basic import label, plain_tip, tool
from risgui.gui.workers.break_even import BreakEvenWorker
from risgui.model.channel.sources import finish
from risgui.model.metrics import ENERGY_EFFICIENCY, Metric, carried_rate
from risgui.solvers import full_duplex
from risgui.solvers.kernels import compiler
from risgui.solvers.results.break_even import CANCELLING, FULL_DUPLEX, Answer
from risgui.solvers.results.result import Result
from risgui.solvers.running.jobs import BreakEvenJob

_DELAY_MS = 300
"""The search starts once the result has not changed for this long, after the end-to-end bound."""
_TITLE_LETTERS = 60
"""A line of a title fits a figure that is one column wide."""
_HELP = (
    "How good would a rival have to be to match this network, on the same channels? No surfaces: "
    "the same relays without the surfaces, which cancel so many dB of the IRI themselves. Full "
    "duplex: one relay that sends and listens at once, with the same surfaces and such an echo."
)
_ENERGY_TIP = "Match the energy efficiency, and not the rate"
_NO_ENERGY_TIP = "The energy efficiency needs physical units."


class _Question(NamedTuple):
    result: Result
    metric: Metric

    @property
    def target(self) -> float:
        return self.metric.of(self.result.outcome) or 0.0

    @property
    def job(self) -> BreakEvenJob:
        network = self.result.network
        return BreakEvenJob(
            network.scenario, network.source, network.draw, self.metric.name, self.target
        )


class BreakEvenPanel(OnDemandPanel):
    """The panel searches for the break-even only while it is visible, and never during a drag."""

    def __init__(self) -> None:
        super().__init__("break-even", "Break-even")
        self.worker = BreakEvenWorker(self)
        self.worker.answered.connect(self._show_answers)
        self.worker.failed.connect(self._show_failure)
        self._asked: _Question | None = None
        """The question that the worker is answering, or will start on after `_DELAY_MS`."""
        self._answered: _Question | None = None
        self._answers: list[Answer] = []
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._start)
        self.energy = tool("Energy", _ENERGY_TIP, self._schedule)
        self.energy.setCheckable(True)
        self.tools.addWidget(self.energy)
        self.note = label("Searching…", wrap=True)
        self.box.addWidget(self.note)
        self.setToolTip(plain_tip(_HELP))

    @property
    def matched_metric(self) -> Metric:
        """What the rivals have to match."""
        assert self.view is not None
        network = self.view.run.result.network
        has_energy = self.energy.isChecked() and not ENERGY_EFFICIENCY.why_missing(network)
        return ENERGY_EFFICIENCY if has_energy else carried_rate(network)

    @property
    def is_incomplete(self) -> bool:
        return self.view is not None and self._answered != self._question()

    def show_view(self, view: View) -> None:
        self.view = view
        if (has_units := view.result.scenario.radio is not None) != self.energy.isEnabled():
            self.energy.setEnabled(has_units)
            self.energy.setChecked(False)
            self.energy.setToolTip(plain_tip(_ENERGY_TIP if has_units else _NO_ENERGY_TIP))
        self._schedule()

    def set_dimmed(self, dimmed: bool) -> None:
        self._is_result_dimmed = dimmed
        self._schedule()

    def charts(self) -> list[Chart]:
        if self._answered is None or not self._answers:
            return []
        return [break_even_chart(self._answered.target, self._answers)]

    def charts_for_print(self) -> list[Chart]:
        (chart,) = super().charts_for_print()
        return [_for_print(chart, self._question(), self._answers)] if self._answers else [chart]

    def table(self) -> Table:
        return _table(self._question(), [] if self.is_incomplete else self._answers)

    def export_job(self) -> Callable[[], tuple[list[Chart], Table]]:
        question = self._question()

        @cache
        def compute() -> tuple[list[Chart], Table]:
            for _ in compiler.waiting(full_duplex.KERNELS):
                pass
            answers = finish(question.job.answering())
            chart = _for_print(break_even_chart(question.target, answers), question, answers)
            return [chart], labelled(_table(question, answers), question.result)

        return compute

    @property
    def is_in_folder_export(self) -> bool:
        """The search needs many solves, so it is exported only if the user has looked at it."""
        return bool(self._answers) and not self.is_incomplete

    def hideEvent(self, event: QHideEvent) -> None:
        self._ask(None)

    def _question(self) -> _Question:
        """The question for the run's final result, even while an earlier iteration is replayed."""
        assert self.view is not None
        return _Question(self.view.run.result, self.matched_metric)

    def _schedule(self) -> None:
        """Dim an outdated answer, and ask for a new one once the result has settled."""
        if self.view is None or not self.isVisible():
            return
        is_outdated = self.is_incomplete or self._is_result_dimmed
        super().set_dimmed(is_outdated)
        self.note.setEnabled(not is_outdated)
        is_changing = self.plot.steady or self.view.state.completion is Completion.SO_FAR
        is_needed = self.is_incomplete and not (is_changing or self._is_result_dimmed)
        self._ask(self._question() if is_needed else None)
        if self.is_incomplete:
            self.subtitle.say("after the drag" if self.plot.steady else "searching…")
        else:
            self.subtitle.say(f"to match {_target_text(self._question())}")

    def _ask(self, question: _Question | None) -> None:
        if question != self._asked:
            self._asked = question
            self.worker.stop()
            self._timer.stop()
            if question:
                self._timer.start()

    def _start(self) -> None:
        if self._asked:
            self.worker.start(self._asked.job)

    def _show_answers(self, answers: list[Answer]) -> None:
        self._answered, self._answers = self._asked, answers
        self.note.setText("\n".join(_sentences(answers)))
        self._schedule()
        self.refresh()

    def _show_failure(self, message: str) -> None:
        self._show_answers([])
        self.note.setText(f"The search failed: {message}")


def _target_text(question: _Question) -> str:
    return f"{question.target:.3g} {question.metric.unit}"


def _sentences(answers: list[Answer]) -> list[str]:
    said = {answer.rival: answer.sentence for answer in answers}
    missing = "The file has no slot 2, which it needs."
    return [
        f"Relays without surfaces? {said.get(CANCELLING, missing)}",
        f"A full-duplex relay? {said.get(FULL_DUPLEX, missing)}",
    ]


def _for_print(chart: Chart, question: _Question, answers: list[Answer]) -> Chart:
    """The chart with the metric's name on its axis, and the answers in its title."""
    result, metric = question
    unfinished = "" if result.finished else " (unfinished)"
    lines = [f"Break-even: {result.label}{unfinished}, {_target_text(question)}"]
    lines += [textwrap.fill(sentence, _TITLE_LETTERS) for sentence in _sentences(answers)]
    y_axis = replace(chart.y, label=f"{metric.title(result.scenario)} ({metric.unit})")
    return replace(chart, y=y_axis, title="\n".join(lines))


def _table(question: _Question, answers: list[Answer]) -> Table:
    rows = [
        (answer.rival.scheme, answer.rival.key, db, value, question.target, int(db == answer.db))
        for answer in answers
        for db, value in sorted(answer.tried.items())
    ]
    columns = "scheme", "key", "db", question.metric.name, "this_network", "is_break_even"
    return Table(columns, rows)
