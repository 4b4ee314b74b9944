"""The complex gain of each ray, from its path and the materials that it meets."""

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray
from risgui.sites.diffraction import BOUNDARY_WIDTH_M, diffracted_fields, is_on_a_boundary
from risgui.sites.ray_paths import RayPaths
from risgui.sites.reflection import Slabs
from risgui.sites.vectors import dot, norm, perpendicular_to, unit
from risgui.sites.wedges import Probe, find_wedges


def ray_gains(paths: RayPaths, slabs: Slabs, wavelength: float, probe: Probe) -> ComplexArray:
    """(N,) amplitudes between isotropic, vertically polarised antennas, without the length's phase.

    `slabs` has the scene's materials by their numbers. A ray that does not exist gets the gain 0.
    """
    lengths, directions = paths.step_lengths.sum(axis=0), paths.directions
    exists = paths.is_possible
    is_before_edge = paths.is_diffraction.cumsum(axis=0) == 0
    fields = _vertical_polarisation(directions[0]).astype(np.complex128)
    _reflect(fields, paths, slabs, paths.is_reflection & is_before_edge & exists)

    steps, rays = np.nonzero(paths.is_diffraction & exists)
    if len(rays):
        incoming, outgoing = directions[steps, rays], directions[steps + 1, rays]
        points, edges = paths.corners[steps + 1, rays], paths.edges[steps, rays]
        wedges = find_wedges(points, edges, incoming, outgoing, probe)
        exists[rays] = wedges.diffracts
        to_edge = paths.step_lengths.cumsum(axis=0)[steps, rays]
        reduced = to_edge * (lengths[rays] - to_edge) / lengths[rays]
        with np.errstate(divide="ignore", invalid="ignore"):  # where no wedge was found
            fields[rays] = diffracted_fields(
                fields[rays], incoming, outgoing, wedges, slabs, reduced, wavelength
            )
            on_boundaries = rays[is_on_a_boundary(wedges, incoming, reduced) & exists[rays]]
        for ray in on_boundaries:
            exists &= ~_touches_the_edge_of(paths, ray)
        _reflect(fields, paths, slabs, paths.is_reflection & ~is_before_edge & exists)

    received = (fields * _vertical_polarisation(directions[-1])).sum(axis=1)
    return np.where(exists, wavelength / (4 * np.pi * lengths) * received, 0)


def _vertical_polarisation(directions: FloatArray) -> FloatArray:
    """(N, 3): the unit vector of a growing zenith angle, for rays in these directions."""
    x, y, z = directions.T
    horizontal = np.hypot(x, y)
    azimuth = np.where(horizontal > 1e-9, np.arctan2(y, x), 0)  # a vertical ray has none of its own
    return np.column_stack([z * np.cos(azimuth), z * np.sin(azimuth), -horizontal])


def _reflect(fields: ComplexArray, paths: RayPaths, slabs: Slabs, selected: BoolArray) -> None:
    """Apply the reflections that a (K, N) mask selects to the (N, 3) fields, in place."""
    for step, is_selected in enumerate(selected):
        rays = np.flatnonzero(is_selected)
        incoming, outgoing = paths.directions[step : step + 2, rays]
        normals = paths.normals[step, rays]
        te_axes = np.cross(incoming, normals)
        is_head_on = norm(te_axes) < 1e-9  # then any direction along the face will do
        te_axes = np.where(is_head_on[:, None], perpendicular_to(normals), unit(te_axes))
        faces = slabs.subset(paths.materials[step, rays])
        te, tm = faces.reflection(np.abs(dot(incoming, normals)))
        te_parts = te * (fields[rays] * te_axes).sum(axis=1)
        tm_parts = tm * (fields[rays] * np.cross(te_axes, incoming)).sum(axis=1)
        fields[rays] = te_parts[:, None] * te_axes + tm_parts[:, None] * np.cross(te_axes, outgoing)


def _touches_the_edge_of(paths: RayPaths, diffracted: int) -> BoolArray:
    """(N,): the rays without diffraction that take the same way as this ray on a boundary."""
    lengths = paths.step_lengths.sum(axis=0)
    is_same = np.abs(lengths - lengths[diffracted]) < BOUNDARY_WIDTH_M
    for values in (paths.sources, paths.targets):
        is_same &= (values == values[diffracted]).all(axis=1)
    # Passing the edge at a small distance turns the ray's ends by at most this angle.
    steps = paths.step_lengths[:, diffracted]
    largest_turn = 2 * BOUNDARY_WIDTH_M / steps[steps > 0].min()
    for directions in (paths.directions[0], paths.directions[-1]):
        is_same &= norm(directions - directions[diffracted]) < largest_turn
    return np.asarray(is_same & ~paths.is_diffraction.any(axis=0))
