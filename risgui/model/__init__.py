"""The network: settings, channels, hardware and rates. NumPy only."""
