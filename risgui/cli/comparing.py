"""The command that measures methods against the bound."""

import json
import math
from argparse import Namespace

from risgui.charts.printing import figure_bytes
from risgui.cli.console import notify, print_table, read_inputs, write_and_say
from risgui.cli.running import exit_status, run_study
from risgui.files.phase_file import read_phases
from risgui.model.network import Network
from risgui.solvers.registry import MethodSpec, given_method
from risgui.solvers.revision import REVISION
from risgui.sources import source_for
from risgui.studies.comparison import HOW_TO_READ, SUFFIXES, Comparison


def compare(arguments: Namespace) -> int:
    """Compare methods with the baselines and the proved end-to-end bound, on the same draws."""
    scenario, channels = read_inputs(arguments)
    methods: list[MethodSpec] = [*arguments.methods.split(",")]
    notices: list[str] = []
    if arguments.phases:
        network = Network(scenario, source_for(scenario, channels))
        phases, notices = read_phases(arguments.phases, network, arguments.phase_unit)
        methods.insert(0, given_method(phases))
    plan, plots = (
        Comparison(scenario, methods, arguments.draws, channels),
        [*filter(None, [arguments.plot])],
    )
    run = run_study(plan.study, arguments, arguments.out, plots, SUFFIXES)
    report = plan.report(run)
    if arguments.out:
        write_and_say(report.files(arguments.out, plots))
    elif plots:
        write_and_say({plots[0]: figure_bytes([report.picture], plots[0].suffix.lower())})
    run.discard_checkpoint()
    notify(notices := [*notices, *report.notices])
    if arguments.json:
        rows = [
            {
                name: None if isinstance(cell, float) and math.isnan(cell) else cell
                for name, cell in zip(report.table.columns, row, strict=True)
            }
            for row in report.table.rows
        ]
        print(
            json.dumps({"schemes": rows, "notices": notices, "revision": REVISION}, allow_nan=False)
        )
    else:
        shown = report.typeset or report.table
        print_table(shown.columns, shown.rows)
        print(f"\nMeans over {plan.study.draws} draw(s). {HOW_TO_READ}")
    return exit_status(run)
