"""What to sweep: the Sweep tab's sidebar."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPushButton

from risgui.gui.state.request import Request
from risgui.gui.sweep.choices import SchemeChoices
from risgui.gui.widgets.basic import ComboBox, ProgressBar, Sidebar, column, label, plain_tip
from risgui.gui.widgets.fields import NumberField
from risgui.gui.widgets.stops import slider_stops
from risgui.model.errors import InputError
from risgui.model.settings.nodes import RELAYS
from risgui.model.settings.parameters import Parameter
from risgui.model.settings.scenario import SCALARS
from risgui.studies.paper import FIGURES
from risgui.studies.schemes import scheme_labels
from risgui.studies.sweeps import DEFAULT_DRAWS, Sweep, moves
from risgui.studies.values import listed, range_notices, read_values

DRAWS = Parameter(
    "Draws", "Fading draws, the same for every scheme and point.", (1, 5_000_000),
    integer=True, travel=(1, 10_000), logarithmic=True,
)  # fmt: skip
_USUAL_VALUES = {
    "snr_db": "30:70:5",
    "radio.power_dbm": "0:40:5",
    "direct_link_loss_db": "0:40:5",
    "iri_cancellation_db": "0:60:10",
    "fd_self_interference_db": "-10:30:5",
    "energy.amplifier_efficiency": "0.2:1:0.2",
    "energy.radio_mw": "0:1000:200",
    "energy.element_mw": "0:10:2",
    "site.reflections": "1, 2, 3",
    "elements": "16, 32, 64",
    "surface.phase_bits": "1:6:1",
}
_USUAL_SCHEMES = ("pso", "certified", "ris-only", "no-ris")


def _suggestion(key: str) -> str:
    """Values that make a sensible first sweep of a key."""
    parameter = SCALARS[key]
    if key in _USUAL_VALUES:
        return _USUAL_VALUES[key]
    if key.startswith("positions."):
        return "10:90:10" if key.endswith("x") else "-40, -20, 0, 20, 40"
    if parameter.limits is None or key == "seed":
        return ", ".join(parameter.words or ("1", "2", "3"))
    stops = [stop for stop in slider_stops(parameter) if abs(stop) < float("inf")]
    # Six values, spread evenly along the setting's slider.
    picks = dict.fromkeys(stops[round(i * (len(stops) - 1) / 5)] for i in range(6))
    return ", ".join(parameter.show(value) for value in picks)


class SweepForm(Sidebar):
    edited = Signal()
    sweep_edited = Signal()
    """Like `edited`, but not sent for the number of draws, which the paper's figures use too."""

    def __init__(self) -> None:
        titles = [(key, parameter.title) for key, parameter in SCALARS.items()]
        keys = [
            ComboBox("Swept setting", titles),
            ComboBox("Second setting", [("", "Nothing"), *titles]),
        ]
        values = [QLineEdit(_suggestion("snr_db")), QLineEdit()]
        choices = SchemeChoices(scheme_labels(), _USUAL_SCHEMES)
        draws, figures = (
            NumberField(DRAWS),
            {name: QPushButton(text) for name, text in FIGURES.items()},
        )
        previews = [label(role="muted", wrap=True) for _ in keys]
        follow = QCheckBox("Surface follows its relay")
        start, progress = QPushButton("Start"), ProgressBar()
        message, problem = label(role="muted", wrap=True), label(role="problem", wrap=True)
        content = column(
            label("Figures in the paper's setting", "title"), *figures.values(),
            label("Sweep", "title"), keys[0], values[0], previews[0],
            label("A curve for each value of", "muted"), keys[1], values[1], previews[1], follow,
            label("Schemes", "title"), choices, draws, None, gap=6,
        )  # fmt: skip
        super().__init__(content, column(problem, message, progress, start, gap=6))

        self.keys, self.values, self.schemes, self.draws = keys, values, choices.boxes, draws
        self.choices = choices
        self.figures, self.start, self.progress = figures, start, progress
        self.message, self.problem = message, problem
        self.previews, self.follow = previews, follow
        self.draw_count = DEFAULT_DRAWS
        start.setObjectName("primary")
        self.sweep_edited.connect(self.edited)
        keys[0].choose("snr_db")
        values[1].setEnabled(False)
        draws.display(self.draw_count)
        draws.edited.connect(self._set_draws)
        for index, (choice, text) in enumerate(zip(keys, values, strict=True)):
            text.setAccessibleName(f"Values of the {choice.accessibleName().lower()}")
            text.setToolTip(plain_tip("first:last:step, or a list: 16, 32, 64 or 0,5; 1,5"))
            choice.currentIndexChanged.connect(lambda _, index=index: self._suggest(index))
            text.textChanged.connect(self.sweep_edited)
        follow.toggled.connect(self.sweep_edited)
        self.sweep_edited.connect(self._show_values)
        self._show_values()
        choices.edited.connect(self.sweep_edited)

    def follow_request(self, request: Request) -> None:
        """Offer the user's method, and list the power in place of the SNR if units are physical."""
        self.choices.follow_request(request)
        if self.keys[0].currentData() in ("snr_db", "radio.power_dbm"):
            self.keys[0].choose("radio.power_dbm" if request.scenario.radio else "snr_db")

    def plan(self, request: Request) -> Sweep:
        """The sweep that the form describes; an InputError says what is wrong with it."""
        state = self.state()
        if not (schemes := self.choices.chosen(request)):
            raise InputError("Tick at least one scheme")
        over = [(key, values) for key, values in state["over"] if key]
        draws = (
            min(self.draw_count, request.channels.draws) if request.channels else self.draw_count
        )
        follow = self.follow.isChecked() and not self.follow.isHidden()
        return Sweep(request.scenario, over, schemes, draws, request.channels, follow)

    def state(self) -> dict[str, Any]:
        """The form's contents, as a dictionary that can be saved as JSON."""
        pairs = zip(self.keys, self.values, strict=True)
        return {
            "over": [[choice.currentData(), text.text()] for choice, text in pairs],
            "schemes": self.choices.ticked(),
            "draws": self.draw_count,
            "follow": self.follow.isChecked(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Fill the form from a saved `state`. A damaged one raises an error, such as KeyError."""
        for choice, text, (key, values) in zip(self.keys, self.values, state["over"], strict=True):
            if choice.findData(key) >= 0:
                choice.choose(key)
                text.setText(values)
        for name, box in self.schemes.items():
            box.setChecked(name in state["schemes"])
        self.follow.setChecked(state.get("follow") is True)
        self._set_draws(DRAWS.read("draws", state["draws"]))

    def _show_values(self) -> None:
        """Show under each box which values its text gives."""
        keys = [choice.currentData() for choice in self.keys]
        for key, box, shown in zip(keys, self.values, self.previews, strict=True):
            text = ""
            with suppress(InputError):  # the form's message says what is wrong
                if key:
                    values = read_values(key, box.text())
                    notices = [each.partition(": ")[2] for each in range_notices(key, box.text())]
                    count = "1 value" if len(values) == 1 else f"{len(values)} values"
                    text = " ".join(notices) or f"{count}: {listed(values, SCALARS[key].show)}"
            shown.setText(text)
            shown.setVisible(bool(text))
        self.follow.setVisible(any(moves(key or "", relay) for key in keys for relay in RELAYS))

    def _set_draws(self, draws: int) -> None:
        self.draw_count = int(draws)
        self.draws.display(self.draw_count)
        self.edited.emit()

    def _suggest(self, index: int) -> None:
        key = self.keys[index].currentData()
        self.values[index].setEnabled(bool(key))
        self.values[index].setText(_suggestion(key) if key else "")
        self.sweep_edited.emit()
