"""A method of your own for risgui: element-wise coordinate ascent. Copy it and change it.

risgui compare --methods coordinate_ascent.py:ascend,pso,certified
"""

import numpy as np


def ascend(slot, rng, passes=20):
    """Give each element in turn its best phase, for as long as that helps."""
    levels = 2**slot.phase_bits if slot.phase_bits else 64
    choices = 2 * np.pi * np.arange(levels) / levels
    phases = rng.choice(choices, slot.q.shape[1] - 1)
    yield phases
    for _ in range(passes):
        before = slot.rate(phases)
        for element in rng.permutation(phases.size):
            candidates = np.tile(phases, (levels, 1))
            candidates[:, element] = choices
            phases = candidates[slot.rate(candidates).argmax()]
        yield phases
        if slot.rate(phases) <= before:
            return
