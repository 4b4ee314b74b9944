"""Files are written whole or not at all, and what goes wrong is said in one line."""

import errno
import io
import itertools
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from risgui.files.inputs import is_input, record_inputs
from risgui.model.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | Callable[[BinaryIO], object]
"""A file's bytes, or a function that writes them."""
_NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS)


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """An open input file. Any InputError raised meanwhile gets the file's name."""
    record_inputs([path])
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file")
        with path.open("rb") as stream:
            yield stream
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_cause(error)}; check the path") from None


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file, to tell whose it is. Empty for what cannot be read as a file."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(count)
    return b""


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write several files, and any missing folders. None is replaced until all are on disk."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if is_pipe_or_device(path):
                buffer = io.BytesIO()
                _put(content, buffer)
                path.write_bytes(buffer.getvalue())
                continue
            target = _target(path)
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = _temporary_in(target.parent)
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


def write_outputs(contents: Mapping[Path, Content]) -> None:
    """As `write_files`, for the results of a run: they must pass `check_outputs`."""
    check_outputs(contents)
    write_files(contents)


def check_outputs(paths: Iterable[Path]) -> None:
    """Fail unless each path can be written, is no input of the run, and is a file of its own."""
    files: set[Path] = set()
    folders: set[Path] = set()
    for path in paths:
        check_writable(path)
        if is_pipe_or_device(path):
            continue
        if is_input(path):
            raise InputError(
                f"cannot write {path}: this run reads that file, and its contents would be lost; "
                "choose another name"
            )
        place = Path(os.path.realpath(path).casefold())  # many disks ignore the letter case
        if place in files or place in folders or files.intersection(place.parents):
            raise InputError(
                f"cannot write {path}: another output of this run needs the same name; "
                "give each a name of its own"
            )
        files.add(place)
        folders.update(place.parents)


def check_writable(path: Path) -> None:
    """Fail now, not after a long computation, if `path` cannot be written. It makes no folder."""
    try:
        if is_pipe_or_device(path):
            return
        target = _target(path)
        folder = _nearest_existing(target)
        for name in target.relative_to(folder).parts:
            with suppress(FileNotFoundError):
                (folder / name).lstat()  # it fails in another way if the name is too long
        probe = _temporary_in(folder)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _write_error(path, error) from None


def is_pipe_or_device(path: Path) -> bool:
    """Whether `path` exists, and is neither a file nor a folder."""
    with suppress(OSError):
        return path.exists() and not path.is_file() and not path.is_dir()
    return False


def numbered_names(path: Path) -> Iterator[Path]:
    """`path`, and then names to use in its place: a.mat, a-2.mat, a-3.mat and so on."""
    yield path
    for number in itertools.count(2):
        yield path.with_stem(f"{path.stem}-{number}")


def unused_name(path: Path) -> Path:
    """The first of the `numbered_names` that nothing on the disk has."""
    return next(name for name in numbered_names(path) if not os.path.lexists(name))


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


def _target(path: Path) -> Path:
    """The file that `path` stands for. A symbolic link is followed, and never replaced."""
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise InputError(f"cannot write {path}: this link leads back to itself; name a file")
    if target.is_dir():
        raise InputError(f"cannot write {path}: this is a folder; name a file")
    as_effective_user = os.access in os.supports_effective_ids
    if target.exists() and not os.access(target, os.W_OK, effective_ids=as_effective_user):
        raise InputError(f"cannot write {path}: the file is read-only; choose another name")
    if not (folder := _nearest_existing(target)).is_dir():
        raise InputError(f"cannot write {path}: {folder} is a file; name a folder")
    return target


def _nearest_existing(target: Path) -> Path:
    """The folder of `target`, or the nearest one above it that exists."""
    return next((parent for parent in target.parents if os.path.lexists(parent)), target.parent)


def _temporary_in(folder: Path) -> Path:
    return folder / f".risgui-{secrets.token_hex(6)}.tmp"


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _write_error(path: Path, error: OSError) -> InputError:
    cause = _cause(error)
    if error.errno in _NOT_ALLOWED:
        folder = _nearest_existing(Path(os.path.realpath(path)))
        cause = f"the folder {folder} is read-only for you ({cause})"
    return InputError(f"cannot write {path}: {cause}; choose another place")
