"""What the window keeps between launches. Nothing found or missing here may stop a launch."""

import json
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from PySide6.QtCore import QLockFile

from risgui.files.disk import check_writable, write_files
from risgui.files.scenario_file import load_scenario, save_scenario
from risgui.model.errors import InputError
from risgui.model.settings.scenario import Scenario

_T = TypeVar("_T")
_CHECKPOINTS_KEPT = 20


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
        with suppress(OSError, ValueError, TypeError, RecursionError):
            self._settings = dict(json.loads((folder / "settings.json").read_bytes()))
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        self._unsaved = folder / f"unsaved-{secrets.token_hex(6)}.toml"
        self._lock = _try_lock(self._unsaved)

    def get(self, key: str, default: _T) -> _T:
        """A setting, or `default` where it is missing or of another type."""
        value = self._settings.get(key)
        return value if isinstance(value, type(default)) else default

    def set(self, **settings: Any) -> None:
        self._settings |= settings
        if self._folder:
            with suppress(InputError):
                write_files({self._folder / "settings.json": json.dumps(self._settings).encode()})

    def keep_unsaved(self, scenario: Scenario | None) -> None:
        """Keep a scenario in case this process is killed; None when there is nothing to lose."""
        with suppress(InputError, OSError):
            if self._lock and scenario:
                save_scenario(scenario, self._unsaved)
            elif self._lock:
                self._unsaved.unlink()

    def abandoned(self) -> tuple[Scenario, Path] | None:
        """The newest scenario that a killed window left, and its file. Live ones are locked."""
        for path in self._newest("unsaved-*.toml"):
            if lock := _try_lock(path):
                lock.unlock()
                with suppress(InputError):
                    return load_scenario(path), path
        return None

    def checkpoint(self, fingerprint: str) -> Path | None:
        """The checkpoint file of a study, if there is a place for one. The oldest are removed."""
        if self._folder is None:
            return None
        chosen = self.get("checkpoints", "")
        folder = Path(chosen) / "risgui-checkpoints" if chosen else self._folder
        path = folder / f"{fingerprint[:24]}.checkpoint"
        try:
            check_writable(path)
            for old in self._newest("*.checkpoint", folder)[_CHECKPOINTS_KEPT:]:
                if old != path:
                    old.unlink(missing_ok=True)
        except (InputError, OSError):
            return None
        return path

    def close(self) -> None:
        if self._lock:
            self._lock.unlock()

    def _newest(self, pattern: str, folder: Path | None = None) -> list[Path]:
        try:
            folder = folder or self._folder
            paths = folder.glob(pattern) if folder else ()
            return sorted(paths, key=lambda path: -path.stat().st_mtime)
        except OSError:
            return []


def _try_lock(path: Path) -> QLockFile | None:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock if lock.tryLock(0) else None
