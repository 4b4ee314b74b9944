"""Methods that are the user's: a function of theirs, or phases that they made elsewhere."""

from risgui.solvers.methods.own.given_phases import GivenPhases
from risgui.solvers.methods.own.solver import OwnSolver

__all__ = ["GivenPhases", "OwnSolver"]
