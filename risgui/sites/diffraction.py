"""The field that an edge diffracts, by the uniform theory of diffraction (UTD).

The coefficient is that of Kouyoumjian and Pathak (Proceedings of the IEEE, 1974). For faces that
are not perfect conductors, its two reflection terms are weighted with the faces' reflection
coefficients, after Luebbers (IEEE Transactions on Antennas and Propagation, 1984).

Sionna RT 2.2 has a coefficient of its own. It is not used, because it is not reciprocal and can be
30 dB away from this one on a metal corner.
"""

import numpy as np
from scipy.special import wofz

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray
from risgui.sites.reflection import Slabs
from risgui.sites.vectors import dot, unit
from risgui.sites.wedges import Wedges

BOUNDARY_WIDTH_M = 0.002
"""A straight or reflected ray that passes an edge more closely than this counts as blocked. The
tracer's rounding decides whether it finds such a ray, and the diffracted field has to match."""


def diffracted_fields(
    fields: ComplexArray,
    incoming: FloatArray,
    outgoing: FloatArray,
    wedges: Wedges,
    slabs: Slabs,
    reduced_distances: FloatArray,
    wavelength: float,
) -> ComplexArray:
    """The (N, 3) electric fields that leave the edges, from those that arrive there.

    `incoming` and `outgoing` are the rays' unit directions. A reduced distance is s s' / (s + s'),
    where s' and s are a ray's lengths before and after the edge. The result is relative to a wave
    that spreads freely over the whole length s + s'.
    """
    cos_skew = dot(incoming, wedges.edges)
    terms = _boundary_terms(wedges, reduced_distances, cos_skew, wavelength)
    lower = np.minimum(wedges.source_angle, wedges.target_angle)
    upper = np.maximum(wedges.source_angle, wedges.target_angle)
    turn = wedges.target_angle - wedges.source_angle
    # Each face reflects at the angle of the ray that is nearer to it. That makes it reciprocal.
    first = _face_matrix(slabs.subset(wedges.materials[:, 0]), lower, turn, cos_skew)
    second = _face_matrix(
        slabs.subset(wedges.materials[:, 1]), wedges.opening - upper, turn, cos_skew
    )
    matrix = np.eye(2)[..., None] * (terms[0] + terms[1]) + first * terms[2] + second * terms[3]
    arriving = np.einsum("pni,ni->pn", _polarisations(wedges.edges, incoming), fields)
    leaving = np.einsum("qpn,pn->qn", matrix, arriving)
    return np.asarray(np.einsum("qn,qni->ni", leaving, _polarisations(wedges.edges, outgoing)))


def is_on_a_boundary(
    wedges: Wedges, incoming: FloatArray, reduced_distances: FloatArray
) -> BoolArray:
    """(N,): whether a straight or reflected ray passes within `BOUNDARY_WIDTH_M` of the edge."""
    sin_skew = np.sqrt(1 - dot(incoming, wedges.edges) ** 2)
    clearances = np.abs(_angles_from_boundaries(wedges)) * reduced_distances * sin_skew
    return np.asarray((clearances < BOUNDARY_WIDTH_M).any(axis=0))


def _angles_from_boundaries(wedges: Wedges) -> FloatArray:
    """(4, N): how far each ray is from the four boundaries, positive on their lit sides.

    They are the two shadow boundaries, and then the reflection boundaries of the two faces.
    """
    difference = wedges.target_angle - wedges.source_angle
    total = wedges.target_angle + wedges.source_angle
    angles = np.pi + np.array([difference, -difference, -total, total])
    period = 2 * wedges.opening
    return np.asarray(angles - period * np.round(angles / period))


def _boundary_terms(
    wedges: Wedges, reduced_distances: FloatArray, cos_skew: FloatArray, wavelength: float
) -> ComplexArray:
    """(4, N): the four terms of the coefficient, each over the root of the reduced distance.

    The textbook's term is -exp(-j pi / 4) cot(angle / 2n) F(x) / (2n sqrt(2 pi k) sin(skew)), with
    x = 2 k L sin^2(angle / 2) and L = reduced distance * sin^2(skew). The transition function is
    F(x) = sqrt(j pi x) w(j sqrt(j x)), where w is Faddeeva's function. Most factors then cancel,
    and a term tends to -1/2 on the lit side of its boundary and to +1/2 on the other.
    """
    n = wedges.opening / np.pi
    sin_skew = np.sqrt(1 - cos_skew**2)
    angles = _angles_from_boundaries(wedges)
    is_lit = angles * reduced_distances * sin_skew >= BOUNDARY_WIDTH_M
    sizes = np.maximum(np.abs(angles), 1e-12)  # avoids 0 / 0 exactly on a boundary
    sines = np.sin(sizes / 2)
    root_x = np.sqrt(4 * np.pi / wavelength * reduced_distances) * sin_skew * sines
    sides = np.where(is_lit, -1, 1)
    transition = wofz(np.exp(0.75j * np.pi) * root_x)
    return np.asarray(sides * sines / np.tan(sizes / (2 * n)) / (2 * n) * transition)


def _face_matrix(
    slabs: Slabs, angles: FloatArray, turn: FloatArray, cos_skew: FloatArray
) -> ComplexArray:
    """(2, 2, N): a face's reflection from soft and hard to soft and hard polarisation.

    The ray makes `angles` with the face, as seen along the edge. A perfect conductor gives
    diag(-1, 1). Other faces mix the two polarisations if the ray is oblique to the edge.
    """
    sines = np.abs(np.sin(angles))
    te, tm = slabs.reflection(np.sqrt(1 - cos_skew**2) * sines)
    # The TE direction has the soft part cos(angle) and the hard part cos(skew) sin(angle).
    hard_part = cos_skew * sines
    squared_length = np.maximum(np.cos(angles) ** 2 + hard_part**2, 1e-12)
    mixing = (te + tm) * hard_part / squared_length
    # On the face's reflection boundary, sin(turn / 2) equals that soft part, with its sign. Away
    # from the boundary it keeps the matrix continuous and reciprocal.
    crossed = mixing * np.sin(turn / 2)
    return np.array([[te - mixing * hard_part, crossed], [-crossed, tm - mixing * hard_part]])


def _polarisations(edges: FloatArray, directions: FloatArray) -> FloatArray:
    """(2, N, 3): the soft polarisation, in the plane of the ray and the edge, and the hard one."""
    hard = unit(np.cross(edges, directions))
    return np.array([np.cross(directions, hard), hard])
