"""The command that opens the window."""

import gc
import os
from argparse import Namespace
from pathlib import Path

from risgui.cli.console import inputs
from risgui.files.disk import check_outputs, check_suffix
from risgui.files.presets import presets
from risgui.model.errors import InputError
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.registry import DEFAULT_METHOD, method_named
from risgui.solvers.running import remote, warmup


def explore(arguments: Namespace) -> int:
    """Explore a relay network whose two surfaces cancel the interference between its relays."""
    scenario, channels = inputs(arguments, may_ask=False)  # the window asks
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
    gc.disable()  # the window collects on its own thread, and importing is quicker without
    compiler.start(method.kernels)
    remote.give_back(remote.SolverProcess())  # it loads while Qt does
    # For maps and sweeps; before Qt, whose import hook reads the source of every later module.
    warmup.load(filter(cache.is_warm, method.kernels))
    try:
        from risgui.gui.app import run
        from risgui.gui.state.request import Request
    except ImportError as error:
        raise InputError(platform.cannot_load(error)) from None
    request = Request(scenario, method.name, channels, own=method if method.is_own else None)
    return run(request, None if arguments.set else path, arguments.screenshot)
