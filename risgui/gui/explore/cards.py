"""The headline numbers, in a row of cards."""

from collections.abc import Mapping

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QWidget

from risgui.charts import looks
from risgui.gui.explore.figures import BASELINE_PLACES, Cell, figures
from risgui.gui.explore.readout import CENTRE, LEFT, RIGHT, VALUE_PIXELS, Readout
from risgui.gui.plots.styling import Styling
from risgui.gui.state.view import View
from risgui.gui.theme import Theme, zoom_of
from risgui.gui.widgets.basic import column, plain_tip, row
from risgui.model.settings.nodes import RELAYS
from risgui.solvers.results.surfaces import Surfaces

_HEIGHT = 72
CALM_CARDS = {"rate": 330, "iri": 275, "other": 255}
DETAILED_CARDS = {"rate": 180, "routes": 206, "slots": 200, "iri": 130, "baselines": 236}
LECTURE_CARDS = {"rate": 330, "iri": 275}
"""The cards of each layout, with their shares of the row."""
_SWITCH_SHARE = 380
_SURFACES_NOTES = {
    Surfaces.OPTIMISED: "Try Off, to see the network without them.",
    Surfaces.HELD: "The phases stay, whatever else changes.",
    Surfaces.RANDOM: "Each element has a random phase.",
    Surfaces.OFF: "The surfaces reflect nothing.",
}
_HELP = {
    "rate": "The end-to-end rate: what reaches D over both time slots. It is the mean of the rates "
    "through R1 and through R2. The bound is proved for this power split, for any phases and for "
    "ideal hardware, and is computed when the mouse rests. With physical units, the large number "
    "is the mean over the band, and the bounds are for the carrier.",
    "routes": "A route carries the rate of its weaker hop, which is marked. R1 listens in slot 1 "
    "and sends in slot 2; R2 does the opposite.",
    "slots": "A slot's rate is that of its weaker hop. No phases can beat its bound at this power "
    "split. The slot bounds do not limit the end-to-end rate, which Joint can lift above both.",
    "iri": "While one relay sends, the other hears it as interference. This is how much weaker the "
    "surfaces make it. If the relay cancels part of it too, that is the second number. Once it is "
    "under the noise, cancelling more gains little.",
    "other": "The best of the simpler ways to use the same channels. Details shows them all.",
    "baselines": "Other ways to use the same channels. RIS only: no relays. One relay: the better "
    "one, which listens half the time. Surfaces off: the same links without the surfaces. S to D: "
    "that link alone. Random: random phases. The paper's No RIS has another link between the "
    "relays; it is on the Sweep and Compare tabs.",
}


class Cards(QWidget):
    """The numbers, and at the end of the row a card for the Surfaces switch."""

    def __init__(self, switch: QWidget) -> None:
        super().__init__()
        self.readouts: dict[str, Readout] = {}
        self.cards: dict[str, QFrame] = {}
        self.dimmed, self._styling = False, Styling()
        self._view: View | None = None
        self._has_details = False
        self.setAccessibleName("Rates")
        self.setFixedHeight(_HEIGHT)
        self._row, self._beside_name, self._beside_rate = row(), row(gap=0), row(gap=0)
        self.setLayout(self._row)
        for name, content in (
            ("rate", self._rate()),
            ("routes", self._routes()),
            ("slots", self._slots()),
            ("iri", self._large("iri", 22, looks.INTERFERENCE)),
            ("other", self._large("other", 22, looks.BLACK)),
            ("baselines", self._baselines()),
        ):
            self.cards[name] = self._add_card(content)
            self.cards[name].setToolTip(plain_tip(_HELP[name]))
        self._surfaces_note = Readout()
        switch.setObjectName("switch")
        self._switch_card = self._add_card(
            _shared(column(gap=0), (switch, 45), (self._surfaces_note, 16))
        )

    def show_cards(self, shares: Mapping[str, int]) -> None:
        """Show these cards and hide the others."""
        self._has_details = "routes" in shares
        for name, card in self.cards.items():
            card.setVisible(name in shares)
            self._row.setStretchFactor(card, shares.get(name, 0))
        self._row.setStretchFactor(self._switch_card, 0 if self._has_details else _SWITCH_SHARE)
        title = self.readouts["rate title"]
        (self._beside_name if self._has_details else self._beside_rate).addWidget(title, 1)
        title.align = LEFT if self._has_details else RIGHT
        self.readouts["rate name"].setVisible(not self._has_details)
        if self._view:
            self.show_view(self._view)

    def show_view(self, view: View) -> None:
        self._view, cells = view, figures(view, self._has_details)
        for name, cell in cells.items():
            self.readouts[name].say(cell)
        self._surfaces_note.say(Cell(_SURFACES_NOTES[view.result.surfaces]))
        self.setAccessibleDescription("; ".join(f"{name}: {c.text}" for name, c in cells.items()))

    def set_theme(self, theme: Theme) -> None:
        self._styling = Styling(theme, zoom_of(self))
        self._restyle()

    def set_dimmed(self, dimmed: bool) -> None:
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self._restyle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_theme(self._styling.theme)

    def _restyle(self) -> None:
        self.setFixedHeight(round(_HEIGHT * self._styling.zoom))
        for readout in self.findChildren(Readout):
            readout.styling, readout.dimmed = self._styling, self.dimmed
            readout.update()

    def _named(self, name: str, readout: Readout) -> Readout:
        self.readouts[name] = readout
        return readout

    def _add_card(self, content: QBoxLayout) -> QFrame:
        card = QFrame()
        card.setObjectName("card")
        card.setLayout(content)
        content.setContentsMargins(9, 4, 6, 4)
        self._row.addWidget(card)
        return card

    def _rate(self) -> QBoxLayout:
        """Its title holds remarks. It stands beside the number, or under Details above it."""
        self._named("rate title", Readout(mark=looks.INTERFERENCE))
        name, note = self._named("rate name", Readout()), self._named("rate note", Readout())
        value = self._named("rate", Readout("–", 27, looks.SIGNAL))
        self._beside_name.addWidget(name, 1)
        self._beside_rate.addWidget(value, 1)
        return _shared(column(gap=0), (self._beside_name, 16), (self._beside_rate, 29), (note, 16))

    def _large(self, name: str, pixels: int, colour: str) -> QBoxLayout:
        value = self._named(name, Readout("–", pixels, colour))
        title = self._named(f"{name} title", Readout(mark=looks.INTERFERENCE))
        return _shared(
            column(gap=0), (title, 16), (value, 29), (self._named(f"{name} note", Readout()), 16)
        )

    def _routes(self) -> QBoxLayout:
        lines = []
        for route, relay in enumerate(RELAYS):
            heard, sent = (
                self._named(f"route {route} {way}", Readout("–", VALUE_PIXELS, looks.BLACK, CENTRE))
                for way in ("in", "out")
            )
            parts = (
                (Readout("S →"), 26),
                (heard, 46),
                (Readout(f"→ {relay} →", align=CENTRE), 52),
                (sent, 46),
                (Readout("→ D", align=RIGHT), 30),
            )
            lines.append(_shared(row(gap=0), *parts))
        return _titled(Readout("Each route's hops"), lines)

    def _slots(self) -> QBoxLayout:
        lines = [
            _shared(
                row(gap=2),
                (self._named(f"slot {index} name", Readout(mark=looks.BLACK)), 46),
                (self._named(f"slot {index}", Readout("–", VALUE_PIXELS, looks.BLACK)), 140),
            )
            for index in range(2)
        ]
        return _titled(self._named("slots title", Readout("Slots")), lines)

    def _baselines(self) -> QBoxLayout:
        pairs = []
        for place in range(BASELINE_PLACES):
            name = self._named(f"baseline {place} name", Readout(align=RIGHT))
            value = Readout("–", VALUE_PIXELS, looks.BLACK, mark=looks.INTERFERENCE)
            pairs.append(
                _shared(
                    row(gap=2),
                    (name, 64 if place < 2 else 80),
                    (self._named(f"baseline {place}", value), 44),
                )
            )
        lines = [_shared(row(gap=2), (pairs[i], 110), (pairs[i + 2], 126)) for i in range(2)]
        title = self._named("baselines title", Readout("Baselines", mark=looks.INTERFERENCE))
        return _titled(title, lines)


def _shared(box: QBoxLayout, *parts: tuple[QWidget | QBoxLayout, int]) -> QBoxLayout:
    """Add parts to a row or column. They keep these shares of it, whatever their texts are."""
    for part, share in parts:
        if isinstance(part, QWidget):
            box.addWidget(part, share)
        else:
            box.addLayout(part, share)
    return box


def _titled(title: Readout, lines: list[QBoxLayout]) -> QBoxLayout:
    return _shared(column(gap=2), (title, 16), *((line, 21) for line in lines))
