"""Tracing rays with Sionna RT. Only the tracer's process imports it."""

from collections.abc import Iterable
from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np

from risgui.sites.loading import rt
from risgui.sites.rays import Rays
from risgui.sites.requests import Position, Shot

_CORES = dr.thread_count()
_CANDIDATES_PER_SAMPLE = 10
"""Sionna's own limit at the fine trace's samples. Clearing that much would slow a coarse one."""


class LoadedScene:
    """A scene in Sionna RT, ready for shots."""

    def __init__(self, world: "rt.Scene") -> None:
        self._world = world
        antenna = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
        self._world.tx_array = self._world.rx_array = antenna
        self._solver = rt.PathSolver(deterministic=True)

    def shoot(self, shot: Shot) -> list[list[Rays]]:
        dr.set_thread_count(max(_CORES - shot.spare_cores, 1))
        self._tune(shot.carrier_ghz)
        self._place(rt.Transmitter, self._world.transmitters, shot.sources)
        self._place(rt.Receiver, self._world.receivers, shot.targets)
        paths = self._solver(
            self._world,
            max_depth=shot.reflections,
            samples_per_src=shot.samples,
            max_num_paths_per_src=_CANDIDATES_PER_SAMPLE * shot.samples,
            refraction=False,
            diffraction=shot.diffraction,
        )
        ends, depth = (len(shot.targets), len(shot.sources)), shot.reflections
        is_valid = paths.valid.numpy().reshape(*ends, -1)
        if not is_valid.any():
            return [[Rays.none()] * len(shot.targets)] * len(shot.sources)
        real, imaginary = (part.numpy().reshape(is_valid.shape) for part in paths.a)
        gains = (real + 1j * imaginary).astype(np.complex128)
        shape = (-1, *is_valid.shape)
        is_corner = paths.interactions.numpy().reshape(shape)[:depth] != rt.InteractionType.NONE
        vertices = paths.vertices.numpy().reshape(*shape, 3)[:depth]

        def between(source: int, target: int) -> Rays:
            """With their ends in double precision, which the tracer's own delays do not have."""
            kept = is_valid[target, source] & np.isfinite(gains[target, source])
            corners = np.tile(shot.targets[target], (depth + 2, kept.sum(), 1)).astype(np.float64)
            corners[0], turns = shot.sources[source], is_corner[:, target, source, kept]
            corners[1:-1][turns] = vertices[:, target, source, kept][turns]
            return Rays.strongest_first(gains[target, source, kept], corners.swapaxes(0, 1))

        return [[between(s, t) for t in range(ends[0])] for s in range(ends[1])]

    def _tune(self, carrier_ghz: float) -> None:
        """A number that is not made opaque is compiled in, so each carrier would compile anew."""
        self._world.frequency = 1e9 * carrier_ghz
        dr.make_opaque(self._world.frequency)
        for material in self._world.radio_materials.values():
            if isinstance(material, rt.RadioMaterial):
                dr.make_opaque(material.relative_permittivity, material.conductivity)

    def _place(self, kind: Any, present: Iterable[str], positions: tuple[Position, ...]) -> None:
        for name in list(present):
            self._world.remove(name)
        for index, position in enumerate(positions):
            self._world.add(
                kind(f"risgui {kind.__name__} {index}", mi.Point3f(*map(float, position)))
            )
