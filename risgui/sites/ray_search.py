"""Sionna RT's search for the faces and edges that rays meet. Only the tracer's process imports it.

These are the first two stages of Sionna's `PathSolver`: launching rays to collect candidates, and
checking that nothing blocks them. The stages are not part of its documented API. All use of that
kind is in this module, and it is why risgui asks for one minor version of Sionna RT.
"""

from typing import Any, NamedTuple

import drjit as dr
import mitsuba as mi
import numpy as np

from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.sites.loading import rt
from risgui.sites.requests import TraceRequest

_CANDIDATES_PER_SAMPLE = 10
"""Room for candidates, for each ray that is launched. For a fine trace this is Sionna's default of
a million. A coarse trace gets less, because clearing that much memory would slow it down."""
_SEED = 42
"""Sionna's default. Its random numbers choose the edges that are tried."""
_EDGE_CLEARANCE_M = 0.001
"""How far beyond an edge a ray is tested, at least. Sionna uses the same distance."""
_SMALLEST_BEND = 0.1
"""In radians. Rays into the shadow are found behind every edge whose faces bend by this much."""


class FoundRays(NamedTuple):
    """N rays with up to K interactions each."""

    sources: IntArray
    """(N,): each ray's index among the request's sources."""
    targets: IntArray
    is_reflection: BoolArray
    """(K, N), like the next three."""
    is_diffraction: BoolArray
    shapes: IntArray
    """Mitsuba's identifier of the mesh that is met."""
    faces: IntArray
    """The index of the triangle in that mesh."""
    edge_starts: FloatArray
    """(N, 3): one end of each diffracted ray's edge."""
    edges: FloatArray
    """(N, 3): the direction of that edge."""


def _off_the_edge(points: Any, wedges: Any, step: Any, step_error: Any = 0) -> Any:
    """Points on edges, moved so that Sionna's test for obstacles runs through the open air.

    Before that test, Sionna steps off the wedge's first face, to the side on which the ray goes on.
    For a ray into the shadow that is inside the building, so it would lose the ray. The points are
    therefore moved out by the same `step`, and also beyond the edge. Sionna's step may be longer by
    `step_error`.
    """
    along_face = dr.cross(wedges.n0, wedges.e_hat)
    beyond = _EDGE_CLEARANCE_M + step + step_error / _SMALLEST_BEND
    return points + step * wedges.n0 - beyond * along_face


def _step_at(points: Any, relative_step: float) -> Any:
    """How far Sionna steps off a face. It grows with the coordinates, as their rounding does."""
    return relative_step * (1 + dr.max(dr.abs(points)))


def _orient_free_edges(wedges: Any, is_free: Any, hit: Any) -> None:
    """Where a mesh ends, make the first face the side that was hit, and the second its back."""
    wedges.n0 = dr.select(is_free, hit.n, wedges.n0)
    wedges.nn = dr.select(is_free, -hit.n, wedges.nn)
    is_backwards = is_free & (dr.dot(dr.cross(wedges.n0, wedges.e_hat), hit.p - wedges.o) < 0)
    wedges.o = dr.select(is_backwards, wedges.o + wedges.length * wedges.e_hat, wedges.o)
    wedges.e_hat = dr.select(is_backwards, -wedges.e_hat, wedges.e_hat)


_SionnasGenerator: Any = rt.path_solvers.sb_deterministic.SBDeterministicCandidateGenerator


class _CandidateGenerator(_SionnasGenerator):  # type: ignore[misc]
    def _sample_diffraction_point(
        self, hit: Any, allowed: Any, start: Any, direction: Any, random_pair: Any, *others: Any
    ) -> tuple[Any, Any, Any, Any]:
        """Choose whether a launched ray goes on from an edge of the triangle that it has hit.

        An edge is free where its mesh ends. If its face is not along an axis, rounding decides
        which side Sionna takes for the open air, and it refuses all rays from the other side. So
        the choice is made again for free edges. The probability is not used later.
        """
        is_diffracted, probability, points, wedges = super()._sample_diffraction_point(
            hit, allowed, start, direction, random_pair, *others
        )
        is_free = (wedges.prim0 == wedges.primn) & (wedges.length > 0)  # 0 if there is no edge
        is_diffracted |= is_free & (random_pair.y < self.DIFFRACTION_SAMPLING_PROBABILITY)
        _orient_free_edges(wedges, is_free, hit)
        points = _off_the_edge(points, wedges, _step_at(points, mi.math.RayEpsilon))
        return is_diffracted, probability, points, wedges


class RaySearch:
    def __init__(self) -> None:
        self._generator = _CandidateGenerator()
        self._image_method = rt.path_solvers.image_method.ImageMethod()

    def run(self, scene: "mi.Scene", request: TraceRequest) -> FoundRays | None:
        """The rays that nothing blocks, some of them several times. None without candidates."""
        ends = {
            "src_positions": mi.Point3f(np.array(request.sources, np.float32).T),
            "tgt_positions": mi.Point3f(np.array(request.targets, np.float32).T),
        }
        dr.make_opaque(ends)  # or else each new position would be compiled anew
        paths = self._candidates(scene, request, ends)
        if paths.buffer_size == 0:
            return None
        edge_starts = edges = np.zeros((paths.buffer_size, 3))
        if request.diffraction:
            wedges = paths.diffracting_wedges
            edge_starts, edges = wedges.o.numpy().T.copy(), wedges.e_hat.numpy().T.copy()
            # The point on the edge is not known yet, and so neither is Sionna's step there.
            relative_step = rt.constants.EPSILON_FLOAT
            error = relative_step * wedges.length
            shortest_step = dr.maximum(_step_at(wedges.o, relative_step) - error, 0)
            wedges.o = _off_the_edge(wedges.o, wedges, shortest_step, 2 * error)
        paths = self._image_method(
            scene=scene,
            paths=paths,
            diffraction=request.diffraction,
            diffraction_lit_region=True,
            **ends,
        )
        paths.schedule()
        dr.eval()
        valid = paths.valid.numpy()
        kinds, shapes, faces = (
            values.numpy()[valid].T
            for values in (paths.interaction_types, paths.shapes, paths.primitives)
        )
        return FoundRays(
            sources=paths.source_indices.numpy()[valid],
            targets=paths.target_indices.numpy()[valid],
            is_reflection=kinds == rt.InteractionType.SPECULAR,
            is_diffraction=kinds == rt.InteractionType.DIFFRACTION,
            shapes=shapes,
            faces=faces,
            edge_starts=edge_starts[valid].astype(np.float64),
            edges=edges[valid].astype(np.float64),
        )

    def _candidates(self, scene: "mi.Scene", request: TraceRequest, ends: dict[str, Any]) -> Any:
        """Sionna's `PathsBuffer` with each sequence of faces and edges that a launched ray met."""
        paths = self._generator(
            mi_scene=scene,
            samples_per_src=request.samples,
            max_num_paths_per_src=_CANDIDATES_PER_SAMPLE * request.samples,
            max_depth=request.reflections,
            los=True,
            specular_reflection=True,
            diffuse_reflection=False,
            refraction=False,
            diffraction=request.diffraction,
            edge_diffraction=request.diffraction,  # also at free edges, such as a wall's top
            seed=_SEED,
            **ends,
        )
        paths.schedule()
        dr.eval()
        paths.shrink()
        return paths
