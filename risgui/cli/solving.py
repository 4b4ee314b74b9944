"""The commands for single draws: solve and channels."""

import json
import math
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from dataclasses import replace

from risgui.cli.console import ensure_compiled, notify, print_table, read_inputs, say, write_and_say
from risgui.files.channels.channel_file import SUFFIXES, write_scenario_channels
from risgui.files.disk import check_outputs, check_suffix
from risgui.files.phase_file import read_phases
from risgui.files.result_files import kept_input_notices, result_files, result_paths
from risgui.model.errors import InputError
from risgui.model.metrics import ENERGY_EFFICIENCY, RATE_UNIT
from risgui.model.network import Network
from risgui.solvers.registry import MethodSpec, given_method
from risgui.solvers.results.result import Result
from risgui.solvers.running.run import MethodRun
from risgui.sources import generate_channels, source_for
from risgui.studies.engine.runner import duration
from risgui.studies.schemes import scheme_caveats

_WARN_ABOVE_SECONDS = 10
_COLUMNS = {
    "receiver": "listens",
    "rate": "rate",
    "bound": "bound",
    "gap": "gap",
    "sinr_relay_db": "SINR relay dB",
    "sinr_destination_db": "SINR D dB",
    "iri_suppression_db": "IRI cut dB",
    "relaxation": "relaxation",
    "status": "status",
}


def solve(arguments: Namespace) -> None:
    """Choose the phases of both slots for one fading draw, and print the rates."""
    scenario, channels = read_inputs(arguments)
    network = Network(scenario, source_for(scenario, channels), arguments.draw)
    method, notices = chosen_method(arguments, network)
    run = MethodRun(network, method)
    if arguments.out:
        check_outputs(result_paths(arguments.out))
    ensure_compiled(run.kernels)
    if (seconds := run.method.seconds(run.network.scenario)) > _WARN_ABOVE_SECONDS:
        say(f"Solving with {run.method.name}; this takes roughly {duration(seconds)}.")
    with redirect_stdout(sys.stderr):  # keep what a user's method prints out of the results
        result = run.complete().result()
    result = replace(result, notices=(*notices, *result.notices))
    if arguments.out:
        write_and_say(files := result_files(result, arguments.out))
        notify(kept_input_notices(arguments.out, files))
    notify(result.notices)
    if scenario.fd_self_interference_db > -math.inf:
        notify(["fd_self_interference_db has no effect here; name fd-relay in sweep or compare."])
    if arguments.json:
        print(json.dumps(result.as_dict(), allow_nan=False))
    else:
        _print(result)


def chosen_method(arguments: Namespace, network: Network) -> tuple[MethodSpec | None, list[str]]:
    """The method of --method or --phases if there is one, and any notices on the phases."""
    if not arguments.phases:
        return arguments.method, []
    if arguments.method:
        raise InputError("--phases takes the place of --method; give one of them")
    phases, notices = read_phases(arguments.phases, network, arguments.phase_unit)
    return given_method(phases), notices


def _print(result: Result) -> None:
    what = "Slot-1 rate (no slot 2 in these channels)" if result.rate is None else "End-to-end rate"
    mbps = result.mbps(result.headline)
    physical = "" if mbps is None else f" = {mbps:.4g} Mbit/s"
    if result.band_rate is not None:
        print(
            f"End-to-end rate over the band: {result.band_rate:.5g} {RATE_UNIT} = "
            f"{result.band_rate_mbps:.4g} Mbit/s"
        )
        what = "At the carrier alone, which the bounds and the slots below are for"
    print(f"{what}: {result.headline:.5g} {RATE_UNIT}{physical}")
    print(
        f"Method {result.method}, M = {result.scenario.elements}, "
        f"source's share of the power {result.source_power_share:.3g}"
    )
    if result.bound is not None:
        covered = result.network.hardware.covered
        print(
            f"Proved bound {result.bound:.5g}, gap {result.gap:.2g}: at that share, for {covered}"
        )
    if result.energy_efficiency is not None:
        print(f"Energy efficiency: {result.energy_efficiency:.4g} {ENERGY_EFFICIENCY.unit}")
    where = ", at the carrier" if result.scenario.radio else ""
    if result.expected_rate is not None:
        print(f"Expected from the channel estimates{where}: {result.expected_rate:.5g}")
    if result.rounded_rate is not None:
        print(f"Rounding alone would give{where}: {result.rounded_rate:.5g}")
    slots = [slot.as_dict() for slot in result.slots]
    names = [name for name in _COLUMNS if name in slots[0]]
    print()
    print_table(
        ["slot", *(_COLUMNS[name] for name in names)],
        ([number, *(slot[name] for name in names)] for number, slot in enumerate(slots, 1)),
    )
    if cancellation_db := result.scenario.iri_cancellation_db:
        amount = "all" if math.isinf(cancellation_db) else f"{cancellation_db:g} dB"
        print(f"The IRI cut is the surfaces' alone. The relay removes {amount} of what they leave.")
    print()
    titled = {"Baselines over the band": result.band_baselines} if result.band_baselines else {}
    titled["Baselines at the carrier" if titled else "Baselines"] = result.baselines
    for title, rates in titled.items():
        print(f"{title}:", ", ".join(f"{name} {rate:.4g}" for name, rate in rates.items()))
    for caveat in scheme_caveats(list(result.baselines), result.network):
        print(caveat)
    _print_origin(result.network)


def channels(arguments: Namespace) -> None:
    """Write fading draws of a scenario's channels to a file."""
    scenario, _ = read_inputs(arguments)
    check_suffix(arguments.out, SUFFIXES)
    check_outputs([arguments.out])
    drawn = generate_channels(scenario, arguments.draws)
    notices = write_scenario_channels(drawn, arguments.out, scenario)
    network = Network(scenario, source_for(scenario))
    notify([*network.notices(), *notices])
    print(f"Wrote {arguments.draws} draw(s) with M = {scenario.elements} to {arguments.out}")
    _print_origin(network)


def _print_origin(network: Network) -> None:
    """Print where traced channels come from, as the licence of a city's map requires."""
    if network.scenario.site and network.band:
        print(f"Channels from {network.source.name}")
