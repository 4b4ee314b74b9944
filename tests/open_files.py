"""Holding a file open as Excel does: for real on Windows, and by imitation elsewhere."""

import errno
import os
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from risgui.files import disk


@contextmanager
def open_in_excel(path):
    with pytest.MonkeyPatch.context() as patch, path.open("rb"):
        patch.setattr(disk, "_PAUSES_SECONDS", (0,))
        if sys.platform != "win32":
            patch.setattr(disk, "sys", SimpleNamespace(platform="win32"))
            patch.setattr(os, "replace", _replace_unless(path, os.replace))
        yield


def _replace_unless(path, replace):
    """Windows' codes: a sharing violation for an open source, access denied for an open target."""

    def replace_as_windows(source, target):
        for name, code in ((source, 32), (target, 5)):
            if os.path.realpath(name) == os.path.realpath(path):
                error = PermissionError(errno.EACCES, "Permission denied", str(name))
                error.winerror = code
                raise error
        replace(source, target)

    return replace_as_windows
