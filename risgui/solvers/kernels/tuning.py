"""The Newton solver's numbers. They set its speed; no bound's truth depends on them.

Those without a derivation were chosen by trial on the paper's layout and on random ones.
"""

from risgui.solvers.kernels.state import Pace

# Stages.
BROAD = Pace(stiffness=3.0, tau=1.0, tolerance=1e-3, tolerance_per_error=1e-3)
"""At first the interference weighs about as much as the signal, so that nearby optima merge."""
LOCAL = BROAD._replace(stiffness=3000.0)
"""Slower, but a start keeps to its own basin."""
BRISK = Pace(stiffness=30.0, tau=0.1, tolerance=1e-2, tolerance_per_error=0.03)
"""A third fewer steps than BROAD, and the same mean rate where optima are much alike."""
MAX_STAGES = 24
"""Nine reach HARDEST; the rest let the anchors settle."""
MAX_STAGE_STEPS = 40
"""A stage usually takes under ten. One that crawls does better to hand over to the next."""
HARDENING = 30.0
"""Growth of the stiffness: little enough that a stage starts within Newton's reach."""
HARDEST = 1e13
"""Beyond this, double precision cannot resolve the signal beside the interference."""
SHARPENING, LAST_TAU = 5.0, 1e-3
"""The soft minimum's width. The anchors make it exact, so it need not reach 0, which is stiff."""
SETTLED_LEAK = 0.01
"""Eased interference over the noise. Above it, levels say little about which hop limits."""
MAX_ODDS = 60.0
"""Far past where one hop's weight vanishes beside 1, yet near enough for it to come back."""
MAX_START_ODDS = 3.0
"""Either hop starts with a weight of 5% at least, since a new start may be limited by the other."""
TRAIL_ROOM = 24
"""Records kept from one climb: enough for its convergence curve."""

# Stopping, in nats of SINR.
LAST_TOLERANCE = 1e-7
"""What the last step may still promise. The proof needs this much: it allows 2e-5."""
ERROR_PER_TOLERANCE = 30.0
"""A promise is one step's; this many cover all that further steps would gain."""
TRUSTED_TOLERANCE = 1e-4
"""A coarser stage says too little about its basin to give that up."""
WORTHWHILE = 2e-4
"""The least by which a further start has to promise to beat the record."""
NEGLIGIBLE = 1e-14
"""A promise that rounding would swallow."""

# Steps: Levenberg and Marquardt's rule, on the gain as a share of the promise.
FIRST_DAMPING, MIN_DAMPING, MAX_DAMPING = 0.1, 1e-6, 1e12
"""Against a diagonal of 1, so the ends are a plain Newton step and no step at all."""
RETRY_DAMPING = 1e-3
"""After a refused step, anything less would give the same step again."""
DAMPING_UP, DAMPING_DOWN = 4.0, 5.0
"""Unequal, so that the damping cannot cycle between two values."""
ACCEPTED, UNCORRECTED, TRUSTED = 0.05, 0.3, 0.5
"""The shares at which a step is taken, needs no correction, and lowers the damping."""
MAX_CORRECTIONS = 3
"""Each costs a pass over the elements but no new model; more seldom help."""

# Guards.
MIN_STIFFNESS = 0.02
"""Of an element's pull. With less, one that stands across its pull would spin many turns."""
IDLE_STIFFNESS = 1e-6
"""Shared by all elements, so that one with no pull at all stays finite."""
GRAM_JITTER = 1e-12
"""Of the diagonal: J J^T is singular when there are fewer phases than path sums."""
