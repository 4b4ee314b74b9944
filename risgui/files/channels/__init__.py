"""Channel files in each of their formats."""
