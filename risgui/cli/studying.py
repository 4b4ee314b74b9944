"""The commands for many draws: sweep, map and figure."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from risgui.charts.printing import SUFFIXES
from risgui.charts.titles import untitled
from risgui.cli.console import (
    assignments,
    notify,
    print_table,
    read_inputs,
    write_and_say,
)
from risgui.cli.numbering import free_names
from risgui.cli.running import exit_status, run_study
from risgui.files.disk import Content, check_suffix, unused_name
from risgui.files.inputs import record_inputs
from risgui.files.scenario_file import beside
from risgui.files.scene_copy import scene_files
from risgui.model.metrics import METRICS
from risgui.studies import sweep_views
from risgui.studies.engine.runner import StudyRun
from risgui.studies.paper import paper_figure
from risgui.studies.placement import Placement
from risgui.studies.report import TABLE_SUFFIXES, Report, report_paths
from risgui.studies.site_map import SitePlacement
from risgui.studies.sweeps import Sweep


def sweep(arguments: Namespace) -> int:
    """Average the rates of schemes over fading draws, for each value of one or two settings. If it
    is interrupted, run it again to resume."""
    scenario, channels = read_inputs(arguments)
    over = assignments(arguments.over, "--over")
    plan = Sweep(scenario, over, arguments.schemes, arguments.draws, channels, arguments.follow)
    metric = arguments.metric or plan.usual_metric
    targets, target_notices = sweep_views.outage_targets("--outage", arguments.outage, metric)
    if arguments.metric:
        plan.check_metric(arguments.metric)
    # These come before the work, so that the user can stop a sweep whose range was misread.
    notify([*plan.range_notices, *target_notices])
    tags = [tag for tag in ("cdf", "outage") if getattr(arguments, tag)]
    out, plots = _table_and_plots(arguments, tags)
    tagged_paths = [path for tag in tags for path in report_paths(*_tagged_paths(tag, out, plots))]
    run = run_study(plan.study, arguments, out, plots, other_outputs=tagged_paths)
    result = plan.result(run)
    report = sweep_views.means(result, metric)
    extras = {}
    if arguments.cdf:
        extras["cdf"] = sweep_views.distribution(result, metric)
    if arguments.outage:
        extras["outage"] = sweep_views.outage(result, metric, targets)
    out, plots = _table_and_plots(arguments, tags)
    files = _apply_no_title(report, arguments).files(out, plots)
    for tag, extra in extras.items():
        files |= _apply_no_title(extra, arguments).files(*_tagged_paths(tag, out, plots))
    _write_and_drop_checkpoint(run, files)
    notify(text for text in report.notices if text not in (*plan.range_notices, *run.news()))
    if plan.has_band and not arguments.metric and METRICS[metric].is_at_carrier:
        notify(
            ["A bound is for the carrier, so any plot, outage and distribution are for that too."]
        )
    print_table(report.table.columns, report.table.rows)
    if plan.has_band:
        print("\nThe network carries band_rate. The other rates are for the carrier alone.")
    return exit_status(run)


def placement_map(arguments: Namespace) -> int:
    """Map the mean end-to-end rate over the places where a node could stand."""
    scenario, _ = read_inputs(arguments)
    options = {name: getattr(arguments, name) for name in ("move", "method", "draws", "resolution")}
    options = {name: value for name, value in options.items() if value is not None}
    options["metric"] = arguments.metric or ("band_rate" if scenario.site else "rate")
    if scenario.site:
        from risgui.sites.source import plan_of

        plan: Placement = SitePlacement(plan_of(scenario.site.scene), scenario, **options)
    else:
        plan = Placement(scenario, **options)
    run = run_study(plan.study, arguments, *_table_and_plots(arguments))
    report = _apply_no_title(plan.report(run), arguments)
    return _write_and_print(run, report, *_table_and_plots(arguments))


def figure(arguments: Namespace) -> int:
    """Compute one of the paper's two result figures, or the figure with the rival schemes."""
    plan = paper_figure(arguments.name, dict(assignments(arguments.set, "--set")), arguments.draws)
    record_inputs(scene_files(plan.study.scenario))
    run = run_study(plan.study, arguments, *_figure_files(arguments))
    return _write_and_print(run, plan.report(run), *_figure_files(arguments))


def _table_and_plots(arguments: Namespace, tags: Sequence[str] = ()) -> tuple[Path, list[Path]]:
    """The paths for --out and any --plot, with a number added if --no-overwrite needs it.

    Call it again after the work, since another program may have used a name by then.
    """

    def files_for(names: Sequence[Path]) -> list[Path]:
        table, *plots = names
        views = [(table, plots), *(_tagged_paths(tag, table, plots) for tag in tags)]
        return [path for own, drawn in views for path in (own, beside(own), *drawn)]

    names = [arguments.out, arguments.plot] if arguments.plot else [arguments.out]
    if arguments.no_overwrite:
        check_suffix(arguments.out, TABLE_SUFFIXES)
        names = free_names(names, files_for)
    return names[0], names[1:]


def _figure_files(arguments: Namespace) -> tuple[Path, list[Path]]:
    """The table of one of the paper's figures, and its plots."""
    csv = arguments.out / f"{arguments.name}.csv"
    names = [csv, *(csv.with_suffix(suffix) for suffix in SUFFIXES)]
    if arguments.no_overwrite:
        if arguments.out.is_file():
            folder = unused_name(arguments.out)
            names = [folder / path.name for path in names]
        names = free_names(names, lambda numbered: [*numbered, beside(numbered[0])])
    return names[0], names[1:]


def _apply_no_title(report: Report, arguments: Namespace) -> Report:
    """The report, whose figure has no title if the user has asked for that."""
    return replace(report, picture=untitled([report.picture])[0]) if arguments.no_title else report


def _tagged_paths(tag: str, table: Path, plots: list[Path]) -> tuple[Path, list[Path]]:
    """The paths of the table and the plots with a tag added, as in FILE-cdf.csv for "cdf"."""
    tagged = [path.parent / f"{path.stem}-{tag}{path.suffix}" for path in (table, *plots)]
    return tagged[0], tagged[1:]


def _write_and_drop_checkpoint(run: StudyRun, files: dict[Path, Content]) -> None:
    write_and_say(files)
    run.discard_checkpoint()


def _write_and_print(run: StudyRun, report: Report, csv: Path, plots: list[Path]) -> int:
    _write_and_drop_checkpoint(run, report.files(csv, plots))
    notify(text for text in report.notices if text not in run.news())
    print("\n".join(report.findings))
    return exit_status(run)
