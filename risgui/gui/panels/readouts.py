"""The headline numbers, in a row of cards."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from risgui.charts.chart import RATE_UNIT
from risgui.gui.state.view import View
from risgui.gui.theme import LIGHT, Theme, font, zoom_of
from risgui.gui.widgets.basic import plain_tip
from risgui.gui.widgets.drawing import pen, rate_text, signed
from risgui.solvers.registry import METHODS
from risgui.solvers.result import Result, SlotResult

_WIDTHS = (1.38, 1, 1, 1.02, 1.2)
_GAP = 6
_HELP = (
    "End to end: what the network carries, over both slots. A slot's bound is proved for that "
    "slot's own rate at this power split, and the gap is the most that other phases could add to "
    "it. It does not bound the end-to-end rate, which Joint can lift above both slot bounds."
)


class Card(NamedTuple):
    title: str
    value: str = "–"
    unit: str = ""
    note: str = ""


def cards(view: View | None) -> list[Card]:
    """What the row says about a view."""
    if view is None:
        return [Card(title) for title in ("End to end", "Slot 1", "Slot 2", "IRI", "Baselines")]
    result, slot = view.result, view.final
    slots = [_slot_card(each, result) for each in result.slots]
    if len(slots) == 1:
        slots.append(Card("Slot 2", note="not in the file"))
    left, cut = slot.iri_over_noise_db, slot.iri_suppression_db
    residual = f"{abs(left):.0f} dB {'below' if left < 0 else 'above'} the noise"
    iri = Card(f"IRI cut at {slot.receiver}", signed(cut).lstrip("+"), "dB", residual)
    if signed(cut) == "none":
        iri = iri._replace(
            value="–", unit="", note="no IRI" if signed(left) == "none" else residual
        )
    others = {name: rate_text(rate) for name, rate in result.baselines.items()}
    note = f"no RIS {others['no-ris']} · random {others['random']}"
    relay = f"one relay {others['hd-relay']}" if "hd-relay" in others else ""
    baseline = Card("Baselines: RIS only", others["ris-only"], relay, note)
    return [_headline(result), *slots, iri, baseline]


def _headline(result: Result) -> Card:
    notes = []
    if (expected := result.expected_rate) is not None:
        notes.append(f"expected {rate_text(expected)}")
    if (rounded := result.rounded_rate) is not None:
        notes.append(f"rounding alone {rate_text(rounded)}")
    if result.rate is None:
        notes.append("no end-to-end rate")
    elif METHODS[result.method].couples_slots:
        notes.append("slot bounds do not limit this")
    mbps = result.mbps(result.headline)
    unit = RATE_UNIT if mbps is None else f"{RATE_UNIT} = {mbps:.3g} Mbit/s"
    title = "Slot 1 only" if result.rate is None else "End to end"
    if result.expected_rate is not None:
        title += ", real"
    if result.scenario.source_power_share != 0.5:
        title += f" · S has {result.source_power_share:.0%} of p"
    return Card(title, rate_text(result.headline), unit, " · ".join(notes) or "over both slots")


def _slot_card(slot: SlotResult, result: Result) -> Card:
    title, rate = f"Slot {slot.index + 1}: {slot.receiver} listens", rate_text(slot.rate)
    if slot.bound is None or slot.gap is None:
        return Card(title, rate, note="no bound was proved")
    note = f"{'lossless ' if slot.paths.hardware.lossy else ''}bound {rate_text(slot.bound)}"
    if result.scenario.source_power_share != 0.5:
        note += f" at {result.source_power_share:.0%}"
    gap = f"{slot.gap:.{2 if slot.gap >= 0.095 else 3}f}" if slot.gap >= 0.001 else "<0.001"
    return Card(title, rate, f"gap {gap}", note)


class Readouts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards, self.theme, self.dimmed, self._index = cards(None), LIGHT, False, 0
        self.setAccessibleName("Rates")
        self.setToolTip(plain_tip(_HELP))
        self.setFixedHeight(72)

    def show_view(self, view: View) -> None:
        self.cards, self._index = cards(view), view.index
        self.setAccessibleDescription("; ".join(" ".join(card) for card in self.cards))
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    def set_dimmed(self, dimmed: bool) -> None:
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(round(72 * zoom_of(self)))

    def paintEvent(self, event: QPaintEvent) -> None:
        room, left = self.width() - _GAP * (len(_WIDTHS) - 1), 0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, (card, share) in enumerate(zip(self.cards, _WIDTHS, strict=True)):
                width = round(room * share / sum(_WIDTHS))
                box = QRectF(left, 0, min(width, self.width() - left), self.height())
                self._draw(painter, box.adjusted(0.5, 0.5, -0.5, -0.5), card, index)
                left += width + _GAP

    def _draw(self, painter: QPainter, box: QRectF, card: Card, index: int) -> None:
        theme, zoom = self.theme, zoom_of(self)
        painter.setOpacity(1)
        painter.setPen(pen(theme.muted if index == self._index + 1 else theme.line))
        painter.setBrush(QColor(theme.card))
        painter.drawRoundedRect(box, 8, 8)
        painter.setOpacity(0.3 if self.dimmed else 1)

        def write(
            x: float, y: float, text: str, size: float, colour: str, bold: bool = False
        ) -> int:
            room = int(box.right() - x - 5)
            for shrink in (1, 0.9, 0.8, 0.7):  # smaller text is better than cut text
                painter.setFont(font(size * zoom * shrink, bold))
                if (metrics := painter.fontMetrics()).horizontalAdvance(text) <= room:
                    break
            painter.setPen(QColor(colour))
            painter.drawText(
                int(x), int(y * zoom), metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
            )
            return metrics.horizontalAdvance(text)

        left, colour = (
            box.left() + 10,
            {0: theme.signal, 3: theme.interference}.get(index, theme.text),
        )
        write(left, 18, card.title, 12, theme.muted)
        width = write(
            left,
            45,
            card.value,
            (27 if index == 0 else 22) * (0.8 if len(card.value) > 6 else 1),
            colour,
            bold=True,
        )
        write(left + width + 6, 45, card.unit, 12, theme.muted)
        write(left, 63, card.note, 12, theme.muted)
