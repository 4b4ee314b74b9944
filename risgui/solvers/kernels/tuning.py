"""The Newton solver's numbers. They set its speed; no bound's truth depends on them.

Those without a derivation were chosen by trial on the paper's layout and on random ones.
"""

# Stages.
MAX_STAGES = 24
"""Nine reach HARDEST; the rest let the anchors settle."""
MAX_STAGE_STEPS = 40
"""A stage usually takes under ten. One that crawls does better to hand over to the next."""
HARDENING = 30.0
"""Growth of the stiffness: little enough that a stage starts within Newton's reach."""
HARDEST = 1e13
"""Beyond this, double precision cannot resolve the signal beside the interference."""
FIRST_TAU, SHARPENING, LAST_TAU = 1.0, 5.0, 1e-3
"""The soft minimum's width. The anchors make it exact, so it need not reach 0, which is stiff."""
SETTLED_LEAK = 0.01
"""Eased interference over the noise. Above it, levels say little about which hop limits."""
MAX_ODDS = 60.0
"""Far past where one hop's weight vanishes beside 1, yet near enough for it to come back."""

# Stopping, in nats of SINR.
FIRST_TOLERANCE, LAST_TOLERANCE = 1e-3, 1e-7
"""What a stage's last step may still promise. The proof needs the last: it allows 2e-5."""
TOLERANCE_PER_ERROR = 1e-3
"""A stage is solved a thousand times finer than the error that smoothing still makes."""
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
