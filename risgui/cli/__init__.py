"""The command line. Results go to stdout; progress and notices to stderr."""

import errno
import io
import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from risgui.cli.arguments import parse
from risgui.cli.console import say
from risgui.files.disk import FileInUse, keep_unwritten
from risgui.files.inputs import recording_inputs
from risgui.model.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    _prepare_streams()
    try:
        arguments = parse(sys.argv[1:] if argv is None else list(argv))
        with recording_inputs():
            status: int = arguments.command(arguments) or 0
        sys.stdout.flush()
    except FileInUse as error:
        say(f"risgui: {error}{_keep_work(error) if error.unwritten else ', and run this again'}")
        return BAD_INPUT
    except InputError as error:
        say(f"risgui: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        say("risgui: interrupted")
        return INTERRUPTED
    except OSError as error:
        if isinstance(error, PermissionError) and error.filename:
            say(f"risgui: you have no permission to use {error.filename}; choose another place")
            return BAD_INPUT
        if error.filename or not (_is_closed_pipe(error) or error.errno == errno.ENOSPC):
            raise
        # Python flushes stdout when it exits, which would raise the same error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno != errno.ENOSPC:  # as in `risgui solve | head`
            return 0
        say("risgui: cannot write the output: the disk is full; make room")
        return BAD_INPUT
    return status


def _prepare_streams() -> None:
    """Make sure that printing cannot fail if a stream is missing or cannot encode a letter."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # as under pythonw.exe
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _keep_work(error: FileInUse) -> str:
    """Save the results elsewhere, and return the rest of the error's message."""
    try:
        folder = keep_unwritten(error)
    except InputError as second_error:
        return f". No file was changed, and saving the results elsewhere failed too: {second_error}"
    return f". No file was changed. The new results are in {folder}; move them into place"


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the program that reads our output has ended. Windows reports that as EINVAL."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        with suppress(OSError):
            return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return error.errno == errno.EPIPE
