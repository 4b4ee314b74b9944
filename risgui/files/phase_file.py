"""Phases made elsewhere: the variables phases_slot1 and phases_slot2 of a file."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from risgui.files.channels import names
from risgui.files.channels.formats import read_contents
from risgui.files.channels.npz import NPY_VARIABLE
from risgui.files.channels.variables import (
    Unreadable,
    Variable,
    Variables,
    describe,
    list_variables,
)
from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.model.hardware import Hardware
from risgui.model.network import Network
from risgui.solvers.methods.own import GivenPhases

PHASE_UNITS = ("rad", "deg", "step")
_ROUNDING = 1e-3
"""Values that were saved in single precision, or with four digits, are off by less than this."""
_LARGEST_RADIANS = 4 * np.pi
"""A sum of two phases stays below this. Larger values are probably in another unit."""


def read_phases(
    path: Path, network: Network, unit: str | None = None
) -> tuple[GivenPhases, list[str]]:
    """The phases for a network's slots in radians, and notices on how they were read.

    `unit` is one of `PHASE_UNITS`, and applies to real values.
    """
    variables, is_from_matlab = read_contents(path)
    size, tables, notices = 2 * network.scenario.elements, [], list[str]()
    try:
        for number in range(1, network.truth.slots + 1):
            name = _variable_for_slot(variables, number)
            tables.append(_table(name, variables[name], size, is_from_matlab, notices))
        if len({len(table) for table in tables} - {1}) > 1:
            raise InputError("the two slots have phases for different numbers of draws")
        if unit == "step":
            tables = _steps_from_zero(tables, network.hardware, notices)
        slots = tuple(_radians(table, unit, network.hardware, notices) for table in tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return GivenPhases(path.name, slots), list(dict.fromkeys(notices))


def _variable_for_slot(variables: Variables, number: int) -> str:
    """Letter case and underscores do not matter, and it may be in a struct or a file of its own."""
    wanted = f"phases_slot{number}"
    found = []
    for name in variables:
        own_name = names.field_of(name)
        if own_name == NPY_VARIABLE:
            own_name = Path(names.file_of(name)).stem
        if names.simplified(own_name) == names.simplified(wanted) and name[-1] not in "})":
            found.append(name)
    if wanted not in variables and len(found) != 1:
        raise InputError(f"it needs one {wanted}, and holds {list_variables(variables)}")
    return wanted if wanted in variables else found[0]


def _table(
    name: str, variable: Variable, size: int, is_from_matlab: bool, notices: list[str]
) -> NDArray[Any]:
    """A slot's values as (draws, 2M), where `size` is 2M."""
    if isinstance(variable, Unreadable):
        raise InputError(f"{name} does not hold numbers: it is {variable.description}")
    if not np.isfinite(variable).all():
        raise InputError(f"{name} holds a NaN or an infinity")
    table = np.atleast_2d(variable.squeeze())
    table = table if np.iscomplexobj(table) else table.astype(np.float64)
    if (diagonals := _diagonals(table, size, is_from_matlab, notices)) is not None:
        return diagonals
    if table.ndim == 3 and table.shape.count(size) > 1:
        raise InputError(
            f"{name} holds matrices that are not diagonal; each element reflects on its own here, "
            "so save diagonal matrices or vectors"
        )
    if table.ndim > 2 or size not in table.shape or not table.size:
        raise InputError(
            f"{name} is {describe(variable)}; it needs 2M = {size} values with I1's first, draws x "
            f"{size}, or diagonal matrices of {size} x {size}"
        )
    if table.shape != (size, size):
        return table if table.shape[1] == size else table.T
    has_pages = is_from_matlab and variable.ndim > 2 and variable.shape[-1] > 1
    layout = "2M x 1 x draws" if has_pages else "draws x 2M"
    notices.append(f"The square phases are not a diagonal matrix, so they were read as {layout}.")
    return table.T if has_pages else table


def _diagonals(
    array: NDArray[Any], size: int, is_from_matlab: bool, notices: list[str]
) -> NDArray[Any] | None:
    """(draws, 2M) if the array is a diagonal matrix or a stack of them, and otherwise None."""
    if array.ndim > 3:
        return None
    stacks = [array[None]] if array.ndim == 2 else [array, np.moveaxis(array, -1, 0)]
    for stack in reversed(stacks) if is_from_matlab else stacks:
        if stack.shape[1:] != (size, size):
            continue
        diagonals = stack.diagonal(axis1=1, axis2=2)
        off_diagonal = stack[:, ~np.eye(size, dtype=bool)]
        if not off_diagonal.any():
            # Two draws of two phases can look like this by chance.
            if size == 2 and array.ndim == 2 and not np.iscomplexobj(array) and array.any():
                notices.append("The 2 x 2 phases were read as a diagonal matrix, not as two draws.")
            return diagonals
        if np.iscomplexobj(array) and (off_diagonal == 1).all() and (diagonals != 1).any():
            notices.append(
                "The matrices have 1 everywhere off the diagonal, as exp(j diag(phases)) gives. "
                "Only their diagonals were read."
            )
            return diagonals
    return None


def _steps_from_zero(
    tables: list[NDArray[Any]], hardware: Hardware, notices: list[str]
) -> list[NDArray[Any]]:
    """Check that real values are steps of the grid. All slots count from the same number."""
    real_tables = [table.real for table in tables if not table.imag.any()]
    if not real_tables:
        return tables
    if not hardware.phase_bits:
        raise InputError("--phase-unit step needs a phase grid; add --set surface.phase_bits=BITS")
    steps, levels = np.concatenate([table.ravel() for table in real_tables]), 2**hardware.phase_bits
    if not _are_whole(steps):
        example = steps[np.abs(steps - steps.round()).argmax()]
        raise InputError(
            f"steps must be whole numbers, and {example:g} is not; for angles, use --phase-unit "
            "rad or deg"
        )
    lowest, highest = round(steps.min()), round(steps.max())
    first = 1 if lowest >= 1 and highest == levels else 0
    if lowest < first or highest >= levels + first:
        raise InputError(
            f"the steps go from {lowest} to {highest}, but the {hardware.phase_bits}-bit grid has "
            f"steps 0 to {levels - 1}; check surface.phase_bits and --phase-unit"
        )
    if first == 1:
        notices.append(
            f"The steps reach {levels} and none is 0, so they were counted from 1: step 1 is the "
            "phase 0."
        )
    elif lowest > 0:
        notices.append("No step is 0. They were counted from 0; if yours count from 1, subtract 1.")
    return [table if table.imag.any() else table.real.round() - first for table in tables]


def _radians(
    table: NDArray[Any], unit: str | None, hardware: Hardware, notices: list[str]
) -> FloatArray:
    if unit and table.imag.any():
        notices.append(
            f"--phase-unit {unit} has no effect on complex values, which are reflection "
            "coefficients."
        )
    elif unit:
        if unit == "deg" and np.abs(table).max() <= 2 * np.pi + _ROUNDING and table.any():
            notices.append(
                "The phases were read as degrees, but none is above 2 pi. If they are radians, "
                "use --phase-unit rad."
            )
        full_turn = {"rad": 2 * np.pi, "deg": 360, "step": 2**hardware.phase_bits}[unit]
        return np.asarray(table.real * (2 * np.pi / full_turn), np.float64)
    elif not np.iscomplexobj(table):
        if not np.isin(table, (-1, 1)).all():
            _check_look_like_radians(table, hardware, notices)
            return table.astype(np.float64)
        notices.append(
            "The phases are all 1 or -1, so they were read as coefficients. If they are angles or "
            "steps, give their --phase-unit."
        )
    phases = np.angle(table).astype(np.float64)
    if np.abs(np.abs(table) - hardware.amplitudes(phases)).max() > _ROUNDING:
        notices.append(
            "The coefficients' amplitudes are not the surfaces', so only their phases count."
        )
        if not table.imag.any():
            notices.append("No coefficient has an imaginary part. For angles, give --phase-unit.")
    return phases


def _check_look_like_radians(values: FloatArray, hardware: Hardware, notices: list[str]) -> None:
    """Warn of degrees or steps. Off a phase grid they cannot be scored, so they are refused."""
    largest, levels = np.abs(values).max(), 2**hardware.phase_bits
    are_whole = _are_whole(values) and largest > 0.5
    if are_whole and hardware.phase_bits and largest <= levels:
        doubt = "look like steps of the grid", "--phase-unit step"
    elif largest > _LARGEST_RADIANS:
        doubt = "look like degrees", "--phase-unit deg"
    elif are_whole:
        doubt = "are whole numbers, like steps of a grid", "--phase-unit step with its phase_bits"
    else:
        return
    if hardware.phase_bits and not _are_whole(values * levels / (2 * np.pi)):
        raise InputError(
            f"as radians the phases are off the {hardware.phase_bits}-bit grid, and they "
            f"{doubt[0]}; use {doubt[1]}"
        )
    notices.append(
        f"The phases {doubt[0]}, but were read as radians. If that is wrong, use {doubt[1]}."
    )


def _are_whole(values: FloatArray) -> bool:
    return bool(np.abs(values - values.round()).max() < _ROUNDING)
