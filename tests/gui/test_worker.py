"""How a worker's updates share the window's thread with everything else."""

import itertools
import time

from PySide6.QtCore import QEventLoop, QObject, QTimer

from risgui.gui.workers.worker import Worker


class QuickTask:
    def steps(self):
        yield

    def outcome(self):
        return None


def test_a_timer_that_is_due_runs_between_updates_that_come_without_a_pause(qapp):
    loop, owner, events = QEventLoop(), QObject(), []
    worker, timer = Worker(1, owner), QTimer(owner, interval=1)

    def draw_slowly(_):
        events.append("update")
        if events.count("update") == 20:
            loop.quit()
        else:
            worker.submit(QuickTask())
            time.sleep(0.005)  # the next update and the timer are then both waiting

    worker.updated.connect(draw_slowly)
    timer.timeout.connect(lambda: events.append("timer"))
    timer.start()
    worker.submit(QuickTask())
    loop.exec()
    worker.close()
    assert ("update", "update") not in set(itertools.pairwise(events))
