"""Letting a user's method start processes, and ending them when the method's process ends.

This is the one place that uses private names of `multiprocessing`.
"""

import multiprocessing
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from risgui.process_control import end_with
from risgui.solvers.methods.own.surroundings import SharedByName, attribute

_KEY = "risgui parent"


class _Parent:
    """A process hands its configuration to each child. Unpickling this ties the child to it."""

    def __init__(self, prepare: Callable[[], None] | None) -> None:
        self._prepare = prepare

    def __reduce__(self) -> tuple[Any, ...]:
        return _start_child, (os.getpid(), self._prepare)


def _start_child(parent_id: int, prepare: Callable[[], None] | None) -> None:
    end_with(parent_id)
    if prepare:
        prepare()


def child_processes(prepare: Callable[[], None] | None = None) -> SharedByName:
    """The configuration of this process while a method runs. Spawned children call `prepare`."""
    process: Any = multiprocessing.current_process()
    # A Dask worker is a daemon, which may have no children, since they could outlive it.
    configuration = process._config | {"daemon": False, _KEY: _Parent(prepare)}
    return {"process configuration": attribute(process, "_config", configuration)}


@contextmanager
def no_new_processes() -> Iterator[None]:
    """For a child that runs the method's file again, which could start children without end."""
    process: Any = multiprocessing.current_process()
    process._inheriting = True
    try:
        yield
    finally:
        vars(process).pop("_inheriting", None)


def _after_fork() -> None:
    process: Any = multiprocessing.current_process()
    if _KEY in process._config:
        end_with(os.getppid())


if hasattr(os, "register_at_fork"):  # Windows has no fork
    os.register_at_fork(after_in_child=_after_fork)
