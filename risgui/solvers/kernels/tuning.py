"""The constants of the Newton method, which docs/newton.md describes.

They affect its speed and which local optimum it finds. They cannot make a bound wrong, because
every bound is checked separately. Values without a derivation were chosen by trial, on the paper's
layout and on random layouts.
"""

from risgui.solvers.kernels.state import Schedule

# The stages of the continuation.
GRADUAL = Schedule(interference_cap=3.0, tau=1.0, tolerance=1e-3, tolerance_per_error=1e-3)
"""The default schedule. In its first stage the interference counts about as much as the signal, so
that local optima which lie near each other merge into one."""
LOCAL = GRADUAL._replace(interference_cap=3000.0)
"""A slower schedule, with which the ascent stays in the basin of attraction of its start."""
FAST = Schedule(interference_cap=30.0, tau=0.1, tolerance=1e-2, tolerance_per_error=0.03)
"""A schedule that takes a third fewer steps than GRADUAL. It gives the same mean rate on problems
whose local optima have nearly equal rates."""
MAX_STAGES = 24
"""About nine stages raise the interference cap to MAX_CAP. The others let the weights of the soft
minimum converge."""
MAX_STAGE_STEPS = 40
"""A stage usually takes fewer than ten steps. If it converges slowly, it is better to go on to the
next stage."""
CAP_GROWTH = 30.0
"""The factor by which the interference cap grows after each stage. It is small enough that each
stage starts where Newton's method converges."""
MAX_CAP = 1e13
"""The largest interference cap. Above it, double precision cannot resolve the signal beside the
interference."""
TAU_REDUCTION = 5.0
"""The width tau of the soft minimum is divided by this after a stage, down to LAST_TAU."""
LAST_TAU = 1e-3
"""A width near 0 would be ill-conditioned. It is also not needed, because updating the weights
makes the soft minimum exact at any width."""
MAX_UNCOUNTED_INTERFERENCE = 0.01
"""An interference-to-noise ratio. While a hop whose interference is reduced still receives more
than this, the SINRs do not show which hop is weaker. So tau and the weights are not yet updated."""
MAX_LOG_ODDS = 60.0
"""The limit on the log odds of the two hops' weights. The smaller weight is then negligible beside
1, but can still grow again in later stages."""
MAX_START_LOG_ODDS = 3.0
"""The limit on the log odds at the start. Each hop then has a weight of about 5% or more, because
either hop may be the weaker one at a new start."""
HISTORY_LENGTH = 24
"""How many improving points one ascent stores. That is enough to draw its convergence curve."""

# The stopping tests. The unit is the nat: a difference in the natural logarithm of an SINR.
LAST_TOLERANCE = 1e-7
"""The last stage ends when a step's predicted gain is below this. The certificate needs this
accuracy, because its first attempt is only 2e-5 above the SINR that was reached."""
ERROR_PER_TOLERANCE = 30.0
"""The tolerance limits the gain of one step. This multiple of it is taken as the limit on the gain
of all further steps."""
TOLERANCE_TO_ABANDON = 1e-4
"""A start is abandoned only after a stage with a tolerance below this. A less accurate stage says
too little about the local optimum that the start leads to."""
MIN_IMPROVEMENT = 2e-4
"""A start is abandoned if it cannot exceed the best value of the earlier starts by this much."""
NEGLIGIBLE_GAIN = 1e-14
"""A predicted gain below this would be lost in rounding errors."""

# Levenberg-Marquardt damping. The gain ratio is a step's actual gain over its predicted gain.
FIRST_DAMPING, MIN_DAMPING, MAX_DAMPING = 0.1, 1e-6, 1e12
"""The damping is added to a diagonal of 1. So the smallest value gives a plain Newton step, and the
largest gives practically no step."""
RETRY_DAMPING = 1e-3
"""The least damping after a rejected step. A smaller one would give nearly the same step again."""
DAMPING_UP, DAMPING_DOWN = 4.0, 5.0
"""The factors that raise and lower the damping. They differ, so that it cannot cycle between two
values."""
RATIO_TO_ACCEPT = 0.05
"""A step with a larger gain ratio is accepted."""
RATIO_TO_SKIP_CORRECTION = 0.3
"""A step with a larger gain ratio gets no second-order correction."""
RATIO_TO_LOWER_DAMPING = 0.5
"""After a step with a larger gain ratio, the damping is lowered."""
MAX_CORRECTIONS = 3
"""Second-order corrections of one step. Each costs one pass over the elements, and more than three
seldom help."""

# Safeguards against singular matrices.
MIN_RELATIVE_CURVATURE = 0.02
"""The least curvature D_i of an element, as a fraction of the length of its gradient. Without a
lower limit, one step could rotate an element by many full turns."""
MIN_ABSOLUTE_CURVATURE = 1e-6
"""Divided by the number of elements and added to that lower limit, so that the step stays finite
for an element whose gradient is zero."""
GRAM_REGULARISATION = 1e-12
"""The fraction of its diagonal that is added to J J^T. That matrix is singular when there are fewer
phases than real numbers in the path sums."""
