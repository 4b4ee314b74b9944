"""The data types of the Newton kernel. docs/newton.md derives the method and numbers its equations.

The shapes use these sizes:

- slots: 1 for the slot rate, or 2 for the end-to-end rate.
- n = 2M + 1: the elements of both surfaces, and then the direct path.
- r: the rank. It is 1 for phases, and larger for a solution of the semidefinite relaxation.
- m = 8 r slots: the count of real numbers in the path sums z.

Hop 2 s is the hop to the listening relay in slot s, and hop 2 s + 1 is the hop to D. Path 2 h is
the signal of hop h, and path 2 h + 1 is its interference. All powers are relative to the noise.

A complex row is stored as two real rows: its real part, and then its imaginary part.
The elements are on the last axis, so that loops over them vectorise.
"""

from enum import IntEnum
from typing import NamedTuple, TypeAlias

from risgui.model.arrays import ComplexArray, FloatArray, IntArray


class Stop(IntEnum):
    """Why an ascent, or one stage of it, ended."""

    CONVERGED = 0
    """The predicted gain of a step is below the tolerance."""
    CANNOT_IMPROVE = 1
    """This start cannot exceed the best value of the earlier starts."""
    STEP_LIMIT = 2
    """The stage took `tuning.MAX_STAGE_STEPS` steps without converging."""
    STAGE_LIMIT = 3
    """The ascent took `tuning.MAX_STAGES` stages without converging."""
    NO_ASCENT = 4
    """No damping gave a step that raises the objective, because rounding errors dominate."""
    SINGULAR = 5
    """J J^T has no Cholesky factor, for example because a channel gain is not finite."""


class Objective(NamedTuple):
    """The data of the function that is maximised."""

    q: FloatArray
    """(slots, 8, n): the gains of the paths. Each path is scaled to magnitudes of sum 1."""
    log_signal_scale: FloatArray
    """(2 slots,): a hop's signal power is exp(this) times |z|^2 of its scaled signal path."""
    interference_scale: FloatArray
    """(2 slots,): a hop's interference power is this times |z|^2 of its scaled path."""
    min_amplitude: float
    """The smallest amplitude of a reflection. It is 1 for a lossless surface."""
    taylor: FloatArray
    """(2,): the Taylor points in nats, if this is a round of Algorithm 1. Otherwise empty."""


class Schedule(NamedTuple):
    """The settings of the first stage, and how accurately the later stages are solved."""

    interference_cap: float
    """The first stage's cap h on the interference in eq. (7), multiplied by n."""
    tau: float
    """The first stage's width of the soft minimum, in nats."""
    tolerance: float
    """The first stage ends when a step's predicted gain is below this, in nats."""
    tolerance_per_error: float
    """A later stage's tolerance is at most this fraction of the error that smoothing causes."""


class Smoothing(NamedTuple):
    """How one stage makes the objective easier to maximise."""

    interference_scale: FloatArray
    """(2 slots,): the objective's `interference_scale`, reduced by eq. (7)."""
    log_odds: FloatArray
    """(slots,): ln(w / (1 - w)) for each relay. w is the weight of its first hop in eq. (3)."""
    tau: float
    """The width of the soft minimum, in nats."""


class Point(NamedTuple):
    """A value of the variables, with the quantities that are computed from it."""

    u: FloatArray
    """(slots, 2r, n): a unit vector in C^r for each element. With r = 1 it is exp(j phase)."""
    z: FloatArray
    """(8 r slots,): the path sums, flattened from (slots, 4, r, 2)."""
    next_log_odds: FloatArray
    """(slots,): the value of `Smoothing.log_odds` that this point gives for the next stage."""
    soft_min: FloatArray
    """(slots,): the soft minimum of each relay's two log SINRs, in nats."""
    soft_min_error: FloatArray
    """(slots,): an estimate of how far the soft minimum is from the true minimum, in nats."""


class Scratch(NamedTuple):
    """Work arrays for a step. They are allocated once for a whole ascent."""

    values: FloatArray
    """(3, n): temporary numbers for each element."""
    columns: FloatArray
    """(2r, n): a temporary vector in C^r for each element."""
    products: FloatArray
    """(8r, n): a temporary vector like one slot's z for each element."""
    vectors: FloatArray
    """(2, m)."""
    square: FloatArray
    """(m, m)."""


class QuadraticModel(NamedTuple):
    """The second-order model of the objective around a point: eqs. (4) and (5)."""

    gradient: FloatArray
    """g, (m,): the gradient with respect to z."""
    curvature: FloatArray
    """H, (m, m): minus the Hessian with respect to z."""
    scale: FloatArray
    """(slots, n): 1 / sqrt(D_i) for each element."""
    axis: FloatArray
    """(slots, 2r, n): a_i of eq. (9) for each element."""
    gram: FloatArray
    """(m, m): the lower triangle of J J^T."""
    factor: FloatArray
    """L, (m, m): the Cholesky factor of J J^T."""
    reduced: FloatArray
    """(m, m): the lower triangle of L^T H L."""
    damped: FloatArray
    """(m, m): the Cholesky factor of L^T H L + (1 + damping) I."""
    scratch: Scratch


class History(NamedTuple):
    """The points that improved on the best value. When it is full, its last entry is replaced."""

    phases: FloatArray
    """(length, slots, n - 1): the phase of each element, relative to the direct path."""
    steps: IntArray
    """(length,): the Newton step at which each point was reached."""


class Progress(NamedTuple):
    """How far an ascent has come."""

    steps: int
    """The number of accepted Newton steps."""
    stored: int
    """The number of entries in the `History`."""
    best_value: float
    """The best value of the exact objective so far, including earlier starts, in nats."""
    damping: float


Outcome: TypeAlias = tuple[
    ComplexArray, FloatArray, FloatArray, float, int, int, float, IntArray, FloatArray
]
"""What `newton.ascend` returns; its docstring lists the parts.

It is a plain tuple, because returning a named tuple to Python takes longer than a Newton step.
"""
