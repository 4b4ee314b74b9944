"""What the Newton kernel works on, by name. docs/newton.md derives the method.

Complex arrays are split, with real and imaginary parts on an axis of their own and the elements
last, so that loops vectorise. n = 2M + 1, and hop h = 2 slot + (0 at the relay, 1 at D).
"""

from enum import IntEnum
from typing import NamedTuple, TypeAlias

from risgui.model.arrays import ComplexArray, FloatArray, IntArray


class Stop(IntEnum):
    """Why an ascent, or one stage of it, ended."""

    CONVERGED = 0
    """A further step promises less than the tolerance."""
    OUTCLASSED = 1
    """This start cannot beat the record of an earlier one."""
    STEP_LIMIT = 2
    STAGE_LIMIT = 3
    NO_ASCENT = 4
    """No damping gave a step that gains: rounding errors have taken over."""
    SINGULAR = 5
    """J J^T has no Cholesky factor, as when a gain is not finite."""


class Objective(NamedTuple):
    """What is climbed."""

    q: FloatArray
    """(slots, 4, 2, n): the paths, each row scaled so that its magnitudes sum to 1."""
    gain: FloatArray
    """(2 slots,): the log of the power that each hop's signal row was scaled by."""
    load: FloatArray
    """(2 slots,): the power that each hop's interference row was scaled by."""
    min_amplitude: float
    taylor: FloatArray
    """(2 slots,) Taylor points, which make this a round of Algorithm 1; otherwise empty."""


class Pace(NamedTuple):
    """Where the stages begin, and how finely each is solved."""

    stiffness: float
    """The first stage's, times 2M + 1."""
    tau: float
    tolerance: float
    """What the first stage's last step may still promise, in nats."""
    tolerance_per_error: float
    """Later ones are solved to this part of the error that smoothing still makes."""


class Smoothing(NamedTuple):
    """How one stage softens the objective."""

    load: FloatArray
    """(2 slots,): the objective's load, or less while the interference is eased."""
    anchor: FloatArray
    """(slots,): log odds that a relay's first hop, not its second, limits its rate."""
    tau: float
    """The width of the soft minimum, in nats."""


class Point(NamedTuple):
    """A place, and what the smoothed objective knows of it."""

    u: FloatArray
    """(slots, r, 2, n): a unit vector in C^r for each element; r = 1 is a phasor."""
    z: FloatArray
    """(8 r slots,): the path sums, flattened from (slots, 4, r, 2)."""
    amplitude: FloatArray
    """(slots, n): the size of each reflection."""
    odds: FloatArray
    """(slots,): the anchor that this place suggests for the next stage."""
    level: FloatArray
    """(slots,): the soft minimum of each relay's two log SINRs."""
    imbalance: FloatArray
    """(slots,): how far that can be from the true minimum, in nats."""


class Scratch(NamedTuple):
    """Room that a step works in, made once for a whole ascent."""

    rows: FloatArray
    """(4 + 2r, n)."""
    pull: FloatArray
    """(r, 2, n)."""
    moved: FloatArray
    """(2r - 1, r, 2, n)."""
    vectors: FloatArray
    """(2, m)."""
    square: FloatArray
    """(m, m)."""


class QuadraticModel(NamedTuple):
    """The objective to second order around a point. m is the size of z."""

    gradient: FloatArray
    """g: (m,), in z."""
    curvature: FloatArray
    """H: (m, m), minus the Hessian in z."""
    tangents: FloatArray
    """(slots, 2r - 1, r, 2, n): the ways in which each element can move."""
    jacobian: FloatArray
    """J: (slots, 8r, 2r - 1, n), how z changes along each of them."""
    gram: FloatArray
    """J J^T: (m, m), its lower triangle."""
    factor: FloatArray
    """L, with L L^T = J J^T."""
    reduced: FloatArray
    """L^T H L, its lower triangle."""
    damped: FloatArray
    """The Cholesky factor of L^T H L + (1 + damping) I."""
    scratch: Scratch


class Trail(NamedTuple):
    """Room for the points that set a record. Once it is full, the last is overwritten."""

    points: FloatArray
    """(room, slots, 2, n - 1): each element's phasor, against the direct path's."""
    steps: IntArray


class Progress(NamedTuple):
    """How far an ascent has come."""

    steps: int
    frames: int
    """How much of the trail is filled."""
    record: float
    damping: float


Outcome: TypeAlias = tuple[
    ComplexArray, FloatArray, FloatArray, float, int, int, float, IntArray, FloatArray
]
"""End, easing, multipliers, value, stop, steps, record, and the trail's steps and points.

A named tuple would take longer to leave the kernel than a Newton step does.
"""
