"""What differs between systems: keys, and the cure if no window opens. It does not load Qt."""

import ctypes
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
_HEADLESS = "Without a window, use: risgui solve (in a checkout: python main.py solve)"
NO_DISPLAY = f"there is no display to open the window on. {_HEADLESS}"
_MAC_SHORTCUTS = {
    "Ctrl+M": "Ctrl+Shift+M",  # ⌘M minimises a window
    "F4": "Ctrl+Shift+D",  # a Mac's top row opens Spotlight, starts dictation and so on
    "F5": "Ctrl+Shift+L",
    "F11": "Meta+Ctrl+F",  # F11 shows the desktop
}
"""What takes the place of a shortcut that macOS uses. In Qt, Ctrl is ⌘ there and Meta is ⌃."""


def shortcut(keys: str) -> str:
    """The shortcut to give to Qt on this system, for the one used on Linux and Windows."""
    return _MAC_SHORTCUTS.get(keys, keys) if sys.platform == "darwin" else keys


def with_local_keys(text: str) -> str:
    """A hint whose keys, such as Ctrl+K and F4, are named as on this system's keyboard."""
    if sys.platform != "darwin":
        return text
    text = re.sub(r"\bCtrl\+\w\b|\bF\d+\b", lambda found: shortcut(found[0]), text)
    text = text.replace("Ctrl+Shift+", "⇧⌘").replace("Meta+", "⌃")
    return re.sub(r"Ctrl\b\+?", "⌘", text)


def has_display() -> bool:
    """Whether Qt has somewhere to try to open a window."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def cannot_load(error: Exception) -> str:
    """The message for a Qt library that would not load."""
    cure = "pip install --force-reinstall PySide6-Essentials pyqtgraph"
    if ".so" in str(error):
        cure = f"sudo apt install {DEBIAN_PACKAGES} (or your distribution's equivalents)"
    return f"Qt cannot load ({error}). Run: {cure}. {_HEADLESS}"


def cannot_start() -> str:
    """The message for a Qt that found no usable platform: a missing library, or no display."""
    spec = find_spec("PySide6")
    for plugin in Path(spec.origin or "").parent.glob("Qt/plugins/*/libqxcb.so") if spec else ():
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            return cannot_load(error)
    where = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or "(none is set)"
    return f"cannot open the display {where}; check DISPLAY and QT_QPA_PLATFORM. {_HEADLESS}"
