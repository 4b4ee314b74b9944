"""The command line. Results go to stdout; progress and notices to stderr."""

import errno
import io
import os
import sys
from collections.abc import Sequence

from risgui.cli.arguments import parse
from risgui.cli.console import say
from risgui.files.inputs import recording_inputs
from risgui.model.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130
_OUTPUT_ERRORS = (errno.EPIPE, errno.ENOSPC)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may be unable to print some letters
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parse(sys.argv[1:] if argv is None else list(argv))
        with recording_inputs():
            status: int = arguments.command(arguments) or 0
        sys.stdout.flush()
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
        if error.filename or error.errno not in _OUTPUT_ERRORS:
            raise
        # Python flushes stdout when it exits, which would raise the same error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # as in `risgui solve | head`
            return 0
        say("risgui: cannot write the output: the disk is full; make room")
        return BAD_INPUT
    return status
