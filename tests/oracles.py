"""Plain statements of the paper's equations and of Algorithm 2, apart from the product's."""

import csv
import itertools
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"


def reference(name):
    with (DATA / "reference" / name).open(newline="") as stream:
        return list(csv.DictReader(stream))


def case_path(case):
    return DATA / "reference" / "cases" / case["file"]


def gains_of(result):
    return {name: np.squeeze(gain) for name, gain in result.network.truth.gains.items()}


def reflection(phases, least=1.0):
    amplitude = (1 - least) * ((np.sin(phases - 0.43 * np.pi) + 1) / 2) ** 1.6 + least
    return amplitude * np.exp(1j * phases)


def sinrs(h, phases, snr_db, slot, share=0.5, least=1.0, cancellation_db=0):
    """Eqs. (2) and (4) from named channels, for slot 0 or 1. phases: (..., 2M)."""
    si, ir1 = np.hstack([h["h_si1"], h["h_si2"]]), np.hstack([h["h_i1r1"], h["h_i2r1"]])
    ir2, id_ = np.hstack([h["h_r2i1"], h["h_r2i2"]]), np.hstack([h["h_i1d"], h["h_i2d"]])
    listener, sender = (ir2, ir1) if slot else (ir1, ir2)
    s_r, r_d = (h["h_sr2"], h["h_r1d"]) if slot else (h["h_sr1"], h["h_r2d"])
    p_s, p_r = (part * 10 ** (snr_db / 10) for part in (share, 1 - share))
    theta = reflection(np.asarray(phases), least)

    def power(direct, a, b):
        return np.abs(direct + theta @ (a * b)) ** 2

    iri = p_r * power(h["h_r2r1"], listener, sender) / 10 ** (cancellation_db / 10)
    relay = p_s * power(s_r, listener, si) / (iri + 1)
    leak = power(h.get("h_sd", 0), id_, si)
    return relay, p_r * power(r_d, id_, sender) / (p_s * leak + 1)


def rate(*hops):
    return np.log1p(np.minimum(*hops)) / np.log(2)


def end_to_end(first, second):
    return (rate(first[0], second[1]) + rate(second[0], first[1])) / 2


def phase_grid(levels, size):
    """Every combination of `size` phases from 2 pi k / levels."""
    return np.array(list(itertools.product(range(levels), repeat=size))) * (2 * np.pi / levels)


def fitness(q, swarm):
    """Eq. (12) for (N, 2M) phases, from the (4, 2M + 1) paths in noise units."""
    z = np.exp(1j * swarm) @ q[:, :-1].T + q[:, -1]
    p = z.real**2 + z.imag**2
    return np.minimum(p[:, 0] / (p[:, 1] + 1), p[:, 2] / (p[:, 3] + 1))


def swarm_step(swarm, velocity, values, r1, r2, mu, w1=2, w2=2):
    """Eqs. (14) to (17). Returns the new swarm and velocity."""
    before_wins = np.roll(values, 1) >= np.roll(values, -1)
    local = swarm[(np.arange(len(swarm)) + np.where(before_wins, -1, 1)) % len(swarm)]
    velocity = velocity + w1 * r1 * (local - swarm) + w2 * r2 * (swarm[values.argmax()] - swarm)
    peak = np.abs(velocity).max(axis=0)
    velocity *= mu / np.where(peak > 0, peak, np.inf)
    swarm = swarm + velocity
    swarm[swarm > np.pi] -= 2 * np.pi
    swarm[swarm < -np.pi] += 2 * np.pi
    return swarm, velocity


def numpy_pso(q, rng, particles=100, iterations=200, mu=np.pi / 8):
    """Algorithm 2, vectorised in NumPy. Returns the best phases ever seen."""
    swarm = rng.uniform(-np.pi, np.pi, (particles, q.shape[1] - 1))
    velocity, record, best = np.zeros_like(swarm), -1, None
    for _ in range(iterations + 1):
        values = fitness(q, swarm)
        if values.max() > record:
            record, best = values.max(), swarm[values.argmax()]
        swarm, velocity = swarm_step(swarm, velocity, values, *rng.random((2, *swarm.shape)), mu)
    return best
