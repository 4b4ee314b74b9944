"""What runs in the ray tracer's process. Only that process may load Sionna RT."""

import os
import re
from dataclasses import replace
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from risgui.model.errors import InputError, describe
from risgui.sites import extra
from risgui.sites.geometry import Geometry, read_geometry
from risgui.sites.materials import check_known
from risgui.sites.plan import Plan
from risgui.sites.rays import Rays
from risgui.sites.requests import PlanRequest, Position, TraceRequest
from risgui.sites.scenes import Scene
from risgui.sites.survey import survey

if TYPE_CHECKING:
    from risgui.sites.sionna_rt import LoadedScene

_SCENES_KEPT = 2
"""A study may use one scene while the window shows another."""


def answer(request: PlanRequest | TraceRequest) -> object:
    """The scene's `Plan` for a `PlanRequest`, or the `Rays` for a `TraceRequest`."""
    _check_libraries()
    scene = request.scene
    if isinstance(request, TraceRequest):
        check_known(scene.materials, scene.name)
    try:
        return _plan(scene) if isinstance(request, PlanRequest) else _trace(request)
    except Exception as error:
        if isinstance(error, MemoryError) or "out of memory" in str(error):
            raise InputError("the ray tracer ran out of memory; use fewer reflections") from None
        what = (
            "loaded"
            if isinstance(request, PlanRequest)
            else f"traced at {request.carrier_ghz:g} GHz"
        )
        raise InputError(f"the scene {scene.name} cannot be {what}: {_cause(error)}") from None


def _plan(scene: Scene) -> Plan:
    geometry = _geometry(scene)
    plan = survey(geometry.triangles, scene.credit)
    return replace(plan, notices=(*plan.notices, *geometry.notices))


def _trace(request: TraceRequest) -> list[list[Rays]]:
    """Trace with the scene moved to the origin, where single precision is most accurate.

    The request and the returned rays are both in the scene's own coordinates.
    """
    from risgui.sites.loading import check_carrier

    check_carrier(request.scene.materials, request.carrier_ghz)
    geometry = _geometry(request.scene)
    origin = geometry.origin if geometry.meshes else np.array(request.targets[0])

    def moved(positions: tuple[Position, ...]) -> tuple[Position, ...]:
        return tuple((x, y, z) for x, y, z in (np.array(positions) - origin).tolist())

    near_origin = replace(request, sources=moved(request.sources), targets=moved(request.targets))
    return [
        [replace(rays, corners=rays.corners + origin) for rays in from_one_source]
        for from_one_source in _loaded(request.scene).trace(near_origin)
    ]


def _cause(error: Exception) -> str:
    """One line, without any traceback or place in Mitsuba's source that the error's text holds."""
    if isinstance(error, InputError):
        return str(error)
    last_line = (str(error).strip().splitlines() or [""])[-1]
    return re.sub(r"\[[\w.:]+\] ", "", last_line).strip("\u200b .!")[:400] or describe(error)


def _geometry(scene: Scene) -> Geometry:
    """The scene's meshes. They are cached without the chosen materials, which can then change."""
    return _cached_geometry(replace(scene, choices=()))


_cached_geometry = lru_cache(maxsize=_SCENES_KEPT)(read_geometry)


@lru_cache(maxsize=_SCENES_KEPT)
def _loaded(scene: Scene) -> "LoadedScene":
    from risgui.sites.loading import load_world
    from risgui.sites.sionna_rt import LoadedScene

    return LoadedScene(load_world(_geometry(scene), scene.choices))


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
            raise InputError(extra.llvm_message(found))
        import_module("risgui.sites.sionna_rt")
    except (ImportError, OSError) as error:
        raise InputError(
            f"Sionna RT cannot start ({describe(error)[:200]}); "
            f"install it again with: {extra.pip_line('--force-reinstall')}"
        ) from None
