"""The headline numbers, in a row of cards."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QWidget

from risgui.charts import looks
from risgui.gui.explore.figures import BASELINE_PLACES, figures
from risgui.gui.explore.readout import CENTRE, RIGHT, VALUE_PIXELS, Readout
from risgui.gui.plots.styling import Styling
from risgui.gui.state.view import View
from risgui.gui.theme import Theme, zoom_of
from risgui.gui.widgets.basic import column, plain_tip, row
from risgui.model.settings.nodes import RELAYS

_HEIGHT = 72
_HELP = {
    "rate": "What the network carries over both slots: the mean of its two routes' rates. The "
    "bound is proved for this power split and any phases; with loss, for any amplitudes up to 1. "
    "It is computed when the mouse rests. With physical units the large figure is the mean over "
    "the band, and the bounds are for the carrier.",
    "routes": "Each route carries what its weaker hop does, which is marked. R1 listens in slot 1 "
    "and sends in slot 2; R2 does the opposite.",
    "slots": "A slot's rate is that of its weaker hop. No phases can beat its bound at this power "
    "split. The slot bounds do not limit the end-to-end rate, which Joint can lift above both.",
    "iri": "How much weaker the surfaces make the interference between the relays. Once it is "
    "under the noise, more is worth little.",
    "baselines": "Other ways to use the same draw. RIS only: no relays. One relay: the better one, "
    "half the time each way. Surfaces off: these very links without them. S to D: that link "
    "alone. Random: unsteered surfaces. The paper's No RIS has another link between the relays; it "
    "is on the Sweep and Compare tabs.",
}


class Cards(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.readouts: dict[str, Readout] = {}
        self.cards: dict[str, QFrame] = {}
        self.dimmed, self._styling = False, Styling()
        self.setAccessibleName("Rates")
        self.setFixedHeight(_HEIGHT)
        self.setLayout(line := row())
        for name, share, content in (
            ("rate", 180, self._large("rate", 27, looks.SIGNAL)),
            ("routes", 222, self._routes()),
            ("slots", 208, self._slots()),
            ("iri", 134, self._large("iri", 22, looks.INTERFERENCE)),
            ("baselines", 236, self._baselines()),
        ):
            self.cards[name] = card = QFrame()
            card.setObjectName("card")
            card.setToolTip(plain_tip(_HELP[name]))
            card.setLayout(content)
            content.setContentsMargins(9, 4, 5, 4)
            line.addWidget(card, share)

    def show_view(self, view: View) -> None:
        cells = figures(view)
        for name, cell in cells.items():
            self.readouts[name].say(cell)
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
        return _titled(Readout("Mean of the routes' weaker hops"), lines)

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
                    (name, 62 if place < 2 else 78),
                    (self._named(f"baseline {place}", value), 48),
                )
            )
        lines = [_shared(row(gap=2), (pairs[i], 110), (pairs[i + 2], 126)) for i in range(2)]
        title = self._named("baselines title", Readout("Baselines", mark=looks.INTERFERENCE))
        return _titled(title, lines)


def _shared(box: QBoxLayout, *parts: tuple[QWidget | QBoxLayout, int]) -> QBoxLayout:
    """A row or column whose parts have these shares of it, whatever they say."""
    for part, share in parts:
        box.addWidget(part, share) if isinstance(part, QWidget) else box.addLayout(part, share)
    return box


def _titled(title: Readout, lines: list[QBoxLayout]) -> QBoxLayout:
    return _shared(column(gap=2), (title, 16), *((line, 21) for line in lines))
