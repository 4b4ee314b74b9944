"""What the panels are looking at."""

from dataclasses import dataclass
from functools import cached_property

from risgui.solvers.result import Result, SlotResult


@dataclass(frozen=True, eq=False)
class View:
    """One slot of a result, at its end or at an earlier iteration, beside any pinned runs."""

    result: Result
    index: int = 0
    iteration: int | None = None
    pinned: tuple[Result, ...] = ()

    @property
    def final(self) -> SlotResult:
        return self.result.slots[self.index]

    @cached_property
    def slot(self) -> SlotResult:
        return self.final if self.iteration is None else self.final.at(self.iteration)

    @property
    def caption(self) -> str:
        """Which slot and iteration this is."""
        replayed = "" if self.iteration is None else f", iteration {self.iteration}"
        return f"slot {self.index + 1}{replayed}"
