"""Light and dark colours. Each colour has one meaning everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

from risgui.charts import looks
from risgui.files.resources import resource

LECTURE_PROPERTY = "lecture"
"""The name of the window's Qt property that is true in the lecture layout."""
_LECTURE_ZOOM = 4 / 3
"""The largest text with which two panels and the sliders fit side by side."""
_LIGHTER = {looks.VIOLET: "#A98BEB", looks.BROWN: "#BF9B55", looks.SKY: "#B5E8F5"}
"""The dark theme's versions of colours that would be hard to see or to tell apart on it."""


@dataclass(frozen=True, eq=False)
class Theme:
    window: str
    card: str
    text: str
    muted: str
    line: str
    grid: str
    signal: str
    """Wanted signals, and the accent of the controls."""
    interference: str
    surfaces: tuple[str, str]
    notice: str
    """The background of a notice."""

    def ink(self, colour: str) -> str:
        """A figure's colour as it should be drawn on this theme's cards."""
        return self._inks.get(colour, colour)

    @cached_property
    def _inks(self) -> dict[str, str]:
        inks = {looks.BLACK: self.text, looks.WHITE: self.card}
        inks |= {looks.SIGNAL: self.signal, looks.INTERFERENCE: self.interference}
        lighter = _LIGHTER if self is DARK else {}
        return inks | lighter | dict(zip(looks.SURFACE_COLOURS, self.surfaces, strict=True))


LIGHT = Theme(
    "#EEF1F5", "#FFFFFF", "#1B2430", "#5B6675", "#D3D9E1", "#E2E5E9",
    looks.SIGNAL, looks.INTERFERENCE, looks.SURFACE_COLOURS, "#FFF1CC",
)  # fmt: skip
DARK = Theme(
    "#14181E", "#1E242D", "#E6EAF0", "#9AA6B6", "#39424F", "#333B47",
    "#3F9BE0", "#F57C2B", ("#22BD92", "#DB8FBB"), "#4A3C14",
)  # fmt: skip
PAPER = replace(LIGHT, window="#FFFFFF")
"""For exported pictures."""
THEMES = {"light": LIGHT, "dark": DARK}


def system_theme() -> str:
    """The name of the theme that matches the desktop's."""
    return "dark" if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"


def zoom_of(widget: QWidget) -> float:
    """The size of text and lines, relative to their size in a window of 1280 x 720.

    It grows more slowly than the window, so that the plots gain room. It changes in steps of 1/6,
    so that resizing seldom has to restyle the window. In the lecture layout it is larger, and
    grows as fast as the window, since a projector's picture has one size at any resolution.
    """
    size = widget.window().size()
    room = min(size.width() / 1280, size.height() / 720)
    if widget.window().property(LECTURE_PROPERTY):
        return round(6 * min(max(_LECTURE_ZOOM * room, 1), 4)) / 6
    if room < 0.92:
        return 0.85 if room > 0.8 else 0.77
    return round(6 * min(max(1 + 0.6 * (room - 1), 1), 2)) / 6


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(min(max(opacity, 0.0), 1.0))
    return result


NO_PEN = QPen(Qt.PenStyle.NoPen)


def pen(colour: QColor | str, width: float = 1.0, dashes: Sequence[float] = ()) -> QPen:
    result = QPen(QColor(colour), width)
    result.setCapStyle(Qt.PenCapStyle.FlatCap if dashes else Qt.PenCapStyle.RoundCap)
    if dashes:
        result.setDashPattern(list(dashes))
    return result


def font(pixels: float, bold: bool = False) -> QFont:
    result = QApplication.font()
    result.setPixelSize(round(pixels))
    result.setBold(bold)
    return result


def palette(theme: Theme) -> QPalette:
    role, result = QPalette.ColorRole, QPalette(QColor(theme.card), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.card, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.window, (role.AlternateBase,)),
        (theme.signal, (role.Highlight, role.Link, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            result.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.65))
    return result


def _picture(name: str) -> str:
    return resource(f"{name}.svg").as_posix()


def style_sheet(t: Theme, zoom: float) -> str:
    def wide(pixels: int) -> str:
        return f"min-width: {round(pixels * zoom)}px; max-width: {round(pixels * zoom)}px;"

    return f"""
    QWidget {{ font-size: {int(13 * zoom)}px; }}
    QFrame[sidebar="true"], QToolBar QTabBar {{ {wide(250)} }}
    QLineEdit#box {{ {wide(54)} }}
    QLabel[unit="true"] {{ {wide(29)} }}
    QMainWindow, QDialog, QMenuBar, QStatusBar {{ background: {t.window}; }}
    QFrame#card {{ background: {t.card}; border: 1px solid {t.line}; border-radius: 8px; }}
    QScrollArea, QScrollArea > QWidget > QWidget {{ background: transparent; border: none; }}
    QLabel#muted {{ color: {t.muted}; }}
    QLabel#note {{ color: {t.muted}; font-size: {int(12 * zoom)}px; }}
    QLabel#hint {{ color: {t.text}; border-radius: 4px; padding: 1px 3px; }}
    QLabel#diagnosis {{
        background: {faded(t.signal, 0.09).name(QColor.NameFormat.HexArgb)};
        border-left: 3px solid {t.signal}; padding: 2px 8px; }}
    QLabel#diagnosis:disabled {{ border-color: {t.line}; }}
    QLabel#notice {{ background: {t.notice}; border-radius: 4px; padding: 1px 3px; }}
    QLabel#tip {{
        background: {t.card}; border: 1px solid {t.muted}; border-radius: 4px; padding: 2px 4px;
        font-size: {int(12 * zoom)}px; }}
    QLabel#title {{ font-weight: 600; }}
    QLabel#problem {{ color: {t.interference}; }}
    QToolBar {{ border: none; background: {t.window}; spacing: 6px; padding: 2px 6px 0 6px; }}
    QStatusBar::item {{ border: none; }}
    QSplitter::handle {{ background: transparent; }}
    QLineEdit {{ border: 1px solid {t.line}; border-radius: 4px; padding: 1px 3px; }}
    QPushButton, QToolButton {{
        background: {t.card}; border: 1px solid {t.line}; border-radius: 5px; padding: 4px 10px; }}
    QFrame#card QToolButton {{ padding: 1px 6px; }}
    QFrame#card QToolButton#glyph {{ padding: 1px 2px; border-color: transparent; }}
    QFrame#card QToolButton#glyph:hover, QFrame#card QToolButton#glyph:focus {{
        border-color: {t.signal}; }}
    QFileDialog QToolButton {{ padding: 2px; }}
    QToolButton::menu-indicator {{ image: none; width: 0; }}
    QPushButton:hover, QToolButton:hover, QPushButton:focus, QToolButton:focus, QLineEdit:focus {{
        border-color: {t.signal}; }}
    QPushButton#primary, QToolButton:checked {{
        background: {t.signal}; border-color: {t.signal}; color: {t.card}; }}
    QPushButton#primary:focus, QToolButton:checked:focus {{ border-color: {t.text}; }}
    QPushButton#primary:disabled {{ background: {t.line}; border-color: {t.line}; }}
    QFrame#card QToolButton#fold {{
        background: transparent; color: {t.text}; border-color: transparent;
        font-weight: 600; padding: 3px 0; }}
    QFrame#card QToolButton#fold:focus, QFrame#card QToolButton#fold:hover {{ color: {t.signal}; }}
    QFrame#card QWidget#switch QToolButton {{ padding: 3px 2px; }}
    QToolButton#tab {{
        background: transparent; color: {t.muted}; border: none; border-radius: 0;
        border-bottom: 2px solid transparent; padding: 1px 3px; }}
    QToolButton#tab:checked {{ color: {t.text}; border-bottom-color: {t.signal}; }}
    QToolButton#tab:hover, QToolButton#tab:focus {{ color: {t.signal}; }}
    QToolButton#tab:disabled {{ color: {faded(t.muted, 0.45).name(QColor.NameFormat.HexArgb)}; }}
    QTabBar::tab {{
        padding: 5px 9px; color: {t.muted}; font-weight: 600;
        border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {t.text}; border-bottom-color: {t.signal}; }}
    QTabBar::tab:selected:focus {{ color: {t.signal}; }}
    QSlider {{ min-height: 18px; }}
    QSlider::groove:horizontal {{ height: 4px; background: {t.line}; border-radius: 2px; }}
    QSlider::sub-page:horizontal {{ background: {t.signal}; border-radius: 2px; }}
    QSlider::handle:horizontal {{
        background: {t.card}; border: 2px solid {t.signal}; border-radius: 7px;
        width: 10px; margin: -5px 0; }}
    QSlider::handle:horizontal:focus, QSlider::handle:horizontal:hover {{ background: {t.signal}; }}
    QSlider::sub-page:horizontal:disabled {{ background: {t.line}; }}
    QSlider::handle:horizontal:disabled {{ border-color: {t.line}; }}
    QProgressBar {{ background: {t.line}; border: none; border-radius: 3px; max-height: 6px; }}
    QProgressBar::chunk {{ background: {t.signal}; border-radius: 3px; }}
    QCheckBox::indicator {{
        width: 12px; height: 12px; border: 1px solid {t.muted}; border-radius: 3px; }}
    QCheckBox::indicator:checked {{
        background: {t.signal}; border-color: {t.signal}; image: url("{_picture("tick")}"); }}
    QCheckBox:focus {{ color: {t.signal}; }}
    QComboBox {{
        background: {t.card}; border: 1px solid {t.line}; border-radius: 5px; padding: 3px 6px;
        combobox-popup: 0; }}
    QComboBox:hover, QComboBox:focus {{ border-color: {t.signal}; }}
    QComboBox::drop-down {{ border: none; width: 20px; }}
    QComboBox::down-arrow {{ width: 12px; height: 12px; image: url("{_picture("chevron")}"); }}
    QComboBox QAbstractItemView {{ background: {t.card}; border: 1px solid {t.muted}; }}
    QTableWidget {{ background: {t.card}; border: none; }}
    QHeaderView::section {{
        background: {t.card}; color: {t.muted}; border: none; border-bottom: 1px solid {t.line};
        padding: 2px 4px; }}
    QMenu {{ background: {t.card}; border: 1px solid {t.muted}; padding: 3px; }}
    QMenu::item {{ padding: 4px 18px 4px 12px; }}
    QMenu::separator {{ height: 1px; background: {t.line}; margin: 3px 6px; }}
    QMenu::indicator:non-exclusive {{ width: 10px; height: 10px; left: 3px; }}
    QMenu::indicator:non-exclusive {{ border: 1px solid {t.muted}; border-radius: 3px; }}
    QMenu::indicator:non-exclusive:checked {{
        background: {t.signal}; border-color: {t.signal}; image: url("{_picture("tick")}"); }}
    QMenu::item:selected {{ background: {t.signal}; color: {t.card}; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QDialog QPushButton {{ min-width: 60px; }}
    QScrollBar:vertical {{ width: 8px; background: transparent; }}
    QScrollBar::handle:vertical {{ background: {t.line}; border-radius: 4px; min-height: 30px; }}
    QComboBox QScrollBar::handle:vertical {{ background: {t.muted}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    """
