"""Copy as command: putting the command line for what is on screen on the clipboard."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from risgui.files.disk import write_files
from risgui.gui.commands.launcher import launcher
from risgui.gui.commands.repeating import Command, as_break_even, held_command, solve_command
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.state.document import Document
from risgui.gui.state.store import state_folder
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.live import LiveSolver
from risgui.model.errors import InputError
from risgui.shells import joined, users_shell
from risgui.solvers.results.surfaces import Surfaces

_PHASE_FOLDER = "held-phases"


class CommandCopier(QObject):
    """If a command cannot hold all that is on screen, a message says what it leaves out."""

    said = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, live: LiveSolver, explore: ExploreTab
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._live, self._explore = window, document, live, explore

    def copy(self, make_command: Callable[[], Command]) -> None:
        try:
            command = make_command()
            write_files({path: data for path, data in command.files.items() if not path.exists()})
        except InputError as error:
            dialogs.show_error(self._window, f"Nothing was copied: {in_words(str(error))}")
            return
        start = launcher()
        line = joined([*start.words, *command.words], users_shell())
        QApplication.clipboard().setText(line)
        copied = f"Copied, to run in {start.folder}" if start.folder else "Copied"
        self.said.emit(f"{copied}: {line}")
        if command.notes:
            dialogs.show_note(self._window, "\n\n".join([f"{copied}:", line, *command.notes]))

    def explore_command(self) -> Command:
        """The command for the result on the Explore tab."""
        request, file, live = self._document.request, self._document.path, self._live
        if request.surfaces is not Surfaces.HELD:
            command = solve_command(request, file)
        elif live.result and live.current:
            command = held_command(request, live.result, state_folder() / _PHASE_FOLDER, file)
        else:
            raise InputError("the held phases have no result for these settings yet; run first")
        return command.with_notes(*self._differences_on_screen())

    def break_even_command(self) -> Command:
        """The command for the Break-even panel."""
        if self._document.request.surfaces is Surfaces.OFF:
            raise InputError("a command cannot switch the surfaces off; choose Optimised")
        panel = self._explore.break_even
        metric = panel.matched_metric.name if panel.view and panel.energy.isChecked() else None
        return as_break_even(self.explore_command(), metric)

    def _differences_on_screen(self) -> list[str]:
        """How the Explore tab differs from the final answer to the document's request."""
        if (view := self._explore.view) is None or not self._live.current:
            if self._live.running:  # the command's result is about to appear
                return []
            return ["The command is for the present settings, which have no result on screen."]
        notes = []
        if view.state.is_preview or not view.result.finished:
            notes.append(
                f"The result on screen is not final ({view.state.label}). "
                "The command runs the method to its end."
            )
        if view.iteration is not None:
            notes.append(
                f"The screen replays iteration {view.iteration}. The command gives the last one."
            )
        if view.pinned:
            notes.append("The command leaves out the pinned runs.")
        return notes
