"""Charts on screen, as pyqtgraph items."""
