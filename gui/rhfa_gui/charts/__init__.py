"""Channels against time, at a cost that does not grow with the length of the run."""
