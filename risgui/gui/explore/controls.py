"""The sidebar: a control for every setting, with the rarely used groups collapsed."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from risgui.charts.numbers import number
from risgui.gui.canvas.top_view import ALONE_KEY_NAME
from risgui.gui.explore.site_choices import SiteChoices
from risgui.gui.state.document import Document
from risgui.gui.state.request import Request
from risgui.gui.widgets.basic import (
    CollapsibleGroup,
    ElidedLabel,
    Sidebar,
    column,
    label,
    row,
    tool,
)
from risgui.gui.widgets.fields import Field, NumberField, field_for
from risgui.model.channel.propagation import real_k_db
from risgui.model.channel.sources import why_unused
from risgui.model.settings.nodes import NODES
from risgui.model.settings.scenario import PARAMETERS, SCALARS
from risgui.solvers.registry import methods_tuned_by

GROUPS = {
    "Site": ("site.diffraction", "site.reflections"),
    "Network": ("elements", "k_factor_db", "snr_db"),
    "Particle swarm (PSO)": ("pso.mu", "pso.particles", "pso.iterations"),
    "Positions": tuple(f"positions.{node}" for node in NODES),
    "Heights": tuple(f"site.heights.{node}" for node in NODES),
    "Propagation and power": (
        "source_power_share",
        "iri_cancellation_db",
        "fd_self_interference_db",
        "alpha_los",
        "alpha_nlos",
        "rician_mix",
        "iri_fading",
        "direct_link_loss_db",
        "seed",
    ),
    "Imperfect surfaces": tuple(key for key in SCALARS if key.startswith("surface.")),
    "Physical units": tuple(key for key in SCALARS if key.startswith(("radio.", "energy."))),
    "Solver details": ("pso.w1", "pso.w2", "sdp.tolerance", "sdp.randomizations"),
}
_OPEN = ("Site", "Network", "Particle swarm (PSO)")
_ON_A_SITE = ("Site", "Heights")
_WITHOUT_PHYSICAL_UNITS = {"site": None, "radio": None}


def _why_disabled(key: str, request: Request) -> str | None:
    owners = methods_tuned_by(key)
    if owners and request.chosen not in owners:
        return f"only {owners[0].label} uses it"
    return why_unused(key, request.scenario, request.source)


def _explanation(keys: tuple[str, ...], reasons: list[str | None]) -> str:
    """Why some or all of a group is greyed out."""
    names: dict[str, list[str]] = {}
    for key, reason in zip(keys, reasons, strict=True):
        if reason:
            names.setdefault(reason, []).append(PARAMETERS[key].label)
    return " ".join(
        f"{'Not used' if len(labels) == len(keys) else ', '.join(labels) + ' not used'}: {reason}."
        for reason, labels in names.items()
    )


def _real_k(request: Request) -> str:
    """The range of the links' own K-factors."""
    factors = [] if request.channels or request.scene else real_k_db(request.scenario)
    if not factors or math.isinf(factors[0]):
        return ""
    low, high = (number(round(value), "g") for value in (min(factors), max(factors)))
    return f"Real K on the links: {low if low == high else f'{low} to {high}'} dB."


class Controls(Sidebar):
    """Shows the document's settings, and edits them."""

    def __init__(self, document: Document, edit: Callable[[dict[str, object]], None]) -> None:
        declared = PARAMETERS | SCALARS
        fields = {key: field_for(declared[key]) for keys in GROUPS.values() for key in keys}
        follow, mirror = QCheckBox("Surface follows its relay"), QCheckBox("Mirror the layout")
        radio = QCheckBox("Use dBm and 3GPP path loss")
        site = SiteChoices(document)
        extras: dict[str, list[QWidget]] = {
            "Site": [site],
            "Positions": [follow, mirror],
            "Physical units": [radio],
        }
        folds = {
            title: CollapsibleGroup(
                title, [*extras.get(title, []), *map(fields.__getitem__, keys)], title in _OPEN
            )
            for title, keys in GROUPS.items()
        }
        source, draw, count = ElidedLabel(), QSpinBox(), label(role="muted")
        links = tool("Links…", "Choose which variable of the file is which link")
        release = tool(
            "Back to the geometry", "Stop using the file", lambda: document.use_channels(None)
        )
        imported = CollapsibleGroup(
            "Channel file", [source, row(label("Draw"), None, draw, count), links, release], True
        )
        super().__init__(column(imported, *folds.values(), None, gap=2))

        self._document, self._apply = document, edit
        self._reasons_for: object = None
        self._shown_ground = ""
        self._visible_in_drag: dict[str, Field] | None = None
        self.fields: dict[str, Field] = fields
        self.folds, self.follow, self.mirror, self.radio, self.draw = (
            folds,
            follow,
            mirror,
            radio,
            draw,
        )
        self.links, self.site = links, site
        self.follows = {"model": True, "site": False}
        """Whether a surface follows its relay. On a site it usually stays on its wall."""
        self._imported, self._source, self._count = imported, source, count
        follow.setToolTip(
            f"Dragging a relay takes its surface along. Hold {ALONE_KEY_NAME} to move it alone."
        )
        follow.toggled.connect(lambda on: self.follows.update({self._ground(): on}))
        fields["k_factor_db"].tip_note = lambda: _real_k(document.request)
        mirror.setToolTip("Dragging a relay or surface moves its twin to the mirror image.")
        draw.setKeyboardTracking(False)
        draw.setAccessibleName("Draw of the channel file")
        for key, field in fields.items():
            field.edited.connect(partial(self._edit, key))
            if isinstance(field, NumberField):
                field.slider.sliderPressed.connect(document.begin_gesture)
                field.slider.sliderReleased.connect(document.end_gesture)
        radio.clicked.connect(
            lambda on: document.edit({"radio": "on"} if on else _WITHOUT_PHYSICAL_UNITS)
        )
        draw.valueChanged.connect(document.use_draw)
        document.changed.connect(self._refresh)
        document.loaded.connect(self._unfold_what_is_set)
        self._refresh()
        self._unfold_what_is_set()

    def show_follows(self) -> None:
        """Set the check box from `follows`."""
        self._shown_ground = self._ground()
        self.follow.setChecked(self.follows[self._shown_ground])

    def _ground(self) -> str:
        return "site" if self._document.request.scene else "model"

    def _edit(self, key: str, value: object) -> None:
        self._apply({key: value})

    def _fields_to_update(self) -> dict[str, Field]:
        """All fields, or in a drag only the visible ones. The rest are updated after it."""
        if not self._document.in_gesture:
            self._visible_in_drag = None
            return self.fields
        if self._visible_in_drag is None:
            self._visible_in_drag = {k: each for k, each in self.fields.items() if each.isVisible()}
        return self._visible_in_drag

    def _refresh(self) -> None:
        request = self._document.request
        scenario = request.effective
        for key, field in self._fields_to_update().items():
            field.display(scenario.get(key))
        if self._ground() != self._shown_ground:
            self.show_follows()
        facts = request.method, request.channels, scenario.radio, request.draw, request.scene
        if facts == self._reasons_for:  # this saves time at every step of a drag
            return
        self._reasons_for = facts
        for title, keys in GROUPS.items():
            reasons = [_why_disabled(key, request) for key in keys]
            for key, reason in zip(keys, reasons, strict=True):
                self.fields[key].disable(reason)
            if title == "Network":  # a site's own controls need the room
                for key, reason in zip(keys, reasons, strict=True):
                    self.fields[key].setHidden(bool(reason and request.scene))
                reasons = [None if request.scene else reason for reason in reasons]
            if title in (*_OPEN, "Positions"):
                self.folds[title].explain(_explanation(keys, reasons))
        self.radio.setChecked(scenario.radio is not None)
        self.radio.setVisible(request.scene is None)
        self.site.refresh()
        for title in _ON_A_SITE:
            self.folds[title].setVisible(request.scene is not None)
        self._imported.setVisible(request.channels is not None)
        if channels := request.channels:
            self._source.say(channels.name)
            self._count.setText(f"of 0–{channels.draws - 1}")
            self.draw.blockSignals(True)
            self.draw.setMaximum(channels.draws - 1)
            self.draw.setValue(request.draw)
            self.draw.blockSignals(False)

    def _unfold_what_is_set(self) -> None:
        """Open the groups in which a loaded scenario differs from the paper's."""
        scenario, default = self._document.scenario, type(self._document.scenario)()
        for title, is_set in (
            ("Imperfect surfaces", scenario.surface != default.surface),
            ("Physical units", scenario.radio is not None),
            (
                "Propagation and power",
                any(
                    scenario.get(key) != default.get(key)
                    for key in ("source_power_share", "direct_link_loss_db", "iri_cancellation_db")
                ),
            ),
        ):
            self.folds[title].header.setChecked(is_set)
