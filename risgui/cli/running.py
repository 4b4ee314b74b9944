"""Running a study for a command: with a progress bar, notices during the run, and a checkpoint."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing, redirect_stdout
from pathlib import Path

import numpy as np

from risgui.charts.printing import SUFFIXES
from risgui.cli.console import ensure_compiled, notify, say
from risgui.files.checkpoint import checkpoint_path, refuse_other_file
from risgui.files.disk import check_outputs, check_suffix
from risgui.model.errors import InputError
from risgui.studies.engine.runner import StudyRun, duration
from risgui.studies.engine.study import Study
from risgui.studies.report import TABLE_SUFFIXES, report_paths

_WARN_ABOVE_SECONDS = 60


def run_study(
    study: Study,
    arguments: Namespace,
    table: Path | None,
    plots: list[Path],
    suffixes: tuple[str, ...] = TABLE_SUFFIXES,
    other_outputs: Sequence[Path] = (),
) -> StudyRun:
    """Check that a study's files can be written, and then run it to its end."""
    from tqdm import tqdm

    outputs = list(plots)
    if table:
        check_suffix(table, suffixes)
        outputs = report_paths(table, plots)
    for plot in plots:
        check_suffix(plot, SUFFIXES)
    wanted = arguments.checkpoint or (table and table.with_name(table.name + ".checkpoint"))
    if arguments.checkpoint:
        refuse_other_file(arguments.checkpoint)
    checkpoint = wanted and checkpoint_path(wanted)
    check_outputs([*outputs, *other_outputs, *filter(None, [checkpoint])])
    run = StudyRun(study, arguments.jobs, arguments.scheduler, wanted)
    if run.resumed:
        say(f"Resuming from {checkpoint}: {run.resumed} of {study.cells} networks are done.")
    elif run.partly_resumed:
        say(
            f"Resuming from {checkpoint}: {run.partly_resumed} networks have schemes that are done."
        )
    notify(reported := run.news())
    run.connect()
    needs_tracing = not (run.finished or study.is_prepared(0))
    if run.workers and ((seconds := run.seconds_left()) > _WARN_ABOVE_SECONDS or needs_tracing):
        say(
            f"This will take roughly {duration(seconds)} on {run.workers} worker(s). "
            f"Ctrl-C stops it{', and the same command resumes' if checkpoint else ''}."
        )
    if not (run.finished or arguments.scheduler):
        ensure_compiled(study.measure.kernels)
    bar = tqdm(total=study.cells, initial=run.resumed, unit=" networks", disable=None, leave=False)
    with bar, redirect_stdout(sys.stderr), closing(run.steps()) as steps:
        for _ in steps:
            bar.update(run.cells_done - bar.n)
            if (news := run.news()) != reported:
                bar.clear()
                notify(text for text in news if text not in reported)
                reported = news
    if not np.isfinite(run.numbers).any():
        run.discard_checkpoint()
        raise InputError(f"every draw failed, so nothing was written. {run.notices()[-1]}")
    return run


def exit_status(run: StudyRun) -> int:
    """The command's exit status: 1 if every draw had a scheme that failed, and otherwise 0."""
    return int(run.all_failed)
