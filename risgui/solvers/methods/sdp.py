"""Algorithm 1: successive convex approximation of the relaxation, then Gaussian randomisation."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
from threadpoolctl import ThreadpoolController

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.hardware import Hardware
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.proofs.relaxation import relax

MAX_ELEMENTS = 128
MAX_ROUNDS = 30
STEPS_PER_ROUND = 3000
CONVERGED = "converged"
_AGREEMENT = 0.03
"""Bits by which a converged relaxation may differ from its proved optimum."""
_COARSE, _FINE, _NEARLY_THERE = 3e-4, 3e-5, 0.5
"""SCS's tolerance while the Taylor points still move by more than this, and afterwards."""
_BATCH = 250
_MENDING_STEPS = 6


class _Best:
    """The best phases so far, and snapshots that report them."""

    def __init__(self, paths: Paths, slot: int) -> None:
        self._paths, self._slot, self._rate = paths, slot, -1.0
        self.iteration = 0
        self.details: dict[str, float | str | None] = {
            "relaxation": None,
            "status": "not converged: stopped early",
            "rounds": 0,
        }

    def offer(self, phases: FloatArray) -> Snapshot:
        """phases: (k, 2M) candidates, k from 0."""
        phases = self._paths.hardware.snap(phases)
        rates = self._paths.rate(phases)
        better = np.argsort(rates)[-1:] if (rates > self._rate).any() else np.empty(0, np.int64)
        self._rate = rates.max(initial=self._rate)
        found_at = np.full(better.size, self.iteration)
        details = dict(self.details)
        return Snapshot(self._slot, self.iteration, found_at, phases[better], details=details)


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """One iteration is one slice of SCS steps; V's principal eigenvector shows the progress."""
    paths, settings, rng = problem.slots[slot], problem.scenario.sdp, problem.rng(slot)
    best, nothing = _Best(paths, slot), np.empty((0, paths.size))
    start = rng.uniform(-np.pi, np.pi, paths.size)
    yield best.offer(start[None])

    loader = threading.Thread(target=import_module, args=["risgui.solvers.methods.conic"])
    loader.start()
    while loader.is_alive():  # cvxpy takes up to a second to import, and Stop must not wait for it
        loader.join(0.05)
        yield best.offer(nothing)
    from risgui.solvers.methods.conic import ConicError, LinearisedProblem

    convex = LinearisedProblem(paths)
    yield best.offer(nothing)
    point = np.log1p(paths.powers(start)[1::2])  # eq. (11)
    highest = np.log1p(paths.scaled[1][1::2])
    state, status = None, f"not converged: reached the cap of {MAX_ROUNDS} rounds"
    moved = np.inf
    try:
        for done in range(MAX_ROUNDS):
            accuracy = _FINE if moved < _NEARLY_THERE else _COARSE
            convex.linearise(point, accuracy)
            yield best.offer(nothing)
            for _ in range(STEPS_PER_ROUND // convex.steps):
                if (state := convex.advance() or state) is None:
                    raise ConicError("no usable point")
                best.iteration += 1
                best.details.update(relaxation=state.rate, rounds=done + 1)
                yield best.offer(_phases(_root(state.matrix).T[-1:]))
                if state.solved:
                    break
            assert state is not None
            moved = float(np.abs(state.moves).sum())
            if state.solved and accuracy == _FINE and moved < settings.tolerance:
                status = _verdict(paths, state.rate)
                break
            point = np.clip(point + state.moves, 0, highest)
    except ConicError as error:
        status = f"not converged: SCS reported {error}"
    best.iteration += 1
    if state:
        yield from map(
            best.offer, _randomise(paths, _root(state.matrix), settings.randomizations, rng)
        )
    best.details["status"] = status
    notice = None if status == CONVERGED else f"Algorithm 1 has {status}."
    yield replace(best.offer(nothing), notice=notice)


def _verdict(paths: Paths, rate: float) -> str:
    """SCS's noise can pass the paper's test far from the optimum, which we know by proof."""
    proof = relax(Paths(paths.q, Hardware())).certificate
    if proof and abs(rate - proof.bound) > _AGREEMENT:
        return f"not converged: SCS settled {abs(rate - proof.bound):.2f} bit from the optimum"
    return CONVERGED


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


def _root(matrix: ComplexArray) -> ComplexArray:
    """L with L L^H = V, whose last column is the principal one."""
    with _threads().limit(limits=1):  # the same last digits in a worker as in the window
        values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def _phases(draws: ComplexArray) -> FloatArray:
    return np.asarray(np.angle(draws[:, :-1] * draws[:, -1:].conj()))


def _randomise(
    paths: Paths, root: ComplexArray, count: int, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Batches of phases from `count` CN(0, V) draws, each as drawn and with its null mended.

    Where V has rank 2, dropping a draw's magnitudes refills a deep null. So each draw is also
    projected to and fro between zero interference and unit modulus.
    """
    leaks = paths.scaled[0][1::2]
    undo = 2 * np.linalg.pinv(
        leaks
    )  # twice, since about half of a step is lost with the magnitudes
    for first in range(0, count, _BATCH):
        noise = gaussian(rng, min(_BATCH, count - first), len(root))
        draws = mended = np.einsum("kr,nr->kn", noise, root)
        for _ in range(_MENDING_STEPS):
            mended = np.exp(1j * np.angle(mended))
            mended -= np.einsum("kh,nh->kn", np.einsum("kn,hn->kh", mended, leaks), undo)
        yield _phases(np.concatenate([draws, mended]))
