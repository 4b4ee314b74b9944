"""The buttons and menu entries that choose a layout: Details, Lecture and a lecture's panels."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from risgui.gui.explore.layouts import Layouts
from risgui.gui.platform import shortcut, with_local_keys


class LayoutActions(QObject):
    def __init__(self, window: QWidget, layouts: Layouts) -> None:
        super().__init__(window)
        self._layouts = layouts
        self.details = QAction("&Details", self, checkable=True)
        self.details.setShortcut(shortcut("F4"))
        self.details.setToolTip(
            "Also show the routes, the slots, every baseline, the link budget, the rate region, "
            f"the band and the null in space ({with_local_keys('F4')})"
        )
        self.details.triggered.connect(layouts.show_details)
        self.lecture = QAction("&Lecture layout", self, checkable=True)
        self.lecture.setShortcut(shortcut("F5"))
        self.lecture.setIconText("Lecture")
        self.lecture.setToolTip(
            with_local_keys("Large text, and one or two panels, for a projector (F5)")
        )
        self.lecture.triggered.connect(layouts.show_lecture)
        self.panels_menu = QMenu("&Panels of a lecture", window)
        self._panels: dict[str, QAction] = {}
        for name, panel in layouts.panels.items():
            choose = partial(layouts.toggle_lecture_panel, name)
            self._panels[name] = self.panels_menu.addAction(panel.title, choose)
            self._panels[name].setCheckable(True)
        self.panels_menu.aboutToShow.connect(self._refresh)
        layouts.changed.connect(self._refresh)
        self._refresh()

    def add_to_view_menu(self, bar: QMenuBar) -> None:
        (menu,) = (each for each in bar.findChildren(QMenu) if each.title() == "&View")
        first_separator = next(action for action in menu.actions() if action.isSeparator())
        menu.insertSeparator(first_separator)
        menu.insertActions(first_separator, [self.details, self.lecture])
        menu.insertMenu(first_separator, self.panels_menu)

    def _refresh(self) -> None:
        layouts = self._layouts
        self.details.setChecked(layouts.shows_details and not layouts.is_lecture)
        self.lecture.setChecked(layouts.is_lecture)
        for name, action in self._panels.items():
            action.setChecked(name in layouts.lecture_panels)
            action.setEnabled(action.isChecked() or layouts.is_available(name))
