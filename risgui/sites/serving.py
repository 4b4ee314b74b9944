"""The tracer's process: it answers one request after another, until its parent ends."""

import os
import pickle
import re
from contextlib import suppress
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

from risgui.model.errors import InputError, describe
from risgui.sites import extra
from risgui.sites.requests import Shot, Survey
from risgui.sites.scenes import Scene
from risgui.subprocesses import die_with, private_pipes

if TYPE_CHECKING:
    from risgui.sites.sionna_rt import LoadedScene


def serve() -> None:
    """A reply is the answer, or else the InputError."""
    requests, replies = private_pipes()
    die_with(os.getppid())
    with suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(requests)
            try:
                reply = _answer(request)
            except InputError as error:
                reply = error
            pickle.dump(reply, replies)
            replies.flush()
    os._exit(0)


def _answer(request: Survey | Shot) -> object:
    _check_libraries()
    try:
        loaded = _loaded(request.scene)
        return loaded.plan() if isinstance(request, Survey) else loaded.shoot(request)
    except Exception as error:
        if isinstance(error, MemoryError) or "out of memory" in str(error):
            raise InputError("the ray tracer ran out of memory; use fewer reflections") from None
        what = "loaded" if isinstance(request, Survey) else f"traced at {request.carrier_ghz:g} GHz"
        # Mitsuba marks each layer that an error passed through, and lines of our copy of the file.
        cause = re.sub(r"\[[\w.:]+\] |At string \(line[^)]*\): ", "", " ".join(str(error).split()))
        cause = cause.strip("\u200b .!")[:400] or describe(error)
        raise InputError(f"the scene {request.scene.name} cannot be {what}: {cause}") from None


@lru_cache(maxsize=2)
def _loaded(scene: Scene) -> "LoadedScene":
    """Two, since a study may go on in one scene while the window shows another."""
    from risgui.sites.sionna_rt import LoadedScene

    return LoadedScene(scene)


@cache
def _check_libraries() -> None:
    try:
        import drjit

        if (major := drjit.detail.llvm_version()[0]) < extra.OLDEST_LLVM:
            named = os.environ.get(extra.LLVM_VARIABLE)
            found = f"{named or 'the one found'} is {major}" if major > 0 else None
            raise InputError(
                extra.needs_llvm(found or (f"{named} will not do" if named else "none was found"))
            )
        import_module("risgui.sites.sionna_rt")
    except (ImportError, OSError) as error:
        raise InputError(
            f"Sionna RT cannot start ({describe(error)[:200]}); "
            f"install it again with: {extra.pip_line('--force-reinstall')}"
        ) from None
