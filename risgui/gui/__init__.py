"""The window. Nothing outside this package imports Qt, and nothing inside does physics."""
