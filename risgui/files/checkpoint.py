"""Finished parts of studies, in an SQLite file that a kill cannot leave half written.

A file is opened with SQLite only once its bytes show that risgui made it, because even opening
another program's database can change it.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

import numpy as np

from risgui.files.disk import (
    check_writable,
    first_bytes,
    is_pipe_or_device,
    numbered_names,
    unused_name,
)
from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError

FORMAT = 1
_PATIENCE_SECONDS = 2
"""For a lock. Another study that shares the file holds it for milliseconds."""
_TABLE = """parts (
    study TEXT, start INTEGER, numbers BLOB, failures TEXT, PRIMARY KEY (study, start))"""
"""SQLite stores this text as it is. It identifies our files, so not even a space may change."""
_SQLITE = b"SQLite format 3\0"
_FIRST_PAGE_BYTES = 4096
"""SQLite's default page size. The first page lists a database's tables and indexes."""
_PAGE_TYPE, _TABLE_PAGE_TYPES = slice(100, 101), (b"\x05", b"\x0d")
"""Where the first page gives its type, and the types that it has in a sound database."""
_ENTRY_COUNT, _TABLE_AND_ITS_INDEX = slice(103, 105), b"\0\2"
"""Where the first page counts its entries, and the count in our files."""
_JOURNAL_STARTS = (b"", bytes(8), bytes.fromhex("d9d505f920a163d7"))
"""The first bytes of the journal that SQLite leaves when it is killed at different moments."""


class _Kind(Enum):
    """What lies at a path."""

    NOTHING = auto()
    CHECKPOINT = auto()
    UNCLEAR = auto()
    """An empty file or a broken database, which may once have been a checkpoint."""
    OTHER = auto()


@dataclass(frozen=True, eq=False)
class Part:
    """The results of consecutive cells of a study."""

    start: int
    numbers: FloatArray
    """(cells, width), NaN where there is no value."""
    failures: list[tuple[int, str]]
    """The cell and the cause of each failure."""
    notices: Sequence[str] = ()
    """What the user should know about the methods' answers in these cells."""


class Checkpoint:
    """One study's parts. Other studies may share the file, and are never removed."""

    def __init__(self, path: Path, study: str) -> None:
        self._path, self._study, self._is_usable = checkpoint_path(path), study, True
        self.notices: list[str] = []
        check_writable(self._path)
        if is_pipe_or_device(path):
            self._give_up("it is not a file")
        elif self._path != path:
            self.notices.append(
                f"{path} is not a checkpoint of risgui, or is damaged, and is left as it is. "
                f"Finished work is kept in {self._path}."
            )

    def load(self, study: str, width: int) -> list[Part]:
        """The parts of a study saved so far. A damaged file is set aside, not deleted."""
        if not (self._is_usable and self._path.exists()):
            return []
        try:
            with self._open() as database:
                query = "SELECT start, numbers, failures FROM parts WHERE study = ?"
                return [_read_part(row, width) for row in database.execute(query, (study,))]
        except sqlite3.OperationalError as error:
            self._give_up(error)
            return []
        except InputError:
            raise
        except (sqlite3.DatabaseError, ValueError, TypeError):
            self._set_aside()
            return []

    def save(self, parts: list[Part]) -> None:
        """Add parts, all or none."""
        rows = [(self._study, *_part_row(part)) for part in parts]
        if self._is_usable:
            try:
                with self._open() as database:
                    database.executemany("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)", rows)
            except (sqlite3.DatabaseError, OSError) as error:
                self._give_up(error)

    def discard(self, forms: Iterable[str]) -> None:
        """Forget the stored `forms` of this study, and remove the file unless it has others."""
        if not (self._is_usable and is_checkpoint(self._path)):
            return
        with suppress(InputError, sqlite3.Error, OSError):
            with self._open() as database:
                for study in forms:
                    database.execute("DELETE FROM parts WHERE study = ?", (study,))
                others = database.execute("SELECT 1 FROM parts LIMIT 1").fetchone()
            if not (others or self._path.is_symlink()):
                self._path.unlink()

    def _set_aside(self) -> None:
        damaged = self._path.resolve() if self._path.is_symlink() else self._path
        try:
            aside = damaged.rename(unused_name(damaged.with_name(damaged.name + ".damaged")))
        except OSError as error:
            self._give_up(f"it is damaged, and cannot be renamed: {error.strerror}")
            return
        self.notices.append(f"The checkpoint was damaged: starting afresh, and kept as {aside}.")

    def _give_up(self, cause: Exception | str) -> None:
        """A study is worth more than its checkpoint, which some network disks cannot lock."""
        self._is_usable = False
        self.notices.append(
            f"Going on without the checkpoint {self._path} ({cause}), so work from here on is lost "
            "if it is stopped. Put it on another disk with --checkpoint."
        )

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        database = None
        try:
            file = self._path.resolve()  # SQLite would take the name ":memory:" for no file
            file.parent.mkdir(parents=True, exist_ok=True)
            database = sqlite3.connect(file, timeout=_PATIENCE_SECONDS)
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise InputError(
                    f"{self._path}: checkpoint format {version} is newer than this risgui reads; "
                    "update risgui, or remove the file to start afresh"
                )
            if version < FORMAT:
                database.executescript(
                    f"BEGIN IMMEDIATE; "
                    f"CREATE TABLE IF NOT EXISTS {_TABLE}; PRAGMA user_version = {FORMAT}; COMMIT;"
                )
            with database:
                yield database
        finally:
            if database:
                database.close()


def _part_row(part: Part) -> tuple[int, bytes, str]:
    """A part as the table stores it. A notice is stored among the failures, without a cell."""
    remarks = [*part.failures, *((None, notice) for notice in part.notices)]
    return part.start, part.numbers.astype("<f8").tobytes(), json.dumps(remarks)


def _read_part(row: tuple[int, bytes, str], width: int) -> Part:
    start, numbers, failures = row
    remarks = json.loads(failures)
    return Part(
        int(start),
        np.frombuffer(numbers, "<f8").reshape(-1, width),
        [(int(cell), str(cause)) for cell, cause in remarks if cell is not None],
        [str(notice) for cell, notice in remarks if cell is None],
    )


def is_checkpoint(path: Path) -> bool:
    """Whether risgui made this file, and it holds nobody else's tables."""
    return _kind(path) is _Kind.CHECKPOINT


def checkpoint_path(wanted: Path) -> Path:
    """`wanted`, or a numbered name beside it if a file that is not ours is in the way."""
    if is_pipe_or_device(wanted) or os.path.isdir(wanted):  # noqa: PTH112 (it never raises)
        return wanted  # `Checkpoint` says why these cannot be used
    return next(
        path
        for path in numbered_names(wanted)
        if _kind(path) in (_Kind.NOTHING, _Kind.CHECKPOINT) and not _has_foreign_journal(path)
    )


def refuse_other_file(path: Path) -> None:
    """Refuse a checkpoint's name that clearly belongs to a file of the user's own."""
    if path.suffix != ".checkpoint" and _kind(path) is _Kind.OTHER:
        raise InputError(f"{path}: this is not a checkpoint of risgui; name a new file")


def _kind(path: Path) -> _Kind:
    file = Path(os.path.realpath(path))
    if not os.path.lexists(file):
        return _Kind.NOTHING
    page = first_bytes(file, _FIRST_PAGE_BYTES)
    has_our_table = f"CREATE TABLE {_TABLE}".encode() in page
    if page.startswith(_SQLITE) and has_our_table and page[_ENTRY_COUNT] == _TABLE_AND_ITS_INDEX:
        return _Kind.CHECKPOINT
    is_cut_short = _SQLITE.startswith(page[: len(_SQLITE)]) and len(page) < _FIRST_PAGE_BYTES
    is_broken = page.startswith(_SQLITE) and page[_PAGE_TYPE] not in _TABLE_PAGE_TYPES
    return _Kind.UNCLEAR if has_our_table or is_cut_short or is_broken else _Kind.OTHER


def _has_foreign_journal(path: Path) -> bool:
    """SQLite deletes the files of these two names beside a database, whatever they hold."""
    file = os.path.realpath(path)
    journal = first_bytes(Path(f"{file}-journal"), 8)
    return journal not in _JOURNAL_STARTS or os.path.lexists(f"{file}-wal")
