"""The random generators that a method may use in place of its `rng`, and their seeds."""

import random
import sys
import zlib
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np

from risgui.solvers.kernels import numba_private
from risgui.solvers.methods.own.surroundings import Shared, SharedByName


def holds_random_state(value: object) -> bool:
    """Whether a module's variable is a generator, or a numba function that may draw numbers."""
    is_generator = type(value) in (np.random.Generator, np.random.RandomState, random.Random)
    return is_generator or numba_private.is_compiled_function(value)


def seeded_generators(seed: int, variables: Mapping[str, Any]) -> SharedByName:
    """The global generators, and those among a method's `variables`. Each has its own stream."""
    found: dict[Hashable, Shared] = {}

    def add(name: str, get: Any, set_state: Any, set_seed: Any) -> None:
        def start() -> None:
            set_seed(np.random.SeedSequence([seed, zlib.crc32(name.encode())]))

        found[name] = Shared(get, set_state, start)

    for name, each in {"np.random": np.random, "random": random, **variables}.items():
        if isinstance(each, np.random.Generator):
            bits = each.bit_generator
            get, set_state = partial(getattr, bits, "state"), partial(setattr, bits, "state")
            add(name, get, set_state, partial(_seed_bits, bits))
        elif each is np.random or isinstance(each, np.random.RandomState):
            add(
                name,
                partial(_legacy_state, each),
                each.set_state,
                partial(_seed_with_integer, each.seed),
            )
        elif each is random or isinstance(each, random.Random):
            add(name, each.getstate, each.setstate, partial(_seed_with_integer, each.seed))
        else:
            for kind, numba in numba_private.random_generators().items():
                add(kind, numba.get_state, numba.set_state, partial(_seed_with_integer, numba.seed))
    if torch := getattr(sys.modules.get("torch"), "random", None):
        seed_torch = partial(_seed_with_integer, torch.manual_seed)
        add("torch", torch.get_rng_state, torch.set_rng_state, seed_torch)
    return found


def _legacy_state(generator: Any) -> dict[str, Any]:
    """The state of a RandomState, with its key as a list, which NumPy sets ten times faster."""
    state: dict[str, Any] = generator.get_state(legacy=False)
    if state["bit_generator"] == "MT19937":
        state["state"]["key"] = state["state"]["key"].tolist()
    return state


def _seed_bits(bits: np.random.BitGenerator, seed: np.random.SeedSequence) -> None:
    bits.state = type(bits)(seed).state


def _seed_with_integer(set_seed: Any, seed: np.random.SeedSequence) -> None:
    set_seed(int(seed.generate_state(1)[0]))
