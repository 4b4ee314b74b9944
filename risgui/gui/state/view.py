"""What the panels show."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from risgui.charts.convergence import ColouredRun
from risgui.solvers.registry import Method
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.running.jobs import RateRegion


class Completion(Enum):
    """How far the run behind a result has come. The value is the label for the user."""

    FINISHED = ""
    SO_FAR = "so far"
    STOPPED = "stopped"


@dataclass(frozen=True)
class ResultState:
    """Whether a result is unfinished or a preview. The defaults describe a final result."""

    completion: Completion = Completion.FINISHED
    preview_method: Method | None = None
    """The quick method that was used instead, during a drag."""
    is_coarse: bool = False
    """Whether the site was traced with few rays, during a drag."""

    @property
    def is_preview(self) -> bool:
        return self.preview_method is not None or self.is_coarse

    @property
    def label(self) -> str:
        """A few words for the user, such as "low-rank preview"; "" for the final answer."""
        if self.preview_method:
            preview = f"{self.preview_method.label.split()[0].lower()} preview"
            return f"coarse {preview}" if self.is_coarse else preview
        return "coarse trace" if self.is_coarse else self.completion.value


class BoundState(Enum):
    """The state of the work on a result's bounds. See docs/concurrency.md."""

    WAITING_FOR_RESULT = auto()
    WAITING_FOR_KERNEL = auto()
    """The result has no bounds, because the code that proves them is still being compiled."""
    RESTING = auto()
    """The end-to-end bound starts in a moment, unless the request changes again."""
    COMPUTING = auto()
    DONE = auto()
    STOPPED = auto()
    FAILED = auto()

    @property
    def is_under_way(self) -> bool:
        return self in (BoundState.RESTING, BoundState.COMPUTING)


@dataclass(frozen=True, eq=False)
class View:
    """One slot of a run, at its end or at an earlier iteration, and any pinned runs.

    `index` is the slot, 0 or 1. `iteration` is None for the end of the run. A pinned run is an
    earlier one that the user keeps on screen for comparison.
    """

    run: ColouredRun
    index: int = 0
    iteration: int | None = None
    pinned: tuple[ColouredRun, ...] = ()
    state: ResultState = field(default_factory=ResultState)
    bound_state: BoundState = BoundState.WAITING_FOR_RESULT
    rate_region: RateRegion | None = None
    """This holds the end-to-end bound, once that has been computed for these channels."""

    @cached_property
    def result(self) -> Result:
        """What every panel and card shows."""
        return self.run.result if self.iteration is None else self.run.result.at(self.iteration)

    @property
    def slot(self) -> SlotResult:
        return self.result.slots[self.index]

    @property
    def surfaces_label(self) -> str:
        """Words such as "Held phases" or "Surfaces off"; "" if the surfaces are optimised."""
        return self.run.result.surfaces_label

    @property
    def remark(self) -> str:
        """The iteration that is replayed, or else the label of `state`."""
        return self.state.label if self.iteration is None else f"iteration {self.iteration}"

    @property
    def caption(self) -> str:
        """The slot's number and any remark, for a panel's subtitle."""
        return ", ".join(filter(None, (f"slot {self.index + 1}", self.remark)))

    @property
    def title(self) -> str:
        """The method or the state of the surfaces, the slot and any remark, for an export."""
        unfinished = "" if self.result.finished else " (unfinished)"
        coarse = " (coarse trace)" if self.state.is_coarse else ""
        preview = " (preview)" if self.state.preview_method else ""
        replayed = "" if self.iteration is None else f", iteration {self.iteration}"
        return f"{self.result.label}{unfinished}{preview}{coarse}, slot {self.index + 1}{replayed}"


def leading_rate(result: Result) -> float:
    """The rate that the window shows first: over the band if there is one, else at the carrier."""
    return result.headline if result.band_rate is None else result.band_rate
