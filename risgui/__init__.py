"""Successive relaying with two reconfigurable intelligent surfaces.

The names below are the public API, as docs/api.md describes it. Everything else is private.
"""

from risgui.files.channels.channel_file import read_channels, write_channels
from risgui.files.scenario_file import load_scenario, save_scenario
from risgui.model.channel.channels import Channels
from risgui.model.errors import InputError
from risgui.model.settings.scenario import Scenario
from risgui.solvers.results.result import Result
from risgui.solvers.running.run import solve
from risgui.sources import generate_channels
from risgui.studies.sweep_result import SweepResult
from risgui.studies.sweeps import sweep

__version__ = "0.3.0"
__all__ = [
    "Channels",
    "InputError",
    "Result",
    "Scenario",
    "SweepResult",
    "generate_channels",
    "load_scenario",
    "read_channels",
    "save_scenario",
    "solve",
    "sweep",
    "write_channels",
]
