"""The arguments ("words") that name a command's scenario, channels and methods."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from risgui.files.presets import presets
from risgui.files.scenario_file import load_scenario
from risgui.model.channel.channels import Channels
from risgui.model.errors import InputError
from risgui.model.settings.parsing import as_pi_fraction
from risgui.model.settings.scenario import PARAMETERS, SCALARS, Scenario
from risgui.solvers.methods.own import OwnSolver
from risgui.solvers.methods.own.functions import FileFunction
from risgui.solvers.registry import Method

_DEFAULT_PRESET = "paper"
_MATERIALS = "site.materials"
_NO_METHOD = {"method": None}
"""Hides a scenario's method in comparisons, since every command names its methods itself."""
_OPTIONAL_TABLES = ("site", "radio")
"""The order to switch these tables off: the site is first, since it needs the radio table."""


def scenario_words(
    scenario: Scenario, file: Path | None = None, channels: Channels | None = None
) -> list[str]:
    """The shortest way to name a scenario: a preset or `file`, with --set for what differs.

    >>> scenario_words(Scenario(elements=64, pso={"mu": "pi/4"}))
    ['--set', 'elements=64', '--set', 'pso.mu=pi/4']
    """
    starts = {name: preset.scenario for name, preset in presets().items()}
    if file and file.is_file():
        with suppress(InputError):  # it is read again, since it may have changed on the disk
            starts[str(file.absolute())] = load_scenario(file)
    forms = []
    for name, start in starts.items():
        # A channel file has an M of its own, so that needs no --set.
        wanted = scenario.replace({"elements": start.elements}) if channels else scenario
        changes = _changes(start, wanted)
        # Some things cannot be undone with --set, such as a material that `start` has chosen.
        got = start.replace(changes)
        if got == wanted and got.as_dict() | _NO_METHOD == wanted.as_dict() | _NO_METHOD:
            words = [] if name == _DEFAULT_PRESET else [name]
            for key, value in changes.items():
                words += ["--set", f"{key}={value}"]
            forms.append(words)
    if not forms:
        raise InputError("--set cannot describe this scenario; save it to a file, and copy again")
    return min(forms, key=lambda words: (len(words), len("".join(words))))


def _changes(start: Scenario, wanted: Scenario) -> dict[str, str]:
    """The values of --set that turn one scenario into another, when they are applied in order."""
    changes = {
        table: "off"
        for table in _OPTIONAL_TABLES
        if getattr(start, table) and not getattr(wanted, table)
    }
    start, left_open = start.replace(changes), _keys_to_choose(wanted)
    for key in PARAMETERS:
        if key == _MATERIALS:
            added = (choice for choice in wanted.get(key) if choice not in start.get(key))
            changes |= {f"{key}.{name}": material for name, material in added}
        elif start.get(key) != wanted.get(key) and key not in left_open:
            changes[key] = value_text(key, wanted.get(key))
    # Any key of a table switches it on, and a site switches on the radio table too.
    switched_on = {key.partition(".")[0] for key in changes if "." in key}
    for table in _OPTIONAL_TABLES:
        if getattr(wanted, table) and not getattr(start, table):
            if not switched_on & {table, "site"}:
                changes[table] = "on"
            switched_on.add(table)
    # On a site, risgui chooses the positions and then the heights that are not given. So these
    # have to be given even where they equal the default.
    for table in ("positions.", "site.heights."):
        for key in sorted(_keys_to_choose(start.replace(changes)) - left_open):
            if key.startswith(table):
                changes[key] = value_text(key, wanted.get(key))
    return changes


def _keys_to_choose(scenario: Scenario) -> frozenset[str]:
    return scenario.origin.keys_to_choose(scenario.site)


def value_text(key: str, value: Any) -> str:
    """A setting's value as text that reads back exactly, to the last digit."""
    if isinstance(value, tuple):
        return ",".join(value_text(key, half) for half in value)
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    is_angle = (PARAMETERS.get(key) or SCALARS[key]).in_pi
    return (is_angle and as_pi_fraction(value)) or repr(value).removesuffix(".0")


def channel_words(channels: Channels | None) -> list[str]:
    """--channels with the options that the file was read with; nothing for the model's channels."""
    if channels is None:
        return []
    if channels.path is None:
        raise InputError("a command cannot name these channels, since they are in no file")
    words = ["--channels", str(channels.path)]
    for option in channels.options:
        words += option.split(" ", 1)
    return words


def method_word(method: Method) -> str:
    """A built-in method's name, or FILE.py:FUNCTION."""
    if not method.is_own:
        return method.name
    if (code := file_function(method)) is None:
        raise InputError(f"a command cannot name {method.name}, since it is in no file")
    return f"{code.path}:{code.name}"


def file_function(method: Method) -> FileFunction | None:
    """The code of a user's method, if it comes from a file."""
    code = method.solver.code if isinstance(method.solver, OwnSolver) else None
    return code if isinstance(code, FileFunction) else None
