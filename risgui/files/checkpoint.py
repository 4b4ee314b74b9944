"""Finished parts of studies, in an SQLite file that a kill cannot leave half written."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from risgui.files.disk import check_writable, reading
from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError

FORMAT = 1
_PATIENCE_SECONDS = 2
"""For a lock. Another study that shares the file holds it for milliseconds."""
_SCHEMA = """CREATE TABLE IF NOT EXISTS parts (
    study TEXT, start INTEGER, numbers BLOB, failures TEXT, PRIMARY KEY (study, start))"""


@dataclass(frozen=True, eq=False)
class Part:
    """The results of consecutive cells of a study."""

    start: int
    numbers: FloatArray
    """(cells, width), NaN where there is no value."""
    failures: list[tuple[int, str]]
    """The cell and the cause of each failure."""


class Checkpoint:
    """One study's parts. Other studies may share the file, and are never removed."""

    def __init__(self, path: Path, study: str) -> None:
        check_writable(path)
        self._path, self._study, self._is_usable = path, study, True
        self.notices: list[str] = []

    def load(self, study: str, width: int) -> list[Part]:
        """The parts of a study saved so far. A damaged file is set aside, not deleted."""
        if not self._is_usable:
            return []
        try:
            with self._open() as database:
                query = "SELECT start, numbers, failures FROM parts WHERE study = ?"
                return [
                    Part(
                        int(start),
                        np.frombuffer(numbers, "<f8").reshape(-1, width),
                        [(int(cell), str(cause)) for cell, cause in json.loads(failures)],
                    )
                    for start, numbers, failures in database.execute(query, (study,))
                ]
        except sqlite3.OperationalError as error:
            self._give_up(error)
            return []
        except InputError:
            raise
        except (sqlite3.DatabaseError, ValueError, TypeError):
            aside = self._path.replace(self._path.with_name(self._path.name + ".damaged"))
            self.notices.append(
                f"The checkpoint was damaged: starting afresh, and kept as {aside}."
            )
            return []

    def save(self, parts: list[Part]) -> None:
        """Add parts, all or none."""
        rows = [
            (self._study, p.start, p.numbers.astype("<f8").tobytes(), json.dumps(p.failures))
            for p in parts
        ]
        if self._is_usable:
            try:
                with self._open() as database:
                    database.executemany("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)", rows)
            except sqlite3.DatabaseError as error:
                self._give_up(error)

    def discard(self, earlier: Iterable[str] = ()) -> None:
        """Forget this study and its `earlier` forms, and remove the file unless it has more."""
        if not self._is_usable:
            return
        with suppress(InputError, sqlite3.Error, OSError):
            with self._open() as database:
                for study in (self._study, *earlier):
                    database.execute("DELETE FROM parts WHERE study = ?", (study,))
                others = database.execute("SELECT 1 FROM parts LIMIT 1").fetchone()
            if not others:
                self._path.unlink()

    def _give_up(self, error: Exception) -> None:
        """A study is worth more than its checkpoint, which some network disks cannot lock."""
        self._is_usable = False
        self.notices.append(
            f"Going on without the checkpoint {self._path} ({error}), so work from here on is lost "
            "if it is stopped. Put it on another disk with --checkpoint."
        )

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        database = None
        try:
            database = sqlite3.connect(self._path, timeout=_PATIENCE_SECONDS)
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise InputError(
                    f"{self._path}: checkpoint format {version} is newer than this risgui reads; "
                    "update risgui, or remove the file to start afresh"
                )
            if version < FORMAT:
                database.executescript(f"{_SCHEMA}; PRAGMA user_version = {FORMAT};")
            with database:
                yield database
        finally:
            if database:
                database.close()


def check_is_checkpoint(path: Path) -> None:
    """Refuse a file of the user's own, which would be taken for a damaged checkpoint."""
    if path.is_file() and path.suffix != ".checkpoint":
        with reading(path) as stream:
            if stream.read(16) not in (b"", b"SQLite format 3\0"):
                raise InputError("this is not a checkpoint; name a new file")
