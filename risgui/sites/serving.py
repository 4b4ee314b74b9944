"""What runs in the ray tracer's process. Only that process may load Sionna RT."""

import os
import re
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

from risgui.model.errors import InputError, describe
from risgui.sites import extra
from risgui.sites.plan import Plan
from risgui.sites.requests import Shot, Survey
from risgui.sites.scenes import Scene
from risgui.sites.survey import survey

if TYPE_CHECKING:
    from risgui.sites.sionna_rt import LoadedScene


def answer(request: Survey | Shot) -> object:
    """The scene's `Plan` for a `Survey`, or the `Rays` for a `Shot`."""
    _check_libraries()
    try:
        loaded, plan = _loaded(request.scene)
        return plan if isinstance(request, Survey) else loaded.shoot(request)
    except Exception as error:
        if isinstance(error, MemoryError) or "out of memory" in str(error):
            raise InputError("the ray tracer ran out of memory; use fewer reflections") from None
        what = "loaded" if isinstance(request, Survey) else f"traced at {request.carrier_ghz:g} GHz"
        # Remove Mitsuba's source locations, and line numbers that refer to our copy of the file.
        cause = re.sub(r"\[[\w.:]+\] |At string \(line[^)]*\): ", "", " ".join(str(error).split()))
        cause = cause.strip("\u200b .!")[:400] or describe(error)
        raise InputError(f"the scene {request.scene.name} cannot be {what}: {cause}") from None


@lru_cache(maxsize=2)
def _loaded(scene: Scene) -> tuple["LoadedScene", Plan]:
    """Two scenes stay loaded, since a study may use one while the window shows another."""
    from risgui.sites.loading import load_world, triangles_of
    from risgui.sites.sionna_rt import LoadedScene

    world = load_world(scene)
    return LoadedScene(world), survey(triangles_of(world), scene.credit)


@cache
def _check_libraries() -> None:
    try:
        import drjit

        if (major := drjit.detail.llvm_version()[0]) < extra.OLDEST_LLVM:
            named = os.environ.get(extra.LLVM_VARIABLE)
            if major > 0:
                found = f"the version of {named or 'the library that was found'} is {major}"
            else:
                found = f"{named} cannot be loaded" if named else "none was found"
            raise InputError(extra.needs_llvm(found))
        import_module("risgui.sites.sionna_rt")
    except (ImportError, OSError) as error:
        raise InputError(
            f"Sionna RT cannot start ({describe(error)[:200]}); "
            f"install it again with: {extra.pip_line('--force-reinstall')}"
        ) from None
