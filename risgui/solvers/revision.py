"""The revision: a version number for the numbers that risgui computes.

A change that alters any number of the model or of a scheme gets the next revision here, so that
stored work with the old numbers is not resumed. tests/release/test_revision.py insists on that.
"""

from collections.abc import Iterable

MODEL = "model"
SITES = "sites"
"""The rays of a site. A change to them also goes into `RAYS_REVISION` in risgui/sites/rays.py."""
CHANGES: dict[int, tuple[str, ...]] = {
    1: (),  # release 0.1
    2: ("sdp",),  # SCS's complex cone, and a longer repair of the randomised solutions
    # Longer Newton steps, and more starting points:
    3: ("certified", "joint", "sdp-lowrank", "bound", "end-to-end-bound"),
    4: (SITES,),  # each ray counts once, and edges diffract by the uniform theory of diffraction
    # The same Newton steps by shorter formulas, which round differently:
    5: ("certified", "joint", "wideband", "sdp-lowrank", "bound", "end-to-end-bound", "fd-relay"),
}
"""The schemes that each revision altered; MODEL alters them all, and SITES all on a site."""
REFINEMENTS = {3, 5}
"""Revisions that only change the path of a search. Older results are kept, with a notice."""
REVISION = max(CHANGES)


def last_change(schemes: Iterable[str], up_to: int | None = None) -> int:
    """The newest revision, up to a given one, that altered any of these schemes' numbers."""
    touched = {MODEL, *schemes}
    altering = (number for number, parts in CHANGES.items() if touched & set(parts))
    return max((number for number in altering if up_to is None or number <= up_to), default=1)


def still_holds(scheme: str, stored_at: int) -> bool:
    """Whether a scheme's numbers that were stored at a revision may still be used today."""
    later = (CHANGES[number] for number in CHANGES.keys() - REFINEMENTS if number > stored_at)
    return not any({MODEL, scheme} & set(parts) for parts in later)
