"""Calling a user's method with the arguments that it asks for."""

import inspect
import re
from typing import Any

import numpy as np

from risgui.solvers.checking import MethodError
from risgui.solvers.methods.own.slot import Slot

_NAMES_A_GENERATOR = re.compile(r"rng|seed|random_?state|generator|^gen$")
_VARIABLE = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def call(method: Any, slot: Slot, rng: np.random.Generator) -> Any:
    """What the method returns. A class is first made into an object, with no arguments."""
    if inspect.isclass(method) and any("__call__" in vars(base) for base in method.__mro__):
        method = method()
    if not callable(method):
        raise MethodError(f"it is a {type(method).__name__}; name a function of (slot, rng)")
    positional, named = _arguments(method, slot, rng)
    answer = method(*positional, **named)
    if inspect.iscoroutine(answer) or inspect.isasyncgen(answer):
        if inspect.iscoroutine(answer):
            answer.close()  # or Python warns that nobody awaited it
        raise MethodError("a method cannot be async; call it with asyncio.run in a plain function")
    return answer


def _arguments(
    method: Any, slot: Slot, rng: np.random.Generator
) -> tuple[tuple[Any, ...], dict[str, Any]]:
    try:
        signature = inspect.signature(method, follow_wrapped=False)
        if all(each.kind in _VARIABLE for each in signature.parameters.values()):
            signature = _wrapped_signature(method, signature)
    except (TypeError, ValueError):  # a compiled function may have no signature
        return (slot, rng), {}
    parameters = list(signature.parameters.values())
    choices: list[tuple[tuple[Any, ...], dict[str, Any]]] = []
    if "rng" in signature.parameters:
        choices += [((), {"slot": slot, "rng": rng}), ((slot,), {"rng": rng})]
    if len(parameters) < 2 or not _is_option(parameters[1]):
        choices.append(((slot, rng), {}))
    for positional, named in [*choices, ((slot,), {})]:
        try:
            signature.bind(*positional, **named)
        except TypeError:
            continue
        return positional, named
    raise MethodError(
        f"it takes ({', '.join(signature.parameters)}), but a method is called with (slot, rng) "
        "or (slot); give its other parameters defaults"
    )


def _wrapped_signature(method: Any, outer: inspect.Signature) -> inspect.Signature:
    """The signature below a decorator, unless the decorator supplies arguments of its own."""
    inner = inspect.signature(method)
    required = [each for each in inner.parameters.values() if each.default is each.empty]
    return inner if len(required) <= 2 else outer


def _is_option(parameter: inspect.Parameter) -> bool:
    """Whether a second parameter is a setting, as in `passes=20`, and so must not get `rng`."""
    has_value = parameter.default is not parameter.empty and parameter.default is not None
    return has_value and not _NAMES_A_GENERATOR.search(parameter.name.lower())
