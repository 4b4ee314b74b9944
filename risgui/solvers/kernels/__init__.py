"""The inner loops of the solvers, compiled with numba. A kernel is one compiled entry point.

The kernels are in `swarm`, `newton`, `proof`, `rounding` and `grid`. The Newton kernel has its
parts in `step`, `merit`, `elements` and `dense`.

numba is slow to import, so the modules above and `jit` are imported only when they are needed.
`cache`, `compiler`, `numba_private`, `state` and `tuning` can be imported without loading numba.
"""
