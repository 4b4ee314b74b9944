"""Files are written whole or not at all, and what goes wrong is said in one line."""

import errno
import io
import itertools
import os
import re
import secrets
import shutil
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from risgui.files.inputs import is_input, record_inputs
from risgui.model.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | Callable[[BinaryIO], object]
"""A file's bytes, or a function that writes them."""
_NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS)
_SHARING_ERRORS = (32, 33)
"""Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION."""
_PAUSES_SECONDS = (0.01, 0.04, 0.15, 0.3)
"""The pauses between attempts on a file that is in use. A virus scanner holds one only briefly."""
_NOT_A_WINDOWS_NAME = re.compile(r'(?i)[<>:"|?*]|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)')


class FileInUse(InputError):
    """Another program has an output open. Windows lets nobody replace such a file."""

    def __init__(self, message: str, path: Path | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.unwritten: Mapping[Path, Content] = {}
        """All that `write_files` was given. It is empty if the error comes before the work."""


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
    """Write several files, and any missing folders. All of them are replaced, or none."""
    try:
        _check_not_in_use(contents)
        _write_all(contents)
    except FileInUse as error:
        error.unwritten = contents
        raise


def keep_unwritten(error: FileInUse) -> Path:
    """Write what could not be written into a new folder beside the open file, and return it.

    The files keep their names and their places among each other, since some refer to others.
    """
    assert error.path is not None
    files = {
        Path(os.path.realpath(path)): content
        for path, content in error.unwritten.items()
        if not is_pipe_or_device(path)
    }
    folder = unused_name(error.path.with_name("risgui-kept"))
    try:
        shared = len(Path(os.path.commonpath([path.parent for path in files])).parts)
    except ValueError:  # they are on several drives
        shared = 1
    write_files({folder.joinpath(*path.parts[shared:]): data for path, data in files.items()})
    return folder


def _write_all(contents: Mapping[Path, Content]) -> None:
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            _check_name(path)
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
        _put_in_place(staged)
    except OSError as error:
        raise _write_error(path, error) from None
    finally:
        for temporary in staged.values():
            _remove(temporary)


def _put_in_place(staged: Mapping[Path, Path]) -> None:
    """Rename each temporary file to its target. If one rename fails, undo the earlier ones."""
    old_files = []
    with ExitStack() as undo:
        for number, (target, temporary) in enumerate(staged.items(), 1):
            try:
                if not target.exists():
                    _rename(temporary, target)
                    undo.callback(_remove, target)
                    continue
                if number < len(staged):  # nothing can fail after the last, so it needs no undo
                    _rename(target, old := _temporary_in(target.parent))
                    undo.callback(_put_back, old, target)
                    old_files.append(old)
                _rename(temporary, target)
            except OSError as error:
                if _is_busy(error) and target.exists():
                    raise _in_use_error(target) from None
                raise _write_error(target, error) from None
        undo.pop_all()
    for old in old_files:
        _remove(old)


def _rename(source: Path, target: Path) -> None:
    """Rename a file, replacing any other, with a short wait if one of the two is in use."""
    for pause in _PAUSES_SECONDS:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not _is_busy(error):
                raise
        time.sleep(pause)
    source.replace(target)


def _put_back(old: Path, target: Path) -> None:
    try:
        _rename(old, target)
    except OSError as error:
        raise InputError(
            f"cannot restore {target} after a failed write ({_cause(error)}); it is now {old}"
        ) from None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _is_busy(error: OSError) -> bool:
    """Whether a rename failed because a file is open in another program.

    Windows reports an open target as "access denied" (5). Network disks report EBUSY elsewhere.
    """
    return getattr(error, "winerror", None) in (5, *_SHARING_ERRORS) or error.errno == errno.EBUSY


def _check_not_in_use(paths: Iterable[Path]) -> None:
    """Renaming a file to its own name changes nothing, but fails on Windows if it is open."""
    if sys.platform == "win32":
        for path in filter(os.path.isfile, paths):
            target = Path(os.path.realpath(path))
            try:
                _rename(target, target)
            except OSError as error:
                if getattr(error, "winerror", None) in _SHARING_ERRORS:
                    raise _in_use_error(path) from None


def _in_use_error(path: Path) -> FileInUse:
    return FileInUse(f"cannot write {path}: it is open in another program; close it there", path)


def write_outputs(contents: Mapping[Path, Content]) -> None:
    """As `write_files`, for the results of a run: they must pass `check_outputs`."""
    _check_places(contents)
    write_files(contents)


def check_outputs(paths: Iterable[Path]) -> None:
    """Fail unless each path can be written, is no input of the run, and is a file of its own."""
    _check_places(paths := list(paths))
    _check_not_in_use(paths)


def _check_places(paths: Iterable[Path]) -> None:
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
        # Many disks ignore the letter case. A Mac's also ignore how an accent is encoded.
        place = Path(unicodedata.normalize("NFC", os.path.realpath(path)).casefold())
        if place in files or place in folders or files.intersection(place.parents):
            raise InputError(
                f"cannot write {path}: another output of this run needs the same name; "
                "give each a name of its own"
            )
        files.add(place)
        folders.update(place.parents)


def check_writable(path: Path) -> None:
    """Fail now, not after a long computation, if `path` cannot be written. It makes no folder."""
    _check_name(path)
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


def _check_name(path: Path) -> None:
    """Windows would take aux.csv for a device, and a:b.csv for a hidden part of the file a."""
    if sys.platform != "win32" or str(path).lower() == os.devnull:
        return
    if any(map(_NOT_A_WINDOWS_NAME.search, path.relative_to(path.anchor).parts)):
        raise InputError(
            f'cannot write {path}: Windows allows none of <>:"|?* in a name, and keeps names '
            "such as CON and AUX for devices; choose another name"
        )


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
