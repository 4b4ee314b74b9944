import numpy as np


def climb(slot, rng):
    """Uses all that a method is given: it keeps the best of some random phases."""
    candidates = rng.uniform(-np.pi, np.pi, (8, slot.q.shape[1] - 1))
    if slot.phase_bits:
        step = 2 * np.pi / 2**slot.phase_bits
        candidates = step * np.round(candidates / step)
    yield candidates[slot.sinr(candidates)[:, 0].argmax()]
    yield candidates[slot.rate(candidates).argmax()]
