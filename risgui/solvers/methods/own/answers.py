"""Finding the phases in what a user's method returns or yields."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.checking import MethodError

_NAMES_OF_PHASES = ("phases", "phase", "theta", "phi", "angles", "x")
"""In order of preference. SciPy's optimisers call their answer x."""


def real_array(values: Any) -> FloatArray:
    """The values as a new array, since a method may go on changing its own."""
    if hasattr(values, "detach"):  # a tensor of PyTorch
        values = values.detach().cpu()
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        cure = "use np.angle" if array.dtype.kind == "c" else "return or yield 2M numbers"
        what = "nothing" if values is None else f"{array.dtype.name} values"
        raise MethodError(f"the method gave {what} where phases in radians are needed; {cure}")
    return array.astype(np.float64)


def phases_in(answer: Any, size: int) -> FloatArray:
    """The `size` = 2M phases in an answer, which may hold a rate or other results beside them.

    An array of a shape that cannot be read is returned as it is, and `checked` then refuses it.
    """
    if (fields := _named_fields(answer)) is not None:
        for name in _NAMES_OF_PHASES:
            if name in fields:
                return phases_in(fields[name], size)
        halves = [name for name in sorted(fields) if _shape(fields[name]) == (size // 2,)]
        if len(halves) == 2 and not ("1" in halves[0] and "2" in halves[1]):
            raise MethodError(
                f"it is unclear which of {' and '.join(halves)} belongs to I1; "
                "give one array of 2M phases, with I1's first"
            )
        return _phases_among([fields[name] for name in sorted(fields)], size)
    # Plain numbers are the phases themselves. With M = 1, a pair of them is two phases.
    if isinstance(answer, tuple | list) and not all(map(_is_number, answer)):
        is_column = len(answer) == size and all(_shape(part) == (1,) for part in answer)
        if not is_column:
            return _phases_among(answer, size)
    return _as_vector(real_array(answer), size)


def _named_fields(answer: Any) -> dict[str, Any] | None:
    """The fields of a dictionary, a named tuple or a result object, by lower-case name."""
    if isinstance(answer, Mapping):
        fields = answer
    elif hasattr(answer, "_asdict") and not all(map(_is_number, answer)):
        fields = answer._asdict()
    elif hasattr(answer, "__array__") or isinstance(answer, Sequence):
        return None
    else:
        fields = {name: getattr(answer, name) for name in _NAMES_OF_PHASES if hasattr(answer, name)}
        fields = fields or getattr(answer, "__dict__", {})
    return {str(name).lower(): value for name, value in fields.items()} or None


def _phases_among(parts: Sequence[Any], size: int) -> FloatArray:
    """The one part with 2M values, or else the two parts with M values, I1's first."""
    shapes = [_shape(part) for part in parts]
    arrays = [(part, np.prod(shape)) for part, shape in zip(parts, shapes, strict=True) if shape]
    whole = [part for part, count in arrays if count == size]
    halves = [part for part, count in arrays if count == size // 2]
    if len(whole) == 1 and len(halves) != 2:
        return _as_vector(real_array(whole[0]), size)
    if not whole and len(halves) == 2:
        return np.concatenate([real_array(half).ravel() for half in halves])
    if whole:
        raise MethodError(
            "the method gave several arrays that could be its phases; "
            'give the phases alone, or name them as in {"phases": phases, "rate": rate}'
        )
    if len(arrays) == 1:
        return _as_vector(real_array(arrays[0][0]), size)
    raise MethodError(
        f"the method gave several results, but none is an array of 2M = {size} phases"
    )


def _as_vector(array: FloatArray, size: int) -> FloatArray:
    """From a row, a column, one row for each surface, or the diagonal of a matrix."""
    squeezed = array.squeeze()
    if squeezed.shape in ((size,), (2, size // 2)):
        return squeezed.ravel()
    if squeezed.shape == (size, size) and np.array_equal(squeezed, np.diag(squeezed.diagonal())):
        return squeezed.diagonal().copy()
    return array


def _is_number(value: Any) -> bool:
    return np.isscalar(value) or getattr(value, "shape", None) == ()


def _shape(value: Any) -> tuple[int, ...]:
    """The shape of an array or of nested lists; empty for anything else."""
    try:
        return tuple(np.shape(value))
    except ValueError:  # lists of unequal lengths
        return ()
