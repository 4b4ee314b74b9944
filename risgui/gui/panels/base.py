"""A panel is a titled card that shows charts, and gives them and their numbers for export."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QIcon, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QMenu

from risgui.charts.chart import Chart
from risgui.files.resources import resource
from risgui.files.result_files import labelled
from risgui.files.table import Table
from risgui.gui.plots.styling import Styling
from risgui.gui.plots.view import EMPTY, ChartView
from risgui.gui.state.view import View
from risgui.gui.theme import Theme, zoom_of
from risgui.gui.widgets.basic import ElidedLabel, column, label, row, tool

_LECTURE_ZOOM = 1.35
"""How much larger text and lines are in a panel that fills the window."""


class Panel(QFrame):
    """A subclass has to provide `charts` and `table`."""

    fill_toggled = Signal(bool)

    def __init__(self, name: str, title: str, plot: ChartView | None = None) -> None:
        """`name` is the name of the panel's exported files, without a suffix."""
        super().__init__()
        self.setObjectName("card")
        self.name, self.title = name, title
        self.dimmed = self.fills_window = self._is_stale = False
        self.plot = plot or ChartView()
        self.plots = [self.plot]
        self.plot.setAccessibleName(title)
        self.plot.setMinimumSize(110, 90)
        self.subtitle, self.tools, self.plot_row = ElidedLabel("muted"), row(gap=4), row(gap=6)
        self.plot_row.addWidget(self.plot, 5)
        self.fill_button = tool("", f"Let {title} fill the window, or come back", self.toggle_fill)
        self.fill_button.setObjectName("glyph")
        self.badge = label(role="notice")
        """Says that the surfaces are held, hand-turned, random or off."""
        self.badge.setMinimumWidth(1)  # so that its text cannot widen the panel during a drag
        self.badge.hide()
        heading = row(label(title, "title"), self.badge, gap=5)
        header = row(heading, self.subtitle, self.tools, self.fill_button, gap=5)
        self.box = column(header, gap=2)
        self.box.addLayout(self.plot_row, 1)
        self.box.setContentsMargins(10, 6, 6, 6)
        self.setLayout(self.box)
        self.exports: QMenu | None = None
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda at: self.menu().popup(self.mapToGlobal(at)))
        self._show_icon()

    @property
    def table_name(self) -> str:
        return self.name

    def charts(self) -> list[Chart]:
        """A chart for each of `plots`. Plots for which there is no chart are hidden."""
        raise NotImplementedError

    def table(self) -> Table:
        """The numbers behind the picture."""
        raise NotImplementedError

    @property
    def is_incomplete(self) -> bool:
        """True if an export needs slow work first. A hidden panel does not do such work."""
        return False

    def export_job(self) -> Callable[[], tuple[list[Chart], Table]]:
        """A function that returns the charts and the table to export, if `is_incomplete`.

        The function may take seconds, and can be called on any thread.
        """
        raise NotImplementedError

    def exported_table(self) -> Table:
        """The table as it is saved or copied."""
        return self.table()

    def charts_for_print(self) -> list[Chart]:
        """The charts for an exported picture, with the user's zoom and hidden curves."""
        self._draw()
        return [plot.as_seen() for plot in self.plots if plot.chart is not EMPTY]

    def refresh(self) -> None:
        """Show new data now, or when the panel next becomes visible."""
        self._is_stale = True
        if self.isVisible():
            self._draw()

    def set_theme(self, theme: Theme) -> None:
        styling = Styling(theme, zoom_of(self) * (_LECTURE_ZOOM if self.fills_window else 1))
        self.fill_button.setIconSize(QSize(14, 14) * zoom_of(self))
        if styling != self.plot.styling:
            for plot in self.plots:
                plot.restyle(styling)

    def set_dimmed(self, dimmed: bool) -> None:
        """Dim the plots, to show that their result is for earlier settings."""
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            for plot in self.plots:
                plot.set_dimmed(dimmed)

    def set_steady(self, steady: bool) -> None:
        """While `steady` is True, as in a drag, the axes change only when the data needs it."""
        if steady != self.plot.steady:
            for plot in self.plots:
                plot.steady = steady
            self.refresh()

    def fit(self) -> None:
        for plot in self.plots:
            plot.fit()

    def toggle_fill(self) -> None:
        self.fills_window = not self.fills_window
        self._show_icon()
        self.fill_toggled.emit(self.fills_window)
        self.set_theme(self.plot.styling.theme)

    def menu(self) -> QMenu:
        """The menu for a right click."""
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.addAction("&Fit the data", self.fit)
        menu.addAction("&Come back" if self.fills_window else "Fill the &window", self.toggle_fill)
        for name, axis in (("x", self.plot.chart.x), ("y", self.plot.chart.y)):
            if axis.may_log:
                add_switch(
                    menu, f"Logarithmic &{name} axis", axis.log, partial(self.plot.set_log, name)
                )
        self._add_choices(menu)
        menu.addSeparator()
        menu.addActions(self.exports.actions() if self.exports else [])
        return menu

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_theme(self.plot.styling.theme)

    def _add_choices(self, menu: QMenu) -> None:
        """A subclass can add entries to the menu here."""

    def _draw(self) -> None:
        if self._is_stale:
            self._is_stale, charts = False, self.charts() or [EMPTY]
            for index, plot in enumerate(self.plots):
                if (is_used := index < len(charts)) or not plot.isHidden():
                    plot.hidden = self.plot.hidden
                    plot.show_chart(charts[index] if is_used else EMPTY)
                    plot.setVisible(is_used)

    def _show_icon(self) -> None:
        icon = resource("shrink.svg" if self.fills_window else "expand.svg")
        self.fill_button.setIcon(QIcon(str(icon)))


def add_switch(menu: QMenu, text: str, is_on: bool, switch: Callable[[bool], object]) -> QAction:
    action = menu.addAction(text)
    action.setCheckable(True)
    action.setChecked(is_on)
    action.toggled.connect(switch)
    return action


class ResultPanel(Panel):
    """A panel of the Explore tab."""

    _view: View | None = None
    why_unavailable = ""
    """Why the panel has nothing to show or to export for this network. It is "" otherwise."""

    @property
    def view(self) -> View | None:
        """What the panel shows. Setting it also updates `badge`, so that every panel has it."""
        return self._view

    @view.setter
    def view(self, view: View) -> None:
        self._view = view
        if (text := view.surfaces_label.removesuffix(" phases")) != self.badge.text():
            self.badge.setText(text)
            self.badge.setVisible(bool(text))

    @property
    def is_in_folder_export(self) -> bool:
        """False for a panel that does not apply to this network, such as Band without delays."""
        if self.why_unavailable:
            return False
        self.charts_for_print()  # a hidden panel may compute its charts only now
        return bool(self.charts())

    def show_view(self, view: View) -> None:
        self.view = view
        self.subtitle.say(self._subtitle(view))
        self.refresh()

    def exported_table(self) -> Table:
        """The table, with a column that says so if the surfaces are not optimised."""
        assert self.view is not None
        return labelled(self.table(), self.view.result)

    def charts_for_print(self) -> list[Chart]:
        assert self.view is not None
        first, *rest = super().charts_for_print() or [EMPTY]
        return [replace(first, title=f"{self.title}: {self.view.title}"), *rest]

    def _subtitle(self, view: View) -> str:
        return view.caption


class OnDemandPanel(ResultPanel):
    """A panel with slow work of its own, which it does only while visible and not in a drag."""

    _is_result_dimmed = False

    def set_steady(self, steady: bool) -> None:
        if steady != self.plot.steady:
            self.plot.steady = steady
            self._schedule()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._schedule()

    def _schedule(self) -> None:
        """Start the work if it is needed now, and otherwise drop it."""
        raise NotImplementedError
