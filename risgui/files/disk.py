"""Files are written whole or not at all, and what goes wrong is said in one line."""

import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from risgui.model.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | Callable[[BinaryIO], object]
"""A file's bytes, or a function that writes them."""


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """An open file. Any InputError raised meanwhile gets the file's name."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file")
        with path.open("rb") as stream:
            yield stream
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_cause(error)}; check the path") from None


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write several files, and any missing folders. None is replaced until all are on disk."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
                buffer = io.BytesIO()
                _put(content, buffer)
                path.write_bytes(buffer.getvalue())
                continue
            target = _prepare(path)
            staged[target] = _beside(target)
            with staged[target].open("xb") as stream:
                _put(content, stream)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, staged[target])
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise _write_error(path, error) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def check_writable(path: Path) -> None:
    """Fail now, not after a long computation, if `path` cannot be written."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            return
        probe = _beside(_prepare(path))
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _write_error(path, error) from None


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> str:
    """The path's suffix in lower case, which has to be one of `suffixes`."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {' or '.join(suffixes)}")
    return path.suffix.lower()


def _put(content: Content, stream: BinaryIO) -> None:
    if isinstance(content, bytes):
        stream.write(content)
    else:
        content(stream)


def _prepare(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: this is a folder; name a file")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: the file is read-only; choose another name")
    if target.parent.is_file():
        raise InputError(f"cannot write into {path.parent}: this is a file; name a folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    return target


def _beside(target: Path) -> Path:
    return target.with_name(f".risgui-{secrets.token_hex(6)}.tmp")


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _write_error(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {_cause(error)}; choose another place")
