"""The methods that choose the phases, one in each module. docs/solvers.md describes them."""
