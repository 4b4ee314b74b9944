"""The commands for many draws: sweep, map and figure."""

from argparse import Namespace
from contextlib import closing
from pathlib import Path

import numpy as np

from risgui.charts.printing import SUFFIXES
from risgui.cli.console import (
    assignments,
    ensure_compiled,
    inputs,
    notify,
    print_table,
    say,
    write_and_say,
)
from risgui.files.disk import Content, check_suffix, check_writable
from risgui.model.errors import InputError
from risgui.studies import sweep_views
from risgui.studies.engine.runner import StudyRun, duration
from risgui.studies.engine.study import Study
from risgui.studies.paper import paper_figure
from risgui.studies.placement import Placement
from risgui.studies.report import TABLE_SUFFIXES, Report
from risgui.studies.sweeps import Sweep

_WORTH_A_WARNING_SECONDS = 60


def sweep(arguments: Namespace) -> int:
    """Average schemes over fading draws, against one or two keys. Run it again to resume."""
    scenario, channels = inputs(arguments)
    over = assignments(arguments.over, "--over")
    plan = Sweep(scenario, over, arguments.schemes, arguments.draws, channels, arguments.follow)
    targets, on_targets = sweep_views.outage_targets("--outage", arguments.outage)
    if arguments.metric == "rate" and not plan.has_end_to_end:
        raise InputError(
            "these schemes or channels have no end-to-end rate; use --metric slot1_rate"
        )
    out, plots = arguments.out, _plots(arguments)
    notify([*plan.range_notices, *on_targets])  # before the work, which a misread range would waste
    run = _run(plan.study, arguments, out, plots)
    result = plan.result(run)
    metric = arguments.metric or plan.usual_metric
    report = sweep_views.means(result, metric)
    extras = {}
    if arguments.cdf:
        extras["cdf"] = sweep_views.distribution(result, metric)
    if arguments.outage:
        extras["outage"] = sweep_views.outage(result, metric, targets)
    files = report.files(out, plots)
    for tag, extra in extras.items():
        csv, *figures = (path.with_stem(f"{path.stem}-{tag}") for path in (out, *plots))
        files |= extra.files(csv, figures)
    _finish(run, files)
    notify(text for text in result.notices if text not in (*plan.range_notices, *run.news()))
    print_table(report.table.columns, report.table.rows)
    return _status(run)


def placement_map(arguments: Namespace) -> int:
    """Map the mean end-to-end rate over the places where a node could stand."""
    scenario, _ = inputs(arguments)
    plan = Placement(
        scenario, arguments.move, arguments.method, arguments.draws, arguments.resolution
    )
    run = _run(plan.study, arguments, arguments.out, _plots(arguments))
    return _publish(run, plan.report(run), arguments.out, _plots(arguments))


def figure(arguments: Namespace) -> int:
    """Compute one of the paper's two result figures."""
    plan = paper_figure(arguments.name, dict(assignments(arguments.set, "--set")), arguments.draws)
    csv = arguments.out / f"{arguments.name}.csv"
    plots = [csv.with_suffix(suffix) for suffix in SUFFIXES]
    run = _run(plan.study, arguments, csv, plots)
    return _publish(run, plan.report(run), csv, plots)


def _plots(arguments: Namespace) -> list[Path]:
    return [arguments.plot] if arguments.plot else []


def _run(study: Study, arguments: Namespace, csv: Path, plots: list[Path]) -> StudyRun:
    """Run a study to its end, with a progress bar and a checkpoint beside its CSV."""
    from tqdm import tqdm

    check_suffix(csv, TABLE_SUFFIXES)
    for plot in plots:
        check_suffix(plot, SUFFIXES)
    for path in (csv, *plots):
        check_writable(path)
    checkpoint = arguments.checkpoint or csv.with_name(csv.name + ".checkpoint")
    run = StudyRun(study, arguments.jobs, arguments.scheduler, checkpoint)
    if run.resumed:
        say(f"Resuming from {checkpoint}: {run.resumed} of {study.cells} networks are done.")
    elif run.carried:
        say(f"Resuming from {checkpoint}: {run.carried} networks have schemes that are done.")
    run.connect()
    if run.workers and (seconds := run.seconds_left()) > _WORTH_A_WARNING_SECONDS:
        say(
            f"This will take roughly {duration(seconds)} on {run.workers} worker(s). "
            "Ctrl-C stops it, and the same command resumes."
        )
    if not (run.finished or arguments.scheduler):
        ensure_compiled(study.measure.kernels)
    bar = tqdm(total=study.cells, initial=run.resumed, unit=" networks", disable=None, leave=False)
    said: list[str] = []
    with bar, closing(run.steps()) as steps:
        for _ in steps:
            bar.update(run.cells_done - bar.n)
            if (news := run.news()) != said:
                bar.clear()
                notify(text for text in news if text not in said)
                said = news
    if not np.isfinite(run.numbers).any():
        run.discard_checkpoint()
        raise InputError(f"every draw failed, so nothing was written. {run.notices()[-1]}")
    return run


def _status(run: StudyRun) -> int:
    """1 where some scheme has rates, but another failed at every draw."""
    return int(run.all_failed)


def _finish(run: StudyRun, files: dict[Path, Content]) -> None:
    write_and_say(files)
    run.discard_checkpoint()


def _publish(run: StudyRun, report: Report, csv: Path, plots: list[Path]) -> int:
    _finish(run, report.files(csv, plots))
    notify(text for text in report.notices if text not in run.news())
    print("\n".join(report.findings))
    return _status(run)
