"""What the window keeps between launches. A missing or damaged file never stops a launch."""

import json
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from PySide6.QtCore import QLockFile

from risgui.files.checkpoint import is_checkpoint
from risgui.files.disk import check_writable, numbered_names, write_files
from risgui.files.scenario_file import load_scenario, save_scenario
from risgui.model.errors import InputError
from risgui.model.settings.scenario import Scenario

_T = TypeVar("_T")
CHECKPOINT_FOLDER = "risgui-checkpoints"
"""The name of our folder inside the one that the user has chosen for checkpoints."""
_CHECKPOINTS_KEPT = 20
_CHECKPOINT_NAME = re.compile(r"[0-9a-f]{24}(-\d+)?\.checkpoint")
_UNSAVED_NAME = re.compile(r"unsaved-[0-9a-f]+\.toml")
_MARK = "risgui"
_OUR_KEYS = {_MARK, "geometry", "recent", "folder", "checkpoints", "readings", "sweep"}
"""Any of these keys shows that a settings.json is ours. Earlier releases wrote no `_MARK`."""


def state_folder() -> Path:
    return Path(os.environ.get("RISGUI_STATE_DIR") or platformdirs.user_state_dir("risgui"))


class StateStore:
    """Settings, the unsaved scenario and checkpoints. Without a folder, it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._settings: dict[str, Any] = {}
        self._folder = folder
        self._lock: QLockFile | None = None
        if folder is None:
            return
        self._settings_file, self._settings = _find_settings(folder)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        self._unsaved = folder / f"unsaved-{secrets.token_hex(6)}.toml"
        self._lock = _try_lock(self._unsaved)

    def get(self, key: str, default: _T) -> _T:
        """A setting, or `default` if it is missing or of another type."""
        value = self._settings.get(key)
        return value if isinstance(value, type(default)) else default

    def set(self, **settings: Any) -> None:
        self._settings |= settings
        if self._folder:
            with suppress(InputError):
                write_files({self._settings_file: json.dumps(self._settings).encode()})

    def keep_unsaved(self, scenario: Scenario | None) -> None:
        """Store a scenario in case this process is killed. None removes the stored one."""
        with suppress(InputError, OSError):
            if self._lock and scenario:
                save_scenario(scenario, self._unsaved)
            elif self._lock:
                self._unsaved.unlink()

    def abandoned_scenario(self) -> tuple[Scenario, Path] | None:
        """The newest unsaved scenario that a killed window left, and its file.

        The files of windows that are still open are locked, and are skipped.
        """
        for path in _newest(self._folder, _UNSAVED_NAME):
            if lock := _try_lock(path):
                lock.unlock()
                with suppress(InputError):
                    return load_scenario(path), path
        return None

    def checkpoint(self, fingerprint: str) -> Path | None:
        """The path for a study's checkpoint, or None if no folder can be written.

        This also removes our oldest checkpoints, if there are more than `_CHECKPOINTS_KEPT`.
        """
        if self._folder is None:
            return None
        chosen = self.get("checkpoints", "")
        folder = Path(chosen) / CHECKPOINT_FOLDER if chosen else self._folder
        path = folder / f"{fingerprint[:24]}.checkpoint"
        try:
            check_writable(path)
            ours = [each for each in _newest(folder, _CHECKPOINT_NAME) if is_checkpoint(each)]
            for old in ours[_CHECKPOINTS_KEPT:]:
                if old != path:
                    old.unlink(missing_ok=True)
        except (InputError, OSError):
            return None
        return path

    def close(self) -> None:
        if self._lock:
            self._lock.unlock()


def _find_settings(folder: Path) -> tuple[Path, dict[str, Any]]:
    """Our settings and their file. A file that is damaged, or another program's, is skipped."""
    names = numbered_names(folder / "settings.json")
    while os.path.lexists(path := next(names)):
        with suppress(OSError, ValueError, RecursionError):
            settings = json.loads(path.read_bytes())
            if isinstance(settings, dict) and _OUR_KEYS & settings.keys():
                return path, settings | {_MARK: True}
    return path, {_MARK: True}


def _newest(folder: Path | None, name: re.Pattern[str]) -> list[Path]:
    """The files whose names match `name`, newest first. Symbolic links are never ours."""
    try:
        paths = folder.iterdir() if folder else ()
        named = [path for path in paths if name.fullmatch(path.name) and not path.is_symlink()]
        return sorted(named, key=lambda path: -path.stat().st_mtime)
    except OSError:
        return []


def _try_lock(path: Path) -> QLockFile | None:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock if lock.tryLock(0) else None
