"""Many solves: sweeps, the paper's figures and placement maps, run in parallel."""
