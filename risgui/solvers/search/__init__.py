"""Local searches that the methods and the proofs share."""
