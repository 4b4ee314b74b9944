"""The ways to choose the phases, a file each."""
