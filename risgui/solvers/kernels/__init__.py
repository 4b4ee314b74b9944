"""Compiled inner loops. Importing any module here but `cache` loads numba."""
