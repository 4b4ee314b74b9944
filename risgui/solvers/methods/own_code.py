"""A user's function, in a form that travels to workers and that tells when it has been edited."""

import ast
import hashlib
import importlib
import inspect
import os
import pickle
import secrets
import sys
import tokenize
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from risgui.model.errors import InputError, describe, quote

_MOST_NEIGHBOURS = 500
"""Python files and folders beside a method. With more, no other process resumes its work."""
_THIS_PROCESS = secrets.token_bytes()


@dataclass(frozen=True)
class FileFunction:
    """A function of a file, as the file was when it was named. Nothing runs until it is loaded."""

    path: Path
    name: str
    source: str = field(repr=False)
    digest: str

    @classmethod
    def read(cls, path: Path, name: str) -> "FileFunction":
        source, names = read_source(path)
        if name not in names:
            has = f"it has {', '.join(functions_in(path))}" if functions_in(path) else "it has none"
            raise InputError(f"{path} has no function {quote(name)} of (slot, rng); {has}")
        path = path.resolve()
        return cls(path, name, source, _digest(source.encode(), path.parent))

    def again(self) -> "FileFunction":
        """As the file is now, whatever is wrong with it: running it will tell."""
        try:
            with tokenize.open(self.path) as stream:
                source = stream.read()
        except (OSError, SyntaxError, ValueError) as error:
            source = f"raise OSError({f'the file cannot be read: {error}'!r})"
        return FileFunction(
            self.path, self.name, source, _digest(source.encode(), self.path.parent)
        )

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(
            _run_file(self.path, self.source, self.digest), self.name
        )
        return function

    def where(self, error: BaseException) -> str:
        """The file's own line that raised an error."""
        frames = [
            f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(self.path)
        ]
        number = frames[-1].lineno if frames else None
        if isinstance(error, SyntaxError):  # its message has the line's number
            return f": {error.text.strip()}" if error.text else ""
        return (
            _place(self.path.name, number, self.source.splitlines()[number - 1]) if number else ""
        )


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
            return _digest(self._pickled(), Path(file).parent if file else None)
        except InputError:
            return secrets.token_hex()

    def load(self) -> Callable[..., Any]:
        return self.function

    def where(self, error: BaseException) -> str:
        own = getattr(getattr(self.function, "__code__", None), "co_filename", None)
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == own]
        last = frames[-1] if frames else None
        return _place(Path(last.filename).name, last.lineno, last.line or "") if last else ""

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled(),)

    def _pickled(self) -> bytes:
        import cloudpickle

        module = inspect.getmodule(getattr(self.function, "func", self.function))
        is_own = module and "site-packages" not in str(getattr(module, "__file__", ""))
        is_new = (
            is_own and module and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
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


def read_source(path: Path) -> tuple[str, set[str]]:
    """A Python file's text, and the names that it may define."""
    try:
        with tokenize.open(path) as stream:
            source = stream.read()
        nodes = list(ast.walk(ast.parse(source)))
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {str(error.strerror).lower()}; check the path"
        ) from None
    except SyntaxError as error:
        raise InputError(
            f"{error.msg}{_place(path.name, error.lineno, error.text or '')}"
        ) from None
    except ValueError:
        raise InputError(f"{path} is not Python in UTF-8; save it as that") from None
    names = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    names |= {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    stored = (n for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    return source, names | {node.id for node in stored}


def functions_in(path: Path) -> list[str]:
    """The public functions of a file that can be called with a slot and a generator."""
    found = [
        (node.name, node.args.posonlyargs + node.args.args, len(node.args.defaults))
        for node in ast.parse(read_source(path)[0]).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    ]
    fitting = [
        (name, args) for name, args, optional in found if len(args) - optional <= 2 <= len(args)
    ]
    return [name for name, args in fitting if args[0].arg == "slot"] or [
        name for name, _ in fitting
    ]


def _place(file: str, number: int | None, line: str) -> str:
    return f" at {file}:{number}" + (f": {line.strip()}" if line.strip() else "")


def _digest(code: bytes, folder: Path | None) -> str:
    """Of the code and of every Python file that it could import from beside it."""
    digest = hashlib.sha256(code)
    paths = list(islice(_neighbours(folder), _MOST_NEIGHBOURS + 1)) if folder else []
    if len(paths) > _MOST_NEIGHBOURS:
        digest.update(_THIS_PROCESS)
    for path in paths:
        with suppress(OSError):
            digest.update(path.name.encode(errors="replace") + path.read_bytes())
    return digest.hexdigest()


def _neighbours(folder: Path) -> Iterator[Path]:
    for root, folders, files in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name.isidentifier() and name != "__pycache__"
        )
        yield from (
            Path(root, name) for name in [".", *sorted(files)] if name.endswith((".", ".py"))
        )


_imported_before: dict[Path, set[str]] = {}


@lru_cache(maxsize=8)
def _run_file(path: Path, source: str, digest: str) -> types.ModuleType:
    """Modules beside the file can be imported, and are read again whenever it is."""
    folder = path.parent
    for name in set(sys.modules) - _imported_before.setdefault(folder, set(sys.modules)):
        top = name.partition(".")[0]
        is_beside = (folder / f"{top}.py").exists() or (folder / top).is_dir()
        file = str(getattr(sys.modules[name], "__file__", None))
        if is_beside and top != "risgui" and file.startswith(str(folder / top)):
            del sys.modules[name]
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    module = types.ModuleType(f"risgui_own_{path.stem}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    exec(compile(source, str(path), "exec"), vars(module))
    return module
