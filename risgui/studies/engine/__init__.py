"""Solving many networks: in batches, in parallel, and resumably."""
