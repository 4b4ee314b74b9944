"""The command that opens the window."""

import gc
import os
from argparse import Namespace
from pathlib import Path

from risgui.cli.console import read_inputs
from risgui.files.disk import check_outputs, check_suffix
from risgui.files.presets import presets
from risgui.model.errors import InputError
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.registry import DEFAULT_METHOD, method_named
from risgui.solvers.running import remote, warmup


def explore(arguments: Namespace) -> int:
    """Explore a relay network whose two surfaces cancel the interference between its relays."""
    scenario, channels = read_inputs(arguments, prepare_site=False)  # the window offers the tracer
    source = arguments.scenario or "paper"
    path = Path(source) if Path(source).is_file() else None
    preset = None if path else presets().get(source.strip().lower())
    method = method_named(
        arguments.method or scenario.method or (preset and preset.method) or DEFAULT_METHOD
    )
    method.check(channels.elements if channels else scenario.elements)
    if arguments.screenshot:
        check_suffix(arguments.screenshot, (".png",))
        check_outputs([arguments.screenshot])

    from risgui.gui import platform

    if not platform.has_display():
        if not arguments.screenshot:
            raise InputError(platform.NO_DISPLAY)
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    gc.disable()  # the window collects garbage itself, and imports are quicker without collecting
    compiler.start(method.kernels)
    remote.give_back(remote.SolverProcess())  # start it now, so it loads while Qt loads
    # Maps and sweeps need the kernels in this process too. They are loaded before Qt, because
    # PySide's import hook slows down every later import.
    warmup.load(filter(cache.is_warm, method.kernels))
    try:
        from risgui.gui.app import run
        from risgui.gui.state.request import Request
    except ImportError as error:
        raise InputError(platform.cannot_load(error)) from None
    request = Request(scenario, method.name, channels, own=method if method.is_own else None)
    return run(request, None if arguments.set else path, arguments.screenshot)
