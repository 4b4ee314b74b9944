"""Compiled inner loops. Any module here but `cache` and `warm` loads numba."""
