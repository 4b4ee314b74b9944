"""What the panels are looking at."""

from dataclasses import dataclass
from functools import cached_property

from risgui.charts.convergence import ColouredRun
from risgui.solvers.jobs import Trade
from risgui.solvers.result import Result
from risgui.solvers.slot_result import SlotResult


@dataclass(frozen=True, eq=False)
class View:
    """One slot of a run, at its end or at an earlier iteration, beside any pinned runs."""

    run: ColouredRun
    index: int = 0
    iteration: int | None = None
    pinned: tuple[ColouredRun, ...] = ()
    state: str = ""
    """Why this is not the chosen method's final answer, such as "preview" or "stopped"."""
    trade: Trade | None = None
    """The end-to-end bound, once it has been computed for these channels."""

    @cached_property
    def result(self) -> Result:
        """What every panel and card shows."""
        return self.run.result if self.iteration is None else self.run.result.at(self.iteration)

    @property
    def slot(self) -> SlotResult:
        return self.result.slots[self.index]

    @property
    def remark(self) -> str:
        """The iteration that is replayed, or else the state."""
        return self.state if self.iteration is None else f"iteration {self.iteration}"

    @property
    def caption(self) -> str:
        """Which slot this is, and any remark."""
        return ", ".join(filter(None, (f"slot {self.index + 1}", self.remark)))

    @property
    def title(self) -> str:
        """As `caption`, for a picture that stands alone."""
        unfinished = "" if self.result.finished else " (unfinished)"
        replayed = "" if self.iteration is None else f", iteration {self.iteration}"
        unfinished += " (coarse trace)" * self.state.startswith("coarse")
        return f"{self.result.label}{unfinished}, slot {self.index + 1}{replayed}"
