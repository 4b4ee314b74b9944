"""What every channel reader refuses before it allocates."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

from risgui.model.channel.links import MAX_CHANNEL_BYTES
from risgui.model.errors import InputError

Arrays: TypeAlias = dict[str, NDArray[Any]]


def check_size(unpacked_bytes: int) -> None:
    """Refuse more than 1 GiB."""
    if unpacked_bytes > MAX_CHANNEL_BYTES:
        raise InputError("the file is over 1 GiB unpacked; split its draws over several files")


def not_numbers(link: str) -> InputError:
    """The error for a variable that is text, sparse, a cell array or the like."""
    return InputError(f"{link} does not hold numbers; save it as a full real or complex array")
