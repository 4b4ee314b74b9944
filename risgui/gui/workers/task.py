"""What a `Worker` runs, and what it reports."""

from collections.abc import Generator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol


class Task(Protocol):
    """Work that yields often, so that it can be stopped. Both methods run on a worker's thread."""

    def steps(self) -> Generator[None, None, None]:
        """Do the work. Closing the generator cancels it."""

    def outcome(self) -> Any:
        """What there is to show so far, or None."""


class TaskState(Enum):
    RUNNING = auto()
    FINISHED = auto()
    STOPPED = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Update:
    """A task's state, with its outcome so far or the message of its failure."""

    task: Any
    state: TaskState
    outcome: Any = None
    error: str = ""
