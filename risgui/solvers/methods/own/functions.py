"""A user's function, in a form that travels to workers and that tells when it has been edited."""

import inspect
import pickle
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from risgui.model.errors import InputError, describe, quote
from risgui.solvers.checking import MethodError
from risgui.solvers.methods.own.children import child_processes
from risgui.solvers.methods.own.failures import explain
from risgui.solvers.methods.own.generators import seeded_generators
from risgui.solvers.methods.own.imports import program_for
from risgui.solvers.methods.own.source_files import (
    code_folder,
    digest_of,
    functions_in,
    may_define,
    parse,
    python_files,
    read_source,
)
from risgui.solvers.methods.own.surroundings import Surroundings


@dataclass(frozen=True)
class FileFunction:
    """A function of a file, as the file was when it was named. Nothing runs until it is loaded."""

    path: Path
    name: str
    source: str = field(repr=False)
    digest: str

    @classmethod
    def read(cls, path: Path, name: str) -> "FileFunction":
        source = read_source(path)
        if not may_define(parse(path, source), name):
            others = ", ".join(functions_in(path)) or "none"
            raise InputError(
                f"{path} has no function {quote(name)} of (slot, rng); it has {others}"
            )
        return cls._of(path.resolve(), name, source)

    @classmethod
    def _of(cls, path: Path, name: str, source: str) -> "FileFunction":
        return cls(path, name, source, digest_of(source.encode(), code_folder(path, source)))

    def again(self) -> "FileFunction":
        """The function as the file is now. Any fault in the file is reported when it runs."""
        try:
            source = read_source(self.path)
        except InputError as error:
            source = f"raise OSError({str(error)!r})"
        return self._of(self.path, self.name, source)

    def watched_paths(self) -> list[Path]:
        """The files and folders in which a change may alter the digest."""
        return [self.path, *python_files(code_folder(self.path, self.source))]

    def load(self) -> Callable[..., Any]:
        module = program_for(self.path, self.source, self.digest).load()
        if not hasattr(module, self.name):
            raise MethodError(
                f"{self.path.name} does not define it when it is imported; define it at the top "
                'level, outside any class and outside if __name__ == "__main__"'
            )
        function: Callable[..., Any] = getattr(module, self.name)
        return function

    def surroundings(self, seed: int) -> Surroundings:
        """What its code runs in, for one slot of one draw."""
        program = program_for(self.path, self.source, self.digest)
        return Surroundings(
            lambda: {**program.shared(), **seeded_generators(seed, program.generators)}
        )

    def explain(self, error: BaseException) -> str:
        """The cause of a failure and its place, in one line."""
        return explain(error, str(self.path), self.source)


@dataclass(frozen=True)
class GivenFunction:
    """A function from the API. It is pickled with its module's code, which a worker may lack."""

    function: Callable[..., Any]

    @property
    def name(self) -> str:
        inner = getattr(self.function, "func", self.function)  # of a partial
        return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")

    @property
    def digest(self) -> str:
        file = getattr(inspect.getmodule(self.function), "__file__", None)
        try:
            return digest_of(self._pickled(), Path(file).parent if file else None)
        except InputError:
            return secrets.token_hex()

    def load(self) -> Callable[..., Any]:
        return self.function

    def surroundings(self, seed: int) -> Surroundings:
        """What its code runs in. Its imports and its arguments are those of the caller."""
        return Surroundings(lambda: {**child_processes(), **seeded_generators(seed, {})})

    def explain(self, error: BaseException) -> str:
        """The cause of a failure and its place, in one line."""
        code = getattr(self.function, "__code__", None)
        return explain(error, code.co_filename if code else None, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled(),)

    def _pickled(self) -> bytes:
        import cloudpickle

        module = inspect.getmodule(getattr(self.function, "func", self.function))
        is_new = (
            module is not None
            and "site-packages" not in str(getattr(module, "__file__", ""))
            and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
        )
        try:
            if is_new:
                cloudpickle.register_pickle_by_value(module)
            return bytes(cloudpickle.dumps(self.function))
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to a worker ({describe(error)}); use jobs=1"
            ) from None
        finally:
            if is_new:
                cloudpickle.unregister_pickle_by_value(module)


def _unpickled(data: bytes) -> GivenFunction:
    return GivenFunction(pickle.loads(data))
