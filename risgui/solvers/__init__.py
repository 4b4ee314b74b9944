"""Choosing the phases, and proving how good they can be.

The files here say what a solver is (`interface`, `checking`) and which schemes exist (`registry`,
`baselines`, `full_duplex`). `running` runs a method, and `results` holds what it returns. The
algorithms are in `methods`, `search` and `proofs`, and their compiled inner loops are in `kernels`.
"""
