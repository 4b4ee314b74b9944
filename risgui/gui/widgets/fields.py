"""Controls for one setting, built from its declaration."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QSlider, QStyle, QWidget

from risgui.gui.widgets.basic import ComboBox, column, label, plain_tip, row, sentence
from risgui.gui.widgets.stops import nearest_stop, slider_stops
from risgui.model.errors import InputError
from risgui.model.settings.parameters import Parameter, Switch

_HANDLE_PIXELS = 14


class Slider(QSlider):
    """A slider that jumps to a click, and follows the mouse wheel only while it has the focus."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            span, handle = (
                self.width() - _HANDLE_PIXELS,
                round(event.position().x() - _HANDLE_PIXELS / 2),
            )
            here = QStyle.sliderPositionFromValue(0, self.maximum(), self.value(), span)
            if abs(handle - here) > _HANDLE_PIXELS / 2:
                self.setSliderDown(True)
                self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), handle, span))
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class ValueEdit(QLineEdit):
    """A box for one value. It reads "2,5" and "2.5" alike, under any locale."""

    entered = Signal(object)
    refused = Signal(str)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self._parameter, self._shown = parameter, ""
        self.setAccessibleName(parameter.title)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setObjectName("box")
        self.setMaxLength(80)
        self.editingFinished.connect(self._read)

    def display(self, value: float | str) -> None:
        if (text := self._parameter.show(value)) != self._shown:
            self._shown = text
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        """Commit typed text before a shortcut or a menu acts.

        While nothing has been typed, Undo and Redo go to the document and not to this box.
        """
        if isinstance(event, QFocusEvent) and event.lostFocus():
            self._read()
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return super().event(event)
        keys = QKeySequence.StandardKey
        if self.text() == self._shown and any(map(event.matches, (keys.Undo, keys.Redo))):
            return False
        handled = super().event(event)
        is_letter = Qt.Key.Key_0 <= event.key() <= Qt.Key.Key_Z
        is_shortcut = is_letter and event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if is_shortcut and not event.isAccepted():
            self._read()
        return handled

    def _read(self) -> None:
        if (text := self.text()) != self._shown:
            self.setText(self._shown)
            unit = self._parameter.unit
            try:
                typed = text.strip().removesuffix(unit) if unit else text
                self.entered.emit(self._parameter.read_one(self._parameter.label, typed))
            except InputError as error:
                self.refused.emit(sentence(str(error)))


class Field(QWidget):
    """What all controls for a setting share."""

    edited = Signal(object)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter = parameter
        self.tip_note: Callable[[], str] = lambda: ""
        """Gives a sentence to add to the tooltip. It is called only when that is shown."""
        self.problem = label(role="problem", wrap=True)
        self.problem.hide()
        self._reason: str | None = ""
        self._value: Any = None
        self._shows_problem = False
        self.disable(None)

    def display(self, value: Any) -> None:
        """Show a value without signalling an edit."""
        if self._shows_problem:
            self._shows_problem = False
            self.problem.hide()
        if value != self._value:
            self._value = value
            self._draw(value)

    def disable(self, reason: str | None) -> None:
        """Disable with the reason in the tooltip, or with None enable."""
        if reason != self._reason:
            self._reason = reason
            self.setEnabled(reason is None)
            self.setToolTip(plain_tip(f"Not used: {reason}." if reason else self.parameter.help))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and self._reason is None:
            self.setToolTip(plain_tip(f"{self.parameter.help} {self.tip_note()}".strip()))
        return super().event(event)

    def _draw(self, value: Any) -> None:
        raise NotImplementedError

    def _box(self, parameter: Parameter) -> ValueEdit:
        box = ValueEdit(parameter)
        box.refused.connect(self._show_problem)
        box.textEdited.connect(self.problem.hide)
        return box

    def _show_problem(self, text: str) -> None:
        self._shows_problem = True
        self.problem.setText(text)
        self.problem.show()


class NumberField(Field):
    """A label, a box and its unit, over a slider. A word such as "best" gets a check box."""

    def __init__(self, parameter: Parameter, with_slider: bool = True) -> None:
        super().__init__(parameter)
        self.box, unit = self._box(parameter), label(parameter.unit, "muted")
        self.box.entered.connect(self.edited)
        unit.setProperty("unit", True)
        self.slider, self._word = Slider(parameter.title), QCheckBox("".join(parameter.words))
        self._stops = slider_stops(parameter) if with_slider else [0.0]
        self.slider.setMaximum(len(self._stops) - 1)
        self.slider.valueChanged.connect(self._slide)
        self._word.clicked.connect(self._toggle_word)
        top = row(label(parameter.label), None, self.box, unit, gap=4)
        self.setLayout(column(top, row(self.slider, self._word), self.problem, gap=1))
        self.slider.setVisible(with_slider)
        self._word.setVisible(bool(parameter.words))

    def _draw(self, value: float | str) -> None:
        self.box.display(value)
        self._word.setChecked(isinstance(value, str))
        if not isinstance(value, str):
            self.slider.blockSignals(True)
            self.slider.setValue(nearest_stop(self._stops, value))
            self.slider.blockSignals(False)

    def _slide(self, index: int) -> None:
        self.edited.emit(self._stops[index])

    def _toggle_word(self, ticked: bool) -> None:
        self.edited.emit(self.parameter.words[0] if ticked else self._stops[self.slider.value()])


class WordField(Field):
    """A setting that is one of a few words."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.choice = ComboBox(
            parameter.label, ((w, w.capitalize().replace("-", " ")) for w in parameter.words)
        )
        self.choice.activated.connect(lambda index: self.edited.emit(parameter.words[index]))
        self.setLayout(row(label(parameter.label), None, self.choice))

    def _draw(self, value: str) -> None:
        self.choice.choose(value)


class SwitchField(Field):
    """A setting that is on or off."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = QCheckBox(parameter.label)
        self.box.clicked.connect(lambda: self.edited.emit(self.box.isChecked()))
        self.setLayout(row(self.box))

    def _draw(self, value: bool) -> None:
        self.box.setChecked(value)


class PointField(Field):
    """A position, typed as x and y."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.boxes = [self._box(parameter.half(part)) for part in parameter.parts]
        self.boxes[0].entered.connect(lambda x: self.edited.emit((x, self._value[1])))
        self.boxes[1].entered.connect(lambda y: self.edited.emit((self._value[0], y)))
        x, y, unit = (label(text, "muted") for text in (*parameter.parts, parameter.unit))
        line = row(label(parameter.label), None, x, self.boxes[0], y, self.boxes[1], unit, gap=4)
        self.setLayout(column(line, self.problem, gap=1))

    def _draw(self, value: tuple[float, float]) -> None:
        for box, half in zip(self.boxes, value, strict=True):
            box.display(half)


def field_for(parameter: Parameter) -> Field:
    """The control that suits a declaration."""
    if parameter.parts:
        return PointField(parameter)
    if isinstance(parameter, Switch):
        return SwitchField(parameter)
    if parameter.limits is None:
        return WordField(parameter)
    has_a_scale = parameter.travel or parameter.limits[1] <= 10**6  # a seed gets no slider
    return NumberField(parameter, bool(has_a_scale))
