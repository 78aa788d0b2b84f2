"""Views of what follows from the points."""
