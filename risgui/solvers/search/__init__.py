"""Local searches, and their starting points, that the methods and the bounds share."""
