"""Phases made elsewhere: phases_slot1 and phases_slot2 in a .mat or .npz file."""

import re
from pathlib import Path

import numpy as np

from risgui.files.channels.formats import read_variables
from risgui.files.channels.variables import Opaque, Variable, described
from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.model.hardware import Hardware
from risgui.model.network import Network
from risgui.solvers.methods.own import GivenPhases

PHASE_UNITS = ("rad", "deg", "step")
_OTHER_AMPLITUDE = 1e-3


def read_phases(
    path: Path, network: Network, unit: str | None = None
) -> tuple[GivenPhases, list[str]]:
    """The phases for a network's slots, and notices on how they were read."""
    variables, slots, notices = read_variables(path), [], list[str]()
    for number in range(1, network.truth.slots + 1):
        wanted = f"phases_slot{number}"
        names = [
            n for n in variables if re.sub(r".*\.|_", "", n.lower()) == wanted.replace("_", "")
        ]
        if wanted not in variables and len(names) != 1:
            holds = ", ".join(
                f"{name} ({described(v)})" for name, v in list(variables.items())[:24]
            )
            raise InputError(f"{path}: it needs one {wanted}, and holds {holds or 'nothing'}")
        name = wanted if wanted in variables else names[0]
        try:
            table = _table(variables[name], 2 * network.scenario.elements, notices)
        except InputError as error:
            raise InputError(f"{path}: {name} {error}") from None
        slots.append(_radians(table, unit, network.hardware, notices))
    if len({len(phases) for phases in slots} - {1}) > 1:
        raise InputError(f"{path}: the two slots have phases for different numbers of draws")
    return GivenPhases(path.name, tuple(slots)), list(dict.fromkeys(notices))


def _table(variable: Variable, size: int, notices: list[str]) -> np.ndarray:
    """(draws, 2M)."""
    if isinstance(variable, Opaque):
        raise InputError(f"does not hold numbers: it is {variable.what}")
    table = np.atleast_2d(variable.squeeze())
    if table.ndim > 2 or size not in table.shape or not table.size:
        raise InputError(
            f"is {described(variable)}; it needs 2M = {size} values, or draws x {size}"
        )
    if not np.isfinite(table).all():
        raise InputError("holds a NaN or an infinity")
    if table.shape != (size, size):
        return table if table.shape[1] == size else table.T
    if np.iscomplexobj(table) and np.count_nonzero(table) == np.count_nonzero(table.diagonal()):
        return table.diagonal()[None]  # the paper's matrix of reflections
    is_paged = variable.ndim > 2 and variable.shape[-1] > 1
    notices.append(
        f"The square phases were read as {'2M x 1 x draws' if is_paged else 'draws x 2M'}."
    )
    return table.T if is_paged else table


def _radians(
    table: np.ndarray, unit: str | None, hardware: Hardware, notices: list[str]
) -> FloatArray:
    if not np.iscomplexobj(table):
        if unit == "step" and not hardware.phase_bits:
            raise InputError("--phase-unit step needs a phase grid; set surface.phase_bits")
        if unit:
            full_turn = {"rad": 2 * np.pi, "deg": 360, "step": 2**hardware.phase_bits}[unit]
            return np.asarray(table * (2 * np.pi / full_turn), np.float64)
        if not np.isin(table, (-1, 1)).all():
            if np.abs(table).max() > 4 * np.pi:
                notices.append("The phases look like degrees or steps. They were read as radians.")
            elif hardware.phase_bits and np.array_equal(table, table.round()) and table.any():
                notices.append("The phases look like steps of the grid. They were read as radians.")
            return table.astype(np.float64)
        notices.append("The phases are all 1 or -1, so they were read as coefficients.")
    phases = np.angle(table).astype(np.float64)
    if np.abs(np.abs(table) - hardware.amplitudes(phases)).max() > _OTHER_AMPLITUDE:
        notices.append(
            "The coefficients' amplitudes are not the surfaces', so only their phases count."
        )
    return phases
