"""What a tab's header says about the progress of its study."""

from risgui.gui.workers.study import StudyController

_START_RESUMES = "Starting again resumes."


def progress_text(controller: StudyController, what_start_does: str = "") -> str:
    """The study's status. If Start would not resume a stopped study, say what it does instead."""
    status = controller.status.replace(_START_RESUMES, what_start_does or _START_RESUMES)
    return f"{status} {controller.resumed}".strip()
