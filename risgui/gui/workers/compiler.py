"""Compiling the solvers while the window is already up."""

import subprocess
from collections.abc import Iterator
from contextlib import suppress

from risgui.solvers import warmup
from risgui.solvers.kernels import cache


class BackgroundCompiler:
    """Compiles the solvers in another process if they are not cached; a thread would stutter."""

    def __init__(self) -> None:
        self._process = cache.start_compiling()

    @property
    def busy(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def wait(self) -> Iterator[None]:
        """For a task's steps: pause until the solvers are compiled, then load them."""
        while self._process and self.busy:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.05)
            yield
        warmup.load()

    def close(self) -> None:
        if self._process and self.busy:
            self._process.kill()
            self._process.wait()
