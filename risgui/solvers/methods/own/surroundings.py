"""Giving a user's method its own values of what a whole process shares, while its code runs."""

import sys
import threading
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias


class Shared(NamedTuple):
    """One thing that a process has only once, such as its working folder or `np.random`."""

    get: Callable[[], Any]
    set: Callable[[Any], object]
    start: Callable[[], object] = lambda: None
    """Gives it the value that the method sees first."""


SharedByName: TypeAlias = Mapping[Hashable, Shared]


def attribute(owner: object, name: str, value: object) -> Shared:
    """An attribute of a module or an object, which the method first sees as `value`."""
    assign = partial(setattr, owner, name)
    return Shared(partial(getattr, owner, name), assign, partial(assign, value))


_ONE_THREAD_AT_A_TIME = threading.RLock()
"""A Dask worker runs several draws in threads, which would mix up each other's values."""
_entered: list["Surroundings"] = []


class Surroundings:
    """Within `with`, the method's values are in place. Outside it, the caller's are.

    It can be entered many times, and remembers the method's values from one time to the next.
    """

    def __init__(self, find_shared: Callable[[], SharedByName]) -> None:
        self._find_shared = find_shared
        self._shared: SharedByName = {}
        self._module_count = 0
        self._inside: dict[Hashable, Any] = {}
        self._outside: dict[Hashable, tuple[Shared, Any]] = {}

    def __enter__(self) -> None:
        _ONE_THREAD_AT_A_TIME.acquire()
        _entered.append(self)
        self._thread = threading.get_ident()
        try:
            self._swap_in()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *error: object) -> None:
        try:
            while self._outside:
                name, (shared, value) = self._outside.popitem()
                self._inside[name] = shared.get()
                shared.set(value)
        finally:
            _entered.pop()
            _ONE_THREAD_AT_A_TIME.release()

    def _swap_in(self) -> None:
        if self._module_count != len(sys.modules):  # only an import brings new shared things
            self._shared, self._module_count = self._find_shared(), len(sys.modules)
        for name, shared in self._shared.items():
            if name not in self._outside:
                self._outside[name] = shared, shared.get()
                if name in self._inside:
                    shared.set(self._inside[name])
                else:
                    shared.start()


def include_new_imports() -> None:
    """Call this after the method has imported a module, which may bring more shared things."""
    for surroundings in list(_entered):
        if surroundings._thread == threading.get_ident():
            surroundings._module_count = 0
            surroundings._swap_in()
