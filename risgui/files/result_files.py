"""A result as tables, and as a folder of files."""

from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

import numpy as np

from risgui.files.channels.channel_file import array_file
from risgui.files.channels.settings import settings_as_variables
from risgui.files.disk import Content, unused_name
from risgui.files.inputs import is_input
from risgui.files.scenario_file import record_files, record_path
from risgui.files.table import Table
from risgui.model.channel.links import DIRECT_LINKS
from risgui.model.channel.saved_settings import settings_to_save
from risgui.model.metrics import RATE, SLOT1_RATE, table_metrics
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import BUILT_IN_METHODS
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.results.surfaces import Surfaces
from risgui.solvers.revision import REVISION

_MATLAB_FILE, _RECORD_FILE = "result.mat", "scenario.toml"


def labelled(table: Table, result: Result) -> Table:
    """The table, with a last column "surfaces" if they are held, hand-turned, random or off."""
    if result.surfaces is Surfaces.OPTIMISED:
        return table
    state = "off" if result.surfaces is Surfaces.OFF else result.method
    return Table((*table.columns, "surfaces"), [(*row, state) for row in table.rows])


def summary_table(result: Result) -> Table:
    """A row for each slot."""
    shared = {"end_to_end_rate": result.rate, "source_power_share": result.source_power_share}
    shared |= {"end_to_end_bound": result.bound, "end_to_end_gap": result.gap}
    for metric in table_metrics(result.scenario):
        if metric not in (SLOT1_RATE, RATE):  # the columns above have those two
            shared[metric.name] = value = result.metrics[metric.name]
            if metric.has_mbps:
                shared[f"{metric.name}_mbps"] = result.mbps(value)
    return Table.of(
        [
            {"method": result.method, "slot": slot.index + 1} | result.slot_fields(slot) | shared
            for slot in result.slots
        ]
    )


def phases_table(slots: tuple[SlotResult, ...]) -> Table:
    """A row for each element of each slot, counted from 1. Surfaces that are off have no phase."""
    rows = []
    for slot in slots:
        size, amplitudes = slot.phases.size // 2, slot.paths.hardware.amplitudes(slot.phases)
        phases = slot.phases if amplitudes.any() else np.full(2 * size, np.nan)
        rows += [
            (slot.index + 1, SURFACES[index // size], index % size + 1, *values)
            for index, values in enumerate(zip(phases.tolist(), amplitudes.tolist(), strict=True))
        ]
    return Table(("slot", "surface", "element", "phase_rad", "amplitude"), rows)


def convergence_table(result: Result) -> Table:
    """A row for each iteration of each slot, with the relaxed objective if there is one."""
    columns = ["method", "slot", "iteration", "rate"]
    if any(slot.history.objectives for slot in result.slots):
        columns.append("relaxation")
    rows = [
        (result.method, slot.index + 1, iteration, rate, slot.history.objectives.get(iteration))
        for slot in result.slots
        for iteration, rate in enumerate(slot.convergence.tolist())
    ]
    return Table(columns, [row[: len(columns)] for row in rows])


def _write_matlab(result: Result, stream: BinaryIO) -> None:
    """The draw's true channels and the phases, as a .mat file that can be read as channels."""
    channels = result.network.truth.gains
    arrays = {link: g[0] if link in DIRECT_LINKS else g for link, g in channels.items()}
    # Surfaces that are off have no phases. Zeros would be scored as surfaces that reflect.
    slots_with_phases = () if result.surfaces is Surfaces.OFF else result.slots
    write = array_file(
        arrays
        | settings_as_variables(settings_to_save(result.scenario))
        | {f"phases_slot{slot.index + 1}": slot.phases for slot in slots_with_phases}
        | {
            f"reflections_slot{slot.index + 1}": slot.paths.hardware.reflection(slot.phases)
            for slot in result.slots
        }
        | {
            "slot_rates": [slot.rate for slot in result.slots],
            **{name: np.nan if value is None else value for name, value in result.metrics.items()},
            "bound": np.nan if result.bound is None else result.bound,
            "snr_db": 10 * np.log10(result.network.snr),
            "source_power_share": result.source_power_share,
            "phase_bits": float(result.network.hardware.phase_bits),
            "min_amplitude": result.network.hardware.min_amplitude,
            "csi_error_db": result.scenario.surface.csi_error_db,
            "draw": float(result.draw),
            "method": result.method,
            "revision": float(REVISION),
        },
        ".mat",
    )
    write(stream)


def _how_it_was_made(result: Result) -> str:
    if result.surfaces is Surfaces.OFF:
        return (
            "The surfaces were off, so no method ran. These numbers are the baseline surfaces-off "
            f"of solve --draw {result.draw}"
        )
    if result.surfaces is Surfaces.HELD:
        return (
            f"{result.label}: no method ran on this scenario. To repeat the numbers, export "
            f"everything, and use solve --phases {_MATLAB_FILE} --draw {result.draw}"
        )
    return f"Solved with --method {result.method} --draw {result.draw}"


def provenance(result: Result, path: Path) -> dict[Path, Content]:
    """The result's scenario, with comments that say what else is needed to repeat the result."""
    method = result.method if result.method in BUILT_IN_METHODS else None
    remarks = [_how_it_was_made(result)]
    if result.network.source.name:
        remarks.append(f"Channels from {result.network.source.name}")
    if not result.finished:
        remarks.append("The run was stopped before its end.")
    return record_files(
        result.scenario.replace({"method": method}), [*remarks, *result.notices], path
    )


def result_paths(folder: Path) -> list[Path]:
    """The three tables, the .mat file and the scenario of `result_files`.

    A result is often solved again from its own folder. Its result.mat is then an input and stays,
    and the new one gets a number.
    """
    tables = [folder / f"{name}.csv" for name in ("summary", "phases", "convergence")]
    matlab = folder / _MATLAB_FILE
    if is_input(matlab):
        matlab = unused_name(matlab)
    return [*tables, matlab, record_path(folder / _RECORD_FILE)]


def kept_input_notices(folder: Path, written: Collection[Path]) -> list[str]:
    """Says which of the `written` files has another name than usual, because of an input."""
    return [
        f"{folder / usual} is an input of this run and stays as it was. The new one is {path}."
        for usual in (Path(_MATLAB_FILE), Path(_RECORD_FILE))
        if is_input(folder / usual)
        for path in written
        if path.match(f"{usual.stem}*{usual.suffix}")
    ]


def result_files(result: Result, folder: Path) -> dict[Path, Content]:
    """What `solve --out` writes. The end-to-end bound is not computed until then."""
    summary, phases, convergence, matlab, _ = result_paths(folder)
    return {
        summary: lambda stream: stream.write(summary_table(result).csv()),
        phases: labelled(phases_table(result.slots), result).csv(),
        convergence: convergence_table(result).csv(),
        matlab: lambda stream: _write_matlab(result, stream),
        **provenance(result, folder / _RECORD_FILE),
    }
