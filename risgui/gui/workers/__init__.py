"""Work that stays off the window's thread."""
