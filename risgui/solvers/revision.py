"""Which edition of our numbers a result belongs to.

A change that alters any number of the model or of a scheme gets the next revision here, so that
stored work with the old numbers is not resumed. tests/release/test_revision.py insists on that.
"""

from collections.abc import Iterable

MODEL = "model"
CHANGES: dict[int, tuple[str, ...]] = {
    1: (),  # release 0.1
    2: ("sdp",),  # SCS's complex cone, and a randomisation that mends for longer
    # A brisker ascent, and further starts:
    3: ("certified", "joint", "sdp-lowrank", "bound", "end-to-end-bound"),
}
"""The schemes that each revision altered; MODEL alters them all."""
REFINEMENTS = {3}
"""Revisions that only take a search another way. What was stored before is kept, with a notice."""
REVISION = max(CHANGES)


def last_change(schemes: Iterable[str], up_to: int | None = None) -> int:
    """The newest revision, up to a given one, that altered any of these schemes' numbers."""
    touched = {MODEL, *schemes}
    altering = (number for number, parts in CHANGES.items() if touched & set(parts))
    return max((number for number in altering if up_to is None or number <= up_to), default=1)


def still_holds(scheme: str, stored_at: int) -> bool:
    """Whether nothing but refinements has altered a scheme since a revision."""
    later = (CHANGES[number] for number in CHANGES.keys() - REFINEMENTS if number > stored_at)
    return not any({MODEL, scheme} & set(parts) for parts in later)
